"""The sections of a report, in reading order."""

from collections.abc import Sequence
from urllib.parse import quote

from fairsumm_lib.document import AuditDocument, Document
from fairsumm_lib.phrases import counted
from fairsumm_lib.report import trust, verdict
from fairsumm_lib.report.blocks import Block, Paragraph, Section, Style, Table, paragraphs
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.sections import fairness, history, method, overview, quotes, sides
from fairsumm_lib.report.terms import anchor, has_groups, headline, moment, title
from fairsumm_lib.report.trend import Trend

_UNTITLED = "What people said"
_THEMES_IN_CONTENTS = 3


def report_of(result: Document, trend: Trend | None = None, is_ranked: bool = False) -> Section:
    """`result` may be that of any release. `trend` has the earlier runs. If `is_ranked`, the picks
    stand in the summary's own order, and not under their themes."""
    blocks = [
        *overview.lead(result),
        *sides.sides(result),
        *overview.first_screen(result),
        *overview.suggestions(result),
        *history.by_period(result, is_tested=not trend),
        *quotes.quotes(result, is_ranked),
        *quotes.campaigns(result),
        *history.over_time(result, trend),
        *fairness.who_is_heard(result),
        *method.comparability(result),
        method.how_it_was_made(result),
    ]
    return Section(title(result) or _UNTITLED, blocks, _extent(result), anchor=anchor(result))


def audit_of(result: AuditDocument) -> list[Block]:
    style: Style = "verdict" if result["fair"] else "warning"
    blocks: list[Block] = [
        Paragraph(verdict.audit_verdict(result), style),
        *fairness.places(result),
    ]
    blocks += [*method.counting(result), *method.rouge(result)]
    if has_groups(result):
        tests = Table(verdict.paper_rows(result))
        blocks.append(Section("Three tests, whatever was asked for", [tests]))
    return blocks


def contents_of(results: Sequence[Document], folders: Sequence[str]) -> Section:
    """For a page of several summaries, each of which has its own files in its folder."""
    settings = results[0]["settings"]
    how = f", by {settings['by']}" if settings["by"] else f" on {counted(len(results), 'question')}"
    is_rough = any(not trust.is_corrected(t) for each in results for t in Outline(each).top)
    rough = "Shares without brackets are automatic and rough, unless every answer was checked."
    blocks: list[Block] = [
        *map(_entry, results, folders),
        Paragraph(f"{rough * is_rough} {trust.SEVERAL}", "note"),
    ]
    return Section(settings.get("title") or _UNTITLED + how, blocks, "Contents", anchor="contents")


def _entry(result: Document, folder: str) -> Section:
    themes = (
        f"{theme['label']}:\u00a0{trust.figure(theme)}"
        for theme in Outline(result).top[:_THEMES_IN_CONTENTS]
    )
    page = {"own page": f"{quote(folder)}/report.html"}
    blocks = [
        *paragraphs(" · ".join(themes)),
        Paragraph(f"{headline(result)} quoted · own page", "note", page),
    ]
    tag = "" if result["fair"] else "not fully fair"
    return Section(title(result) or _UNTITLED, blocks, tag=tag, link=f"#{anchor(result)}")


def _extent(result: Document) -> str:
    ends = result["time_range"]
    words = {"since": "from", "until": "until"}
    times = [f"{word} {moment(end)}" for name, word in words.items() if (end := ends[name])]
    return " ".join([headline(result), *times, *["UTC"] * bool(times)])
