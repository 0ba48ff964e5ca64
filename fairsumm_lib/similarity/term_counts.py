"""The input as a whole: how many posts hold each term and each pair of terms."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.tables.arrays import Array, Matrix, Ragged
from fairsumm_lib.tables.vectors import column_sums

# Beyond this many terms a post counts no more, or a few essays would speak for everyone.
_MOST_WEIGHT = 60


@dataclass(frozen=True)
class TermCounts:
    # N, the number of distinct posts.
    size: int
    # For each term: its commonest spelling, whether it has content, and the number and share
    # (see `share_of_others`) of posts that hold it.
    words: pa.Array
    content: Array
    frequency: Array
    share: Array
    # Sorted keys of the pairs that recur, and their shares.
    pairs: Array
    pair_share: Array
    # Xᵀ1 / N, so that X times it is each post's mean similarity to all.
    centroid: Array

    def among(self, terms: Ragged, vectors: Matrix) -> "TermCounts":
        """The counts of only these posts."""
        weights = weights_of(terms)
        frequency, weight = holders(terms, weights, len(self.content))
        share = share_of_others(frequency, weight, weights.sum())
        pairs, pair_share = recurring_pairs(terms)
        centroid = column_sums(vectors) / len(terms)
        return TermCounts(
            len(terms), self.words, self.content, frequency, share, pairs, pair_share, centroid
        )


def weights_of(terms: Ragged) -> Array:
    """People who summarize favour the fuller posts, so a post counts by its length."""
    return np.asarray(np.minimum(terms.lengths, _MOST_WEIGHT))


def holders(terms: Ragged, weights: Array, width: int) -> tuple[Array, Array]:
    """For each term, how many posts of non-zero weight hold it, and their summed weight."""
    present = terms.counts(width)
    present.data[:] = 1
    return ((weights > 0).astype(float) @ present).astype(int), weights.astype(float) @ present


def share_of_others(frequency: Array, weight: Array, total: float) -> Array:
    """The weighted share of posts with a term, less one: a post is no evidence for itself."""
    return np.asarray(weight / max(total, 1) * (frequency - 1) / np.maximum(frequency, 1)).clip(0)


def adjacent_pairs(terms: Ragged) -> Ragged:
    """A key for each term and the next."""
    keys = (terms.values.astype(np.int64) << 32) | np.roll(terms.values, -1)
    return Ragged(terms.starts, keys).where(terms.has_next)


def recurring_pairs(terms: Ragged) -> tuple[Array, Array]:
    """The pairs that two or more posts hold, and the share of other posts with each."""
    pairs, weights = adjacent_pairs(terms), weights_of(terms)
    distinct, ids = np.unique(pairs.values, return_inverse=True)
    frequency, weight = holders(Ragged(pairs.starts, ids), weights, len(distinct))
    recurs = frequency > 1
    return distinct[recurs], share_of_others(frequency, weight, weights.sum())[recurs]
