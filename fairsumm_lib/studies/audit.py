"""Is an extractive summary that was made elsewhere fair?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from fairsumm_lib import __version__, stages
from fairsumm_lib.errors import InputError
from fairsumm_lib.evaluate.stage import input_facts
from fairsumm_lib.evaluate.verdicts import VERDICTS, fairness_columns
from fairsumm_lib.labels.groups import Groups
from fairsumm_lib.pipeline import Path, Posts, Request, ingested
from fairsumm_lib.select.explicit import parse_quotas
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.section import only
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.stages import Runner
from fairsumm_lib.studies.matching import entries_of, match
from fairsumm_lib.tables.shards import gather, map_in_threads
from fairsumm_lib.tables.stored import FORMAT_VERSION

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Audit:
    """The verdicts on someone else's summary."""

    _facts: dict[str, Any]

    @property
    def fair(self) -> bool:
        """Whether the matched posts pass the chosen notion of fairness and any quotas."""
        return bool(self._facts["fair"])

    @property
    def groups(self) -> "pd.DataFrame":
        """For each group: `name`, `posts`, `selected`, shares and the three verdicts."""
        return pa.Table.from_pylist(self._facts["groups"]).to_pandas()  # type: ignore[no-any-return]

    @property
    def unmatched(self) -> list[str]:
        """The lines that are neither the id nor the text of a post."""
        return list(self._facts["unmatched"])

    def to_dict(self) -> dict[str, Any]:
        """The object that `fairsumm audit --format json` prints."""
        return dict(self._facts)


def audit(posts: Posts, summary: "Path | Sequence[str] | pd.DataFrame", /, **options: Any) -> Audit:
    """Judge a summary of `posts`, given as a file, a DataFrame or a list of ids or texts.

    The options are those of `summarize`. Raises `InputError` if they or the input need fixing.
    """
    settings = Settings.parse(options)
    if settings.by:
        raise InputError("An audit judges one summary; replace --by with --where COL=VALUE.")
    entries = entries_of(summary, settings)
    request, runner = Request.of(posts, settings), Runner()
    settings, (read,) = request.settings, ingested(request, runner)
    labels = runner.run(stages.LABELS, only(settings, LabelSettings), read)
    groups, cells = Groups.of(labels), labels.column("labels", "cell")
    rows, unmatched, notices = match(entries, read, cells)

    counts = groups.count(cells[rows])
    columns = fairness_columns(groups, counts, settings.shares)
    passed = np.ones(len(counts), bool)
    if settings.fairness != "none":
        passed = columns[VERDICTS[settings.fairness]].copy()
    explicit = parse_quotas(settings.quota, groups, groups.sizes("rows"))
    passed[np.isin(groups.attribute, groups.attribute[list(explicit)])] = True
    for group, (low, high) in explicit.items():
        passed[group] = low <= counts[group] <= high
    found = gather(read["posts"], rows, map_in_threads, "id", "text")
    names = [groups.cell_name(cell) for cell in cells[rows]]
    facts = {
        "selected": found.add_column(1, "group", pa.array(names)).to_pylist(),
        "groups": pa.table(columns).to_pylist(),
        "unmatched": unmatched,
        "fairness": settings.fairness,
        "explicit": bool(explicit),
        "shares": settings.shares,
        "fair": bool(passed.all()),
        "input": input_facts(read, labels, groups),
        "notices": [*request.notices, *read.facts["notices"], *labels.facts["notices"], *notices],
        "settings": settings.model_dump(mode="json"),
        "version": __version__,
        "format_version": FORMAT_VERSION,
    }
    if settings.references:
        from fairsumm_lib.evaluate.rouge import Rouge, read_references

        rouge = Rouge(read_references(settings.references), settings.rouge_references)
        facts["rouge"] = {
            "references": len(rouge.references),
            "combine": settings.rouge_references,
            "raw": {"summary": rouge.score(found["text"].to_pylist())},
        }
    return Audit(facts)
