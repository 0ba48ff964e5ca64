"""REDCap gives a person several rows, and says who they are only in the first.

Checked against the projects under `inst/test-data` in github.com/OuhscBbmc/REDCapR.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.cells import is_blank, trimmed
from fairsumm_lib.read.columns.names import key_of, names_text
from fairsumm_lib.read.columns.roles import is_prose
from fairsumm_lib.read.grid import Derived, Grid, spelled, usable, with_rewritten

_MARKS = {"repeatinstrument", "repeatinstance", "redcapeventname"}
_MARKS |= {f"redcap{name}" for name in _MARKS}


def with_first_rows(grid: Grid, texts: Collection[int]) -> Grid:
    """What only a record's first row holds counts for all its rows, unless it is an answer."""
    own = {at for at, name in enumerate(grid.columns) if key_of(name) in _MARKS}
    every = range(len(grid.columns))
    # REDCap puts it first, under any name, but people move columns.
    ids = [at for at in every if key_of(grid.columns[at]) == "recordid"]
    record = next(iter(ids), 0)
    if not own or record in own or not (batches := list(map(usable, grid.read(every)))):
        return grid
    table = pa.concat_tables(batches)
    records = trimmed(table[str(record)])
    known = pc.unique(records.filter(pc.not_equal(records, "")))
    firsts = pc.index_in(known, records.combine_chunks())

    def filled(at: int, values: pa.Array, batch: pa.Table) -> pa.Array:
        first = values.take(pc.index_in(trimmed(batch[str(record)]), known))
        return pc.if_else(is_blank(batch[str(at)]), first, batch[str(at)])

    derived = {}
    for at in set(every) - own - {record, *texts}:
        cells = spelled(table[str(at)])
        said, values = cells.filter(pc.invert(is_blank(cells))), cells.take(firsts)
        is_once = 0 < len(said) == len(values) - pc.sum(is_blank(values), min_count=0).as_py()
        if is_once and not (names_text(grid.columns[at]) or is_prose(said.to_pylist())):
            derived[at] = Derived(grid.columns[at], [record, at], partial(filled, at, values))
    grid = with_rewritten(grid, derived)
    return replace(grid, author=record, bookkeeping=grid.bookkeeping | own | {record})
