"""Which files of a folder or glob are input."""

import os
import re
from collections.abc import Collection
from posixpath import dirname

from fairsumm_lib.read.files.bundles import TWEETS, beside_posts
from fairsumm_lib.read.files.compression import PACKED_SUFFIXES
from fairsumm_lib.read.files.streams import suffix_of
from fairsumm_lib.tables.urls import file_system, is_remote

REFERENCES_FOLDER = "Test_Summaries"
AUTHORS_INPUT = "input.txt"
STORE_MARKER = "fairsumm-store.json"
RECEIPTS = ".fairsumm-files.json"
CODEBOOKS = r"themes(-\d+)?\.csv|codebook(-\d+)?\.qdc"
WRITTEN = re.compile(
    rf"result\.json|report\.(html|docx)|tables\.xlsx|(summary|dropped)\.(csv|parquet|md)|{CODEBOOKS}"
    r"|(comparison|noise|reproduction)\.(csv|parquet|json|md|png)"
)
# fmt: off
KNOWN_SUFFIXES = frozenset({
    "csv", "tsv", "tab", "psv", "txt", "text", "data", "json", "jsonl", "ndjson", "parquet", "pq",
    "xlsx", "xlsm", "xlsb", "xls", "ods",
})
# fmt: on
# These often lie beside a table of the same posts, so they count only where there is none.
_SECOND_CHOICE = (".zip", ".sav", ".zsav", ".dta", *PACKED_SUFFIXES)
_TWEETS = re.compile(f"(.*/)?{TWEETS}")
_UNFINISHED = (".tmp", ".part", ".partial", ".crdownload", "~")
_PAPERWORK = re.compile(r"(readme|licen[cs]e|copying)(\.\w+)?|_success", re.IGNORECASE)


def files_under(folder: str) -> list[str]:
    """The relative paths of all files, with forward slashes; hidden folders are not entered."""
    if is_remote(folder):
        system, root = file_system(folder)
        paths = (path[len(root) :].lstrip("/") for path in system.find(root))
        return sorted(path for path in paths if not is_folder_marker(path))
    found = []
    for parent, folders, files in os.walk(folder, onerror=_raise):
        folders[:] = [name for name in folders if not name.startswith(".")]
        inner = (os.path.join(parent, name) for name in files)
        found += [os.path.relpath(path, folder) for path in inner if os.path.isfile(path)]
    return sorted(path.replace(os.sep, "/") for path in found)


def _raise(error: OSError) -> None:
    raise error


def is_folder_marker(path: str) -> bool:
    """Object stores have no folders, so consoles and Hadoop stand an empty object in for one."""
    return not path or path.endswith(("/", "_$folder$"))


def is_hidden(path: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in path.split("/"))


def is_clutter(path: str) -> bool:
    """Lock files, unfinished downloads and notes about the data."""
    base = path.rsplit("/", 1)[-1]
    unfinished = base.startswith("~$") or base.lower().endswith(_UNFINISHED)
    return unfinished or bool(_PAPERWORK.fullmatch(base))


def own_output(paths: Collection[str]) -> set[str]:
    """The files that --out and --coded wrote, which must not come back as posts."""
    # --out may be the input folder itself, whose other files are still input.
    inner = tuple(_output_folders(paths) - {""})
    return written_files(paths) | {path for path in paths if path.startswith(inner)}


def written_files(paths: Collection[str]) -> set[str]:
    """Of `own_output`, those told by their names. `paths` must include the hidden files."""
    present, folders = set(paths), _output_folders(paths)
    places = ((path, *_split(path)) for path in present)
    return {
        path
        for path, folder, name in places
        if (folder in folders and WRITTEN.fullmatch(name)) or f"{folder}.{name}.fairsumm" in present
    }


def _output_folders(paths: Collection[str]) -> set[str]:
    """Release 1.0.0 left no list of its files, and is told by two of them."""
    present = set(paths)
    return {
        folder
        for folder, name in map(_split, present)
        if name == RECEIPTS or (name == "result.json" and f"{folder}summary.parquet" in present)
    }


def _split(path: str) -> tuple[str, str]:
    folder, slash, name = path.rpartition("/")
    return folder + slash, name


def files_beside(root: str, paths: Collection[str]) -> list[str]:
    """All files in the folders of these paths, which are relative to `root`."""
    found = []
    for folder in {_split(path)[0] for path in paths}:
        if is_remote(root):
            system, inner = file_system(root + folder)
            found += [folder + _split(path)[1] for path in system.ls(inner, detail=False)]
        else:
            found += [folder + name for name in os.listdir(root + folder)]
    return found


def inputs_among(paths: Collection[str]) -> tuple[list[str], list[str]]:
    """The files of a folder to read, and those skipped that deserve a mention."""
    stores = tuple(p.removesuffix(STORE_MARKER) for p in paths if p.endswith(f"/{STORE_MARKER}"))
    visible = [path for path in paths if not is_hidden(path) and not path.startswith(stores)]
    output, present = own_output(paths) | beside_posts(visible), set(visible)
    marker = f"/{REFERENCES_FOLDER}/"
    parents = {f"/{path}".partition(marker)[0] for path in visible if marker in f"/{path}"}
    data_sets = {p for p in parents if f"{p}/{AUTHORS_INPUT}"[1:] in present}
    kept, skipped = [], []
    for path in visible:
        if any(f"/{path}".startswith(f"{folder}/") for folder in data_sets):
            if dirname(f"/{path}").rstrip("/") in data_sets and path.endswith(AUTHORS_INPUT):
                kept.append(path)
        elif path in output:
            continue
        elif is_clutter(path) or not (suffix_of(path) in KNOWN_SUFFIXES or _TWEETS.fullmatch(path)):
            skipped.append(path)
        else:
            kept.append(path)
    if not kept:
        kept = [p for p in skipped if p.lower().endswith(_SECOND_CHOICE) and not is_clutter(p)]
        skipped = sorted(set(skipped) - set(kept))
    return kept, skipped
