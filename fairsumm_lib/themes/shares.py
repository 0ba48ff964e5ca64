"""Each theme's share among any set of writers, corrected by the random checks.

The correction is the difference estimator of survey sampling (Särndal et al. 1992): the coder's
chances for all answers, plus its mean error on the random checks.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.codebooks.order import Order
from fairsumm_lib.outputs.document import CheckFacts
from fairsumm_lib.outputs.posts import Rows
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.outputs.themes import CERTAIN, LIKELY, Members
from fairsumm_lib.tables.arrays import Array, Ragged, totals
from fairsumm_lib.tables.shards import Map

# With fewer random checks, the normal approximation fails.
FEWEST_CHECKS = 30
Z_95 = 1.959964
# A group's error is the mean of its own checks and of so many with the error of all. The coder may
# do worse for one group, so few checks in it mean a wide interval.
_BORROWED = 5
# Weights that are divided among a writer's posts stay whole numbers, so that sums are exact.
_FINENESS = 720_720


class Share(NamedTuple):
    """Of some writers. All but the last have an item for each theme, from `NO_THEME` on."""

    share: Array
    # Before any correction.
    coded: Array
    # Of the coding error; 0 without a correction.
    variance: Array
    # Kish's (1965): as many equally weighted writers would be as precise.
    size: float


@dataclass(frozen=True)
class _Checked:
    """The checked answers. All but the first three are answers × themes, from `NO_THEME` on."""

    at: Array
    turn: Array
    is_heavy: Array
    truth: Array
    chances: Array
    is_asked: Array
    is_random: Array


@dataclass(frozen=True)
class Answers:
    """The posts that count in the shares. The passages of one post are one answer."""

    inputs: Prepared
    # Each answer's first row, and its cell, weight and writer.
    rows: Array
    cells: Array
    mass: Array
    writers: Array
    # Its themes, or `NO_THEME` alone.
    themes: Ragged
    # The rest is only there with checks.
    order: Order | None
    checked: _Checked | None

    @staticmethod
    def of(inputs: Prepared, seed: int, run: Map) -> "Answers":
        posts, members, cells = inputs.posts, inputs.themes.members, inputs.labels.rows.cell
        firsts = np.flatnonzero(posts.first_passages() == posts.each())
        counts, themes = cells[firsts] >= 0, members.themes
        if posts.layout.split:
            held = Ragged(np.append(themes.starts[firsts], themes.starts[-1]), themes.values)
            distinct = held.counts(inputs.themes.count)
            themes = Ragged(distinct.indptr, distinct.indices)
        rows, writers = firsts[counts], np.arange(counts.sum())
        if posts.layout.has_authors:
            authors = np.concatenate(run(Rows.author_hashes, posts.rows.parts))[rows]
            numbers = np.unique(authors, return_inverse=True)[1]
            writers = np.where(authors == 0, len(rows) + writers, numbers)
        themes = _or_other(themes if counts.all() else themes.take(np.flatnonzero(counts)))
        order = checked = None
        if (inputs.checks.judgements.row >= 0).any():
            order = Order.of(posts, cells, seed)
            checked = _checked(inputs, rows, themes, order, run)
        return Answers(
            inputs, rows, cells[rows], posts.mass()[rows], writers, themes, order, checked
        )

    def once_each(self) -> Array:
        """Weights under which each writer counts once, however many posts they wrote."""
        if not self.inputs.posts.layout.has_authors:
            return self.mass
        fine = self.mass * (1 if self.inputs.posts.layout.weighted else _FINENESS)
        return np.asarray(np.maximum(fine // np.bincount(self.writers)[self.writers], 1))

    def tally(self, weights: Array | None = None) -> Array:
        """Cells × themes: the answers that are coded so, or their weights."""
        cells, count, rows = (
            len(self.inputs.labels.cells),
            self.inputs.themes.count,
            self.themes.rows,
        )
        pairs = self.cells[rows].astype(np.int64) * count + self.themes.values
        return totals(pairs, cells * count, None if weights is None else weights[rows]).reshape(
            cells, count
        )

    def by_cell(self, values: Array) -> Array:
        return np.bincount(self.cells, values, len(self.inputs.labels.cells))

    @property
    def is_corrected(self) -> Array:
        """Marks the themes that have enough random checks, or no answer left to check."""
        if not (self.checked and self.order):
            return np.zeros(self.inputs.themes.count, bool)
        random = [len(np.unique(self.checked.turn[own])) for own in self.checked.is_random.T]
        is_whole = self.checked.is_asked.sum(axis=0) == len(self.rows)
        return np.asarray((np.array(random) >= FEWEST_CHECKS) | is_whole)

    def facts(self) -> CheckFacts:
        if not (self.checked and self.order):
            return {"checked": 0, "random": 0, "agreement": None}
        own = self.checked
        counts = (own.is_random.any(axis=1) | own.is_heavy) & self.is_corrected.any()
        firsts = np.flatnonzero(counts)[np.unique(own.turn[counts], return_index=True)[1]]
        agrees = ((own.chances >= LIKELY / CERTAIN) == own.truth) | ~own.is_asked
        return {
            "checked": len(np.unique(own.turn)),
            "random": len(np.unique(own.turn[own.is_random.any(axis=1) | own.is_heavy])),
            "agreement": float(agrees[firsts, 1:].all(axis=1).mean()) if len(firsts) else None,
        }


class Shares:
    """Under one weighting of the answers."""

    def __init__(self, answers: Answers, weights: Array, run: Map) -> None:
        self._answers, self._weights = answers, weights.astype(float)
        self._coded, self._total = answers.tally(weights), answers.by_cell(weights)
        self._squares = answers.by_cell(self._with_others_of(answers.writers))
        self._is_corrected = answers.is_corrected
        if answers.order and self._is_corrected.any():
            turn = answers.order.turn[answers.rows]
            is_light = turn > answers.order.heavy
            self._light = answers.by_cell(weights * is_light)
            self._light_squares = answers.by_cell(self._with_others_of(turn) * is_light)
            self._expected = _expected(answers, weights, run)
            self._expected_heavy = _expected(answers, weights * ~is_light, run)

    def _with_others_of(self, units: Array) -> Array:
        """Each weight times that of its whole unit. These add up to the units' squares."""
        return np.asarray(self._weights * np.bincount(units, self._weights)[units])

    def among(self, cells: Array) -> Share:
        """`cells` marks those of the writers."""
        total = self._total[cells].sum()
        share, variance = (
            self._coded[cells].sum(axis=0) / max(total, 1),
            np.zeros(len(self._is_corrected)),
        )
        coded = share
        if total and self._is_corrected.any():
            corrected, error, below, above = self._corrected(cells)
            share = np.where(self._is_corrected, corrected, share)
            variance = self._is_corrected * (error + (np.maximum(below, above) / Z_95) ** 2)
        size = round(float(total**2 / max(self._squares[cells].sum(), 1)), 6)
        return Share(share, coded, variance, size)

    def interval(self) -> tuple[Array, Array]:
        """Where each theme's share of all answers lies, at 95%; NaN without enough checks."""
        unknown, everyone = (
            np.full(len(self._is_corrected), np.nan),
            np.ones(len(self._total), bool),
        )
        if not self._is_corrected.any():
            return unknown, unknown
        share, variance, below, above = self._corrected(everyone)
        margin, bounds = Z_95 * np.sqrt(variance), self._bounds(everyone)
        low, high = (
            np.clip(end, *bounds) for end in (share - margin - below, share + margin + above)
        )
        return np.where(self._is_corrected, low, unknown), np.where(
            self._is_corrected, high, unknown
        )

    def _own(self, cells: Array) -> tuple[_Checked, Array]:
        """The checked answers, and a column of their weights: 0 outside these cells."""
        checked = self._answers.checked
        assert checked
        return checked, (self._weights[checked.at] * cells[self._answers.cells[checked.at]])[
            :, None
        ]

    def _bounds(self, cells: Array) -> tuple[Array, Array]:
        """What any check settles, random or not."""
        (checked, weights), total = self._own(cells), self._total[cells].sum()
        least = (weights * checked.is_asked * checked.truth).sum(axis=0)
        most = least + total - (weights * checked.is_asked).sum(axis=0)
        return (least / total).round(12), (most / total).round(12)

    def _corrected(self, cells: Array) -> Array:
        """The shares, their variance, and how far unchecked heavy answers could move them."""
        (checked, weights), total = self._own(cells), self._total[cells].sum()
        errors = checked.truth - checked.chances
        everywhere = self._weights[checked.at, None] * checked.is_random
        mean, spread, usual = _errors(errors, everywhere, checked.turn)

        random, heavy = (
            weights * checked.is_random,
            weights * checked.is_asked * checked.is_heavy[:, None],
        )
        borrowed = 0 if cells.all() else _BORROWED
        drawn = np.maximum(random.sum(axis=0) + borrowed * usual, 1)
        own_mean = ((random * errors).sum(axis=0) + borrowed * usual * mean) / drawn
        rest = self._light[cells].sum() - random.sum(axis=0)
        known = ((random + heavy) * errors).sum(axis=0)
        share = (self._expected[cells].sum(axis=0) + known + rest * own_mean) / total

        squares = np.square(_by_turn(random, checked.turn)).sum(axis=0)
        own_squares = np.square(_by_turn(random * (errors - mean), checked.turn)).sum(axis=0)
        spread = np.maximum(spread, own_squares / np.maximum(squares + borrowed * usual**2, 1))
        of_mean = rest**2 * (squares + borrowed * usual**2) / drawn**2
        of_rest = np.maximum(self._light_squares[cells].sum() - squares, 0) * (rest > 0)
        below = self._expected_heavy[cells].sum(axis=0) - (heavy * checked.chances).sum(axis=0)
        above = total - self._light[cells].sum() - heavy.sum(axis=0) - below
        least, most = self._bounds(cells)
        variance = np.minimum(spread * (of_mean + of_rest) / total**2, (most - least) ** 2)
        figures = share.clip(least, most), variance, below.clip(0) / total, above.clip(0) / total
        # The last bits depend on the order of the rows.
        return np.round(figures, 12)


