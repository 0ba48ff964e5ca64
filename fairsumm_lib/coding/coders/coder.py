"""A fitted coder: it gives each post its themes by that post alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.coders.fitted import Fitted, Reading
from fairsumm_lib.coding.coders.taught import Taught
from fairsumm_lib.coding.coders.word_table import WordRows
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array, Ragged, starts_of

# The fit of a post whose main theme the checks have changed.
MOVED_FIT = 0.25


@dataclass(frozen=True, eq=False)
class Coder:
    """For posts that are given as places in `words`."""

    fitted: Fitted
    taught: Taught | None
    # For each theme of the codebook, its column in those two.
    columns: Array
    words: pa.Array

    def __call__(self, posts: Ragged, texts: Array) -> pa.Table:
        """As `Assignments`, with no check. `texts` are the posts' `exact` hashes."""
        coding, fit = self._reading(posts, texts)
        if self.taught:
            before, coding = coding.main, self.taught.corrected(self._known, posts, texts, coding)
            fit = np.where(coding.main == before, fit, MOVED_FIT * (coding.main != NO_THEME))
        main = np.append(NO_THEME, np.argsort(self.columns) + 1)[coding.main]
        raised, chances = coding.raised[:, self.columns], coding.scores[:, self.columns]
        unchecked = np.full(len(fit), -1, np.int32)
        return assignments(main, raised, chances if self.taught else None, 100 * fit, unchecked)

    @cached_property
    def _reading(self) -> Reading:
        return Reading(self.fitted, self.words)

    @cached_property
    def _known(self) -> WordRows:
        assert self.taught
        return self.taught.correction.table.over(self.words)


def assignments(
    main: Array, raised: Array, chances: Array | None, fit: Array, check: Array
) -> pa.Table:
    rows, columns = np.nonzero(raised)
    order = np.argsort(2 * rows + (columns + 1 != main[rows]), kind="stable")
    themes = Ragged(starts_of(raised.sum(axis=1)), (columns[order] + 1).astype(np.int16))
    table = {
        "theme": main.astype(np.int16),
        "fit": np.rint(fit).astype(np.int8),
        "themes": themes.to_arrow(),
        "check": check,
    }
    if chances is not None:
        table["chances"] = Ragged.of_matrix(np.ascontiguousarray(chances)).to_arrow()
    return pa.table(table)
