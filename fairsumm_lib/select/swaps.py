"""The posts that could take a pick's place."""

import numpy as np

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.select.eligible import find_eligible
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.tables.arrays import Array, dense
from fairsumm_lib.tables.shards import Map

_CONSIDERED = 300
# The most typical posts of a theme say much the same. Of those with this cosine, one is offered.
_ALIKE = 0.6


def swaps_for(
    pick: int, picks: list[int], inputs: CodedPosts, settings: SelectSettings, count: int, run: Map
) -> Array:
    """Rows of its theme, the most typical first. Those of its own groups lead, since they leave
    every quota as it is."""
    posts, members, cells = inputs.posts, inputs.themes.members, inputs.writers.rows.cell
    themes, duplicate_group, firsts = (
        members.theme,
        posts.content.copies.duplicate_group,
        posts.first_passages(),
    )
    rows = find_eligible(inputs, settings, run).rows
    is_picked = np.isin(duplicate_group[rows], duplicate_group[picks]) | np.isin(
        firsts[rows], firsts[picks]
    )
    rows = rows[(themes[rows] == themes[pick]) & ~is_picked]
    rows = rows[np.lexsort((-members.fit[rows], cells[rows] != cells[pick]))][:_CONSIDERED]
    vectors = inputs.features.vectors.take(rows, run).matrix(inputs.features.width)
    is_alike = dense(vectors @ vectors.T) >= _ALIKE
    is_alike |= np.equal.outer(duplicate_group[rows], duplicate_group[rows])
    found: list[int] = []
    for at in range(len(rows)):
        if len(found) < count and not is_alike[at, found].any():
            found.append(at)
    return np.asarray(rows[found])
