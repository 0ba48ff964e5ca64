"""The fairness constraint, as a summary that is filled one post at a time.

With one attribute this is the paper's partition matroid, extended to lower bounds as in El Halabi
et al. (2020): a set is independent if it can still be completed to a fair one.
"""

from typing import TYPE_CHECKING

import numpy as np

from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.fairness.quotas import Quotas
from fairsumm_lib.tables.arrays import Array

if TYPE_CHECKING:
    from fairsumm_lib.select.completion import Completion


class Filling:
    """`open` marks the posts that counting alone does not rule out.

    Several attributes, shared texts, author caps or a word budget can still lead to a dead end.
    Given a `Completion`, `take` refuses every post that would.
    """

    def __init__(
        self, candidates: Candidates, quotas: Quotas, completion: "Completion | None" = None
    ) -> None:
        self.candidates, self.quotas, self._completion = candidates, quotas, completion
        self.picks: list[int] = []
        self.counts = np.zeros(len(quotas.low), np.int64)
        self.open: Array = self._open_cells()[candidates.cells]
        self._pinned = all(self.open[pin] and self.take(pin) for pin in candidates.pins)
        if not self._pinned:
            self.open[:] = False
        for post in (*candidates.held, *candidates.earning(quotas.k)):
            if self.open[post]:
                self.take(post)

    @property
    def k(self) -> int:
        return self.quotas.k

    @property
    def done(self) -> bool:
        filled = len(self.picks) == self.quotas.k and (self.counts >= self.quotas.low).all()
        return self._pinned and bool(filled)

    def lag(self) -> Array:
        """For each post, how far its groups trail the summary in filling their places: 0 to 1."""
        low, cells = self.quotas.low, self.candidates.groups.of_cell
        behind = (len(self.picks) / self.k - self.counts / np.maximum(low, 1)).clip(0) * (low > 0)
        return np.asarray((cells.sums(behind[cells.values]) / cells.lengths)[self.candidates.cells])

    def take(self, post: int) -> bool:
        """Add an open post, unless no fair summary could follow. Either way, it closes."""
        posts = self.candidates
        if self._completion and not self._completion.admit(post):
            self.open &= ~self._completion.refused_with(post)
            return False
        self.picks.append(int(post))
        self.counts[posts.groups.of_cell[posts.cells[post]]] += 1
        self.open &= self._open_cells()[posts.cells]
        self.open[post] = False
        for numbers, most in posts.limits:
            if np.count_nonzero(numbers[self.picks] == numbers[post]) >= most:
                self.open &= numbers != numbers[post]
        return True

    def take_best(self, scores: Array, among: Array | None = None) -> int | None:
        """Add the open post with the highest score, if there is one."""
        while (allowed := self.open if among is None else self.open & among).any():
            post = int(np.where(allowed, scores, -np.inf).argmax())
            if self.take(post):
                return post
        return None

    def take_in_order(self, order: Array) -> None:
        while len(order := order[self.open[order]]):
            self.take(order[0])

    def _open_cells(self) -> Array:
        groups, quotas = self.candidates.groups, self.quotas
        owed = np.maximum(quotas.low - self.counts, 0)
        spare = quotas.k - len(self.picks) - np.bincount(groups.attribute, owed)[groups.attribute]
        left, cells = quotas.k - len(self.picks), groups.of_cell
        is_open = (self.counts < quotas.high) & (groups.overlapping | (spare + (owed > 0) > 0))
        # One pick can serve several overlapping groups. One that needs every place left gets them.
        urgent = groups.overlapping & (owed >= left)
        closed, serves = (cells.sums(marks[cells.values]) for marks in (~is_open, urgent))
        return np.asarray((closed == 0) & (serves == urgent.sum()) & (left > 0))
