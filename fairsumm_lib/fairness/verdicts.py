"""The paper's three tests of whether a group is under-represented."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fairsumm_lib.fairness.target import adversely_impacted
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.tables.arrays import Array

# The column that holds each notion's verdict, and the paper's mark for failing it.
VERDICTS = {
    "equal": "fair_equal",
    "proportional": "fair_proportional",
    "no-adverse-impact": "no_adverse_impact",
}
MARKS = {"no_adverse_impact": "#", "fair_proportional": "†", "fair_equal": "⋆"}


def verdicts(counts: Array, sizes: Array) -> dict[str, Array]:
    """For the groups of one attribute, True where the group is not under-represented."""
    k = counts.sum()
    return {
        "fair_equal": counts >= k // len(counts),
        "fair_proportional": counts >= k * sizes // sizes.sum(),
        "no_adverse_impact": ~adversely_impacted(counts, sizes),
    }


def fairness_columns(groups: Groups, counts: Array, shares: str) -> dict[str, Array]:
    """Each group's share of input and summary, selection rate and verdicts."""
    sizes, first = groups.sizes(shares), groups.members[0]
    judged = [verdicts(counts[members], sizes[members]) for members in groups.members]
    return {
        "name": np.array(groups.names, object),
        "attribute": np.array(groups.attributes, object)[groups.attribute],
        "posts": groups.sizes("texts"),
        "rows": groups.sizes("rows"),
        "selected": counts,
        "input_share": sizes / sizes[first].sum(),
        "summary_share": counts / counts[first].sum(),
        "selection_rate": counts / sizes,
        **{name: np.concatenate([each[name] for each in judged]) for name in VERDICTS.values()},
    }


def marks(group: Mapping[str, Any]) -> str:
    return "".join(mark for name, mark in MARKS.items() if not group[name])
