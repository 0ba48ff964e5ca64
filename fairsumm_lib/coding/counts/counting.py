"""The sizes and shares of themes or sides: overall, and in each group."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.differences import GroupShares
from fairsumm_lib.coding.counts.periods import Tally, tally, tested_shares
from fairsumm_lib.coding.counts.shares import Share, Shares
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map


@dataclass(frozen=True)
class Counts:
    answers: Answers
    run: Map

    @cached_property
    def overall(self) -> Share:
        return self.shares.among(self._everyone)

    @cached_property
    def said(self) -> GroupShares:
        return GroupShares.of(self.answers, self.shares, self.run)

    @cached_property
    def shares(self) -> Shares:
        return Shares(self.answers, self.answers.weights, self.run)

    @property
    def _everyone(self) -> Array:
        return np.ones(len(self.answers.inputs.writers.cells), bool)

    def tally(self) -> Tally:
        return tally(self.shares, tested_shares(self.answers, self.run), self._everyone)

    @cached_property
    def _rows(self) -> Any:
        return self.answers.tally()

    def totals(self) -> dict[str, Any]:
        """Keys of `Theme`, each with an item for each theme."""
        low, high = (
            pa.array(end, from_pandas=True) for end in self.shares.interval(self._everyone)
        )
        rows, share = self._rows.sum(axis=0), self.overall.share
        return {"rows": rows, "share": share, "share_low": low, "share_high": high}

    def by_group(self) -> dict[str, Any]:
        rows = self.said.groups.total(self._rows).T.tolist()
        return {"rows_by_group": rows, **self.said.columns()}
