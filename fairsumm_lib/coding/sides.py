"""Each post's side on `--proposal`."""

from dataclasses import dataclass, replace

from fairsumm_lib.coding.assignments import Themes
from fairsumm_lib.coding.checks.checks import PlacedChecks
from fairsumm_lib.coding.codebook.codebook import plain_codebook
from fairsumm_lib.document import SIDES
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers

SIDE_CODEBOOK = replace(plain_codebook(list(SIDES[1:])), is_single_choice=True)


class Read(Table):
    """One row for each row of `Posts`."""

    # In proportion to the rows that it stands for, if the model read it; else 0.
    stands_for = numbers()


@dataclass(frozen=True)
class Sides(Output):
    themes: Themes
    checks: PlacedChecks
    read: Read
    proposal: str
