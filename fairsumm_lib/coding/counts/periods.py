"""The themes' shares in each period, and which have changed beyond chance."""

from dataclasses import replace
from typing import TypedDict

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.cross import Banners
from fairsumm_lib.coding.counts.differences import gap_chance, surviving
from fairsumm_lib.coding.counts.shares import Shares
from fairsumm_lib.document import NO_THEME, Period
from fairsumm_lib.read.groups.writers import Cells
from fairsumm_lib.read.periods import Periods
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map

# A rising theme is new if it is so many times as common as it ever was.
_NEW = 4


class Tally(TypedDict):
    """Of one period, with an item for each number of the codebook."""

    # As the report gives them.
    shares: list[float]
    # As they are tested: uncorrected, with each writer and each campaign counted once; and as many
    # equally weighted posts as would be as precise.
    tested: list[float]
    sizes: list[float]


def tested_shares(answers: Answers, run: Map) -> Shares:
    posts, weights = answers.inputs.posts, answers.once_each().astype(float)
    is_sent = np.isin(answers.rows, posts.first_passages()[posts.in_campaigns()])
    _, firsts, text, copies = np.unique(posts.answers()[answers.rows[is_sent]], True, True, True)
    weights[is_sent] /= copies[text]
    if not posts.layout.has_authors:
        writers = answers.writers.copy()
        writers[is_sent] = writers[is_sent][firsts][text]
        answers = replace(answers, writers=writers)
    return Shares(replace(answers, order=None, checked=None), weights, run)


def tally(reported: Shares, tested: Shares, cells: Array) -> Tally:
    own = tested.among(cells)
    return {
        "shares": reported.among(cells).share.tolist(),
        "tested": own.share.round(9).tolist(),
        "sizes": own.size_at(own.share).round(3).tolist(),
    }


def changes(earlier: list[Tally], now: Tally) -> dict[str, list[int]]:
    """Against the last of the earlier, by the test of differences between groups."""
    then, numbers = earlier[-1], range(NO_THEME + 1, len(now["tested"]))

    def chance(number: int) -> float:
        low, high = sorted((then, now), key=lambda each: each["tested"][number])
        if high["shares"][number] <= low["shares"][number]:
            return 1.0
        shares, sizes = ([high[key][number], low[key][number]] for key in ("tested", "sizes"))
        return gap_chance(shares, sizes)

    found: dict[str, list[int]] = {"new_themes": [], "rising_themes": [], "falling_themes": []}
    for number in sorted(numbers[at] for at in surviving(list(map(chance, numbers)))):
        share, most = now["tested"][number], max(each["tested"][number] for each in earlier)
        kind = "rising" if share > then["tested"][number] else "falling"
        found[f"{'new' if share >= _NEW * most else kind}_themes"].append(number)
    return found


def by_period(
    answers: Answers, periods: Periods, ids: list[str], banners: Banners, run: Map
) -> tuple[list[Period], dict[str, list[int]]]:
    """Also gives the `changes` in the last period that has posts, and adds to the `banners`."""
    inputs, count = answers.inputs, len(periods.labels) + 1
    writers = replace(inputs.writers, cells=Cells.of(pa.table({"rows": np.zeros(count)})))
    answers = replace(
        answers, inputs=replace(inputs, writers=writers), cells=periods.of_row[answers.rows]
    )
    shares, rows = Shares(answers, answers.weights, run), np.bincount(answers.cells, None, count)
    tested, found = tested_shares(answers, run), []
    own = [tally(shares, tested, np.arange(count) == at) for at in range(count - 1)]
    for at, label in enumerate(periods.labels):
        ends = (
            shares.interval(np.arange(count) == at) if rows[at] else np.full((2, len(ids)), np.nan)
        )
        low, high = (pa.array(end, from_pandas=True).to_pylist() for end in ends)
        period: Period = {
            "label": label,
            "rows": int(rows[at]),
            "incomplete": at in periods.incomplete,
            "themes": [
                {"id": id, "share": share, "share_low": least, "share_high": most}
                for id, share, least, most in zip(ids, own[at]["shares"], low, high, strict=True)
            ],
        }
        found.append(period)
    if periods.labels:
        banners.add_periods(shares, periods.labels)
    filled = [own[at] for at in range(count - 1) if rows[at]]
    return found, changes(filled[:-1], filled[-1]) if len(filled) > 1 else {}
