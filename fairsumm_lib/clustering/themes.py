"""How many themes a reader gets, and what they are called."""

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from fairsumm_lib.arrays import Array, Matrix, Ragged
from fairsumm_lib.clustering import kmeans
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.distinctive import distinctive_terms
from fairsumm_lib.similarity.vectors import unit_rows

# Theme 0 holds the posts that fit no other.
NO_THEME = 0
MOST_THEMES = 16
_ROUNDS = 30
_WORDS_IN_LABEL = 3


def fit_themes(vectors: Matrix, limit: int, seed: int) -> Array:
    """Unit theme vectors, as columns.

    Non-negative factorisation (HALS, Cichocki and Phan 2009) lets a post be about several things
    while it fits, which gives far more coherent themes on short texts than k-means does.
    """
    start = kmeans.fit(vectors, min(limit, max(1, round(0.65 * vectors.shape[0] ** 0.5))), seed)
    if isinstance(vectors, np.ndarray) or not vectors.nnz:
        return start
    themes, uses = start.T.copy(), (vectors @ start).T.copy()
    with threadpool_limits(1):
        for _ in range(_ROUNDS):
            _improve(uses, (vectors @ themes.T).T, themes @ themes.T)
            _improve(themes, (vectors.T @ uses.T).T, uses @ uses.T)
    return np.ascontiguousarray(unit_rows(themes[themes.any(axis=1)]).T)


def _improve(factor: Array, target: Array, gram: Array) -> None:
    for row in np.flatnonzero(np.diag(gram) > 0):
        step = (target[row] - gram[row] @ factor) / gram[row, row]
        factor[row] = np.maximum(factor[row] + step, 0)


def name_themes(terms: Ragged, themes: Array, count: int, crowd: Crowd) -> pa.Table:
    """Each theme's `label`, made of the first of its most distinctive `words`."""
    present = terms.counts(len(crowd.content))
    words: list[list[str]] = [[]]
    for theme in range(1, count + 1):
        found = distinctive_terms(present, themes == theme, crowd, 8)
        words.append(crowd.words.take(found.astype(np.int64)).to_pylist())
    labels = [", ".join(found[:_WORDS_IN_LABEL]) or "other" for found in words]
    return pa.table({"label": labels, "words": pa.array(words, pa.list_(pa.string()))})
