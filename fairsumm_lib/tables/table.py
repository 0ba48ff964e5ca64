"""Tables whose columns have names that a type checker knows."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Generic, Self, TypeVar

import numpy as np
import pyarrow as pa

from fairsumm_lib.tables.arrays import Array, Ragged, starts_of
from fairsumm_lib.tables.shards import Keep, Map, MemoryShard, Shard, map_in_threads, rows_of

T = TypeVar("T")


class Table:
    """Rows in shards. A subclass declares its columns; each use of one loads it.

    Tables with a row for each post share their cuts, so their `parts` can be mapped side by side.
    """

    def __init__(self, shards: Iterable[Shard] = ()) -> None:
        self.shards = tuple(shards)

    @classmethod
    def of(cls, table: pa.Table, keep: Keep = MemoryShard) -> Self:
        return cls([keep(table)])

    @classmethod
    def joined(cls, tables: Iterable[Self]) -> Self:
        return cls(shard for table in tables for shard in table.shards)

    @classmethod
    def cut_like(cls, other: "Table", table: pa.Table, keep: Keep) -> Self:
        cuts = [table.slice(at, end - at) for at, end in pairwise(other.starts)]
        return cls(map_in_threads(keep, cuts))

    def __len__(self) -> int:
        return sum(shard.rows for shard in self.shards)

    @property
    def parts(self) -> list[Self]:
        """Each shard as a table of its own."""
        return [type(self)([shard]) for shard in self.shards]

    @property
    def starts(self) -> Array:
        """The first row of each shard, and then the number of rows."""
        return starts_of(np.array([shard.rows for shard in self.shards], np.int64))

    def load(self, *columns: str) -> pa.Table:
        """The named columns, or all."""
        return pa.concat_tables(map_in_threads(lambda shard: shard.load(*columns), self.shards))

    def in_memory(self) -> Self:
        return type(self)(MemoryShard(shard.load()) for shard in self.shards)

    def split(self, rows: Array) -> list[Array]:
        """Ascending row numbers, as row numbers within each shard."""
        starts = self.starts
        cuts = np.split(rows, np.searchsorted(rows, starts[1:-1]))
        return [cut - start for cut, start in zip(cuts, starts[:-1], strict=True)]

    def take(self, rows: Array, run: Map, *columns: str) -> Self:
        """These rows in memory, in the order given. Only shards that hold one are read."""
        order = None if (rows[1:] >= rows[:-1]).all() else np.argsort(rows, kind="stable")
        cuts = self.split(rows if order is None else rows[order])
        wanted = [at for at, cut in enumerate(cuts) if len(cut)] or [0]
        parts = run(
            partial(rows_of, columns),
            [self.shards[at] for at in wanted],
            [cuts[at] for at in wanted],
        )
        found = pa.concat_tables(parts)
        return self.of(found.combine_chunks() if order is None else found.take(np.argsort(order)))


class Column(Generic[T]):
    def __init__(self, convert: Callable[[pa.ChunkedArray], T]) -> None:
        self._convert = convert

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, table: Table, owner: type) -> T:
        return self._convert(table.load(self._name)[0])


def numbers() -> Column[Array]:
    """A column as NumPy. Nulls become NaN."""
    return Column(lambda values: np.asarray(values.to_numpy()))


def lists() -> Column[Ragged]:
    return Column(Ragged.from_arrow)


def values() -> Column[pa.Array]:
    """A column as Arrow, for text and for anything that may be null."""
    return Column(lambda chunks: chunks.combine_chunks())
