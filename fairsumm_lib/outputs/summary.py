"""A finished summary, and its report."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.outputs.document import Context, Document
from fairsumm_lib.outputs.evaluation import Evaluation
from fairsumm_lib.outputs.labels import Labels
from fairsumm_lib.outputs.posts import Posts
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, values


@dataclass(frozen=True)
class Summary:
    """What `Result`, the terminal and the output files are all made from."""

    posts: Posts
    labels: Labels
    evaluation: Evaluation
    context: Context

    def document(self) -> Document:
        return self.evaluation.document(self.context)

    def picks(self) -> pa.Table:
        """The picks, without the columns that only the report needs."""
        table = self.evaluation.selected.load()
        return table.drop_columns(["theme_number", "similar_by_group", "examples"])

    def dropped(self) -> pa.Table:
        shards = (*self.posts.dropped.shards, *self.evaluation.dropped.shards)
        table = pa.concat_tables((shard.load() for shard in shards), promote_options="default")
        table = table.set_column(0, "file", table["file"].cast(pa.string()))
        return table.sort_by([("file", "ascending"), ("row", "ascending")])

    def coded(self) -> Iterator[pa.Table]:
        """Every row that counts in the shares, with its theme and pick, a shard at a time."""
        groups, evaluation = self.labels.groups(), self.evaluation
        names = pa.array([groups.cell_name(cell) for cell in range(len(groups.of_cell))])
        themes, picks = evaluation.themes.load("label")[0], evaluation.selected.load("id")[0]
        tables = (self.posts.rows, self.posts.content.texts, self.labels.rows, evaluation.coding)
        for rows, texts, labels, coding in zip(
            tables[0].parts, tables[1].parts, tables[2].parts, tables[3].parts, strict=True
        ):
            cell, pick = labels.cell, coding.pick
            columns = {
                "id": rows.id,
                "file": rows.file.cast(pa.string()),
                "row": rows.row,
                "group": names.take(np.maximum(cell, 0)),
                "text": texts.text,
                "theme": themes.take(coding.theme),
                "pick": picks.take(pa.array(pick, mask=pick < 0)),
            }
            yield pa.table(columns).filter(cell >= 0)


class Forms(Table):
    """One row: the report as a page, and as Markdown and an SVG chart for the Prefect UI."""

    html = values()
    markdown = values()
    chart = values()


@dataclass(frozen=True)
class Report(Output):
    """The output of the report stage."""

    forms: Forms

    @property
    def html(self) -> str:
        return str(self.forms.html[0].as_py())

    @property
    def markdown(self) -> str:
        return str(self.forms.markdown[0].as_py())

    @property
    def chart(self) -> str:
        return str(self.forms.chart[0].as_py())
