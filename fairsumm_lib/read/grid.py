"""What every format is read into: named columns of text, streamed in batches.

A batch is a table with `row`, `fault` (why the row is unusable, else null) and the columns that
were asked for, each named by its position.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.cells import SPACES, VECTOR, strings, trimmed

# Enough to tell prose from labels even in a column that few people fill.
SAMPLE_ROWS = 1000
# For formats that Python reads row by row: a few megabytes, and few calls to Arrow.
BATCH_ROWS = 10_000

Row = Sequence[str | None]


class Marks(NamedTuple):
    """A kind of markup. The patterns are Arrow's (RE2)."""

    # Finds marks that prove a text to be of this kind, wherever it comes from.
    clear: str
    # Finds every text that may have a mark, in an export known to be of this kind.
    possible: str
    remove: Callable[[str], str]


class LeftOut(NamedTuple):
    """Rows that a platform's readers never saw as posts. `notice` takes their count."""

    position: int
    values: frozenset[str]
    # Without a reason they are only counted.
    reason: str | None
    notice: str = ""
    # Whether `values` are those of the rows to keep.
    keeps: bool = False


class Derived(NamedTuple):
    """A column that is computed from a batch of the columns that it needs."""

    name: str
    needs: Sequence[int]
    compute: Callable[[pa.Table], pa.Array]


@dataclass(frozen=True)
class Grid:
    """`read` starts a new pass over the rows. `notices` is complete after a whole pass."""

    name: str
    columns: list[str]
    read: Callable[[Sequence[int]], Iterator[pa.Table]]
    notices: Callable[[], list[str]] = field(default=list)
    # False where the columns' names are invented.
    has_header: bool = True
    # A survey tool's further rows of header.
    labels: Sequence[Sequence[str]] = ()
    # True for JSON, where a blank cell is left out along with its name.
    is_sparse: bool = False
    # Whether the input has other files too.
    has_siblings: bool = False
    # As those of `Source`.
    folder: str = ""
    companions: Mapping[str, bytes] = field(default_factory=dict)

    # The rest is what is known of the platform. Columns are given by position.
    # The questions of columns that are named by a code, and other names that columns answer to.
    wordings: Mapping[int, str] = field(default_factory=dict)
    aliases: Mapping[int, str] = field(default_factory=dict)
    # Columns whose cells are ticked values joined by TICK.
    multi: frozenset[int] = frozenset()
    # Columns that are never guessed to hold the posts or the groups.
    bookkeeping: frozenset[int] = frozenset()
    # The time zones of columns, where the file states them.
    zones: Mapping[int, str] = field(default_factory=dict)
    posts: int | None = None
    author: int | None = None
    # Says how many people sent the row's text.
    senders: int | None = None
    marks: Marks | None = None
    # True where texts must stay exactly as they are written.
    is_verbatim: bool = False
    left_out: LeftOut | None = None
    # Marks the rows that were not public.
    private: Derived | None = None

    def sample(self, width: int | None = None) -> list[list[str]]:
        """For each column, or the first few, its trimmed values in the first usable rows."""
        positions = range(len(self.columns))[:width]
        for batch in self.read(positions):
            if (first := usable(batch).slice(0, SAMPLE_ROWS)).num_rows:
                return [trimmed(spelled(first[str(at)])).to_pylist() for at in positions]
        return [[] for _ in positions]


def empty_grid(name: str) -> Grid:
    return Grid(name, [], lambda _: iter(()))


def spelled(column: pa.Array) -> pa.Array:
    """The column as text, in which vectors are blank."""
    return _blank(column) if column.type == VECTOR else column


def _blank(rows: pa.Table | pa.Array) -> pa.Array:
    return pa.nulls(len(rows), pa.string())


def with_columns(grid: Grid, derived: Sequence[Derived]) -> Grid:
    """Further columns after the last, so that the file's own keep their numbers."""
    added = dict(enumerate(derived, len(grid.columns)))

    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        needs = {n for at in positions for n in (added[at].needs if at in added else [at])}
        for batch in grid.read(sorted(needs)):
            for at in added.keys() & positions:
                batch = batch.append_column(str(at), added[at].compute(batch))
            yield narrowed(batch, positions)

    return replace(grid, columns=grid.columns + [column.name for column in derived], read=read)


def with_rewritten(grid: Grid, columns: Mapping[int, Derived]) -> Grid:
    """The columns at these positions with other cells."""

    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        own = {at: columns[at] for at in positions if at in columns}
        for batch in grid.read(sorted({*positions, *(n for c in own.values() for n in c.needs)})):
            for at, cells in [(at, column.compute(batch)) for at, column in own.items()]:
                batch = batch.set_column(batch.column_names.index(str(at)), str(at), cells)
            yield narrowed(batch, positions)

    return replace(grid, read=read)


def without_private(grid: Grid) -> Grid:
    """Dropped as they are read, so that no guess, example or error ever sees them."""
    if not (private := grid.private):
        return grid

    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        for batch in grid.read(sorted({*positions, *private.needs})):
            is_private = private.compute(batch).fill_null(False)
            yield narrowed(with_fault(batch, is_private, "private"), positions)

    return replace(grid, read=read)


def with_notice(grid: Grid, notice: str) -> Grid:
    return replace(grid, notices=lambda: [*grid.notices(), notice])


def with_blank_columns(grid: Grid, names: Sequence[str]) -> Grid:
    return with_columns(grid, [Derived(name, [], _blank) for name in names])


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


def mark_non_data(batch: pa.Table, headers: Sequence[Row] = ()) -> pa.Table:
    """Mark blank rows and repeats of the header's rows, in a batch of all columns."""
    width = batch.num_columns - 2
    batch = _mark_equal(batch, [""] * width, "blank_row")
    for header in headers:
        batch = _mark_equal(batch, header[:width], "repeated_header")
    return batch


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
