"""A finished summary."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.outputs.document import Context, Document
from fairsumm_lib.outputs.evaluation import Evaluation
from fairsumm_lib.outputs.labels import Labels
from fairsumm_lib.outputs.posts import Posts
from fairsumm_lib.privacy.exposure import exposure_of
from fairsumm_lib.privacy.redaction import masked_rows, public_document, quoted_phrases

# The keys of a pick that a flat table has no room for.
NESTED = ("theme_number", "similar_by_group", "examples")


@dataclass(frozen=True)
class Summary:
    """What `Result`, the terminal and the output files are all made from. It obeys `--redact`."""

    posts: Posts
    labels: Labels
    evaluation: Evaluation
    context: Context

    def __post_init__(self) -> None:
        # The report stage gets only the evaluation and the context, so the exposure goes with them.
        if self.context["settings"].get("redact"):
            phrases = list(quoted_phrases(self.evaluation.unredacted(self.context)))
            exposure = exposure_of(self.posts, self.labels, phrases)
            object.__setattr__(self, "context", {**self.context, "exposure": exposure})

    def document(self) -> Document:
        return public_document(self.evaluation, self.context)

    def picks(self) -> pa.Table:
        schema = self.evaluation.selected.load().drop_columns(list(NESTED)).schema
        return pa.Table.from_pylist(self.document()["selected"], schema)

    def groups(self) -> pa.Table:
        return pa.Table.from_pylist(self.document()["groups"], self.evaluation.groups.load().schema)

    def dropped(self) -> pa.Table:
        shards = (*self.posts.dropped.shards, *self.evaluation.dropped.shards)
        table = pa.concat_tables((shard.load() for shard in shards), promote_options="default")
        table = table.set_column(0, "file", table["file"].cast(pa.string()))
        return self._safe(table.sort_by([("file", "ascending"), ("row", "ascending")]))

    def coded(self) -> Iterator[pa.Table]:
        """Every row that counts in the shares, with its theme and pick, a shard at a time."""
        groups, document = self.labels.groups(), self.document()
        names = [groups.cell_name(cell) for cell in range(len(groups.cell_rows))]
        bylines = self.context["exposure"]["bylines"] if "exposure" in self.context else {}
        cells = pa.array([bylines.get(name, name) for name in names])
        themes = pa.array([theme["label"] for theme in document["themes"]])
        picks = pa.array([pick["id"] for pick in document["selected"]])
        is_split = self.posts.layout.split
        tables = self.posts.rows, self.posts.content.texts, self.labels.rows, self.evaluation.coding
        for rows, texts, labels, coding in zip(
            tables[0].parts, tables[1].parts, tables[2].parts, tables[3].parts, strict=True
        ):
            cell, pick = labels.cell, coding.pick
            columns = {
                "id": rows.id,
                "file": rows.file.cast(pa.string()),
                "row": rows.row,
                "group": cells.take(np.maximum(cell, 0)),
                "text": pc.utf8_trim_whitespace(texts.text) if is_split else texts.text,
                "theme": themes.take(coding.theme),
                "pick": picks.take(pa.array(pick, mask=pick < 0)),
            }
            yield self._safe(pa.table(columns).filter(cell >= 0))

    def _safe(self, table: pa.Table) -> pa.Table:
        return masked_rows(table) if "exposure" in self.context else table
