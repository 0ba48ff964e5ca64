"""The files of a review's folder, and the form of its undo steps."""

import json
from contextlib import suppress
from typing import NotRequired, TypedDict

from fairsumm_lib.coding.codebook.sheet import refuse_newer
from fairsumm_lib.tables.folder import Folder

CODEBOOK, CHECKS, CONFIG = NAMES = ("themes.csv", "checks.csv", "review.toml")
# It follows from those, so no step undoes it.
CODER = "coder.json"
UNDO = ".undo"
# Copies of the three files, from which an edit in another program can be undone.
LAST_SEEN = f"{UNDO}/last-seen"


class Patch(TypedDict):
    """The lines of a file that a step wrote, and those that stood there."""

    start: int
    end: int
    lines: list[str]


class Step(TypedDict):
    format_version: int
    action: str
    # The versions of the files.
    before: str
    after: str
    patches: dict[str, Patch]
    # Where on the page it was taken: the view, and the values of its address.
    place: NotRequired[dict[str, str]]


def steps_in(folder: Folder) -> list[str]:
    """The names of the steps that can be undone or redone, each kind in its order."""
    return sorted(name for name in folder.listing(UNDO) if name.endswith(".json"))


def read_step(folder: Folder, name: str) -> Step | None:
    with suppress(json.JSONDecodeError, UnicodeDecodeError):
        step: Step = json.loads(folder.read(name) or b"")
        refuse_newer(str(step["format_version"]), folder.shown(name))
        return step
    return None
