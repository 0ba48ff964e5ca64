"""The one route to the report, for `summarize` and for the flows."""

from typing import Any

import pyarrow as pa

from fairsumm_lib.outputs.document import Context
from fairsumm_lib.outputs.evaluation import Evaluation
from fairsumm_lib.outputs.report import Forms, Report
from fairsumm_lib.privacy.redaction import public_document
from fairsumm_lib.report import html, markdown, terms
from fairsumm_lib.report.trend import trend_of
from fairsumm_lib.tables.shards import Workspace


def report(
    evaluation: Evaluation, context: Context, earlier: list[dict[str, Any]], space: Workspace
) -> Report:
    """`earlier` has the history entries of the job's earlier runs, oldest first."""
    result = public_document(evaluation, context)
    trend = trend_of(result, earlier)
    article = html.render_article(result, trend)
    forms = {
        "article": [article],
        "html": [html.render_page([result], [article])],
        "markdown": [markdown.summary(result, trend)],
        "chart": [html.render_chart(result) if terms.has_groups(result) else ""],
    }
    news = {key: (trend or {}).get(key, []) for key in ("new_themes", "rising_themes")}
    return Report(Forms.of(pa.table(forms), space.keep), news)
