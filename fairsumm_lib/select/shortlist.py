"""Cuts a large input down to the posts that have a chance, shard by shard."""

import numpy as np

from fairsumm_lib.methods.objective import Estimate
from fairsumm_lib.outputs.posts import Rows
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.tables.arrays import Array, rank_within
from fairsumm_lib.tables.hashing import mix
from fairsumm_lib.tables.shards import Map

# Above this many posts, an objective sees only the most promising of each cell and cluster,
# about half as many in all.
SIZE = 30_000
# Long texts fill a shortlist by their words; tweets reach this at about 100,000.
_MOST_WORDS = 2_000_000
# A word budget is searched several times over, once for each size that it tries.
_SHARE_UNDER_BUDGET = 0.25
_PASSAGES = 3


def size_for(inputs: Prepared, settings: SelectSettings) -> int:
    size = min(SIZE, _MOST_WORDS / inputs.posts.content.texts.length.mean())
    return int(size * (_SHARE_UNDER_BUDGET if settings.max_words else 1))


def best_rows(
    inputs: Prepared,
    rows: Array,
    size: int,
    estimate: Estimate,
    k: int,
    settings: SelectSettings,
    run: Map,
) -> Array:
    """The best of each cell within each cluster, and enough of each cell to fill any quota."""
    features = inputs.features
    scores = np.concatenate(run(estimate, features.terms.parts, features.vectors.parts))[rows]
    jitter = mix(inputs.posts.content.copies.exact[rows]) / 2**64
    rows = rows[np.argsort(-(scores.astype(np.float64) + 1e-8 * jitter))]
    cells = inputs.labels.rows.cell.astype(np.int64)
    cell_count = cells.max() + 1

    authors = None
    if inputs.posts.layout.has_authors:
        authors = np.concatenate(run(Rows.author_hashes, inputs.posts.rows.parts))

    def by_few_of_each_author(ranked: Array) -> Array:
        if authors is None:
            return ranked
        codes = np.unique(authors[ranked], return_inverse=True)[1] * cell_count + cells[ranked]
        return np.asarray(ranked[_first(codes, 2 * settings.author_cap) | (authors[ranked] == 0)])

    if inputs.posts.layout.split:
        # Only one passage of a post can be picked, so a few long posts must not fill the list.
        rows = rows[_first(inputs.posts.first_passages()[rows], _PASSAGES)]
    best = by_few_of_each_author(rows)
    strata = inputs.clusters.members.cluster[best] * cell_count + cells[best]
    each = max(2, size // 2 // int(np.count_nonzero(np.bincount(strata))))
    best = best[_first(strata, each) | _first(cells[best], 4 * k)]
    if not settings.max_words:
        return best
    lengths = inputs.posts.content.texts.length[rows]
    short = by_few_of_each_author(rows[np.argsort(lengths, kind="stable")])
    return np.union1d(best, short[_first(cells[short], 4 * k)])


def _first(groups: Array, count: int) -> Array:
    """Marks the first rows of each group. NumPy sorts small integers in linear time."""
    small = groups.astype(np.min_scalar_type(groups.max()))
    return rank_within(small, np.arange(len(groups))) < count
