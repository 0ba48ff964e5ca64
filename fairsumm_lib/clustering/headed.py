"""Makes found themes answer to their headings: twins merge, and every heading is true of most."""

import numpy as np

from fairsumm_lib.algebra.graph import Evidence
from fairsumm_lib.algebra.headings import Heading, Quotable, headings
from fairsumm_lib.clustering.themes import by_size, fit_of, members_of
from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.tables.arrays import Array, descending

# Two themes are twins if the heading of each is this true of the other.
_TWINS = 0.6
# A theme sheds its least fitting posts until its heading is this true of the rest.
_LEAST_TRUTH = 0.5


def headed(
    themes: Array, posts: Quotable, evidence: Evidence, copies: Array, *, exact: bool
) -> tuple[Array, Array, list[Heading]]:
    """The themes, each post's fit, and the headings. If `exact`, the number of themes stays."""
    fit = fit_of(themes, evidence)
    found = headings(posts, themes, fit, themes.max())
    truths = np.array([heading.truth for heading in found])
    if not exact:
        themes = _first_twins(themes, truths, found)[themes]
    truth = truths[themes, np.arange(len(themes))]
    for number in range(1, 0 if exact else len(found)):
        rows = np.flatnonzero(themes == number)
        rows = rows[descending(truth[rows] + fit[rows])]
        enough = np.cumsum(truth[rows]) >= _LEAST_TRUTH * np.arange(1, len(rows) + 1)
        themes[rows[np.flatnonzero(enough).max(initial=-1) + 1 :]] = NO_THEME
    numbered = by_size(themes, copies)
    former = dict(zip(numbered.tolist(), themes.tolist(), strict=True)) | {NO_THEME: NO_THEME}
    # The best examples are typical of their theme, and its heading is true of them.
    fit = relative(fit_of(numbered, evidence) * (1 + truth), numbered)
    return numbered, fit, [found[former[number]] for number in sorted(former)]


def _first_twins(themes: Array, truths: Array, found: list[Heading]) -> Array:
    """For each theme, the largest one that says the same: as a rule, itself."""
    members = members_of(themes + 1, len(found))
    shares = truths @ members / np.maximum(members.sum(axis=0), 1)
    same = np.array([[a.subject == b.subject for a in found] for b in found])
    first = (same | (np.minimum(shares, shares.T) >= _TWINS)).argmax(axis=1)
    while (first[first] != first).any():
        first = first[first]
    return np.asarray(first)


def relative(fit: Array, themes: Array) -> Array:
    """Against the best of the theme, so that a broad theme has good examples too."""
    best = np.zeros(themes.max() + 1)
    np.maximum.at(best, themes, fit)
    shares = np.divide(fit, best[themes], out=np.ones(len(fit)), where=best[themes] > 0)
    return np.asarray(np.maximum(shares, 0) * (themes != NO_THEME))
