"""The answers that count in the shares: their writers, weights, themes and checks.

Here a parent is one more theme, after those that posts are given.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.coding.assignments import CERTAIN, LIKELY, Assignments
from fairsumm_lib.coding.checks.order import FEWEST_CHECKS, Order
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.document import CheckFacts
from fairsumm_lib.read.posts import Rows
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import Map

# Weights that are divided among a writer's posts stay whole numbers, so that sums are exact.
_FINENESS = 720_720


@dataclass(frozen=True)
class CheckedAnswers:
    """The checked answers. All but the first three are answers × themes, from `NO_THEME` on."""

    at: Array
    position: Array
    is_heavy: Array
    truth: Array
    chances: Array
    is_asked: Array
    is_random: Array


@dataclass(frozen=True)
class Answers:
    """The posts that count in the shares. The passages of one post are one answer."""

    inputs: CodedPosts
    # Each answer's first row, and its cell, weight and writer.
    rows: Array
    cells: Array
    weights: Array
    writers: Array
    # Its themes and their parents, or `NO_THEME` alone.
    themes: Ragged
    # The rest is only there with checks.
    order: Order | None
    checked: CheckedAnswers | None

    @staticmethod
    def of(inputs: CodedPosts, seed: int, run: Map) -> "Answers":
        posts, cells = inputs.posts, inputs.writers.rows.cell
        firsts = np.flatnonzero(posts.first_passages() == posts.each())
        counts, themes = cells[firsts] >= 0, with_parents(inputs)
        if posts.layout.split:
            held = Ragged(np.append(themes.starts[firsts], themes.starts[-1]), themes.values)
            distinct = held.counts(inputs.codebook.counted)
            themes = Ragged(distinct.indptr, distinct.indices)
        rows, writers = firsts[counts], np.arange(counts.sum())
        if posts.layout.has_authors:
            authors = np.concatenate(run(Rows.author_hashes, posts.rows.parts))[rows]
            numbers = np.unique(authors, return_inverse=True)[1]
            writers = np.where(authors == 0, len(rows) + writers, numbers)
        themes = _or_other(themes if counts.all() else themes.take(np.flatnonzero(counts)))
        order = checked = None
        if (inputs.checks.rows.row >= 0).any():
            order = Order.of(posts, cells, seed)
            checked = _checked(inputs, rows, themes, order, run)
        answers = Answers(
            inputs, rows, cells[rows], posts.weights()[rows], writers, themes, order, checked
        )
        if len(inputs.themes.read) and not answers.is_corrected.any():
            return replace(answers, weights=answers.weights * inputs.themes.read.stands_for[rows])
        return answers

    def once_each(self) -> Array:
        """Weights under which each writer counts once, however many posts they wrote."""
        if not self.inputs.posts.layout.has_authors:
            return self.weights
        fine = self.weights * (1 if self.inputs.posts.layout.weighted else _FINENESS)
        return np.asarray(np.maximum(fine // np.bincount(self.writers)[self.writers], 1))

    @property
    def unit_once_each(self) -> float:
        """What a weight of 1 comes to in `once_each`."""
        layout = self.inputs.posts.layout
        return _FINENESS if layout.has_authors and not layout.weighted else self.inputs.posts.unit

    def tally(self, weights: Array | None = None) -> Array:
        """Cells × themes: the answers that are coded so, or their weights."""
        cells, count = len(self.inputs.writers.cells), self.inputs.codebook.counted
        rows = self.themes.rows
        pairs = self.cells[rows].astype(np.int64) * count + self.themes.values
        flat = np.bincount(pairs, None if weights is None else weights[rows], cells * count)
        return flat.reshape(cells, count)

    def by_cell(self, values: Array) -> Array:
        return np.bincount(self.cells, values, len(self.inputs.writers.cells))

    @property
    def is_corrected(self) -> Array:
        """Marks the themes that have enough random checks, or no answer left to check."""
        if not (self.checked and self.order):
            return np.zeros(self.inputs.codebook.counted, bool)
        random = [len(np.unique(self.checked.position[own])) for own in self.checked.is_random.T]
        is_whole = self.checked.is_asked.sum(axis=0) == len(self.rows)
        return np.asarray((np.array(random) >= FEWEST_CHECKS) | is_whole)

    def facts(self) -> CheckFacts:
        if not (self.checked and self.order):
            return {"checked": 0, "random": 0, "agreement": None}
        own = self.checked
        counts = (own.is_random.any(axis=1) | own.is_heavy) & self.is_corrected.any()
        firsts = np.flatnonzero(counts)[np.unique(own.position[counts], return_index=True)[1]]
        agrees = ((own.chances >= LIKELY / CERTAIN) == own.truth) | ~own.is_asked
        agrees = agrees[firsts, 1 : self.inputs.themes.count]
        return {
            "checked": len(np.unique(own.position)),
            "random": len(np.unique(own.position[own.is_random.any(axis=1) | own.is_heavy])),
            "agreement": float(agrees.all(axis=1).mean()) if len(firsts) else None,
        }


def with_parents(inputs: CodedPosts) -> Ragged:
    """Each row's themes, all that lie above them, and any parent that its check carries alone."""
    members, codebook, count = inputs.themes.members, inputs.codebook, inputs.codebook.counted
    if not codebook.parents:
        return members.themes
    held = members.themes.counts(count) @ csr_array(codebook.holds()[:count, :count].T)
    bound = np.flatnonzero(members.check >= 0)
    right = inputs.checks.rows.marks(codebook)[0][:, inputs.themes.count - 1 : count - 1]
    at, parents = np.nonzero(right[members.check[bound]])
    # Wider numbers would double the memory of a large run.
    places = np.array([bound[at], inputs.themes.count + parents], np.int32)
    held += csr_array((np.ones(len(at), bool), tuple(places)), held.shape)
    return Ragged(held.indptr, held.indices.astype(np.int16))


