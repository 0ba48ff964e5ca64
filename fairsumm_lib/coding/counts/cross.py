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
from fairsumm_lib.tables.arrays import column, totals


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


def _columns(shares: Shares, names: Sequence[str], holds: csc_array, most: int) -> list[Column]:
    """Only the first so many get their figures. `shares` may count each writer once."""
    answers, coded = shares.answers, shares.answers.tally()
    rows = holds.T @ totals(answers.cells, len(shares.by_cell))
    weights = (holds.T @ shares.by_cell / shares.unit).round(6)
    found = [
        Column(name=name, rows=int(count), weight=float(weight), effective_size=0, themes=[])
        for name, count, weight in zip(names, rows, weights, strict=True)
    ]
    for at in np.flatnonzero(rows[:most]).tolist():
        own = holds[:, [at]].toarray()[:, 0] > 0
        share = shares.among(own)
        sizes, errors = share.size_at(share.share).round(1), np.sqrt(share.variance).round(6)
        figures = coded[own].sum(axis=0), share.share, *intervals(share), sizes, errors
        found[at]["effective_size"] = round(share.size, 1)
        found[at]["themes"] = [
            Cell(rows=n, share=p, low=low, high=high, effective_size=size, coding_error=error)
            for n, p, low, high, size, error in zip(*(f.tolist() for f in figures), strict=True)
        ]
    return found


class Banners:
    """Every way in which one summary's answers are divided, the total first."""

    def __init__(self, total: Shares) -> None:
        self._writers, self._divisions = total.answers.writers, list[Division]()
        everyone = _columns(total, ["Total"], csc_array(np.ones((len(total.by_cell), 1))), 1)
        self._found: list[Banner] = [_banner("total", "", False, everyone)]

    def add_periods(self, shares: Shares, labels: Sequence[str]) -> None:
        """The cells are the periods, and then one for the posts that have none."""
        holds = csc_array(np.eye(len(labels) + 1, len(labels), dtype=int))
        columns = _columns(shares, labels, holds, len(labels))
        self._divisions.append(Division(columns, shares.answers.cells, holds))
        self._found.append(_banner("period", "Period", False, columns))

    def add_groups(self, kind: BannerKind, said: GroupShares) -> Banner:
        """Gives the banner of the last attribute."""
        groups, cells = said.groups, said.everyone.answers.cells
        holds = csc_array(groups.of_cell.counts(len(groups.names)))
        for name, multi, own in zip(groups.attributes, groups.multi, groups.members, strict=True):
            names = [groups.names[at] for at in own]
            columns = _columns(said.everyone, names, holds[:, own], MOST_COMPARED)
            self._divisions.append(Division(columns, cells, holds[:, own]))
            self._found.append(_banner(kind, name, multi, columns))
        return self._found[-1]

    def finished(self, is_redacted: bool) -> list[Banner]:
        if is_redacted and self._divisions:
            mark_withheld(self._divisions, self._writers)
        return self._found


def _banner(kind: BannerKind, name: str, multi: bool, columns: list[Column]) -> Banner:
    return Banner(kind=kind, name=name, multi=multi, groups=columns, differences=[], set_aside=[])
