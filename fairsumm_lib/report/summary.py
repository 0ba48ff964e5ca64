"""A finished summary."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.codebook.write import theme_rows
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.coded_rows import coded_rows
from fairsumm_lib.document import Banner, Context, Document, themes_and_parents
from fairsumm_lib.report.measures.evaluation import Evaluation
from fairsumm_lib.report.privacy.exposure import exposure_of, rare_rows, withheld_headings
from fairsumm_lib.report.privacy.redaction import (
    gated,
    masked_rows,
    public_banners,
    public_document,
    quoted_phrases,
)
from fairsumm_lib.report.privacy.shown import posts_shown

# The keys of a pick that a flat table has no room for.
NESTED = ("theme_number", "similar_by_group", "examples")


@dataclass(frozen=True)
class Summary:
    """What `Result`, the terminal and the output files are all made from. It obeys `--redact`."""

    inputs: CodedPosts
    evaluation: Evaluation
    context: Context

    def __post_init__(self) -> None:
        # The report stage gets only the evaluation and the context, so the exposure goes with them.
        if (settings := self.context["settings"]).get("redact"):
            document = self.evaluation.unredacted(self.context)
            phrases, quoted = list(quoted_phrases(document)), None
            if settings.get("careful"):
                written = [theme.get("description") or "" for theme in themes_and_parents(document)]
                written += [settings.get(name) or "" for name in ("title", "proposal")]
                quoted = {*posts_shown(document), *written, *document["notices"]} - {""}
            exposure = exposure_of(self.inputs.posts, self.inputs.writers, phrases, quoted)
            posts, excluded = self.inputs.posts, self.inputs.edits.excluded
            exposure["withheld"] = withheld_headings(document, posts, excluded)
            object.__setattr__(self, "context", {**self.context, "exposure": exposure})

    def document(self) -> Document:
        return public_document(self.evaluation, self.context)

    def banners(self) -> list[Banner]:
        return public_banners(self.evaluation, self.context)

    def picks(self) -> pa.Table:
        schema = self.evaluation.selected.load().drop_columns(list(NESTED)).schema
        return pa.Table.from_pylist(self.document()["selected"], schema)

    def groups(self) -> pa.Table:
        return pa.Table.from_pylist(self.document()["groups"], self.evaluation.groups.load().schema)

    def theme_rows(self) -> list[dict[str, object]]:
        return theme_rows(self.document(), self.inputs.codebook)

    def dropped(self) -> pa.Table:
        shards = (*self.inputs.posts.dropped.shards, *self.evaluation.dropped.shards)
        table = pa.concat_tables((shard.load() for shard in shards), promote_options="default")
        table = table.set_column(0, "file", table["file"].cast(pa.string()))
        return self._safe(table.sort_by([("file", "ascending"), ("row", "ascending")]))

    def coded(self) -> Iterator[pa.Table]:
        """Every row that counts in the shares, with its themes and pick, a shard at a time."""
        bylines = self.context["exposure"]["bylines"] if "exposure" in self.context else {}
        of_rows, rare = self.evaluation.representatives, np.zeros(0, int)
        if "exposure" in self.context and self.inputs.writers.breakdowns:
            rare = rare_rows(self.inputs.posts, self.inputs.writers)
        document = gated(self.evaluation, self.context)
        return map(self._safe, coded_rows(self.inputs, of_rows, document, bylines, rare))

    def _safe(self, table: pa.Table) -> pa.Table:
        return masked_rows(table, self.context["exposure"]) if "exposure" in self.context else table
