"""What the constraint knows of the posts: nothing of what they say."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fairsumm_lib.read.groups.cells import Groups
from fairsumm_lib.tables.arrays import Array


@dataclass(frozen=True)
class Candidates:
    groups: Groups
    cells: Array
    # Each is numbered from 0. With `--split`, `sources` are the posts that passages come from.
    duplicate_groups: Array
    sources: Array
    authors: Array
    author_cap: int
    lengths: Array
    pins: list[int]
    # For each group, its distinct posts in the whole input, of which these may be a shortlist.
    capacity: Array
    # Texts that many sent, the largest first, each with the share of the places that it earns.
    campaigns: dict[int, float] = field(default_factory=dict)
    # Posts that keep their places while every rule can be met, the first before the last.
    held: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def limits(self) -> list[tuple[Array, int]]:
        """A summary holds at most so many posts of one number. Only those that can bind."""
        limits = [(self.duplicate_groups, 1), (self.sources, 1), (self.authors, self.author_cap)]
        return [(numbers, most) for numbers, most in limits if np.bincount(numbers).max() > most]

    @property
    def distinct(self) -> int:
        """No summary is longer than this."""
        return int(min(self.duplicate_groups.max(), self.sources.max())) + 1

    def counts(self, picks: list[int]) -> Array:
        """How many of these posts each group has."""
        return self.groups.count(self.cells[picks])

    def earning(self, k: int) -> list[int]:
        """The campaigns that earn one of k places."""
        # Rounding must not cost a text that exactly earns its place.
        return [post for post, share in self.campaigns.items() if share * k >= 1 - 1e-9]

    @staticmethod
    def unrelated(lengths: Array) -> "Candidates":
        """Posts of one group, of which none rules out another."""
        size, each = np.array([len(lengths)]), np.arange(len(lengths))
        groups = Groups.of([[[""]]], [""], [False], size, size, size)
        return Candidates(groups, np.zeros_like(each), each, each, each, 1, lengths, [], size)
