"""Array types, rows of unequal length, and the grouping steps that the stages share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
# Sparse for TF-IDF, dense for embeddings.
Matrix: TypeAlias = "csr_array | Array"
# Keeps temporaries small however many rows there are.
ROWS_AT_ONCE = 1_000_000


def column(table: pa.Table, name: str) -> Array:
    """A column without nulls, as NumPy."""
    return np.asarray(table[name].to_numpy())


def flags(mask: pa.Array) -> Array:
    """Arrow's booleans, without nulls, as NumPy's."""
    return np.array(mask.to_numpy(zero_copy_only=False))


def starts_of(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def spans(first: Array, count: Array) -> Array:
    """The indices of runs, each given by its first index and its length."""
    ends = np.cumsum(count, dtype=np.int64)
    return np.asarray(
        np.repeat(first - (ends - count), count) + np.arange(count.sum(dtype=np.int64))
    )


def run_starts(*ordered: Array) -> Array:
    """True where any of the sorted columns differs from the row before."""
    first = np.zeros(len(ordered[0]), bool)
    first[:1] = True
    for values in ordered:
        first[1:] |= values[1:] != values[:-1]
    return first


def run_heads(first: Array) -> Array:
    """For each row, the index at which its run began."""
    return np.asarray(np.flatnonzero(first)[np.cumsum(first) - 1])


def rank_within(groups: Array, order: Array) -> Array:
    """Each row's place among the rows of its group, when rows are taken in `order`."""
    grouped = order[np.argsort(groups[order], kind="stable")]
    ranks = np.empty(len(order), np.int64)
    ranks[grouped] = np.arange(len(order)) - run_heads(run_starts(groups[grouped]))
    return ranks


def find(needles: Array, ordered: Array) -> Array:
    """The index of each needle in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(needles), -1)
    at = np.minimum(np.searchsorted(ordered, needles), len(ordered) - 1)
    return np.where(ordered[at] == needles, at, -1)


def totals(kinds: Array, count: int, amounts: Array | None = None) -> Array:
    """The rows of each kind, or their whole `amounts`. -1 is not counted."""
    sums = np.zeros(count + 1, np.int64)
    for at in range(0, len(kinds), ROWS_AT_ONCE):
        own = None if amounts is None else amounts[at : at + ROWS_AT_ONCE]
        sums += np.bincount(kinds[at : at + ROWS_AT_ONCE] + 1, own, count + 1).astype(np.int64)
    return sums[1:]


def descending(scores: Array) -> Array:
    """Indices from the highest score down; equal scores keep their order."""
    return np.argsort(-scores, kind="stable")


def dense(matrix: Matrix) -> Array:
    return np.asarray(matrix if isinstance(matrix, np.ndarray) else matrix.toarray())


@dataclass(frozen=True)
class Ragged:
    """Rows of unequal length: row i is `values[starts[i]:starts[i + 1]]`."""

    starts: Array
    values: Array

    @staticmethod
    def from_arrow(lists: pa.Array | pa.ChunkedArray) -> "Ragged":
        if isinstance(lists, pa.ChunkedArray):
            lists = lists.chunk(0) if lists.num_chunks == 1 else lists.combine_chunks()
        offsets = lists.offsets.to_numpy()
        return Ragged(offsets - offsets[0], lists.flatten().to_numpy())

    @staticmethod
    def of_matrix(matrix: Array) -> "Ragged":
        return Ragged(matrix.shape[1] * np.arange(len(matrix) + 1), matrix.ravel())

    @staticmethod
    def of_lists(rows: Sequence[Sequence[int]]) -> "Ragged":
        values = np.array([value for row in rows for value in row], np.int64)
        return Ragged(starts_of(np.array(list(map(len, rows)), np.int64)), values)

    @staticmethod
    def concat(parts: Sequence["Ragged"]) -> "Ragged":
        lengths = np.concatenate([part.lengths for part in parts])
        return Ragged(starts_of(lengths), np.concatenate([part.values for part in parts]))

    def to_arrow(self) -> pa.Array:
        return pa.ListArray.from_arrays(pa.array(self.starts, pa.int32()), self.values)

    def matrix(self) -> Array:
        """For rows of one length."""
        return self.values.reshape(len(self), self.lengths.max(initial=0)).astype(np.float32)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Array:
        return self.values[self.starts[row] : self.starts[row + 1]]

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    @property
    def rows(self) -> Array:
        """The row of each value."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    @property
    def has_next(self) -> Array:
        """True for every value but the last of its row."""
        marks = np.ones(len(self.values), bool)
        marks[self.starts[1:][self.lengths > 0] - 1] = False
        return marks

    def mapped(self, table: Array) -> "Ragged":
        return Ragged(self.starts, np.take(table, self.values))

    def take(self, rows: Array) -> "Ragged":
        lengths = np.take(self.lengths, rows)
        index = spans(np.take(self.starts, rows), lengths)
        return Ragged(starts_of(lengths), np.take(self.values, index))

    def where(self, keep: Array) -> "Ragged":
        """The same rows, holding only the values marked in `keep`."""
        kept = np.flatnonzero(keep)
        return Ragged(np.searchsorted(kept, self.starts), np.take(self.values, kept))

    def sums(self, values: Array) -> Array:
        """Row sums of one number for each value."""
        filled = self.lengths > 0
        sums = np.zeros(len(self), np.int64 if values.dtype == bool else values.dtype)
        sums[filled] = np.add.reduceat(values, self.starts[:-1][filled], dtype=sums.dtype)
        return sums

    def counts(self, width: int) -> "csr_array":
        """How often each value stands in each row, as a sparse matrix."""
        from scipy.sparse import csr_array

        ones = np.ones(len(self.values), np.float32)
        entries = (ones, self.values.astype(np.int32), self.starts.astype(np.int32))
        counts = csr_array(entries, shape=(len(self), width))
        counts.sum_duplicates()
        return counts
