"""What the constraint knows of the posts: nothing of what they say."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.tables.arrays import Array


@dataclass(frozen=True)
class Candidates:
    groups: Groups
    cells: Array
    # Numbered from 0. A summary holds one post of a family, and `author_cap` of an author.
    families: Array
    authors: Array
    author_cap: int
    lengths: Array
    pins: list[int]

    def __len__(self) -> int:
        return len(self.cells)

    @staticmethod
    def unrelated(lengths: Array) -> "Candidates":
        """Posts of one group, of which none rules out another."""
        size, zero = np.array([len(lengths)]), np.zeros(1, np.int64)
        groups = Groups([""], [""], zero, zero[:, None], size, size)
        each = np.arange(len(lengths))
        return Candidates(groups, np.zeros_like(each), each, each, 1, lengths, [])
