"""A draft's shares, and how far the checks have narrowed them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fairsumm.service.review.checking import Queue
from fairsumm.service.review.session import CodedSummary
from fairsumm_lib.coding.counts.answers import FEWEST_CHECKS, Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.coding.counts.reasons import side_counts
from fairsumm_lib.coding.counts.shares import checks_to_reach
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.shards import map_in_threads

# The margin that is worth working towards.
GOAL = 0.05


class Count(NamedTuple):
    """Its fields are keys of `Theme`."""

    number: int
    label: str
    rows: int
    share: float
    share_low: float | None
    share_high: float | None


def counts_of(draft: CodedSummary) -> list[Count]:
    """From the largest theme down, and then "other"."""
    inputs, seed, run = draft.inputs, draft.settings.seed, map_in_threads
    own = (
        side_counts(inputs, seed, run)
        if draft.is_of_sides
        else Counts(Answers.of(inputs, seed, run), run)
    )
    rows = pa.table(own.totals()).to_pylist()[: len(draft.names)]
    counts = (Count(number, draft.names[number], **row) for number, row in enumerate(rows))
    return sorted(counts, key=lambda each: (each.number == NO_THEME, -each.share))


class Progress(NamedTuple):
    checked: int
    # The widest margin of a share; None while any is rough.
    margin: float | None
    # The further checks that would give every share an interval, or then bring it within `GOAL`.
    needed: int
    # The random checks that were made before some theme was added.
    again: int

    @staticmethod
    def of(queue: Queue, counts: list[Count]) -> "Progress":
        margins = [
            max(each.share_high - each.share, each.share - each.share_low)
            for each in counts
            if each.share_low is not None and each.share_high is not None
        ]
        judged = queue.draft.inputs.checks.rows
        again = int(np.count_nonzero(judged.is_random & (judged.unasked.lengths > 0)))
        if len(margins) < len(counts):
            fewest = min(FEWEST_CHECKS + queue.draft.order.heavy, queue.total)
            return Progress(queue.done, None, max(fewest - queue.done, 1), again)
        needed = checks_to_reach(GOAL, max(margins), max(queue.done, 1), queue.total)
        return Progress(queue.done, max(margins), needed, again)
