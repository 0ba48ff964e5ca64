"""Each group's most distinctive words, and which of them the summary holds."""

import numpy as np

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.distinctive import distinctive_terms
from fairsumm_lib.outputs.document import CommonWords
from fairsumm_lib.outputs.features import COMMON_WORDS
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Map

# A word that a sample of this size misses is too rare to describe a group.
_SAMPLE = 30_000
_TERMS = 10
# With more groups than this, nobody reads their words.
_MOST_GROUPS = 100


def common_words(crowd: Crowd) -> CommonWords:
    """How many posts hold each of the commonest words. A word of one post is left out."""
    terms = np.flatnonzero(crowd.content & (crowd.frequency > 1))
    terms = terms[descending(crowd.frequency[terms])[:COMMON_WORDS]]
    counts = zip(crowd.words.take(terms).to_pylist(), crowd.frequency[terms].tolist(), strict=True)
    return {"posts": crowd.size, "words": dict(counts)}


def distinctive_columns(
    inputs: Prepared, kept: Array, picks: Array, groups: Groups, crowd: Crowd, run: Map
) -> dict[str, list[list[str]]]:
    rows = inputs.posts.content.sample(_SAMPLE, among=kept)
    terms = inputs.features.terms.take(np.append(rows, picks), run).terms
    shown = terms.values[terms.starts[len(rows)] :]
    present = terms.take(np.arange(len(rows))).counts(len(crowd.content))
    cells = inputs.labels.rows.cell[rows]
    columns: dict[str, list[list[str]]] = {"distinctive_terms": [], "terms_in_summary": []}
    for group, attribute in enumerate(groups.attribute):
        found = np.zeros(0, np.int64)
        if 1 < len(groups.members[attribute]) < _MOST_GROUPS:
            found = distinctive_terms(present, groups.holds(group)[cells], crowd, _TERMS)
        columns["distinctive_terms"].append(crowd.words.take(found).to_pylist())
        columns["terms_in_summary"].append(
            crowd.words.take(found[np.isin(found, shown)]).to_pylist()
        )
    return columns
