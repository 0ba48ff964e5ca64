"""Finds the rows that share a hash, one range of hashes at a time.

Each range is a piece of work of its own, so that no process holds a hash for every row.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.table import Table

# A search of this many hashes takes about 150 MB.
_ROWS_IN_PARTITION = 3_000_000


class Partition(NamedTuple):
    """The rows whose hash in a column leaves this remainder."""

    name: str
    remainder: int
    divisor: int

    @staticmethod
    def all_of(table: Table, name: str) -> list["Partition"]:
        count = -(-len(table) // _ROWS_IN_PARTITION)
        return [Partition(name, remainder, count) for remainder in range(count)]

    def shared(
        self, table: Table, among: Callable[[int], Array] | None = None
    ) -> tuple[Array, Array]:
        """The rows whose hash another has too, in ascending order, and a number for each
        hash, counted from 0.

        `among` marks the rows that take part, given a shard's number.
        """
        rows, hashes = [], []
        for at, (shard, start) in enumerate(zip(table.shards, table.starts, strict=False)):
            own = column(shard.load(self.name), self.name)
            marks = (
                own % self.divisor == self.remainder
                if self.divisor > 1
                else np.ones(len(own), bool)
            )
            kept = np.flatnonzero(marks & among(at) if among else marks)
            rows.append(kept + start)
            hashes.append(own[kept])
        found = np.concatenate(hashes)
        likely = np.flatnonzero(_may_repeat(found // self.divisor))
        numbers = pc.dictionary_encode(pa.array(found[likely])).indices.to_numpy()
        repeats = np.bincount(numbers) > 1
        kept = repeats[numbers]
        return np.concatenate(rows)[likely[kept]], (np.cumsum(repeats) - 1)[numbers[kept]]


def _may_repeat(hashes: Array) -> Array:
    """Marks every repeated hash and a few others. Most hashes are ruled out at this small cost."""
    size = 2 << len(hashes).bit_length()
    slots, places = (hashes & (size - 1)).astype(np.intp), np.arange(len(hashes), dtype=np.int32)
    last, shared = np.empty(size, np.int32), np.zeros(size, bool)
    last[slots] = places
    shared[slots[last[slots] != places]] = True
    return np.asarray(shared[slots])