def _errors(errors: Array, weights: Array, turn: Array) -> tuple[Array, Array, Array]:
    """For each theme: the mean and variance of the random checks' errors, and their mean weight."""
    units = _by_turn(weights, turn)
    count, total = np.maximum((units > 0).sum(axis=0), 1), np.maximum(units.sum(axis=0), 1)
    mean = (weights * errors).sum(axis=0) / total
    squares = np.square(_by_turn(weights * (errors - mean), turn)).sum(axis=0)
    # One more error than was seen, or a rare theme would get an interval of no width.
    return mean, squares / np.maximum(np.square(units).sum(axis=0), 1) + 1 / count, total / count


def _by_turn(values: Array, turn: Array) -> Array:
    """Copies are drawn together, so they are summed."""
    turns, at = np.unique(turn, return_inverse=True)
    return np.asarray(_summing(at, len(turns), np.ones(len(at))) @ values)


def _summing(kinds: Array, count: int, weights: Array) -> csr_array:
    return csr_array((weights, (kinds, np.arange(len(kinds)))), (count, len(kinds)))


def _or_other(themes: Ragged) -> Ragged:
    is_empty = themes.lengths == 0
    starts = themes.starts + np.append(0, np.cumsum(is_empty))
    return Ragged(starts, np.insert(themes.values, themes.starts[:-1][is_empty], 0))