def _or_other(themes: Ragged) -> Ragged:
    is_empty = themes.lengths == 0
    starts = themes.starts + np.append(0, np.cumsum(is_empty))
    return Ragged(starts, np.insert(themes.values, themes.starts[:-1][is_empty], 0))


def answer_chances(members: Assignments, passage: Array, codebook: Codebook) -> Array:
    """Answers × themes from `NO_THEME` on, times `CERTAIN`. An answer goes by its best passage,
    and a parent by the likeliest theme under it."""
    chances = members.chances.values.reshape(len(members), -1)
    if passage.any():
        chances = np.maximum.reduceat(chances, np.flatnonzero(passage == 0))
    first_parent = 1 + len(codebook.names)
    under = codebook.holds()[first_parent : codebook.counted, 1:first_parent]
    parents = (chances[:, own].max(axis=1, initial=0) for own in under)
    return np.column_stack([CERTAIN - chances.max(axis=1, initial=0), chances, *parents])


def _checked(
    inputs: CodedPosts, rows: Array, themes: Ragged, order: Order, run: Map
) -> CheckedAnswers:
    posts, count, check = inputs.posts, inputs.codebook.counted, inputs.themes.members.check
    firsts = posts.first_passages()
    is_whole = np.bincount(firsts, check < 0, len(firsts)) == 0
    at = np.flatnonzero(is_whole[rows])
    passages = np.flatnonzero(is_whole[firsts] & (order.position > 0))
    starts = np.flatnonzero(firsts[passages] == passages)
    marks = inputs.checks.rows.marks(inputs.codebook)
    is_right, is_asked = (each[check[passages], : count - 1] for each in marks)
    is_asked, first_parent = np.logical_and.reduceat(is_asked, starts), inputs.themes.count
    is_asked = np.column_stack([is_asked[:, : first_parent - 1].all(axis=1), is_asked])
    truth = themes.take(at).counts(count).toarray() > 0
    # The coder's guess at a theme that was not asked about must not vouch for its parent.
    truth[:, first_parent:] = np.logical_or.reduceat(is_right, starts)[:, first_parent - 1 :]
    position, chances = order.position[rows[at]], np.zeros((0, count))
    if len(at):
        taken = inputs.themes.members.take(passages, run)
        chances = answer_chances(taken, passages - firsts[passages], inputs.codebook) / CERTAIN
    return CheckedAnswers(
        at=at,
        position=position,
        is_heavy=position <= order.heavy,
        truth=truth,
        chances=chances,
        is_asked=is_asked,
        is_random=order.random(check >= 0)[position, None] & is_asked,
    )
