"""What a job's recipients are told: a period's digest, or that its run failed."""

from datetime import datetime
from typing import Any, Literal

from fairsumm_lib.document import Document, notices_of
from fairsumm_lib.notices import Notice
from fairsumm_lib.phrases import local_time
from fairsumm_lib.report.blocks import Paragraph, paragraphs
from fairsumm_lib.report.files.receipts import results_in
from fairsumm_lib.report.files.result_files import MEDIA_TYPES
from fairsumm_lib.report.render.message import Message
from fairsumm_lib.report.sections.whole import report_of
from fairsumm_lib.report.terms import harmless, headline, moment, zone_of
from fairsumm_lib.store.periods import Period
from fairsumm_lib.store.runs import KeptRun

# Mail servers commonly refuse more than 10 MB, and base64 adds a third.
_ATTACHED_BYTES = 7_000_000


def digest(kept: KeptRun, period: Period) -> Message:
    """Made from the run's own files, so that it can be sent again days later."""
    results: list[Any] = results_in(kept.read("result.json"))
    title = " ".join(harmless(results[0]["settings"].get("title") or "").split())
    subject = f"{title or kept.run.job}, {local_time(kept.run.as_of, zone_of(results[0]))}"
    warnings = [*period.skipped, *period.late]
    blocks = paragraphs(*warnings, style="warning")
    if kept.is_empty:
        subject += f": nothing new{', but late posts' * bool(period.late)}"
        said = (notice.text for notice in _notices(results[0], warnings))
        return Message(subject, "info", [*paragraphs(*said), *blocks])
    blocks.append(Paragraph(dates_covered(results[0], kept.run.as_of)))
    for result in results:
        rest = _notices(result, warnings)
        told: Any = {"notices": [n.text for n in rest], "notice_kinds": [n.kind for n in rest]}
        blocks.append(report_of(result | told))
    flags = ["not fully fair"] * any(not result["fair"] for result in results)
    flags += ["some input left out"] * bool(period.skipped)
    subject += f": {len(results)} summaries" if len(results) > 1 else f": {headline(results[0])}"
    if flags:
        subject += f" ({', '.join(flags)})"
    tone: Literal["info", "warning"] = "warning" if flags else "info"
    return Message(subject, tone, blocks, period.link, _reports(kept))


def failure(job: str, as_of: datetime, zone: str, outcome: str, reason: str) -> Message:
    advice = (
        "Earlier reports are untouched. This one is not made up for by itself: retry the run in "
        "the Prefect UI, or use `fairsumm backfill`."
    )
    blocks = [Paragraph(reason, "warning"), Paragraph(advice)]
    return Message(f"{job}, {local_time(as_of, zone)}: the run {outcome}", "failure", blocks)


def dates_covered(result: Document, as_of: datetime) -> str:
    since, until = (result["time_range"][end] for end in ("since", "until"))
    last = datetime.fromisoformat(until) if until else as_of
    end = local_time(last.replace(second=0), zone_of(result))
    if since:
        return f"Posts from {moment(since, result)} until {end}."
    return f"All posts until {end}." if until else f"All posts in the input at {end}."


def _notices(result: Document, warnings: list[str]) -> list[Notice]:
    """Those that do not head the message already."""
    return [notice for notice in notices_of(result) if notice.text not in warnings]


def _reports(kept: KeptRun) -> dict[str, bytes]:
    """Those that fit. Runs up to release 1.4.0 have only the page."""
    reports, room = {}, _ATTACHED_BYTES
    for name in MEDIA_TYPES:
        if (content := kept.read(name)) and len(content) <= room:
            reports[name], room = content, room - len(content)
    return reports
