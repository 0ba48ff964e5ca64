"""A review's config file, which `--config` reads."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import tomlkit

from fairsumm_lib.coding.codebook.sheet import USERS_FORMAT
from fairsumm_lib.coding.review_folder import CHECKS, CODEBOOK, CODER, CONFIG
from fairsumm_lib.settings import Settings

_HEAD = f"""# Written by `fairsumm review`. To make its report again:
#   fairsumm summarize --config {CONFIG}
# This folder holds posts as they were written. Do not publish it.
format_version = {USERS_FORMAT}
themes = "{CODEBOOK}"
checked = "{CHECKS}"
coder = "{CODER}"
"""


class ReviewConfig(NamedTuple):
    """What a config file says."""

    inputs: list[str]
    settings: Settings
    out: str
    coded: str | None = None
    overwrite: bool = False


def with_values(values: Mapping[str, Any], text: str = _HEAD) -> bytes:
    """Comments and other options stay as they are. None, or an empty list, removes an option."""
    document = tomlkit.parse(text)
    for name, value in values.items():
        # The file may spell it as the command line does.
        key = dashed if (dashed := name.replace("_", "-")) in document else name
        if value is None or value == []:
            document.pop(key, None)
        else:
            document[key] = value
    return tomlkit.dumps(document).encode()
