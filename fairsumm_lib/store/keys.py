"""Cache keys: the stage, the code, the settings that it uses and the digests of what it reads."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from xxhash import xxh3_128

from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.files.sources import path_digest
from fairsumm_lib.settings import PATH_SETTINGS
from fairsumm_lib.settings.section import Section, flag
from fairsumm_lib.store.store import digest_of_json

_LIBRARIES = """
gensim jinja2 matplotlib nltk numpy pyarrow PyStemmer python-calamine regex rouge-score scikit-learn
scipy stopwordsiso textblob torch vaderSentiment
"""


@cache
def code_version() -> str:
    """Changes with any file of the library, so that an upgrade never reuses an outdated result."""
    digest, root = xxh3_128(), Path(__file__).parent.parent
    for file in sorted(root.rglob("*")):
        if file.suffix in (".py", ".jinja", ".css"):
            digest.update(file.read_bytes())
    for library in _LIBRARIES.split():
        with suppress(PackageNotFoundError):
            digest.update(version(library).encode())
    return digest.hexdigest()


def cache_key(stage: str, settings: Section, inputs: Sequence[Any]) -> str:
    values = settings.model_dump(mode="json")
    for name in PATH_SETTINGS:
        try:
            if values.get(name):
                # Notices name the file, so its name counts too.
                files = _files_behind(name, values[name])
                values[name] = [Path(files[0]).name, *map(path_digest, files)]
        except InputError as error:
            raise InputError(f"{flag(name)}: {error}") from None
    return digest_of_json([stage, code_version(), values, inputs])


def _files_behind(setting: str, path: str) -> list[str]:
    """Published SummaRuNNer weights keep their vocabulary in files beside them."""
    beside = (
        [Path(path).with_name(name) for name in ("word2id.json", "embedding.npz")]
        if setting == "weights" and Path(path).is_file()
        else []
    )
    return [path, *(str(file) for file in beside if file.is_file())]


def series_key(settings: Section) -> str:
    """A job's runs form one history if only their time range and paths differ. Defaults are left
    out, so that an option in a later release does not start a new one."""
    apart = {"since", "until", *PATH_SETTINGS}
    return digest_of_json(settings.model_dump(mode="json", exclude_defaults=True, exclude=apart))[
        :16
    ]
