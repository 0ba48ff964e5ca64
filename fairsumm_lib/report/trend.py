"""This run beside the earlier ones of its job. Themes are followed by their ids."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fairsumm_lib.coding.counts.periods import Tally, changes
from fairsumm_lib.document import CHANGES, Document
from fairsumm_lib.report.measures.evaluation import Tracked
from fairsumm_lib.report.terms import group_label, total_posts

Facts = Mapping[str, Any]

_VERDICTS = ("fair_proportional", "fair_equal", "no_adverse_impact")


class PastRun(NamedTuple):
    # From the history, or that of this run.
    entry: Facts
    # By the numbers of this run's themes; None for one that it lacked.
    shares: list[float | None]
    # Whether those are by this run's coder.
    is_comparable: bool


class Trend(NamedTuple):
    # The oldest first, and this one last.
    runs: list[PastRun]
    changes: dict[str, list[int]]


def entry_of(result: Document) -> dict[str, Any]:
    """What the history keeps of a result."""
    shares = ("rows", "selected", "input_share", "summary_share")
    themes = [theme for theme in result["themes"] if theme["words"]]
    common = result["common_words"]
    return {
        "part": result["part"],
        "input_digest": result["input"]["digest"],
        "rows": total_posts(result),
        "fair": result["fair"],
        "groups": [
            {
                "name": group_label(group, result),
                **{key: value for key, value in group.items() if key in (*shares, *_VERDICTS)},
            }
            for group in result["groups"]
        ],
        "themes": [theme["words"] for theme in themes],
        "theme_rows": [theme["rows"] for theme in themes],
        "posts": common["posts"],
        "words": list(common["words"]),
        "word_posts": list(common["words"].values()),
    }


def trend_of(result: Document, now: Tracked, earlier: Sequence[Facts]) -> Trend:
    """Releases up to 1.4.0 kept no ids, so their runs have shares only if they were coded again."""
    runs, comparable = [], []
    for entry in [*earlier, {**entry_of(result), **now, "as_of": None}]:
        own = entry.get("recoded") or entry
        places = {id: at for at, id in enumerate(own.get("theme_ids") or [])}
        at = [places.get(id) for id in now["theme_ids"]]
        shares = [None if place is None else own["shares"][place] for place in at]
        runs.append(PastRun(entry, shares, own.get("edition") == now["edition"]))
        if runs[-1].is_comparable:
            comparable.append(_tally(own, at, now))
    found: dict[str, list[int]] = {f"{kind}_themes": [] for kind in CHANGES}
    if runs[-2].is_comparable:
        found = changes(comparable[:-1], now)
    for number in _added(result, runs[-2], now):
        found = {kind: [n for n in own if n != number] for kind, own in found.items()}
        found["new_themes"] = sorted([*found["new_themes"], number])
    return Trend(runs, found)


def _tally(own: Facts, places: Sequence[int | None], now: Tally) -> Tally:
    """A parent that the run lacked is taken as unchanged."""

    def column(key: str, otherwise: list[float]) -> list[float]:
        return [x if at is None else own[key][at] for at, x in zip(places, otherwise, strict=True)]

    return {
        "shares": column("shares", now["shares"]),
        "tested": column("tested", now["tested"]),
        "sizes": column("sizes", now["sizes"]),
    }


def _added(result: Document, last: PastRun, now: Tracked) -> list[int]:
    """The themes that a job without a codebook has gained, unless the last run had their posts."""
    had = set(last.entry.get("theme_ids") or [])
    if isinstance(result["settings"]["themes"], str) or not had or not had < set(now["theme_ids"]):
        return []
    return [
        number
        for number, id in enumerate(now["theme_ids"][: len(result["themes"])])
        if id not in had and 2 * (last.shares[number] or 0) < now["shares"][number]
    ]
