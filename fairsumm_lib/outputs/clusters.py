"""The output of the clustering stage."""

from dataclasses import dataclass

from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers, values

# Theme 0 holds the posts that fit no other.
NO_THEME = 0


class Members(Table):
    # One of the many fine clusters that a summary is spread over.
    cluster = numbers()
    # One of the few broad themes that readers see: a row of `Themes`.
    theme = numbers()


class Themes(Table):
    label = values()
    words = values()
    # The lexicon row of its most distinctive word, or -1.
    term = numbers()
    # How many counted posts it has.
    posts = numbers()


@dataclass(frozen=True)
class Clusters(Output):
    """Which posts belong together."""

    members: Members
    themes: Themes
