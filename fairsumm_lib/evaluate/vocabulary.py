"""Each group's most distinctive words, and which of them the summary holds."""

import numpy as np

from fairsumm_lib.ingest.sampling import sample_rows
from fairsumm_lib.labels.groups import Groups
from fairsumm_lib.select.pool import Inputs
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.distinctive import distinctive_terms
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import Map, gather

_SAMPLE = 30_000
_TERMS = 10
_MOST_GROUPS = 100


def distinctive_columns(
    inputs: Inputs, picks: Array, groups: Groups, crowd: Crowd, run: Map
) -> dict[str, list[list[str]]]:
    rows = sample_rows(inputs.posts, _SAMPLE, among=inputs.labels.column("labels", "candidate"))
    terms = Ragged.from_arrow(
        gather(inputs.features["terms"], np.append(rows, picks), run)["terms"]
    )
    shown = terms.values[terms.starts[len(rows)] :]
    present = terms.take(np.arange(len(rows))).counts(len(crowd.content))
    of_row = groups.of_cell[inputs.labels.column("labels", "cell")[rows]]
    columns: dict[str, list[list[str]]] = {"distinctive_terms": [], "terms_in_summary": []}
    for group, attribute in enumerate(groups.attribute):
        found = np.zeros(0, np.int64)
        if 1 < len(groups.members[attribute]) < _MOST_GROUPS:
            found = distinctive_terms(present, of_row[:, attribute] == group, crowd, _TERMS)
        columns["distinctive_terms"].append(crowd.words.take(found).to_pylist())
        columns["terms_in_summary"].append(
            crowd.words.take(found[np.isin(found, shown)]).to_pylist()
        )
    return columns
