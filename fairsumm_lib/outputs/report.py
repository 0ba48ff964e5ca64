"""The output of the report stage."""

from dataclasses import dataclass

from fairsumm_lib.tables.output import Output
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
    # The numbers of the `new_themes` and `rising_themes`, against earlier runs.
    trend: dict[str, list[int]]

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
