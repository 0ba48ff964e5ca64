"""Each theme's share among any set of writers, corrected by the random checks.

The correction is the difference estimator of survey sampling (Särndal et al. 1992): the coder's
chances for all answers, plus its mean error on the random checks.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.coding.assignments import CERTAIN, Assignments
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.counts.answers import Answers, CheckedAnswers, answer_chances
from fairsumm_lib.read.posts import Rows
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map

Z_95 = 1.959964
# A group's error is the mean of its own checks and of so many with the error of all. The coder may
# do worse for one group, so few checks in it mean a wide interval.
_BORROWED = 5


class Share(NamedTuple):
    """Of some writers. All but the last have an item for each theme, from `NO_THEME` on."""

    share: Array
    # Before any correction.
    coded: Array
    # Of the coding error; 0 without a correction.
    variance: Array
    # Kish's (1965): as many equally weighted writers would be as precise.
    size: float
    # How many times the usual weight its writers have, and all others, each mean being weighted.
    weight_with: Array
    weight_without: Array

    def size_at(self, share: Array) -> Array:
        """As many equally weighted writers would tell such shares as precisely.

        This is p(1 - p) over the linearised variance of a weighted mean, Σ w²(y - p)² / (Σ w)².
        Kish's size is the case in which weights have nothing to do with the theme. It stays
        the limit, since a rare theme often has only light writers by chance.
        """
        ratio = self.weight_with * (1 - share) + self.weight_without * share
        return np.asarray(self.size / np.maximum(ratio.round(6), 1))


class Shares:
    """Under one weighting of the answers."""

    def __init__(self, answers: Answers, weights: Array, run: Map, unit: float = 0) -> None:
        """`unit` is what a weight of 1 comes to, if that is not as in the posts."""
        self.unit = unit or answers.inputs.posts.unit
        self.answers, self._weights = answers, weights.astype(float)
        self._coded, self.by_cell = answers.tally(weights), answers.by_cell(weights)
        self._coded_in_all = self._coded.sum(axis=0)
        squares = self._with_others_of(answers.writers)
        self._squares = answers.by_cell(squares)
        self._coded_squares = (
            answers.tally(squares) if answers.inputs.posts.layout.weighted else None
        )
        self._is_corrected = answers.is_corrected
        if answers.order and self._is_corrected.any():
            position = answers.order.position[answers.rows]
            is_light = position > answers.order.heavy
            self._light = answers.by_cell(weights * is_light)
            self._light_squares = answers.by_cell(self._with_others_of(position) * is_light)
            self._unseen = _unseen_error(answers, is_light)
            self._expected = _expected(answers, weights, run)
            self._expected_heavy = _expected(answers, weights * ~is_light, run)

    def _with_others_of(self, units: Array) -> Array:
        """Each weight times that of its whole unit. These add up to the units' squares."""
        return np.asarray(self._weights * np.bincount(units, self._weights)[units])

    def among(self, cells: Array) -> Share:
        """`cells` marks those of the writers."""
        total = self.by_cell[cells].sum()
        share = coded = self._coded_among(cells) / max(total, 1)
        variance = np.zeros(len(share))
        if total and self._is_corrected.any():
            corrected, error, below, above = self._corrected(cells)
            share = np.where(self._is_corrected, corrected, share)
            variance = self._is_corrected * (error + (np.maximum(below, above) / Z_95) ** 2)
        size = round(float(total**2 / max(self._squares[cells].sum(), 1)), 6)
        return Share(share, coded, variance, size, *self._relative_weights(cells))

    def _coded_among(self, cells: Array) -> Array:
        """Each of many groups is compared with nearly all cells, so the fewer are summed."""
        if 2 * np.count_nonzero(cells) > len(cells):
            return np.asarray(self._coded_in_all - self._coded[~cells].sum(axis=0))
        return np.asarray(self._coded[cells].sum(axis=0))

    def _relative_weights(self, cells: Array) -> Array:
        coded = self._coded_among(cells)
        ratios = np.ones((2, len(coded)))
        if self._coded_squares is None or not (total := self.by_cell[cells].sum()):
            return ratios
        own, squares = self._coded_squares[cells].sum(axis=0), self._squares[cells].sum()
        shares = np.array([coded, total - coded]) / total
        np.divide(np.array([own, squares - own]) / squares, shares, ratios, where=shares > 0)
        return ratios

    def interval(self, cells: Array) -> tuple[Array, Array]:
        """Where each theme's share of these cells lies, at 95%; NaN without enough checks."""
        if not self._is_corrected.any():
            unknown = np.full(len(self._is_corrected), np.nan)
            return unknown, unknown
        share, variance, below, above = self._corrected(cells)
        margin, bounds = Z_95 * np.sqrt(variance), self._bounds(cells)
        ends = np.clip([share - margin - below, share + margin + above], *bounds)
        low, high = np.where(self._is_corrected, ends, np.nan)
        return low, high

    def _own(self, cells: Array) -> tuple[CheckedAnswers, Array]:
        """The checked answers, and a column of their weights: 0 outside these cells."""
        checked = self.answers.checked
        assert checked
        weights = self._weights[checked.at] * cells[self.answers.cells[checked.at]]
        return checked, weights[:, None]

    def _bounds(self, cells: Array) -> tuple[Array, Array]:
        """What any check settles, random or not."""
        (checked, weights), total = self._own(cells), self.by_cell[cells].sum()
        least = (weights * checked.is_asked * checked.truth).sum(axis=0)
        most = least + total - (weights * checked.is_asked).sum(axis=0)
        return (least / total).round(12), (most / total).round(12)

    def _corrected(self, cells: Array) -> Array:
        """The shares, their variance, and how far unchecked heavy answers could move them."""
        (checked, weights), total = self._own(cells), self.by_cell[cells].sum()
        errors = checked.truth - checked.chances
        everywhere = self._weights[checked.at, None] * checked.is_random
        mean, spread, usual = _errors(errors, everywhere, checked.position, self._unseen)

        random = weights * checked.is_random
        heavy = weights * checked.is_asked * checked.is_heavy[:, None]
        borrowed = 0 if cells.all() else _BORROWED
        drawn = np.maximum(random.sum(axis=0) + borrowed * usual, 1)
        own_mean = ((random * errors).sum(axis=0) + borrowed * usual * mean) / drawn
        rest = self._light[cells].sum() - random.sum(axis=0)
        known = ((random + heavy) * errors).sum(axis=0)
        share = (self._expected[cells].sum(axis=0) + known + rest * own_mean) / total

        squares = np.square(_by_position(random, checked.position)).sum(axis=0)
        own_squares = np.square(_by_position(random * (errors - mean), checked.position)).sum(
            axis=0
        )
        spread = np.maximum(spread, own_squares / np.maximum(squares + borrowed * usual**2, 1))
        of_mean = rest**2 * (squares + borrowed * usual**2) / drawn**2
        of_rest = np.maximum(self._light_squares[cells].sum() - squares, 0) * (rest > 0)
        below = self._expected_heavy[cells].sum(axis=0) - (heavy * checked.chances).sum(axis=0)
        above = total - self._light[cells].sum() - heavy.sum(axis=0) - below
        least, most = self._bounds(cells)
        variance = np.minimum(spread * (of_mean + of_rest) / total**2, (most - least) ** 2)
        share = _consistent(
            share.clip(least, most), least, self._is_corrected, self.answers.inputs.codebook
        )
        figures = share, variance, below.clip(0) / total, above.clip(0) / total
        # The last bits depend on the order of the rows.
        return np.round(figures, 12)


