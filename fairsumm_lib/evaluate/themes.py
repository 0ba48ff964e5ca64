"""What the result says of each theme, whoever wrote its posts."""

import numpy as np
import pyarrow as pa

from fairsumm_lib.outputs.evaluation import Coding
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map


def describe_themes(inputs: Prepared, picks: Array, coding: Coding, run: Map) -> pa.Table:
    """One row for each theme, by its number."""
    themes, terms = inputs.clusters.themes.in_memory(), inputs.features.terms.take(picks, run).terms
    return pa.table(
        {
            "number": np.arange(len(themes)),
            "label": themes.label,
            "words": themes.words,
            "selected": np.bincount(coding.theme[picks], minlength=len(themes)),
            "mentions": [
                sum(term in terms[at] for at in range(len(picks))) for term in themes.term
            ],
        }
    )
