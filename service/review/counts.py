"""A draft's shares, and how far the checks have narrowed them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fairsumm.service.review.checking import Queue
from fairsumm.service.review.session import CodedSummary
from fairsumm_lib.coding.checks.order import FEWEST_CHECKS
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.coding.counts.reasons import side_counts
from fairsumm_lib.coding.counts.shares import checks_to_reach
from fairsumm_lib.document import NO_THEME, OTHER
from fairsumm_lib.phrases import counted, listed, shown
from fairsumm_lib.tables.shards import map_in_threads

# The margin that is worth working towards.
GOAL = 0.05


class Count(NamedTuple):
    number: int
    label: str
    # Without its parent's, which a label may need.
    name: str
    depth: int
    is_parent: bool
    # These are keys of `Theme`.
    rows: int
    share: float
    share_low: float | None
    share_high: float | None


def counts_of(draft: CodedSummary) -> list[Count]:
    """From the largest down, each parent before its themes, and then "other"."""
    inputs, seed, run = draft.inputs, draft.settings.seed, map_in_threads
    own = (
        side_counts(inputs, seed, run)
        if draft.is_of_sides
        else Counts(Answers.of(inputs, seed, run), run)
    )
    rows, labels, codebook = pa.table(own.totals()).to_pylist(), draft.names, inputs.codebook
    above = [NO_THEME] * len(labels) if draft.is_of_sides else codebook.parent_of
    names = labels if draft.is_of_sides else own_names(codebook)
    order = sorted(range(len(labels)), key=lambda n: (n == NO_THEME, -rows[n]["share"]))

    def below(parent: int, depth: int) -> Iterator[Count]:
        for number in (number for number in order if above[number] == parent):
            inner = list(below(number, depth + 1)) if number != NO_THEME else []
            yield Count(number, labels[number], names[number], depth, bool(inner), **rows[number])
            yield from inner

    return list(below(NO_THEME, 0))


def own_names(codebook: Codebook) -> list[str]:
    return [OTHER, *codebook.names, *(parent["name"] for parent in codebook.parents)]


class Progress(NamedTuple):
    checked: int
    # The widest margin of a share; None while any is rough.
    margin: float | None
    # The further checks that would give every share an interval, or then bring it within `GOAL`.
    needed: int
    # What the checks still tell, if themes were added since.
    standing: str

    @staticmethod
    def of(queue: Queue, counts: list[Count]) -> "Progress":
        margins = [
            max(each.share_high - each.share, each.share - each.share_low)
            for each in counts
            if each.share_low is not None and each.share_high is not None
        ]
        judged = queue.draft.inputs.checks.rows
        unseen = queue.rows[~np.isin(queue.rows, judged.row[judged.is_random])]
        checked, said = replace(queue, rows=unseen).done, standing(queue.draft)
        if len(margins) < len(counts):
            fewest = min(FEWEST_CHECKS + queue.draft.order.heavy, queue.total)
            return Progress(checked, None, max(fewest - queue.done, 1), said)
        needed = checks_to_reach(GOAL, max(margins), max(queue.done, 1), queue.total)
        return Progress(checked, max(margins), needed, said)


def standing(draft: CodedSummary) -> str:
    """Blank unless some random checks were not asked about every theme."""
    judged, codebook = draft.inputs.checks.rows, draft.inputs.codebook
    is_random = judged.is_random & (judged.row >= 0)
    unasked = ~judged.marks(codebook)[1][is_random, : codebook.counted - 1]
    if not (again := int(unasked.any(axis=1).sum())):
        return ""
    newer = [codebook.labels[1 + at] for at in np.flatnonzero(unasked.any(axis=0))]
    return (
        f"Your checks still count for the older themes, but not for {listed(newer)}, nor for "
        f"{shown(OTHER)}, which changes with every new theme. For those, a second look is due at "
        f"{counted(again, 'answer')}."
    )