def _consistent(share: Array, least: Array, is_corrected: Array, codebook: Codebook) -> Array:
    """Each share is estimated and bounded by itself. Yet sides must add up to 1, and no theme may
    exceed its parent."""
    if codebook.is_single_choice:
        spare = share - least
        return np.asarray(least + spare * (1 - least.sum()) / max(spare.sum(), 1e-12))
    holds = codebook.holds()[: len(share), : len(share)]
    return np.asarray((holds * share * is_corrected).max(axis=1))


def checks_to_reach(margin: float, now: float, checked: int, answers: int) -> int:
    """How many more random checks narrow a margin from `now` to `margin`, if errors stay as common.

    A margin goes with √(1/n - 1/N), for n checks of N answers.
    """
    if now <= margin:
        return 0
    needed = 1 / ((1 / checked - 1 / answers) * (margin / now) ** 2 + 1 / answers)
    return max(math.ceil(needed - 1e-9) - checked, 1)


def _unseen_error(answers: Answers, is_light: Array) -> Array | float:
    """For each theme, what one more error adds to the variance, in errors of the usual weight.
    Where its writers weigh more, beyond chance, so will those of them whom the coder missed."""
    if not (answers.inputs.posts.layout.weighted and is_light.any()):
        return 1
    weights = answers.weights * is_light.astype(float)
    count, total, squares = (answers.tally(w).sum(axis=0) for w in (is_light, weights, weights**2))
    usual = weights[is_light]
    is_heavier = total - count * usual.mean() > Z_95 * usual.std() * np.sqrt(count)
    times = (squares / np.maximum(total, 1)) ** 2 / np.square(usual).mean()
    return np.asarray(np.maximum(times * is_heavier, 1).round(6))


def _errors(
    errors: Array, weights: Array, position: Array, unseen: Array | float
) -> tuple[Array, Array, Array]:
    """For each theme: the mean and variance of the random checks' errors, and their mean weight."""
    units = _by_position(weights, position)
    count, total = np.maximum((units > 0).sum(axis=0), 1), np.maximum(units.sum(axis=0), 1)
    mean = (weights * errors).sum(axis=0) / total
    squares = np.square(_by_position(weights * (errors - mean), position)).sum(axis=0)
    # One more error than was seen, or a rare theme would get an interval of no width.
    spread = squares / np.maximum(np.square(units).sum(axis=0), 1) + unseen / count
    return mean, spread, total / count


def _by_position(values: Array, position: Array) -> Array:
    """Copies are drawn together, so they are summed."""
    positions, at = np.unique(position, return_inverse=True)
    return np.asarray(_summing(at, len(positions), np.ones(len(at))) @ values)


def _summing(kinds: Array, count: int, weights: Array) -> csr_array:
    return csr_array((weights, (kinds, np.arange(len(kinds)))), (count, len(kinds)))


def _expected(answers: Answers, weights: Array, run: Map) -> Array:
    """Cells × themes: the summed weights times chances."""
    inputs = answers.inputs
    members, count = inputs.themes.members, len(inputs.writers.cells)
    if not weights.any():
        return np.zeros((count, inputs.codebook.counted))
    cuts = np.searchsorted(answers.rows, members.starts[1:-1])
    shards = members.parts, inputs.posts.rows.parts, members.split(answers.rows)
    own = (np.split(each, cuts) for each in (answers.cells, weights))
    return np.asarray(
        sum(run(partial(_expected_in, inputs.codebook, count), *shards, *own)) / CERTAIN
    )


def _expected_in(
    codebook: Codebook,
    count: int,
    members: Assignments,
    posts: Rows,
    rows: Array,
    cells: Array,
    weights: Array,
) -> Array:
    chances = answer_chances(members, posts.passage, codebook)
    chances = chances[np.cumsum(posts.passage == 0)[rows] - 1]
    return np.asarray(_summing(cells, count, weights.astype(float)) @ chances)
