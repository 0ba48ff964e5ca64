"""Checks, once they are tied to the rows and themes of one summary."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, lists, numbers, values


class Checks(Table):
    """One row for each check."""

    # Its row of `Posts`; or -1, and the text of a post that is not among them.
    row = numbers()
    text = values()
    # The right themes, the main one first, and those that were added since.
    themes = lists()
    unasked = lists()
    # Whether it came up in a random order, as far as is known.
    is_random = numbers()

    def marks(self, codebook: Codebook) -> tuple[Array, Array]:
        """Checks × the codebook's numbers but `NO_THEME`: whether it is right, and whether it was
        asked. A parent is right if anything under it is."""
        holds = codebook.holds().astype(np.float32)
        right, unasked = (each.counts(len(holds)) for each in (self.themes, self.unasked))
        return (right @ holds.T)[:, 1:] > 0, unasked.toarray()[:, 1:] == 0

    def main(self) -> Array:
        themes = self.themes
        firsts = np.append(themes.values, NO_THEME)[themes.starts[:-1]]
        return np.where(themes.lengths > 0, firsts, NO_THEME)


CHECKS_SCHEMA = pa.schema(
    {
        "row": pa.int64(),
        "text": pa.string(),
        "themes": pa.list_(pa.int16()),
        "unasked": pa.list_(pa.int16()),
        "is_random": pa.bool_(),
    }
)


@dataclass(frozen=True)
class PlacedChecks(Output):
    rows: Checks
    notices: list[str]

    @staticmethod
    def none(*notices: str) -> "PlacedChecks":
        return PlacedChecks(Checks.of(CHECKS_SCHEMA.empty_table()), list(notices))
