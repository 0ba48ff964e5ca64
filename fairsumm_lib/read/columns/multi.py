"""Multi-select questions: from a cell such as `Pool, Gym` to the values that were ticked."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.cells import SPACES, TICK, map_distinct
from fairsumm_lib.read.grid import Grid, usable

# No separator counts within brackets: `Car (as driver, or passenger)`.
_OUTSIDE_BRACKETS = r"(?![^()]{0,200}\))"
# Qualtrics leaves no space after its commas, which tells them from those in an option or a number.
_TIGHT_COMMA = r"(?!(?<=\d),\d{3}\b),(?=\S)"
_SPACED_COMMA = re.compile(rf", {_OUTSIDE_BRACKETS}")
_SEPARATORS = [
    re.compile(sign + _OUTSIDE_BRACKETS)
    for sign in (r"\|", "[;；]", r"\r?\n", _TIGHT_COMMA, "[、，]")
] + [_SPACED_COMMA]
_WRITTEN_LIST = re.compile(r"""\[\s*(?:(?:"[^"]*"|'[^']*')[\s,]*+)*+\]""")
_QUOTED = re.compile(r""""([^"]*)"|'([^']*)'""")
# Ten options of a line's half each. Longer cells are letters, whose clauses may recur too.
_LONGEST_CELL = 400


class Splitter:
    """Learns from all distinct cells of a column how its values are set apart."""

    def __init__(self, cells: Iterable[str | None]) -> None:
        distinct = {cell.strip(SPACES) for cell in cells if cell}
        # A stray sign in somebody's own "Other" answer is rarer than the real separator.
        uses = {sign: sum(bool(sign.search(cell)) for cell in distinct) for sign in _SEPARATORS}
        spaced = uses.pop(_SPACED_COMMA)
        best = max(uses, key=uses.__getitem__)
        # Options hold ", " far more often than any other separator, so it must lead by much.
        self.separator = best if uses[best] and 4 * uses[best] >= spaced else _SPACED_COMMA
        is_doubtful = self.separator is _SPACED_COMMA
        self.inseparable = _inseparable(list(map(self._pieces, distinct))) if is_doubtful else set()

    def _pieces(self, cell: str) -> list[str]:
        return [kept for piece in self.separator.split(cell) if (kept := piece.strip(SPACES))]

    def values(self, cell: str | None) -> list[str]:
        cell = (cell or "").strip(SPACES)
        if _WRITTEN_LIST.fullmatch(cell):
            return [value for pair in _QUOTED.findall(cell) if (value := "".join(pair).strip())]
        pieces = self._pieces(cell)
        values = pieces[:1]
        for pair in pairwise(pieces):
            if pair in self.inseparable:
                values[-1] += f", {pair[1]}"
            else:
                values.append(pair[1])
        return list(dict.fromkeys(values))

    def split(self, column: pa.Array) -> pa.Array:
        return map_distinct(column, lambda cell: TICK.join(self.values(cell)) or None, pa.string())


def splitter_of(grid: Grid, position: int) -> Splitter:
    batches = map(usable, grid.read([position]))
    return Splitter(cell for b in batches for cell in pc.unique(b[str(position)]).to_pylist())


def _inseparable(rows: list[list[str]]) -> set[tuple[str, str]]:
    """Google Forms joins with ", ", which options hold too. These neighbours are one option."""
    after: dict[str, set[str]] = defaultdict(set)
    before: dict[str, set[str]] = defaultdict(set)
    for pieces in rows:
        for first, second in pairwise(["", *pieces, ""]):
            after[first].add(second)
            before[second].add(first)
    has_capitals = all(not start[:1].islower() for start in after[""])

    def is_one(first: str, second: str) -> bool:
        never_apart = after[first] == {second} and before[second] == {first}
        # `Yes, daily` and `Yes, weekly`: the first piece never ends an option.
        runs_on = has_capitals and all(other[:1].islower() for other in after[first])
        return never_apart or runs_on

    return {pair for pieces in rows for pair in pairwise(pieces) if is_one(*pair)}


def looks_multi(cells: Collection[str]) -> bool:
    """Whether the same few values come back in different company, unlike `Paris, France`."""
    distinct = {cell for cell in cells if len(cell) <= _LONGEST_CELL}
    if 2 * len(distinct) <= len(set(cells)):
        return False
    splitter = Splitter(distinct)
    rows = {tuple(values) for values in map(splitter.values, distinct) if values}
    uses = Counter(value for values in rows for value in values)
    leading = {values[0] for values in rows}
    # An option is sometimes the first that was ticked and sometimes not; `France` never leads.
    roaming = {value for values in rows for value in values[1:]} & leading
    # A short file may not show that, but places are not written `Paris;France`.
    is_listed = splitter.separator in _SEPARATORS[:2] and len(set(map(len, rows))) > 1
    recurring = sum(count for count in uses.values() if count > 1)
    # In prose, hardly any clause comes twice.
    return (bool(roaming) or is_listed) and 2 * recurring > uses.total()
