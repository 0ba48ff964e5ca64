"""The rows that match --where or --no-quote, and those that the platform hid."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.notices import Notice, noticed
from fairsumm_lib.phrases import counted, listed, shown
from fairsumm_lib.read.cells import TICK, comparable, map_distinct
from fairsumm_lib.read.columns.multi import Splitter, splitter_of
from fairsumm_lib.read.columns.names import find_column, label, positions_of
from fairsumm_lib.read.grid import Grid, LeftOut, with_fault
from fairsumm_lib.settings.reading import ReadSettings

# Enough of a column's values to show how they are spelled.
_VALUES_SHOWN = 10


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
    # For a column of --multi, whose cells are as the file has them.
    splitter: Splitter | None = None
    # Other files may hold the values that this one lacks.
    has_siblings: bool = False
    option: str = "--where"

    def applied(self, batch: pa.Table) -> pa.Table:
        return with_fault(batch, self.rejected(batch), "filtered")

    def rejected(self, batch: pa.Table) -> pa.Array:
        return map_distinct(batch[str(self.position)], self._rejects, pa.bool_())

    def _rejects(self, cell: str | None) -> bool:
        ticked = self.splitter.values(cell) if self.splitter else (cell or "").split(TICK)
        values = set(map(comparable, ticked or [""]))
        is_new = len(self.seen) < _VALUES_SHOWN
        self.seen |= values if is_new else values & (self.wanted | self.unwanted)
        return bool(values & self.unwanted) or bool(self.wanted and not values & self.wanted)

    def notices(self) -> list[Notice]:
        said = (
            f"Some files have no row with the value {shown(value)} that {self.option} names."
            if self.has_siblings
            else f"{self.option} names the value {shown(value)}, which the column "
            f"{shown(self.name)} does not hold. It has values such as {listed(sorted(self.seen))}."
            for value in sorted((self.wanted | (self.unwanted - {""})) - self.seen)
        )
        return noticed("reading", said)


class _PlatformFilter(Filter):
    def __init__(self, rule: LeftOut) -> None:
        super().__init__(rule.position, "")
        (self.wanted if rule.keeps else self.unwanted).update(rule.values)
        self.rule, self.count = rule, 0

    def applied(self, batch: pa.Table) -> pa.Table:
        rejected = pc.and_(self.rejected(batch), pc.is_null(batch["fault"]))
        self.count += pc.sum(rejected, min_count=0).as_py()
        return with_fault(batch, rejected, self.rule.reason) if self.rule.reason else batch

    def notices(self) -> list[Notice]:
        is_told = self.count and self.rule.notice
        said = self.rule.notice.format(counted(self.count, "post"))
        return [Notice("left_out", said)] if is_told else []


def conditions_of(where: Sequence[str], option: str) -> list[Condition]:
    conditions = []
    for text in where:
        left, equals, value = text.partition("=")
        column = left.removesuffix("!").strip()
        if not equals or not column or column.endswith(("<", ">")):
            raise InputError(f"{option} cannot be {text!r}. Write COL=VALUE or COL!=VALUE.")
        value = value.removeprefix("=").strip()
        if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
            value = value[1:-1]
        conditions.append(Condition(column, value, left.endswith("!")))
    return conditions


def _by_column(
    given: Sequence[str], option: str, settings: ReadSettings, grid: Grid
) -> dict[int, Filter]:
    filters: dict[int, Filter] = {}
    for column, value, negated in conditions_of(given, option):
        at = find_column(grid, column, option)
        entry = filters.setdefault(at, Filter(at, label(grid.columns, at), option=option))
        entry.has_siblings = grid.has_siblings
        if at not in grid.multi and any(positions_of(grid, n) == [at] for n in settings.multi):
            entry.splitter = entry.splitter or splitter_of(grid, at)
        (entry.unwanted if negated else entry.wanted).add(comparable(value))
    return filters


def withholding_of(settings: ReadSettings, grid: Grid) -> list[Filter]:
    """A refusal in any one column is enough."""
    return list(_by_column(settings.no_quote, "--no-quote", settings, grid).values())


def filters_of(settings: ReadSettings, grid: Grid) -> list[Filter]:
    filters = _by_column(settings.where, "--where", settings, grid)
    rule = grid.left_out
    if rule and not (rule.reason == "non_answer" and settings.non_answers == "keep"):
        # The user's own condition on that column takes the rule's place.
        filters.setdefault(rule.position, _PlatformFilter(rule))
    return list(filters.values())
