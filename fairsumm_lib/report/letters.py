"""The letters of a cross table, which say which other columns a share lies above."""

from collections.abc import Sequence
from itertools import combinations
from string import ascii_uppercase

from fairsumm_lib.coding.counts.differences import FEWEST_COMPARED, gap_chance, surviving
from fairsumm_lib.document import Cell, Column
from fairsumm_lib.read.groups.cells import UNLABELLED

LEVEL = 0.05


def column_letters(columns: Sequence[Column]) -> list[str]:
    """Empty for a column that is not tested."""
    tested = [
        at
        for at, each in enumerate(columns)
        if each["themes"] and each["name"] != UNLABELLED
        if each["effective_size"] >= FEWEST_COMPARED
    ]
    is_possible = 1 < len(tested) <= len(ascii_uppercase)
    letters = dict(zip(tested, ascii_uppercase * is_possible, strict=False))
    return [letters.get(at, "") for at in range(len(columns))]


def _chance(*pair: Cell) -> float:
    """Errors of coding count as fewer writers, as in the report's own test."""
    shares = [each["share"] for each in pair]
    usual = min(max(sum(shares) / 2, 0.01), 0.99)
    spread = usual * (1 - usual)
    sizes = [1 / (1 / each["effective_size"] + each["coding_error"] ** 2 / spread) for each in pair]
    return gap_chance(shares, sizes)


def above(row: Sequence[Cell | None], letters: Sequence[str]) -> list[str]:
    """For each column, the letters of those in which the share is lower."""
    cells = {at: cell for at, cell in enumerate(row) if cell and letters[at]}
    pairs = list(combinations(sorted(cells, key=lambda at: -cells[at]["share"]), 2))
    chances = [_chance(cells[high], cells[low]) for high, low in pairs]
    found = sorted(pairs[at] for at in surviving(chances, LEVEL))
    return ["".join(letters[low] for high, low in found if high == at) for at in range(len(row))]
