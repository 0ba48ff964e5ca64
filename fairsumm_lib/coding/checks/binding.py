"""A checked post has the themes that its check says, whatever the coder makes of it."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.coding.checks.checks import Checks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array


@dataclass(frozen=True)
class Binding:
    # Checks × themes: whether it is right, and whether the check settles that.
    truth: Array
    is_settled: Array
    # Checks × parents, and parents × themes.
    has_parent: Array
    under: Array
    main: Array

    @staticmethod
    def of(judged: Checks, codebook: Codebook) -> "Binding":
        size = len(codebook.names)
        truth, is_asked = judged.taught(codebook)
        under = codebook.holds()[1 + size :, 1 : 1 + size]
        # A theme that was split after its check: without it, the post has none of its pieces.
        is_ruled_out = (is_asked & ~truth)[:, size:] @ under.astype(np.float32) > 0
        is_settled = (is_asked | truth)[:, :size] | is_ruled_out
        main = np.where(judged.main() > size, NO_THEME, judged.main())
        return Binding(truth[:, :size], is_settled, truth[:, size:], under, main)

    def raised(self, checks: Array, coded: Array, chances: Array) -> Array:
        """For posts with these checks, of which the coder says the other two."""
        is_settled = self.is_settled[checks]
        raised = np.where(is_settled, self.truth[checks], coded)
        # With such a theme, it has the likeliest piece that nobody has ruled out. Small ones first.
        for parent in np.argsort(self.under.sum(axis=1), kind="stable"):
            is_open = self.under[parent] & ~is_settled
            lacks = self.has_parent[checks, parent] & ~(raised & self.under[parent]).any(axis=1)
            rows = np.flatnonzero(lacks & is_open.any(axis=1))
            if len(rows):
                raised[rows, np.where(is_open[rows], chances[rows], -1.0).argmax(axis=1)] = True
        return raised
