"""Workbooks: choosing the sheet, and reading rows that are already split into cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.read.cells import as_text, comparable
from fairsumm_lib.read.columns.names import names_text, positions_of
from fairsumm_lib.read.columns.roles import is_prose
from fairsumm_lib.read.files import limits
from fairsumm_lib.read.files.streams import Source, all_bytes
from fairsumm_lib.read.formats.header import HEAD_ROWS, Hints, find_layout
from fairsumm_lib.read.grid import (
    BATCH_ROWS,
    Grid,
    Row,
    batch_of,
    empty_grid,
    mark_non_data,
    narrowed,
    transposed,
)

_FILLED_CELL = re.compile(rb'<c\b[^<>]*? r="([A-Z]+)(\d+)"[^<>]*(?<!/)>\s*<[^/]')
# A spreadsheet keeps 15 digits of a number.
_ROUNDED = 1e15


def grid_of_rows(name: str, rows: Sequence[Row], hints: Hints) -> Grid:
    layout = find_layout(rows[: HEAD_ROWS + (hints.header or 0)], hints, name)
    width = len(layout.columns)

    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        for start in range(layout.start, len(rows) if width else 0, BATCH_ROWS):
            run = [
                [*r[:width], *[None] * (width - len(r))] for r in rows[start : start + BATCH_ROWS]
            ]
            batch = batch_of(start + 1, len(run), enumerate(transposed(run, width)))
            yield narrowed(mark_non_data(batch, layout.headers), positions)

    return Grid(
        name, layout.columns, read, lambda: layout.notices, bool(layout.headers), layout.headers[1:]
    )


def read_workbook(source: Source, sheet: str | None, hints: Hints) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data = all_bytes(source)
    try:
        if data.startswith(b"PK"):
            _check_archive(data, source.name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None:
            titles = [_named_sheet(book.sheet_names, sheet, source.name)]
        else:
            sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            titles = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        rounded: set[str] = set()
        contents = {title: _rows(book.get_sheet_by_name(title), rounded) for title in titles}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{source.name} cannot be read as a workbook ({error}). If it has a password or "
            "is damaged, save it again as .xlsx or CSV."
        ) from None
    filled = {title: rows for title, rows in contents.items() if rows}
    long_enough = {t: rows for t, rows in filled.items() if len(rows) >= (hints.header or 0)}
    grids = {
        t: grid_of_rows(source.name, rows, hints) for t, rows in (long_enough or filled).items()
    }
    if not grids:
        return empty_grid(source.name)
    title = _sheet_meant(grids, hints, source.name)
    notices = [f"Read the sheet {shown(title)}. Choose another with --sheet."] * (len(grids) > 1)
    if title in rounded:
        notices.append(
            "The sheet holds numbers of more than 15 digits, which spreadsheets round. "
            "If they are ids, export them as text."
        )
    return replace(grids[title], notices=lambda: [*notices, *grids[title].notices()])


def _check_archive(data: bytes, name: str) -> None:
    """A sheet is loaded as a full rectangle, so a stray far cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(name, size, len(data))
        limits.check_whole(name, size)
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                with archive.open(member) as sheet:
                    # The stated size stands at the top, and counts cells that are only formatted.
                    start = sheet.read(4096)
                    if _too_far(re.findall(rb'dimension ref="\w+:([A-Z]+)(\d+)"', start)) and (
                        corner := _too_far(_FILLED_CELL.findall(start + sheet.read()))
                    ):
                        raise InputError(
                            f"A sheet of {name} reaches to {corner}, past the limit of "
                            f"{limits.SHEET_CELLS:,} cells. Delete the unused rows and columns, "
                            "or save the posts as CSV."
                        )


def _too_far(cells: list[tuple[bytes, bytes]]) -> str | None:
    """The corner of the rectangle around these cells, if it is past the limit."""
    column = max({letters for letters, _ in cells}, key=_column_number, default=b"A")
    row = max((int(digits) for _, digits in cells), default=1)
    return f"{column.decode()}{row}" if _column_number(column) * row > limits.SHEET_CELLS else None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _rows(sheet: Any, rounded: set[str]) -> list[list[str | None]]:
    """The cells as text. The sheet's name is added to `rounded` if digits have been lost."""
    values = sheet.to_python(skip_empty_area=False)
    if any(isinstance(cell, float) and abs(cell) >= _ROUNDED for row in values for cell in row):
        rounded.add(sheet.name)
    rows = [list(map(as_text, row)) for row in values]
    # A label merged down a column belongs to every row beside it, but is stored in the first.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows


def _named_sheet(titles: list[str], sheet: str, name: str) -> str:
    found = [title for title in titles if comparable(title) == comparable(sheet)]
    found = found or [title for at, title in enumerate(titles, 1) if str(at) == sheet.strip()]
    if not found:
        raise InputError(
            f"{name} has no sheet {shown(sheet)}. Give --sheet one of {listed(titles)}."
        )
    return found[0]


def _sheet_meant(grids: dict[str, Grid], hints: Hints, name: str) -> str:
    """Narrow the sheets down by the user's columns, then by usual names, then by content."""
    found = {t: sum(bool(positions_of(g, w)) for w in hints.wanted) for t, g in grids.items()}
    if hints.by_names:
        found = {title: hints.names_in(grid.columns) for title, grid in grids.items()}
    titles = [title for title in grids if found[title] == max(found.values())]
    titles = [title for title in titles if any(grids[title].sample())] or titles
    # Between a codebook and the answers beside it, the amount of prose must not decide.
    if not hints.by_names or len({tuple(grids[title].columns) for title in titles}) == 1:
        # A sheet of notes has no header, and so only invented names.
        headed = [t for t in titles if grids[t].has_header]
        titles = [t for t in headed if any(map(names_text, grids[t].columns))] or titles
        titles = [t for t in titles if any(map(is_prose, grids[t].sample()))] or titles
    if len(titles) > 1:
        raise InputError(
            f"Several sheets of {name} could be meant: {listed(titles)}. Choose one with --sheet."
        )
    return titles[0]