def _chances(members: Members, passage: Array) -> Array:
    """Answers × themes from `NO_THEME` on, times `CERTAIN`. An answer goes by its best passage."""
    chances = members.chances.values.reshape(len(members), -1)
    if passage.any():
        chances = np.maximum.reduceat(chances, np.flatnonzero(passage == 0))
    return np.column_stack([CERTAIN - chances.max(axis=1, initial=0), chances])


def _expected(answers: Answers, weights: Array, run: Map) -> Array:
    """Cells × themes: the summed weights times chances."""
    inputs = answers.inputs
    members, count = inputs.themes.members, len(inputs.labels.cells)
    if not weights.any():
        return np.zeros((count, inputs.themes.count))
    cuts = np.searchsorted(answers.rows, members.starts[1:-1])
    shards = members.parts, inputs.posts.rows.parts, members.split(answers.rows)
    own = (np.split(each, cuts) for each in (answers.cells, weights))
    return np.asarray(sum(run(partial(_expected_in, count), *shards, *own)) / CERTAIN)


def _expected_in(
    count: int, members: Members, posts: Rows, rows: Array, cells: Array, weights: Array
) -> Array:
    chances = _chances(members, posts.passage)[np.cumsum(posts.passage == 0)[rows] - 1]
    return np.asarray(_summing(cells, count, weights.astype(float)) @ chances)


def _checked(inputs: Prepared, rows: Array, themes: Ragged, order: Order, run: Map) -> _Checked:
    posts, count, check = inputs.posts, inputs.themes.count, inputs.themes.members.check
    firsts = posts.first_passages()
    is_whole = np.bincount(firsts, check < 0, len(firsts)) == 0
    at = np.flatnonzero(is_whole[rows])
    passages = np.flatnonzero(is_whole[firsts] & (order.turn > 0))
    starts = np.flatnonzero(firsts[passages] == passages)
    is_asked = inputs.checks.judgements.marks(count - 1)[1][check[passages]]
    is_asked = np.logical_and.reduceat(is_asked, starts)
    is_asked = np.column_stack([is_asked.all(axis=1), is_asked])
    turn, taken = order.turn[rows[at]], inputs.themes.members.take(passages, run)
    return _Checked(
        at=at,
        turn=turn,
        is_heavy=turn <= order.heavy,
        truth=themes.take(at).counts(count).toarray() > 0,
        chances=_chances(taken, passages - firsts[passages]) / CERTAIN
        if len(at)
        else np.zeros((0, count)),
        is_asked=is_asked,
        is_random=order.random(check >= 0)[turn, None] & is_asked,
    )
