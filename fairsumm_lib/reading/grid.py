"""What every format is read into: named columns of text, streamed in batches.

A batch is a table with `row`, `fault` (why the row is unusable, else null) and the columns that
were asked for, each named by its position.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.reading.cells import SPACES, strings, trimmed

SAMPLE_ROWS = 1000
BATCH_ROWS = 10_000

Row = Sequence[str | None]


@dataclass(frozen=True)
class Grid:
    """`read` starts a new pass over the rows. `notices` is complete after a whole pass."""

    name: str
    columns: list[str]
    read: Callable[[Sequence[int]], Iterator[pa.Table]]
    notices: Callable[[], list[str]] = field(default=list)
    # False where the columns' names are invented.
    has_header: bool = True

    def sample(self) -> list[list[str]]:
        """For each column, its trimmed values in the first usable rows."""
        positions = range(len(self.columns))
        for batch in self.read(positions):
            if (first := usable(batch).slice(0, SAMPLE_ROWS)).num_rows:
                return [trimmed(first[str(at)]).to_pylist() for at in positions]
        return [[] for _ in positions]


def empty_grid(name: str) -> Grid:
    return Grid(name, [], lambda _: iter(()))


def batch_of(
    first_row: int, count: int, columns: Iterable[tuple[int, pa.Array]], faults: pa.Array = None
) -> pa.Table:
    return pa.table(
        {
            "row": np.arange(first_row, first_row + count, dtype=np.int64),
            "fault": pa.nulls(count, pa.string()) if faults is None else faults,
            **{str(position): column for position, column in columns},
        }
    )


def transposed(rows: Sequence[Row], width: int) -> list[pa.Array]:
    """Rows of exactly `width` cells, as columns."""
    return [strings(column) for column in (zip(*rows, strict=True) if rows else [()] * width)]


def narrowed(batch: pa.Table, positions: Sequence[int]) -> pa.Table:
    return batch.select(["row", "fault", *map(str, positions)])


def usable(batch: pa.Table) -> pa.Table:
    faults = batch["fault"]
    return batch if faults.null_count == len(faults) else batch.filter(pc.is_null(faults))


def with_fault(batch: pa.Table, mask: pa.Array, reason: str) -> pa.Table:
    """Give a reason to the masked rows that have none yet."""
    if not pc.any(mask).as_py():
        return batch
    faults = pc.coalesce(batch["fault"], pc.if_else(mask, reason, pa.scalar(None, pa.string())))
    return batch.set_column(1, "fault", faults)


def mark_non_data(batch: pa.Table, header: Row | None) -> pa.Table:
    """Mark blank rows and repeats of the header, in a batch of all columns."""
    batch = _mark_equal(batch, [""] * (batch.num_columns - 2), "blank_row")
    return _mark_equal(batch, header, "repeated_header") if header else batch


def _mark_equal(batch: pa.Table, cells: Row, reason: str) -> pa.Table:
    # Nearly every row is ruled out by its first cell, so the others are seldom looked at.
    suspects = None
    for position, cell in enumerate(cells):
        column = batch[str(position)]
        values = trimmed(column if suspects is None else column.take(suspects))
        if name := (cell or "").strip(SPACES + '"'):
            values = pc.ascii_lower(pc.utf8_trim(values, '"'))
        same = pc.equal(values, name.encode().lower().decode())
        if not pc.any(same).as_py():
            return batch
        suspects = pc.indices_nonzero(same) if suspects is None else suspects.filter(same)
    if suspects is None:
        return batch
    mask = np.zeros(batch.num_rows, bool)
    mask[suspects.to_numpy()] = True
    return with_fault(batch, pa.array(mask), reason)
