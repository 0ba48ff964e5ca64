"""Each post's themes, as coding hands them on."""

from dataclasses import dataclass, field

from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, lists, numbers

# Chances are stored as whole numbers up to this, and from the second on a theme counts as raised.
CERTAIN = 250
LIKELY = 100


class Assignments(Table):
    """One row for each row of `Posts`."""

    # Its main theme, and from 0 to 100 how good an example of that it is.
    theme = numbers()
    fit = numbers()
    # All its themes, the main one first. Empty for `NO_THEME`.
    themes = lists()
    # The row of `Checks` that binds it, or -1.
    check = numbers()
    # Only with checks: for each theme, the coder's chance that the row raises it, times `CERTAIN`.
    # It is what the coder would say had the row not been checked.
    chances = lists()

    def raises(self, theme: int) -> Array:
        """Marks the rows that have this theme; for `NO_THEME`, those that have none."""
        themes = self.themes
        return themes.lengths == 0 if theme == NO_THEME else themes.sums(themes.values == theme) > 0


class Cues(Table):
    """One row for each term that the coder takes as a sign of some theme."""

    # Its row of the `Lexicon`, ascending.
    term = numbers()
    # For each theme without `NO_THEME`, from 0 to 100.
    strengths = lists()


class Read(Table):
    """One row for each row of `Posts`."""

    # In proportion to the rows that it stands for, if it was drawn for a model to read; else 0.
    stands_for = numbers()


@dataclass(frozen=True)
class Themes(Output):
    """Each post's themes."""

    members: Assignments
    cues: Cues
    # With `NO_THEME`.
    count: int
    # From 0 to 1: how sure it is that the themes are more than chance.
    strength: float
    # Until checks correct them, shares are of the rows that a model read; without shards, all.
    read: Read = field(default_factory=Read)
    # Whether a language model gave them.
    by_model: bool = False
    warnings: list[str] = field(default_factory=list)
