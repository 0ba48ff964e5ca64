"""Makes found themes answer to their headings: twins merge, and every heading is true of most."""

from itertools import permutations

import numpy as np

from fairsumm_lib.algebra.graph import Evidence
from fairsumm_lib.algebra.headings import Heading, Headlines
from fairsumm_lib.clustering.themes import by_size, fit_of, members_of
from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.tables.arrays import Array, descending

# Two themes are twins if the heading of each is this true of the other, or starts the other's.
_TWINS = 0.6
# "Police" is a remnant of "Police presence" if it is no larger than this beside it.
_REMNANT = 0.6
_MERGING_ROUNDS = 2
# A theme sheds its least fitting posts until its heading is this true of the rest.
_LEAST_TRUTH = 0.6
# A theme keeps so many posts for each root of the sample's size: 5 of 220, and 24 of 5,000.
_FEWEST = 1 / 3
# A post without a theme joins one whose heading is this true of it, at this cosine with its posts.
_PLAINLY_TRUE, _JOINING = 0.8, 0.1


def headed(
    themes: Array, reader: Headlines, evidence: Evidence, copies: Array, *, exact: bool, whole: bool
) -> tuple[Array, Array, list[str]]:
    """The themes, each post's fit, and the labels.

    If `exact`, the number of themes stays. If `whole`, none sheds posts for lacking its words: the
    user's vectors may know better, as when they link two languages.
    """
    fit = fit_of(themes, evidence)
    found = reader.headings(themes, fit, themes.max())
    # A merged theme gets a new heading, which may have a twin in turn.
    for _ in range(0 if exact else _MERGING_ROUNDS):
        themes = by_size(_first_twins(themes, found)[themes], copies)
        fit = fit_of(themes, evidence)
        found = reader.headings(themes, fit, themes.max())
    truths, posts = np.array([heading.truth for heading in found]), np.arange(len(themes))
    if not exact:
        themes = themes if whole else _true_of_most(themes, truths[themes, posts], fit)
        sizes = np.bincount(themes, copies)
        themes[sizes[themes] < max(_FEWEST * len(themes) ** 0.5, 2 + (len(themes) > 20))] = NO_THEME
        themes = _adopted(themes, truths, evidence)
    truth = truths[themes, posts]
    numbered = by_size(themes, copies)
    former = dict(zip(numbered.tolist(), themes.tolist(), strict=True)) | {NO_THEME: NO_THEME}
    # The best examples are typical of their theme, and its heading is true of them.
    fit = relative(fit_of(numbered, evidence) * (1 + truth), numbered)
    return numbered, fit, [found[former[number]].label for number in sorted(former)]


def _true_of_most(themes: Array, truth: Array, fit: Array) -> Array:
    kept = np.full(len(themes), NO_THEME)
    for number in range(1, themes.max() + 1):
        rows = np.flatnonzero(themes == number)
        rows = rows[descending(truth[rows] + fit[rows])]
        enough = np.cumsum(truth[rows]) >= _LEAST_TRUTH * np.arange(1, len(rows) + 1)
        kept[rows[: np.flatnonzero(enough).max(initial=-1) + 1]] = number
    return kept


def _adopted(themes: Array, truths: Array, evidence: Evidence) -> Array:
    """A post that plainly belongs under a heading does not stay in "other"."""
    if not themes.any():
        return themes
    members = members_of(themes, len(truths) - 1)
    summed = evidence.summed_cosines(members)
    cosines = summed / np.sqrt(np.maximum((summed * members).sum(axis=0), 1e-6))
    cosines *= truths[1:].T >= _PLAINLY_TRUE
    joins = (themes == NO_THEME) & (cosines.max(axis=1) >= _JOINING)
    return np.where(joins, cosines.argmax(axis=1) + 1, themes)


def _first_twins(themes: Array, found: list[Heading]) -> Array:
    """For each theme, the largest one that says the same: as a rule, itself."""
    members = members_of(themes + 1, len(found))
    shares = np.array([each.gist for each in found]) @ members / np.maximum(members.sum(axis=0), 1)
    twins, sizes = np.minimum(shares, shares.T) >= _TWINS, members.sum(axis=0)
    for (a, own), (b, other) in permutations(enumerate(found), 2):
        if len(own.parts) == 1 and other.parts:
            mine, theirs = own.parts[0], other.parts[0]
            if mine == theirs or (
                mine < theirs and len(mine) == 1 and sizes[a] <= _REMNANT * sizes[b]
            ):
                twins[a, b] = twins[b, a] = True
    first = (twins | np.eye(len(found), dtype=bool)).argmax(axis=1)
    while (first[first] != first).any():
        first = first[first]
    return np.asarray(first)


def relative(fit: Array, themes: Array) -> Array:
    """Against the best of the theme, so that a broad theme has good examples too."""
    best = np.zeros(themes.max() + 1)
    np.maximum.at(best, themes, fit)
    shares = np.divide(fit, best[themes], out=np.ones(len(fit)), where=best[themes] > 0)
    return np.asarray(np.maximum(shares, 0) * (themes != NO_THEME))
