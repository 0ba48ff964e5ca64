"""Finds subjects that posts raise now, and that the posts of a coder's fit did not.

Around any point, the next nearest post is an old or a new one by the toss of a coin, unless a
subject has arrived there. So the new posts that come before the first few old ones are counted,
and that count has a negative binomial distribution.
"""

import numpy as np
import pyarrow as pa
from scipy.special import betainc

from fairsumm_lib.coding.coders.word_table import WordTable
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.themes.post_vectors import members_of
from fairsumm_lib.themes.sample import Sampled

# WordLlama's vectors are trained so that their first part serves on its own.
_DIMENSIONS = 128
# The numbers of old posts up to which new ones are counted.
_OLD = np.array([1, 2, 4, 8])
# The chance of a false subject around any post, at most. A found theme is held to less, since it
# was chosen for lying where the new posts are dense.
_ALPHA = 0.08
_FOUND_TIMES = 20
# A subject is so many times as common as it was, and has this share of the posts.
_TIMES = 3
_LEAST_SHARE = 0.01
_BLOCK = 1_000


def vectors_of(sampled: Sampled, table: WordTable) -> Array:
    """One for each post of the sample, in small whole numbers."""
    used, places = np.unique(sampled.terms.values, return_inverse=True)
    known = table.over(pa.array(sampled.lexicon.word.take(used), pa.string()))
    posts = known.of(Ragged(sampled.terms.starts, places))
    words = unit_rows(word_vectors(known.words))[:, :_DIMENSIONS] * known.weights[:, None]
    return np.asarray(np.rint(127 * unit_rows(posts.counts(len(words)).sign() @ words)), np.int8)


def new_subjects(old: Array, new: Array, found: Array) -> Array:
    """For each of the `new` vectors its subject, or `NO_THEME`. `found` has their themes."""
    subjects, old = np.full(len(new), NO_THEME), old[old.any(axis=1)] / np.float32(127)
    if not len(old):
        return subjects
    centre, is_free = old.mean(axis=0), np.asarray(new.any(axis=1))
    old, new = unit_rows(old - centre), unit_rows(new / np.float32(127) - centre)

    def tested(members: Array) -> tuple[Array, Array]:
        """For each row that marks a set: its p, and the free posts that are counted for it."""
        sums = members @ new
        products, squares = sums @ new.T, np.square(sums).sum(axis=1, keepdims=True)
        # A post is no evidence for itself.
        near = (products - members) / np.sqrt(
            np.maximum(squares - members * (2 * products - 1), 1e-6)
        )
        return _test(np.where(is_free, near, -2), unit_rows(sums) @ old.T)

    def around_posts(rows: Array) -> Array:
        near = np.where(is_free, new[rows] @ new.T, -2)
        near[np.arange(len(rows)), rows] = -2
        return np.column_stack(_test(near, new[rows] @ old.T))

    blocks = np.array_split(np.arange(len(new)), 1 + len(new) // _BLOCK)
    chances = np.concatenate([around_posts(rows)[:, 0] for rows in blocks]) * len(new)
    themes = members_of(found).T
    chances = np.append(chances, tested(themes)[0] * len(themes) * _FOUND_TIMES)
    for at in np.argsort(chances, kind="stable")[: np.count_nonzero(chances < _ALPHA)]:
        if at >= len(new):
            p, inside = (each[0] for each in tested(themes[[at - len(new)]] * is_free))
            p *= len(themes) * _FOUND_TIMES
        elif is_free[at]:
            test = around_posts(np.array([at]))[0]
            p, inside = test[0] * len(new), test[1:] > 0
            inside[at] = True
        else:
            continue
        if p < _ALPHA:
            # Their middle is a better centre than the one that they were found by.
            inside = tested(inside[None] * np.float32(1))[1][0]
            # The count reaches as far as some old posts, and so takes in others like them.
            fit = new[inside] @ unit_rows(new[inside].sum(axis=0, keepdims=True))[0]
            inside[inside] = fit > (new[inside] @ old.T).max(axis=1)
            if inside.sum() >= _LEAST_SHARE * len(new):
                subjects[inside] = subjects.max() + 1
                is_free &= ~inside
    return subjects


def _test(to_new: Array, to_old: Array) -> tuple[Array, Array]:
    """Each row has the cosines of one point. Gives its lowest p, and marks the posts counted."""
    olds = _OLD[to_old.shape[1] >= _OLD]
    radii = -np.sort(np.partition(-to_old, olds[-1] - 1, axis=1)[:, : olds[-1]])[:, olds - 1]
    counts = np.column_stack([(to_new > radius[:, None]).sum(axis=1) for radius in radii.T])
    share = to_new.shape[1] / (to_new.shape[1] + to_old.shape[1])
    is_more = counts / to_new.shape[1] >= _TIMES * olds / to_old.shape[1]
    chances = np.where(is_more, betainc(np.maximum(counts, 1), olds, share), 1)
    best = np.take_along_axis(radii, chances.argmin(axis=1)[:, None], axis=1)
    return chances.min(axis=1), to_new > best
