"""The one route to the report, for `summarize` and for the flows."""

from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from fairsumm_lib.document import Context, Document
from fairsumm_lib.report.findings import stated
from fairsumm_lib.report.measures.evaluation import Evaluation
from fairsumm_lib.report.privacy.redaction import public_document
from fairsumm_lib.report.render import html, markdown
from fairsumm_lib.report.sections.fairness import shares_chart
from fairsumm_lib.report.sections.method import for_the_analyst
from fairsumm_lib.report.sections.whole import report_of
from fairsumm_lib.report.terms import has_groups, headline, title
from fairsumm_lib.report.trend import trend_of
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.table import Table, values


class Forms(Table):
    """One row: the report as a page, and as Markdown and an SVG chart for the Prefect UI."""

    html = values()
    # The body of the page, for one that holds several summaries.
    article = values()
    markdown = values()
    chart = values()


@dataclass(frozen=True)
class Report(Output):
    forms: Forms
    # As in the result, against earlier runs if there are any.
    trend: dict[str, list[int]]
    has_earlier_runs: bool

    def completed(self, document: Document) -> Document:
        """With what only the earlier runs can tell."""
        if not self.has_earlier_runs:
            return document
        document = {**document, "trend": self.trend, "has_earlier_runs": True}
        return {**document, "findings": stated(document)}

    @property
    def html(self) -> str:
        return str(self.forms.html[0].as_py())

    @property
    def article(self) -> str:
        return str(self.forms.article[0].as_py())

    @property
    def markdown(self) -> str:
        return str(self.forms.markdown[0].as_py())

    @property
    def chart(self) -> str:
        return str(self.forms.chart[0].as_py())


def report(
    evaluation: Evaluation, context: Context, earlier: list[dict[str, Any]], space: Workspace
) -> Report:
    """`earlier` has the history entries of the job's earlier runs, oldest first."""
    result = public_document(evaluation, context)
    trend = (
        trend_of(result, evaluation.tracked, earlier) if earlier and evaluation.tracked else None
    )
    if trend:
        result["trend"], result["has_earlier_runs"] = trend.changes, True
    whole = report_of(result, trend)
    article = html.render_article(whole)
    # Whoever reads it in the Prefect UI runs the job.
    with_notes = replace(whole, blocks=[*whole.blocks, *for_the_analyst(result)])
    forms = {
        "article": [article],
        "html": [html.render_page(title(result) or f"Summary: {headline(result)}", [article])],
        "markdown": [markdown.render(with_notes)],
        "chart": [html.render_chart(shares_chart(result)) if has_groups(result) else ""],
    }
    return Report(Forms.of(pa.table(forms), space.keep), result["trend"], bool(trend))
