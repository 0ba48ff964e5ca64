"""Finds the themes of a sample: how many there are, and which posts belong to none."""

import numpy as np

from fairsumm_lib.algebra.graph import Evidence
from fairsumm_lib.algebra.vectors import unit_rows
from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.tables.arrays import Array, descending

MOST_THEMES = 40
# Posts first form knots, whose places have a mean cosine of this. Tighter ones are tried only if
# the user asks for more themes than there are knots.
_KNOTS = (0.6, 0.75, 0.85, 0.95, 0.999)
# Knots merge if their places are this close and their mean vectors this alike: the graph alone
# would attach a small subject to whichever large one is nearest.
_CLOSE, _ALIKE = 0.25, 0.19
# Themes with mean vectors this alike are twins, wherever they lie in the graph.
_TWINS = 0.55
# A theme has this many posts and this share of all.
_FEWEST, _LEAST_SHARE = 3, 0.005
# One text that this share of the rows repeat is a theme, even if nothing else is like it.
_CHORUS = 0.02
# A post's cosine with the rest of its theme must reach this.
_LEAST_FIT = 0.1
_ROUNDS = 5
# Rows at a time, so that their products stay in the processor's cache.
_BLOCK = 128


def find_themes(places: Array, evidence: Evidence, copies: Array, wanted: int | None) -> Array:
    """Each post's theme, from 1 and by falling size, or `NO_THEME`."""
    size = len(places)
    fewest = max(_FEWEST if size > 20 else 2, _LEAST_SHARE * size)
    for tightness in _KNOTS:
        knots = _average_linkage(places, tightness)
        if np.count_nonzero(np.bincount(knots) >= fewest) >= (wanted or 0):
            break
    themes = _merged(knots, places, evidence, fewest, wanted)
    for _ in range(_ROUNDS if themes.any() else 0):
        centres = unit_rows(members_of(themes).T @ places)
        themes = by_size(np.where(places.any(axis=1), (places @ centres.T).argmax(axis=1) + 1, 0))
    themes[fit_of(themes, evidence) < _LEAST_FIT] = NO_THEME
    if wanted:
        return by_size(themes)
    chorus = copies >= max(_FEWEST, _CHORUS * copies.sum())
    # A campaign that outnumbers the rest of its theme would be headed by what they have in common.
    themes[chorus & (2 * copies > np.bincount(themes, copies)[themes])] = NO_THEME
    small = (np.bincount(themes) < fewest) & (np.bincount(themes, chorus) == 0)
    themes[small[themes]] = NO_THEME
    alone = np.flatnonzero(chorus & (themes == NO_THEME))
    themes[alone] = themes.max() + 1 + np.arange(len(alone))
    themes = by_size(themes, copies)
    return np.where(themes <= MOST_THEMES, themes, NO_THEME)


def members_of(themes: Array, count: int | None = None) -> Array:
    """Posts × themes, without `NO_THEME`: 1 where a post belongs."""
    numbers = np.arange(1, (themes.max() if count is None else count) + 1)
    return np.asarray(themes[:, None] == numbers, np.float32)


def by_size(themes: Array, copies: Array | None = None) -> Array:
    """The same themes, numbered from the largest down without gaps."""
    ranks = np.argsort(descending(np.bincount(themes, copies)[1:]))
    return np.asarray(np.append(NO_THEME, ranks + 1)[themes])


def fit_of(themes: Array, evidence: Evidence) -> Array:
    """Each post's cosine with the sum of its theme's other posts; 0 without any."""
    members = members_of(themes)
    with_all = (evidence.summed_cosines(members) * members).sum(axis=1)
    own = np.square(evidence.dense).sum(axis=1) + (evidence.sparse * evidence.sparse).sum(axis=1)
    rest = np.bincount(themes, with_all)[themes] - 2 * with_all + own
    fit = (with_all - own) / np.sqrt(np.maximum(rest, 1e-3))
    return np.where((themes != NO_THEME) & (rest > 1e-3), fit, 0)


def _average_linkage(places: Array, least: float) -> Array:
    """Merges clusters while their mean cosine reaches `least`.

    That mean is the product of their mean places, and all pairs that are each other's nearest can
    merge at once. Unlike k-means it has no random start, so one post changes little.
    """
    means, sizes = places.copy(), np.ones(len(places), np.float32)
    cluster = active = stale = np.arange(len(places))
    nearest, best = cluster.copy(), np.zeros(len(places), np.float32)
    while len(active) > 1:
        nearest[stale] = _nearest(means, stale, active)
        best[stale] = (means[stale] * means[nearest[stale]]).sum(axis=1)
        # A merger brings nothing closer: a cluster without a partner never gets one, and the others
        # keep theirs unless it merges.
        target = np.full(len(means), -1)
        active = active[best[active] >= least]
        target[active] = active
        paired = active[target[nearest[active]] >= 0]
        kept = paired[(nearest[nearest[paired]] == paired) & (paired < nearest[paired])]
        if len(paired) and not len(kept):
            # Ties can leave every cluster pointing at another.
            kept = paired[[best[paired].argmax()]]
        gone = nearest[kept]
        share = (sizes[gone] / (sizes[kept] + sizes[gone]))[:, None]
        means[kept] += share * (means[gone] - means[kept])
        sizes[kept] += sizes[gone]
        changed = target < 0
        target[gone], changed[gone], changed[kept] = kept, True, True
        cluster = np.where(target[cluster] >= 0, target[cluster], cluster)
        active = active[target[active] == active]
        stale = active[changed[nearest[active]]]
    return np.asarray(np.unique(cluster, return_inverse=True)[1])


def _nearest(means: Array, rows: Array, among: Array) -> Array:
    """For each of the rows, the nearest other one of the ascending `among`."""
    nearest, others = np.zeros(len(rows), np.int64), means[among].T
    for at in range(0, len(rows), _BLOCK):
        own = rows[at : at + _BLOCK]
        block = means[own] @ others
        block[np.arange(len(own)), np.searchsorted(among, own)] = -np.inf
        nearest[at : at + _BLOCK] = among[block.argmax(axis=1)]
    return nearest


def _merged(
    knots: Array, places: Array, evidence: Evidence, fewest: float, wanted: int | None
) -> Array:
    """Knots joined into themes, the closest pair first. Those left too small get `NO_THEME`."""
    knots = by_size(np.where((np.bincount(knots)[knots] > 1) & places.any(axis=1), knots + 1, 0))
    members = members_of(knots)
    sizes, sums = members.sum(axis=0), members.T @ places
    products = members.T @ evidence.summed_cosines(members)
    theme_of = np.arange(len(sizes))
    while np.count_nonzero(sizes) > 1:
        lengths = np.sqrt(np.maximum(np.diag(products), 1e-6))
        means = sums / np.maximum(sizes, 1)[:, None]
        close, alike = means @ means.T, products / np.outer(lengths, lengths)
        allowed = np.triu(np.outer(sizes, sizes) > 0, 1)
        if not wanted:
            allowed &= ((close > _CLOSE) & (alike > _ALIKE)) | (alike > _TWINS)
        if not allowed.any() or (wanted and np.count_nonzero(sizes >= fewest) <= wanted):
            break
        kept, gone = divmod(int(np.where(allowed, close + alike, -np.inf).argmax()), len(sizes))
        for totals in (sizes, sums, products, products.T):
            totals[kept] += totals[gone]
            totals[gone] = 0
        theme_of[theme_of == gone] = kept
    numbers = np.where(sizes[theme_of] >= fewest, theme_of + 1, NO_THEME)
    return by_size(np.append(NO_THEME, numbers)[knots])
