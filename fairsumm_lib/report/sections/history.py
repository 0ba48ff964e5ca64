"""This run beside the earlier ones of its job."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from fairsumm_lib.document import Document
from fairsumm_lib.report import findings, trust
from fairsumm_lib.report.blocks import Block, Chart, Charts, Paragraph, Section, Table, paragraphs
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.sections.overview import MAIN_THEMES
from fairsumm_lib.report.terms import has_groups, moment, percent


def over_time(result: Document, trend: Mapping[str, Any] | None) -> list[Block]:
    if not trend:
        return []
    outline = Outline(result)
    news = {theme["number"]: findings.news_of(theme, result) for theme in outline.themes}
    said = [
        f"{kind.capitalize()} since the last run: {'; '.join(names)}."
        for kind in ("new", "rising")
        if (names := [outline.name(number) for number in news if news[number] == kind])
    ]
    blocks = paragraphs(*said or ["No theme is new or rising since the last run."])
    if charted := [n for at, n in enumerate(news) if at < MAIN_THEMES or news[n]]:
        shares = trend["theme_shares"]
        tallest = max(filter(None, chain(*shares.values())), default=1)
        charts = [_chart(outline.name(number), shares[number], tallest) for number in charted]
        note = (
            "Each column is a run, with this one last. A gap means that the run had no such theme, "
            "though its posts may have been under another."
        )
        blocks += [Charts(charts, stresses_last=True), Paragraph(note, "note", level="detail")]
        if result["effective_size"] or trust.any_corrected(result):
            blocks.append(Paragraph("These shares are neither weighted nor corrected.", "note"))
    return [Section("Over time", [*blocks, *_runs(result, trend)], level="main")]


def _chart(name: str, shares: list[float | None], tallest: float) -> Chart:
    latest = " → ".join(percent(share) for share in shares[-2:] if share is not None)
    return Chart(name, [None if share is None else share / tallest for share in shares], latest)


def _shares(both: tuple[float, float] | None) -> str:
    return f"{percent(both[0])} ({percent(both[1])})" if both else "–"


def _runs(result: Document, trend: Mapping[str, Any]) -> list[Block]:
    # A group that was named while it was large must not give away a hidden one.
    now, is_redacted = trend["runs"][-1]["shares"], result["settings"]["redact"]
    groups = {
        at: name
        for at, name in enumerate(trend["groups"] * has_groups(result))
        if not is_redacted or (now[at] and "Hidden group" not in name)
    }
    rows = [
        {
            "Run (UTC)": moment(run["as_of"]) if run["as_of"] else "This run",
            "Posts": f"{run['rows']:,}",
            **{f"From {name}": _shares(run["shares"][at]) for at, name in groups.items()},
            "Fairness": "met" if run["fair"] else "missed",
        }
        for run in trend["runs"]
    ]
    note = "Under each group is its share of all posts, and in brackets its share of the quotes."
    return [Table(rows), *paragraphs(note * bool(groups), style="note")]
