"""The texts that so many writers sent that they move the groups' shares."""

import numpy as np

from fairsumm_lib.outputs.document import Campaign
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.tables.arrays import Array, run_starts
from fairsumm_lib.tables.shards import Map

# A smaller share hardly moves a group's places.
_LEAST_SHARE = 0.02
_MOST_NAMED = 10


def large_campaigns(
    inputs: Prepared, groups: Groups, picks: Array, run: Map
) -> tuple[list[Campaign], Array]:
    """The campaigns from the largest down, and each group's share of the rows outside them."""
    posts, cells, mass = inputs.posts, inputs.labels.rows.cell, inputs.posts.mass()
    family, rows = posts.content.copies.family, posts.in_campaigns()
    rows = rows[cells[rows] >= 0]
    heads = np.flatnonzero(run_starts(family[rows]))
    sizes = np.diff(heads, append=len(rows))
    masses = np.diff(np.append(0, np.cumsum(mass[rows]))[np.append(heads, len(rows))])
    large = masses >= _LEAST_SHARE * groups.cell_mass.sum()

    campaigns: list[Campaign] = []
    firsts, sent = posts.first_passages(), np.zeros(len(cells), bool)
    for at in sorted(np.flatnonzero(large), key=lambda at: -masses[at]):
        members = rows[heads[at] : heads[at] + sizes[at]]
        writers = np.unique(firsts[members])
        # With --split, the sentences of one form letter are one campaign.
        if len(campaigns) == _MOST_NAMED or 2 * sent[writers].sum() > len(writers):
            continue
        sent[writers] = True
        shown = picks[np.isin(firsts[picks], writers)]
        speaker = shown[:1] if len(shown) else members[:1]
        hidden = int(family[members[0]]) in inputs.edits.excluded
        campaigns.append(
            {
                "id": None if hidden else posts.rows.take(speaker, run, "id").id[0].as_py(),
                "text": None
                if hidden
                else posts.content.texts.take(members[:1] if posts.layout.split else speaker, run)
                .text[0]
                .as_py(),
                "rows": len(writers),
                "share": float(mass[writers].sum() / groups.cell_mass.sum()),
                "rows_by_group": groups.count(cells[writers]).tolist(),
                "shown": bool(len(shown)),
            }
        )
    rest = groups.cell_mass - np.bincount(cells[sent], mass[sent], len(groups.of_cell))
    return campaigns, groups.total(rest) / max(rest.sum(), 1)
