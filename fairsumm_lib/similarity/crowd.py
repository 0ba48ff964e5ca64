"""What the input as a whole says: how many posts hold each term and each pair of terms."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.arrays import Array, Matrix, Ragged, column
from fairsumm_lib.similarity.vectors import column_sums
from fairsumm_lib.tables import Output


@dataclass(frozen=True)
class Crowd:
    # N, the number of distinct posts.
    size: int
    # For each term: its commonest spelling, whether it has content, and the posts that hold it.
    words: pa.Array
    content: Array
    frequency: Array
    # Sorted keys of the pairs that recur, and the share of other posts that hold each.
    pairs: Array
    pair_share: Array
    # Xᵀ1 / N, so that X times it is each post's mean similarity to all.
    centroid: Array

    @staticmethod
    def of(features: Output) -> "Crowd":
        terms, pairs = features.whole("lexicon"), features.whole("pairs")
        return Crowd(
            features.facts["size"],
            terms["word"].combine_chunks(),
            column(terms, "content"),
            column(terms, "frequency"),
            column(pairs, "key"),
            column(pairs, "share"),
            features.column("centroid", "value"),
        )

    def among(self, terms: Ragged, vectors: Matrix) -> "Crowd":
        """The crowd of only these posts."""
        frequency = document_frequency(terms, len(self.content))
        pairs, share = recurring_pairs(terms, self.content)
        centroid = column_sums(vectors) / len(terms)
        return Crowd(len(terms), self.words, self.content, frequency, pairs, share, centroid)


def document_frequency(terms: Ragged, width: int) -> Array:
    return np.bincount(terms.counts(width).indices, minlength=width)


def adjacent_pairs(terms: Ragged) -> Ragged:
    """A key for each term and the next."""
    keys = (terms.values.astype(np.int64) << 32) | np.roll(terms.values, -1)
    return Ragged(terms.starts, keys).where(terms.has_next)


def content_pairs(terms: Ragged, content: Array) -> Ragged:
    """Keys of neighbours once stop words are out; negative, to differ from `adjacent_pairs`."""
    pairs = adjacent_pairs(terms.where(np.take(content, terms.values)))
    return Ragged(pairs.starts, ~pairs.values)


def recurring_pairs(terms: Ragged, content: Array) -> tuple[Array, Array]:
    """Pairs of both kinds that two or more posts hold, and the share of other posts with each."""
    keys, shares = [], []
    for pairs in (content_pairs(terms, content), adjacent_pairs(terms)):
        distinct, ids = np.unique(pairs.values, return_inverse=True)
        frequency = document_frequency(Ragged(pairs.starts, ids), len(distinct))
        keys.append(distinct[frequency > 1])
        shares.append((frequency[frequency > 1] - 1) / len(terms))
    return np.concatenate(keys), np.concatenate(shares)
