"""The report as a cached stage: the page, and its forms for the Prefect UI."""

from typing import Any

import pyarrow as pa

from fairsumm_lib.report import html, markdown, wording
from fairsumm_lib.report.trend import trend_of
from fairsumm_lib.result import described
from fairsumm_lib.settings.section import Section
from fairsumm_lib.stages import Stage
from fairsumm_lib.tables.shards import Output, Workspace


class ReportSettings(Section):
    # What `Result.to_dict` holds besides the evaluation.
    context: dict[str, Any]
    # History entries of earlier runs, oldest first.
    earlier: list[dict[str, Any]]


def report(evaluation: Output, settings: ReportSettings, space: Workspace) -> Output:
    """The one row of table `report` has `html`, `markdown` and the SVG `chart`."""
    result = described(evaluation, settings.context)
    trend = trend_of(result, settings.earlier)
    forms = {
        "html": [html.render(result, trend)],
        "markdown": [markdown.summary(result, trend)],
        "chart": [html.render_chart(result) if wording.has_groups(result) else ""],
    }
    return Output({"report": [space.keep(pa.table(forms))]})


REPORT = Stage("report", report)
