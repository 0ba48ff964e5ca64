"""The sections of a report, in reading order."""

from collections.abc import Sequence

from fairsumm_lib.document import AuditDocument, Document
from fairsumm_lib.phrases import counted
from fairsumm_lib.report import trust, verdict
from fairsumm_lib.report.blocks import Block, Level, Paragraph, Section, Style, Table
from fairsumm_lib.report.findings import findings_of
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.sections import (
    comparison,
    fairness,
    history,
    method,
    overview,
    quotes,
    sides,
)
from fairsumm_lib.report.terms import anchor, has_groups, headline, moment, title, zone_of
from fairsumm_lib.report.trend import Trend

UNTITLED = "What people said"


def report_of(result: Document, trend: Trend | None = None, is_ranked: bool = False) -> Section:
    """`result` may be that of any release. `trend` has the earlier runs. If `is_ranked`, the picks
    stand in the summary's own order, and not under their themes."""
    blocks = [
        *overview.lead(result),
        overview.findings(result),
        *sides.sides(result),
        *overview.first_screen(result),
        *overview.suggestions(result),
        *history.by_period(result, is_tested=not trend),
        *quotes.quotes(result, is_ranked),
        *comparison.by_group(result, Outline(result).nested(), _level_of_tables(result)),
        *quotes.campaigns(result),
        *history.over_time(result, trend),
        *fairness.who_is_heard(result),
        *method.comparability(result),
        method.how_it_was_made(result),
    ]
    return Section(title(result) or UNTITLED, blocks, _extent(result), anchor=anchor(result))


def _level_of_tables(result: Document) -> Level:
    """Elsewhere than on the page, the shares under each theme say enough of the groups."""
    return "main" if result.get("breakdowns") else "detail"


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


def contents_of(results: Sequence[Document]) -> Section:
    """For a page of several summaries: the first finding of each."""
    settings = results[0]["settings"]
    how = f", by {settings['by']}" if settings["by"] else f" on {counted(len(results), 'question')}"
    is_rough = any(not trust.is_corrected(t) for each in results for t in Outline(each).top)
    rough = "Rough shares are automatic, and can be wrong by ten points or more."
    blocks: list[Block] = [
        *map(_entry, results),
        Paragraph(f"{rough * is_rough} {trust.SEVERAL}", "note"),
    ]
    return Section(settings.get("title") or UNTITLED + how, blocks, "Contents", anchor="contents")


def _entry(result: Document) -> Section:
    first = findings_of(result)[0]
    blocks = [
        Paragraph(first.text, links=first.links),
        Paragraph(f"{headline(result)} quoted", "note"),
    ]
    tag = "" if result["fair"] else "not fully fair"
    return Section(title(result) or UNTITLED, blocks, tag=tag, link=f"#{anchor(result)}")


def _extent(result: Document) -> str:
    return f"{headline(result)} {time_range(result)}".strip()


def time_range(result: Document) -> str:
    ends = result["time_range"]
    words = {"since": "from", "until": "until"}
    times = [f"{word} {moment(end, result)}" for name, word in words.items() if (end := ends[name])]
    return " ".join([*times, *[zone_of(result)] * bool(times)])
