"""Reads the user's own themes from a CSV file or a spreadsheet."""

from collections.abc import Iterable, Iterator

from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.sheet import (
    Sheet,
    blaming,
    key_of,
    refuse_newer,
)
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown, without_secrets
from fairsumm_lib.read.files.sources import find_sources

_NAME = ("name", "theme", "theme name", "code", "label", "category", "topic", "key point")
_DESCRIPTION = ("description", "definition")
_READ = (
    *_DESCRIPTION,
    "also called",
    "part",
    "format version",
    "split as",
    "split from",
    "model written",
    "theme id",
    "parent id",
    "merged ids",
)


def read_codes(path: str, sheet_name: str | None = None) -> list[Code]:
    """One for each row. `Part.codes` gives ids to those that have none."""
    with blaming("--themes"):
        sources, _ = find_sources([path])
        if len(sources) > 1:
            raise InputError(f"give one file; {without_secrets(path)} holds {len(sources)}.")
        sheet = Sheet.read(sources[0], (*_NAME, *_DESCRIPTION, "keypoint"), sheet_name)
        if {"id", "text", "theme", "pick"} <= set(sheet.keys):
            raise InputError(
                f"{sheet.name} is a coded file, whose corrections would be lost here. Put the "
                "right themes in its column 'checked', and give it to --checked."
            )
        if not (codes := list(_rows(sheet))):
            raise InputError(f"{sheet.name} names no themes. Put one in each row, under 'name'.")
    return codes


def _rows(sheet: Sheet) -> Iterator[Code]:
    lines = list(zip(*(column.to_pylist() for column in sheet.columns), strict=True))
    header = tuple(sheet.header)
    if not sheet.has_header and lines and set(map(key_of, lines[0])) & set(_NAME):
        header = lines.pop(0)
    keys = list(map(key_of, header))
    name = next((keys.index(key) for key in _NAME if key in keys), None)
    if name is None and len(keys) > 1:
        raise InputError(
            f"{sheet.name} has no column 'name'. Its columns are {listed(header)}; put 'name' "
            "above the themes, and 'description' and 'examples' above those if you have them."
        )
    if name is None and sheet.has_header and keys and keys[0].removesuffix("s") not in _NAME:
        # A bare list: its first line is a theme too.
        lines.insert(0, (header[0].strip(),))
    unread = [
        at
        for at, key in enumerate(keys)
        if at != (name or 0) and key not in _READ and not key.startswith("example")
    ]
    for cells in filter(any, lines):
        if not cells[name or 0]:
            content = shown(next(filter(None, cells)))
            raise InputError(
                f"the row of {sheet.name} with {content} has no name. Name or delete it."
            )
        pairs = list(zip(keys, cells, strict=True))
        refuse_newer(dict(pairs).get("format version", ""), sheet.name)
        yield Code(
            name=" ".join(cells[name or 0].split()),
            description=" ".join(cell for key, cell in pairs if key in _DESCRIPTION).strip(),
            examples=_lines(cell for key, cell in pairs if key.startswith("example")),
            aliases=_lines(cell for key, cell in pairs if key == "also called"),
            part=dict(pairs).get("part", ""),
            split_as=dict(pairs).get("split as", ""),
            split_from=dict(pairs).get("split from", ""),
            model_written=dict(pairs).get("model written", ""),
            id=dict(pairs).get("theme id", ""),
            parent_id=dict(pairs).get("parent id", ""),
            merged_ids=dict(pairs).get("merged ids", "").split(),
            rest={header[at]: cells[at] for at in unread},
        )


def _lines(cells: Iterable[str]) -> list[str]:
    return [line.strip() for cell in cells for line in cell.splitlines() if line.strip()]
