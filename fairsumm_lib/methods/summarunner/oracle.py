"""Training labels: the posts that a greedy search for the highest ROUGE takes."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.arrays import Array, Ragged, starts_of
from fairsumm_lib.text.words import words_of


def greedy_labels(posts: Sequence[str], references: Sequence[str]) -> Array:
    """True for the posts that the search takes for any one of the references."""
    lines = [[line for line in reference.splitlines() if line.strip()] for reference in references]
    words = [words_of(text) for text in [*posts, *(line for part in lines for line in part)]]
    tables = [_counts(words), _counts([list(pairwise(row)) for row in words])]
    labels = np.zeros(len(posts), bool)
    for start, end in pairwise(len(posts) + starts_of(np.array(list(map(len, lines))))):
        orders = [_Overlap(table[: len(posts)], table[start:end].sum(axis=0)) for table in tables]
        labels |= _search(orders, len(posts))
    return labels


def _counts(rows: Sequence[Sequence[Hashable]]) -> csr_array:
    ids: dict[Hashable, int] = {}
    values = np.array([ids.setdefault(gram, len(ids)) for row in rows for gram in row], np.int64)
    return Ragged(starts_of(np.array(list(map(len, rows)))), values).counts(len(ids))


class _Overlap:
    """The n-grams that a growing summary shares with one reference, for one n."""

    def __init__(self, posts: csr_array, reference: Array) -> None:
        self._grams, self._times = (
            Ragged(posts.indptr, posts.indices),
            Ragged(posts.indptr, posts.data),
        )
        self._lengths = self._times.sums(posts.data)
        self._unmatched = reference.astype(np.float64)
        self._matched, self._total = 0.0, float(reference.sum())

    def f_with_each(self) -> Array:
        """ROUGE-n F = 2 matches / (summary + reference), were each post added."""
        gains = self._grams.sums(
            np.minimum(self._times.values, self._unmatched[self._grams.values])
        )
        return np.asarray(2 * (self._matched + gains) / np.maximum(self._total + self._lengths, 1))

    def add(self, post: int) -> None:
        matches = np.minimum(self._times[post], self._unmatched[self._grams[post]])
        self._unmatched[self._grams[post]] -= matches
        self._matched += float(matches.sum())
        self._total += float(self._lengths[post])


def _search(orders: list[_Overlap], size: int) -> Array:
    """Adds the best post until none raises ROUGE-1 F + ROUGE-2 F."""
    taken, best = np.zeros(size, bool), 0.0
    while True:
        scores = np.where(taken, 0, sum(order.f_with_each() for order in orders))
        post = int(scores.argmax())
        if scores[post] <= best + 1e-9:
            return taken
        taken[post], best = True, scores[post]
        for order in orders:
            order.add(post)
