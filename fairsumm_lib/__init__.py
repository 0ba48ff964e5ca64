"""Fair extractive summaries of posts, reviews and survey answers.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairsumm_lib.errors import InputError

if TYPE_CHECKING:
    from fairsumm_lib.pipeline import summarize
    from fairsumm_lib.result import Result
    from fairsumm_lib.settings import Settings
    from fairsumm_lib.studies.audit import Audit, audit

__version__ = "1.6.0"
__all__ = ["Audit", "InputError", "Result", "Settings", "audit", "summarize"]

_HOMES = {
    "summarize": "pipeline",
    "Result": "result",
    "Settings": "settings",
    "Audit": "studies.audit",
    "audit": "studies.audit",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `fairsumm --help` does not wait for NumPy and Arrow.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
