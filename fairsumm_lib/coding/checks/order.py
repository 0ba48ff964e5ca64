"""The random order in which answers are checked."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.read.posts import Posts
from fairsumm_lib.tables.arrays import Array, totals
from fairsumm_lib.tables.hashing import mix

# With fewer random checks, the normal approximation fails.
FEWEST_CHECKS = 30
# Weights stay whole numbers, so that sums are exact.
_FINENESS = 10
# An answer is heavy if it has, with its copies, this share of all weight and so many times the
# usual. Its coding alone moves a share, so it is not left to chance.
_HEAVY_SHARE = 0.02
_HEAVY_TIMES = 5


@dataclass(frozen=True)
class Order:
    # For each row, the position of its answer, from 1; 0 if it does not count in the shares.
    position: Array
    # The number of heavy answers, which have the first positions.
    heavy: int

    @staticmethod
    def of(posts: Posts, cells: Array, seed: int) -> "Order":
        """Copies share a position, and so do the passages of a post."""
        counts = cells >= 0
        texts = posts.answers()
        # Mixed twice, so that it owes nothing to the draw of the sample that themes are found in.
        answer = np.full(len(cells), -1)
        draws, answer[counts] = np.unique(mix(mix(texts[counts], seed)), return_inverse=True)
        weights = totals(np.where(posts.once(cells) >= 0, answer, -1), len(draws), posts.weights())
        is_heavy = weights >= max(_HEAVY_SHARE * weights.sum(), _HEAVY_TIMES * np.median(weights))
        positions = np.where(is_heavy, np.cumsum(is_heavy), is_heavy.sum() + np.cumsum(~is_heavy))
        return Order(np.append(positions, 0).astype(np.int32)[answer], int(is_heavy.sum()))

    @staticmethod
    def of_reading(posts: Posts, seed: int) -> "Order":
        """That in which a model reads. It is not the order of the checks, which must also meet the
        posts that the model had no time for."""
        return Order.of(posts, np.zeros(len(posts.rows), np.int8), seed + 1)

    def stands_for(self, read: int) -> Array:
        """For each row, in proportion to the answers that it stands for if only the first `read`
        positions are read. A heavy one stands for itself."""
        times = (self.position.max() - self.heavy) / max(read - self.heavy, 1)
        unit = 1 if read >= self.position.max() else _FINENESS
        return np.where(
            self.position <= self.heavy, unit, (self.position <= read) * round(unit * times)
        )

    def checked(self, is_checked: Array) -> Array:
        """By position, from 0: whether all its rows are checked."""
        return np.append(False, np.bincount(self.position, ~is_checked)[1:] == 0)

    def random(self, is_checked: Array) -> Array:
        """By position, from 0: whether it is in the unbroken run of checks after the heavy ones."""
        run = np.logical_and.accumulate(self.checked(is_checked)[1 + self.heavy :])
        return np.append(np.zeros(1 + self.heavy, bool), run)
