"""The one account of what fairsumm has written into a folder, for `--redact`, `forget` and `clean`.

It is read from the folder itself: from receipts, a review's config and the names of drafts. So it
holds for files of any release, and for a folder that was moved.
"""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from posixpath import basename, dirname, join
from typing import Literal, NamedTuple

from fairsumm_lib.coding.review_folder import (
    CHECKS,
    CODEBOOK,
    CODER,
    CONFIG,
    LAST_SEEN,
    UNDO,
    steps_in,
)
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.folders import RECEIPTS, WRITTEN, files_under
from fairsumm_lib.report.files.receipts import Receipts, bears_our_marks, results_in
from fairsumm_lib.tables.folder import Folder, is_abandoned

# The folder of one of several summaries.
PART = re.compile(r"\d\d[\w-]*")
_RESULT = re.compile(rf"({PART.pattern}/)?({WRITTEN.pattern})")
_RECEIPT = re.compile(r"\.(.+)\.fairsumm")


class Written(NamedTuple):
    folder: Folder
    name: str
    # A result is a file of `--out`; a table, one of `--coded` or of a review.
    kind: Literal["result", "table", "step", "coder", "draft"]
    # Whether nobody's work is in it, so that fairsumm may remove it.
    is_ours: bool

    @property
    def path(self) -> str:
        return self.folder.path(self.name)


def written_in(folder: Folder) -> Iterator[Written]:
    """A result's `result.json` comes after its other files, which are judged by it."""
    yield from drafts_in(folder)
    names = folder.names()
    if is_review(folder):
        yield from (each for each in _of_review(folder) if os.path.isfile(each.path))
        names = [name for name in names if name not in (CODEBOOK, CHECKS, CODER, CONFIG)]
    for name in (match[1] for match in map(_RECEIPT.fullmatch, names) if match):
        if name in names:
            yield Written(folder, name, "table", receipts_of(folder, name).cover(name))
    receipts = Receipts(folder, RECEIPTS)
    # Files of release 1.0.0 have no receipts.
    if receipts.digests or ("result.json" in names and results_in(folder.read("result.json"))):
        inner = (join(part, name) for part in earlier_parts(folder) for name in folder.names(part))
        found = filter(_RESULT.fullmatch, {*receipts.digests, *names, *inner})
        for name in sorted(found, key=lambda name: (name.endswith(".json"), name)):
            if receipts.has(name):
                yield Written(folder, name, "result", is_ours(receipts, name))


def written_under(folder: Folder) -> Iterator[Written]:
    """Also in the folders below it that have receipts."""
    marked = {""}
    with suppress(InputError, OSError):
        paths = files_under(folder.root)
        marked |= {dirname(p) for p in paths if basename(p) == RECEIPTS or p.endswith(".fairsumm")}
    for inner in sorted(marked):
        yield from written_in(Folder(folder.path(inner)))


def drafts_in(folder: Folder) -> list[Written]:
    """What a process that was killed left half written. An object store shows no such thing."""
    if folder.remote:
        return []
    inner = ["", *filter(PART.fullmatch, folder.names()), UNDO, LAST_SEEN]
    names = (join(each, name) for each in inner for name in folder.names(each))
    return [Written(folder, n, "draft", True) for n in names if is_abandoned(folder.path(n))]


def remove_drafts(folder: Folder) -> None:
    for draft in drafts_in(folder):
        with suppress(OSError):
            folder.remove(draft.name)


def is_review(folder: Folder) -> bool:
    return not folder.remote and {CONFIG, CHECKS} <= {*folder.names()}


def saved_by_review(folder: Folder) -> dict[str, str]:
    """Its `out` and `coded`."""
    with suppress(ValueError):
        config = tomllib.loads((folder.read(CONFIG) or b"").decode("utf-8-sig"))
        paths = {name: str(config[name]) for name in ("out", "coded") if config.get(name)}
        return {
            name: path if "://" in path or path.startswith(("~", "${")) else join(folder.root, path)
            for name, path in paths.items()
        }
    return {}


def _of_review(folder: Folder) -> Iterator[Written]:
    for name in (CODEBOOK, CHECKS):
        yield Written(folder, name, "table", False)
        yield Written(folder, f"{LAST_SEEN}/{name}", "table", True)
    yield from (Written(folder, name, "step", False) for name in steps_in(folder))
    yield Written(folder, CODER, "coder", False)


def receipts_of(folder: Folder, name: str) -> Receipts:
    """Of a file that lies alone. The reader of folders knows it by the name of its receipt."""
    return Receipts(folder, f".{name}.fairsumm")


def is_ours(receipts: Receipts, name: str, by_marks: bool = True) -> bool:
    if name in receipts.digests or not by_marks:
        return receipts.cover(name)
    return bears_our_marks(receipts.folder, name)


def earlier_parts(folder: Folder) -> list[str]:
    with suppress(IsADirectoryError):
        names = (result.get("folder") for result in results_in(folder.read("result.json")))
        return [name for name in names if isinstance(name, str) and PART.fullmatch(name)]
    return []
