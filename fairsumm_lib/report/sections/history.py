"""The themes over time: in the periods of `--trend`, and in the earlier runs of a job."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from fairsumm_lib.document import CHANGES, Document, Period
from fairsumm_lib.report import remarks, trust
from fairsumm_lib.report.blocks import Block, Chart, Charts, Section, Table, paragraphs
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.sections.overview import MAIN_THEMES
from fairsumm_lib.report.terms import anchor, has_groups, moment, percent, zone_of
from fairsumm_lib.report.trend import PastRun, Trend

_MOST_GROUPS = 8
# The latest so many periods have a column. The charts and the result have them all.
_MOST_COLUMNS = 15


class _Column(NamedTuple):
    label: str
    rows: int
    # By number; None where there is no figure.
    shares: Sequence[float | None]
    intervals: Sequence[str] = ()
    # Whether the next column cannot be compared with it.
    ends_a_series: bool = False


def by_period(result: Document, is_tested: bool) -> list[Block]:
    """`is_tested` says whether the result's changes are those of its last period."""
    if not (periods := result.get("periods")):
        return []
    filled = [period["label"] for period in periods if period["rows"]]
    said = _changes(result, f"in {filled[-1]}, against {filled[-2]}") if filled[1:] else []
    notes = [
        "A week goes by its Monday." * (result["settings"]["trend"] == "week"),
        "One coder served all periods.",
        "– Withheld, to protect a few writers."
        * any(p["themes"][0]["share"] is None for p in periods),
        "* The posts start or end within this period." * any(p["incomplete"] for p in periods),
        f"The table has the last {_MOST_COLUMNS} periods." * (len(periods) > _MOST_COLUMNS),
    ]
    blocks = [
        *paragraphs(*said * is_tested),
        *_figures(result, list(map(_of_period, periods))),
        *paragraphs(" ".join(filter(None, notes)), style="note"),
    ]
    return [Section("By period", blocks, anchor=anchor(result, "periods"))]


def _of_period(period: Period) -> _Column:
    shares = [each["share"] if period["rows"] else None for each in period["themes"]]
    label = period["label"] + "*" * period["incomplete"]
    return _Column(label, period["rows"], shares, list(map(trust.interval, period["themes"])))


def over_time(result: Document, trend: Trend | None) -> list[Block]:
    if not trend:
        return []
    runs = trend.runs
    said = _changes(result, "since the last run")
    if not runs[-2].is_comparable:
        said = [each for each in said if each.startswith("New")]
        said.append("The last run had another coder, so no theme is called rising or falling.")
    columns = [
        _Column(
            _label(run, result), run.entry["rows"], run.shares, (), _edition(run) != _edition(later)
        )
        for run, later in pairwise([*runs, runs[-1]])
    ]
    notes = [
        "Each share is the one that its run reported, weighted and corrected as it was there.",
        "† Coded again by this run's coder, which has changed since."
        * any(run.entry.get("recoded") for run in runs),
        "‡ By an earlier coder, and its posts are not at hand to be coded again. That is a break: "
        "its shares cannot be compared with this run's." * (not all(r.is_comparable for r in runs)),
    ]
    note = paragraphs(" ".join(filter(None, notes)), style="note")
    blocks = [*paragraphs(*said), *_figures(result, columns), *note, *_runs(result, runs)]
    return [Section("Over time", blocks, level="main")]


def _edition(run: PastRun) -> str | None:
    return (run.entry.get("recoded") or run.entry).get("edition")


def _label(run: PastRun, result: Document) -> str:
    mark = "‡" if not run.is_comparable else "†" * bool(run.entry.get("recoded"))
    return (moment(run.entry["as_of"], result) if run.entry["as_of"] else "This run") + mark


def _changes(result: Document, when: str) -> list[str]:
    name, trend = Outline(result).name, result["trend"]
    said = [
        f"{kind.capitalize()} {when}: {'; '.join(map(name, numbers))}."
        for kind in CHANGES
        if (numbers := trend.get(f"{kind}_themes"))
    ]
    return said or [f"No theme has changed beyond chance {when}."]


def _figures(result: Document, columns: Sequence[_Column]) -> list[Block]:
    """A chart for each main theme and each that has changed, and a table of them all."""
    outline = Outline(result)
    themes = [each for top in outline.top for each in (top, *outline.under(top))]
    main = outline.top[:MAIN_THEMES]
    charted = [t["number"] for t in themes if t in main or remarks.news_of(t, result)]
    tallest = max((each.shares[n] or 0 for each in columns for n in charted), default=0) or 1
    charts = [_chart(outline.name(number), number, columns, tallest) for number in charted]
    shown = columns[-_MOST_COLUMNS:]
    rows = [
        {"Theme": outline.name(number), **{each.label: _figure(each, number) for each in shown}}
        for number in (theme["number"] for theme in themes)
    ]
    base = {"Theme": "Posts", **{each.label: f"{each.rows:,}" for each in shown}}
    return [
        *[Charts(charts, stresses_last=True)] * bool(charts),
        Table([base, *rows], level="main"),
    ]


def _figure(column: _Column, number: int) -> str:
    if (share := column.shares[number]) is None:
        return "–"
    span = column.intervals[number] if column.intervals else ""
    return f"{percent(share)} ({span})" if span else percent(share)


def _chart(name: str, number: int, columns: Sequence[_Column], tallest: float) -> Chart:
    """A break is a gap, and no arrow leads across it."""
    shares: list[float | None] = []
    for each in columns:
        shares += [each.shares[number], None][: 1 + each.ends_a_series]
    latest = " → ".join(percent(share) for share in shares[-2:] if share is not None)
    latest = f"latest: {latest}" if latest and len(columns) > 2 else latest
    heights = [None if share is None else share / tallest for share in shares]
    return Chart(name, heights, latest, [columns[0].label[:10], columns[-1].label[:11]])


def _runs(result: Document, runs: Sequence[PastRun]) -> list[Block]:
    groups = [{group["name"]: group for group in run.entry["groups"]} for run in runs]
    names = list(dict.fromkeys(name for own in groups[::-1] for name in own))[:_MOST_GROUPS]
    # A group that was named while it was large must not give away a hidden one.
    if result["settings"]["redact"]:
        names = [name for name in names if name in groups[-1] and "Hidden group" not in name]
    names *= has_groups(result)
    rows = [
        {
            f"Run ({zone_of(result)})": moment(run.entry["as_of"], result)
            if run.entry["as_of"]
            else "This run",
            "Posts": f"{run.entry['rows']:,}",
            **{f"From {name}": _shares(own.get(name)) for name in names},
            "Fairness": "met" if run.entry["fair"] else "missed",
        }
        for run, own in zip(runs, groups, strict=True)
    ]
    note = "Under each group is its share of all posts, and in brackets its share of the quotes."
    return [Table(rows), *paragraphs(note * bool(names), style="note")]


def _shares(group: dict[str, float] | None) -> str:
    return f"{percent(group['input_share'])} ({percent(group['summary_share'])})" if group else "–"
