"""From a source to one table, with the joined columns that the settings ask for."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pyarrow as pa

from fairsumm_lib.phrases import counted, listed, quoted
from fairsumm_lib.read.columns.choose import mentioned
from fairsumm_lib.read.columns.names import FILE, fully_named, key_of, positions_of
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.grid import (
    Derived,
    Grid,
    usable,
    with_blank_columns,
    with_columns,
    with_notice,
)
from fairsumm_lib.read.join import joined, key_names
from fairsumm_lib.read.platforms.exports import open_export
from fairsumm_lib.read.platforms.repeats import with_first_rows
from fairsumm_lib.settings.reading import ReadSettings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Opened:
    """`sample` is that of `Grid.sample`. The columns from position `own` on are not the file's."""

    grid: Grid
    sample: list[list[str]]
    own: int
    # Keys that the user named and this JSON file lacks, which count as blank.
    absent: list[str]


def open_table(
    source: "Source | pd.DataFrame", settings: ReadSettings, offers_file: bool = False
) -> Opened:
    """The column `FILE` is added if the settings name it, or with `offers_file`."""
    wanted = mentioned(settings)
    keys = [key_names(settings.on)[0]] if settings.join else []
    grid = open_export(source, settings, wanted + keys)
    grid = whole = with_first_rows(grid, positions_of(grid, settings.text) if settings.text else [])
    absent, has_siblings = [], isinstance(source, Source) and source.has_siblings
    if any(sample := grid.sample()):
        whole = joined(grid, settings, wanted) if settings.join else grid
        is_asked = offers_file or FILE in (key_of(name) for name in wanted if name != settings.text)
        if is_asked and isinstance(source, Source) and not fully_named(whole, FILE):
            whole = _with_file_name(whole, source)
        # JSON leaves out what is blank, so one file of many may well lack a key altogether.
        if grid.is_sparse and has_siblings:
            optional = dict.fromkeys(name for name in wanted if name != settings.text)
            absent = [name for name in optional if not positions_of(whole, name)]
            whole = _with_absent_keys(whole, absent) if absent else whole
    sample = sample if whole is grid else whole.sample()
    if grid.senders is not None and not settings.weight:
        whole = _with_notice_of_senders(whole, grid.senders)
    return Opened(replace(whole, has_siblings=has_siblings), sample, len(grid.columns), absent)


def _with_file_name(grid: Grid, source: Source) -> Grid:
    name = re.sub(rf"(?i)\.{re.escape(source.suffix)}(\.\w+)?$", "", source.name)
    return with_columns(grid, [Derived(FILE, [], lambda batch: pa.repeat(name, len(batch)))])


def _with_notice_of_senders(grid: Grid, at: int) -> Grid:
    cells = (cell for batch in grid.read([at]) for cell in usable(batch)[str(at)].to_pylist())
    if not (counts := [int(cell) for cell in cells if cell.isdecimal() and cell != "1"]):
        return grid
    notice = (
        f"{counted(len(counts), 'row')} of {grid.name} stand{'s' * (len(counts) == 1)} for "
        f"{sum(counts):,} submissions, but each row counts as one. To count them all, give "
        f"--weight {quoted(grid.columns[at])}."
    )
    return with_notice(grid, notice)


def _with_absent_keys(grid: Grid, absent: list[str]) -> Grid:
    notice = f"Some files have no {listed(absent)}, which counts as blank there."
    return with_notice(with_blank_columns(grid, absent), notice)
