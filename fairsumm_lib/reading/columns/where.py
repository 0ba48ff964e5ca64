"""--where: keeping the rows that match."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.reading.cells import comparable, map_distinct
from fairsumm_lib.reading.columns.names import find_column, label
from fairsumm_lib.reading.grid import Grid


class Condition(NamedTuple):
    column: str
    value: str
    negated: bool


@dataclass
class Filter:
    """All conditions on one column. It notes the values it meets, to point out typing slips."""

    position: int
    name: str
    wanted: set[str] = field(default_factory=set)
    unwanted: set[str] = field(default_factory=set)
    seen: set[str] = field(default_factory=set)

    def rejects(self, batch: pa.Table) -> pa.Array:
        return map_distinct(batch[str(self.position)], self._rejects, pa.bool_())

    def _rejects(self, cell: str | None) -> bool:
        value = comparable(cell)
        if len(self.seen) < 10 or value in self.wanted or value in self.unwanted:
            self.seen.add(value)
        return value in self.unwanted or (bool(self.wanted) and value not in self.wanted)

    def notices(self) -> list[str]:
        return [
            f"--where names the value {shown(value)}, which the column {shown(self.name)} does "
            f"not hold. It has values such as {listed(sorted(self.seen))}."
            for value in sorted((self.wanted | self.unwanted) - self.seen)
        ]


def conditions_of(where: Sequence[str]) -> list[Condition]:
    conditions = []
    for text in where:
        left, equals, value = text.partition("=")
        column = left.removesuffix("!").strip()
        if not equals or not column or column.endswith(("<", ">")):
            raise InputError(f"--where cannot be {text!r}. Write COL=VALUE or COL!=VALUE.")
        value = value.removeprefix("=").strip()
        if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
            value = value[1:-1]
        conditions.append(Condition(column, value, left.endswith("!")))
    return conditions


def filters_of(where: Sequence[str], grid: Grid) -> list[Filter]:
    filters: dict[int, Filter] = {}
    for column, value, negated in conditions_of(where):
        at = find_column(grid.columns, column, "--where", grid.name)
        entry = filters.setdefault(at, Filter(at, label(grid.columns, at)))
        (entry.unwanted if negated else entry.wanted).add(comparable(value))
    return list(filters.values())
