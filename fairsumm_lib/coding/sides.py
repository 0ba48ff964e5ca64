"""Each post's side on `--proposal`."""

from dataclasses import dataclass, replace

from fairsumm_lib.coding.assignments import Themes
from fairsumm_lib.coding.checks.checks import PlacedChecks
from fairsumm_lib.coding.codebook.codebook import plain_codebook
from fairsumm_lib.document import SIDES
from fairsumm_lib.tables.output import Output

SIDE_CODEBOOK = replace(plain_codebook(list(SIDES[1:])), is_single_choice=True)


@dataclass(frozen=True)
class Sides(Output):
    themes: Themes
    checks: PlacedChecks
    proposal: str
