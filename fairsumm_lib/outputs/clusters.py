"""The output of the clustering stage."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers, values

# Theme 0 holds the posts that fit no other.
NO_THEME = 0


class Members(Table):
    # One of the many fine clusters that a summary is spread over.
    cluster = numbers()
    # One of the few broad themes that readers see: a row of `Themes`.
    theme = numbers()
    # From 0 to 100: how good an example of its theme the post is.
    fit = numbers()


class Themes(Table):
    label = values()
    # What a codebook says of it, or null.
    description = values()
    words = values()
    # The lexicon row of its most distinctive word, or -1.
    term = numbers()

    @staticmethod
    def table(
        labels: Sequence[str],
        descriptions: Sequence[str | None],
        marks: Sequence[Array],
        words: pa.Array,
    ) -> pa.Table:
        """`marks` has each theme's most distinctive terms, as places in `words`."""
        columns = {
            "label": labels,
            "description": pa.array(descriptions, pa.string()),
            "words": pa.array([words.take(m).to_pylist() for m in marks], pa.list_(pa.string())),
            "term": [int(terms[0]) if len(terms) else -1 for terms in marks],
        }
        return pa.table(columns)


@dataclass(frozen=True)
class Clusters(Output):
    """Which posts belong together."""

    members: Members
    themes: Themes
    # Whether the labels are the user's own.
    from_codebook: bool
