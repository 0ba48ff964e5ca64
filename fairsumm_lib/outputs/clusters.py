"""The output of the clustering stage."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from fairsumm_lib.algebra.headings import Heading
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
        found: Sequence[Heading], names: Sequence[str] | None, descriptions: Sequence[str | None]
    ) -> pa.Table:
        """A codebook's `names` take the place of the headings' labels."""
        columns = {
            "label": names or [heading.label for heading in found],
            "description": pa.array(descriptions, pa.string()),
            "words": pa.array([heading.words for heading in found], pa.list_(pa.string())),
            "term": [heading.term for heading in found],
        }
        return pa.table(columns)


@dataclass(frozen=True)
class Clusters(Output):
    """Which posts belong together."""

    members: Members
    themes: Themes
    # Whether the labels are the user's own.
    from_codebook: bool
