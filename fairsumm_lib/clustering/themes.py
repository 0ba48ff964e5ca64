"""How many themes a reader gets, and what they are called."""

from typing import Any

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from fairsumm_lib.algebra import kmeans
from fairsumm_lib.algebra.crowd import Crowd, adjacent_pairs
from fairsumm_lib.algebra.distinctive import distinctive_terms
from fairsumm_lib.algebra.vectors import unit_rows
from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.tables.arrays import Array, Matrix, Ragged

MOST_THEMES = 16
_ROUNDS = 30
_MAIN_WORDS, _MAIN_WEIGHT, _LEAST_FIT = 6, 0.15, 0.08
_WORDS, _WORDS_IN_LABEL = 8, 3
_LEAST_SUPPORT = 0.08
# Words that may well mark a theme, but tell a reader nothing about it.
_VAGUE = frozenset(
    ["think", "know", "want", "see", "look", "way", "really", "lol", "yeah", "long", "sure", "use"]
)


def fit_themes(vectors: Matrix, limit: int, seed: int) -> Array:
    """Unit theme vectors, as columns.

    Non-negative factorisation (HALS, Cichocki and Phan 2009) lets a post be about several things
    while it fits, which gives far more coherent themes on short texts than k-means does.
    """
    start = kmeans.fit(
        unit_rows(vectors), min(limit, max(1, round(0.8 * vectors.shape[0] ** 0.5))), seed
    )
    if isinstance(vectors, np.ndarray) or not vectors.nnz:
        return start
    themes, uses = start.T.copy(), (vectors @ start).T.copy()
    with threadpool_limits(1):
        for _ in range(_ROUNDS):
            _improve(uses, (vectors @ themes.T).T, themes @ themes.T)
            _improve(themes, (vectors.T @ uses.T).T, uses @ uses.T)
    return np.ascontiguousarray(unit_rows(themes[themes.any(axis=1)]).T)


def assign_themes(vectors: Matrix, themes: Array) -> Array:
    """A post must hold one of its theme's main words, or a reader would not see why it is there."""
    similarity = vectors @ themes
    if not isinstance(vectors, np.ndarray) and len(themes):
        least = np.sort(themes, axis=0)[-min(_MAIN_WORDS, len(themes))]
        main = themes >= np.maximum(least, _MAIN_WEIGHT * themes.max(axis=0))
        similarity *= vectors @ main.astype(np.float32) > 0
    fit = similarity.max(axis=1)
    theme = np.where(fit >= _LEAST_FIT, similarity.argmax(axis=1) + 1, NO_THEME)
    return theme.astype(np.int16)


def _improve(factor: Array, target: Array, gram: Array) -> None:
    for row in np.flatnonzero(np.diag(gram) > 0):
        step = (target[row] - gram[row] @ factor) / gram[row, row]
        factor[row] = np.maximum(factor[row] + step, 0)


def name_themes(terms: Ragged, themes: Array, count: int, crowd: Crowd) -> pa.Table:
    """Each theme's most distinctive `words`, the first one's `term`, and a `label` made of them."""
    present = terms.counts(len(crowd.content))
    rows: list[dict[str, Any]] = []
    for theme in range(count + 1):
        found = distinctive_terms(present, themes == theme, crowd, _WORDS if theme else 0)
        own = terms.take(np.flatnonzero(themes == theme))
        rows.append(
            {
                "label": _label(found, own, crowd) if len(found) else "other",
                "words": crowd.words.take(found).to_pylist(),
                "term": int(found[0]) if len(found) else -1,
            }
        )
    schema = {"label": pa.string(), "words": pa.list_(pa.string()), "term": pa.int64()}
    return pa.Table.from_pylist(rows, pa.schema(schema))


def _label(found: Array, own: Ragged, crowd: Crowd) -> str:
    """The best words that a fair part of the theme uses; words that go together are joined."""
    uses = {term: int((own.values == term).sum()) for term in found.tolist()}
    common = [t for t, n in uses.items() if n >= _LEAST_SUPPORT * len(own)] or found[:1].tolist()
    common = [t for t in common if crowd.words[t].as_py() not in _VAGUE] or common
    pairs = adjacent_pairs(own).values
    phrases: list[list[int]] = []

    def together(first: int, second: int) -> bool:
        return bool(2 * (pairs == (first << 32 | second)).sum() > min(uses[first], uses[second]))

    for term in common[:_WORDS_IN_LABEL]:
        for phrase in phrases:
            if together(phrase[-1], term) or together(term, phrase[0]):
                phrase.insert(len(phrase) if together(phrase[-1], term) else 0, term)
                break
        else:
            phrases.append([term])
    return ", ".join(_joined(crowd.words.take(phrase).to_pylist()) for phrase in phrases)


def _joined(words: list[str]) -> str:
    """Overlapping pairs of characters, from scripts without spaces, run together again."""
    phrase = words[0]
    for word in words[1:]:
        overlaps = len(word) == 2 and ord(word[0]) > 0xE00 and phrase[-1] == word[0]
        phrase += word[1] if overlaps else f" {word}"
    return phrase
