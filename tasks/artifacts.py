"""What a run shows in the Prefect UI."""

import re

from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.events import emit_event
from prefect.runtime import flow_run

from fairsumm_lib.outputs.document import Document
from fairsumm_lib.outputs.summary import Report
from fairsumm_lib.report import markdown, wording
from fairsumm_lib.studies.study import Study

FAIRNESS_MISSED = "fairsumm.fairness.missed"


def _key(*words: str) -> str:
    return re.sub("[^a-z0-9]+", "-", "-".join(words).lower()).strip("-")


def show_summary(name: str, result: Document, report: Report) -> None:
    title = markdown.escape(result["part"] or name)
    create_markdown_artifact(report.markdown, _key(name, "summary"), f"Summary: {title}")
    if report.chart:
        create_table_artifact(
            wording.fairness_rows(result), _key(name, "fairness"), f"Fairness: {title}"
        )
        chart = markdown.image(
            report.chart.encode(), "svg+xml", "Each group's share of the input and the summary"
        )
        create_markdown_artifact(chart, _key(name, "chart"), f"Shares: {title}")
    if not result["fair"]:
        emit_event(
            FAIRNESS_MISSED,
            {"prefect.resource.id": f"fairsumm.job.{_key(name)}", "prefect.resource.name": name},
            payload={"flow_run": flow_run.id, "part": result["part"], "notices": result["notices"]},
        )


def show_study(name: str, study: Study) -> None:
    plot = f"\n{markdown.image(study.plot, 'png', 'Means and intervals')}" if study.plot else ""
    create_markdown_artifact(study.markdown() + plot, _key(name, "report"), study.name.capitalize())
    create_table_artifact(
        study.rows, _key(name, "table"), f"{study.name.capitalize()}: all figures"
    )
