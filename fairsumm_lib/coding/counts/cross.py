"""Themes by columns of writers: the groups of an attribute or a breakdown, or the periods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
from scipy.sparse import csc_array

from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.differences import GroupShares, intervals
from fairsumm_lib.coding.counts.disclosure import Division, mark_withheld
from fairsumm_lib.coding.counts.shares import Shares
from fairsumm_lib.document import Banner, BannerKind, Cell, Column
from fairsumm_lib.read.groups.breakdowns import MOST_COMPARED
from fairsumm_lib.read.groups.writers import Cells
from fairsumm_lib.tables.arrays import Array, column, totals
from fairsumm_lib.tables.shards import Map


def by_breakdown(answers: Answers, at: int) -> Answers:
    """The same answers, as if this column were that of the groups."""
    writers = answers.inputs.writers
    own, name = writers.breakdowns[at], f"breakdown_{at}"
    cells, count = column(writers.rows.load(name), name)[answers.rows], len(own["values"])
    rows = totals(cells, count)
    sizes = {"rows": rows, "weights": totals(cells, count, answers.weights), "texts": rows}
    table = Cells.of(pa.table({"groups": [[each] for each in own["values"]], **sizes}))
    writers = replace(writers, cells=table, attributes=[own["name"]], multi=[own["multi"]])
    return replace(answers, inputs=replace(answers.inputs, writers=writers), cells=cells)


def _cells(shares: Shares, coded: Array, own: Array, is_period: bool) -> tuple[float, list[Cell]]:
    """The effective size of the marked cells of writers, and their figures by number. Once it is
    checked, a period has an interval like the total's, which does not cover chance."""
    share = shares.among(own)
    ends = np.array(intervals(share))
    if is_period:
        ends = np.where(np.isnan(checked := shares.interval(own)), ends, checked)
    sizes, errors = share.size_at(share.share).round(1), np.sqrt(share.variance).round(6)
    figures = coded[own].sum(axis=0), share.share, *ends, sizes, errors
    return round(share.size, 1), [
        Cell(rows=n, share=p, low=low, high=high, effective_size=size, coding_error=error)
        for n, p, low, high, size, error in zip(*(f.tolist() for f in figures), strict=True)
    ]


def _columns(
    shares: Shares,
    sides: Shares | None,
    names: Sequence[str],
    holds: csc_array,
    are_periods: bool = False,
) -> list[Column]:
    """Of many groups, only the first get figures. `shares` may count each writer once."""
    answers, coded = shares.answers, shares.answers.tally()
    rows = holds.T @ totals(answers.cells, len(shares.by_cell))
    weights = (holds.T @ shares.by_cell / shares.unit).round(6)
    found = [
        Column(name=name, rows=int(count), weight=float(weight), effective_size=0, themes=[])
        for name, count, weight in zip(names, rows, weights, strict=True)
    ]
    by_side = sides.answers.tally() if sides else coded
    for at in np.flatnonzero(rows if are_periods else rows[:MOST_COMPARED]).tolist():
        own = holds[:, [at]].toarray()[:, 0] > 0
        found[at]["effective_size"], found[at]["themes"] = _cells(shares, coded, own, are_periods)
        # The model may have read none of a small column's posts.
        if sides and sides.by_cell[own].any():
            found[at]["sides"] = _cells(sides, by_side, own, are_periods)[1]
    return found


class Banners:
    """Every way in which one summary's answers are divided, the total first."""

    def __init__(self, total: Shares, sides: Answers | None, run: Map) -> None:
        """`sides` are the same answers, by their sides on the proposal."""
        self._writers, self._divisions = total.answers.writers, list[Division]()
        self._sides, self._run = sides, run
        holds = csc_array(np.ones((len(total.by_cell), 1)))
        everyone = _columns(total, self._sides_as(total), ["Total"], holds)
        self._found: list[Banner] = [_banner("total", "", False, everyone)]

    def add_periods(self, shares: Shares, labels: Sequence[str]) -> None:
        """The cells are the periods, and then one for the posts that have none."""
        holds = csc_array(np.eye(len(labels) + 1, len(labels), dtype=int))
        columns = _columns(shares, self._sides_as(shares), labels, holds, are_periods=True)
        self._divisions.append(Division(columns, shares.answers.cells, holds))
        self._found.append(_banner("period", "Period", False, columns))

    def add_groups(self, kind: BannerKind, said: GroupShares) -> Banner:
        """Gives the banner of the last attribute."""
        groups, cells = said.groups, said.everyone.answers.cells
        holds = csc_array(groups.of_cell.counts(len(groups.names)))
        sides = self._sides_as(said.everyone, once_each=True)
        for name, multi, own in zip(groups.attributes, groups.multi, groups.members, strict=True):
            names = [groups.names[at] for at in own]
            columns = _columns(said.everyone, sides, names, holds[:, own])
            self._divisions.append(Division(columns, cells, holds[:, own]))
            self._found.append(_banner(kind, name, multi, columns))
        return self._found[-1]

    def finished(self, is_redacted: bool) -> list[Banner]:
        if is_redacted and self._divisions:
            mark_withheld(self._divisions, self._writers)
        return self._found

    def _sides_as(self, themes: Shares, once_each: bool = False) -> Shares | None:
        """With the writers divided as they are for these themes."""
        if not self._sides:
            return None
        inputs = replace(self._sides.inputs, writers=themes.answers.inputs.writers)
        own = replace(self._sides, inputs=inputs, cells=themes.answers.cells)
        if once_each:
            return Shares(own, own.once_each(), self._run, own.unit_once_each)
        return Shares(own, own.weights, self._run)


def _banner(kind: BannerKind, name: str, multi: bool, columns: list[Column]) -> Banner:
    return Banner(kind=kind, name=name, multi=multi, groups=columns, differences=[], set_aside=[])
