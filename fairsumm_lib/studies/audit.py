"""Is an extractive summary that was made elsewhere fair?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import pyarrow as pa

from fairsumm_lib.document import AuditDocument
from fairsumm_lib.errors import InputError
from fairsumm_lib.notices import noticed
from fairsumm_lib.pipeline import parts, prepare
from fairsumm_lib.read.groups.label import label
from fairsumm_lib.read.ingest.combine import ingest
from fairsumm_lib.report.measures.accounts import Accounts
from fairsumm_lib.report.privacy.exposure import exposure_of
from fairsumm_lib.report.privacy.redaction import redacted
from fairsumm_lib.request import Input, Request
from fairsumm_lib.select.fairness.explicit import parse_quotas
from fairsumm_lib.select.fairness.target import Target
from fairsumm_lib.select.fairness.verdicts import judge
from fairsumm_lib.settings import Options, Settings
from fairsumm_lib.settings.section import Name, Path, only
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.steps import Steps
from fairsumm_lib.studies.matching import entries_of, match
from fairsumm_lib.studies.trials import scorer_for

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Audit:
    """The verdicts on someone else's summary."""

    _facts: AuditDocument

    @property
    def fair(self) -> bool:
        """Whether the matched posts pass the chosen notion of fairness and any quotas."""
        return self._facts["fair"]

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


def audit(
    posts: Input,
    summary: "Path | Sequence[str] | pd.DataFrame",
    /,
    *,
    text: Name | None = None,
    **options: Unpack[Options],
) -> Audit:
    """Judge a summary of `posts`, given as a file, a DataFrame or a list of ids or texts.

    The options are those of `summarize`. Raises `InputError` if they or the input need fixing.
    """
    # An audit matches whole posts.
    settings = Settings.parse({**options, **({"text": text} if text else {}), "split": None})
    if settings.several:
        raise InputError(
            "An audit judges one summary: give one --text, and --where in place of --by."
        )
    entries = entries_of(summary, settings)
    request, steps = Request.of(posts, settings), Steps()
    settings, space, ((files, scope),) = request.settings, steps.space, parts(steps, request)
    if settings.derive_groups:
        inputs = prepare(steps, request, files, scope, clustered=False)
        read, writers = inputs.posts, inputs.writers
    else:
        read = ingest(files, scope, space)
        writers = label(read, None, only(settings, LabelSettings), space)
    accounts = Accounts.of(read, writers)
    groups, cells = accounts.groups, accounts.cells
    rows, unmatched, notices = match(entries, read.fingerprints, cells)

    explicit = parse_quotas(settings.quota, groups)
    target = Target(settings.fairness, explicit, groups, settings.shares)
    verdicts = judge(target, groups.count(cells[rows]), len(rows))
    found = pa.table(
        {
            "id": read.rows.take(rows, space.map).id,
            "text": read.content.texts.take(rows, space.map).text,
        }
    )
    names = [groups.cell_name(cell) for cell in cells[rows]]
    said = noticed("groups", writers.notices) + noticed("quotes", notices)
    facts: AuditDocument = {
        "selected": found.add_column(1, "group", pa.array(names)).to_pylist(),
        "groups": pa.table(
            {**accounts.by_group(rows, settings.shares), **vars(verdicts)}
        ).to_pylist(),
        "unmatched": unmatched,
        "fairness": settings.fairness,
        "explicit": bool(explicit),
        "shares": settings.shares,
        "fair": bool(verdicts.fair.all()),
        "input": accounts.facts(),
        **request.context(*read.notices, *said),  # type: ignore[typeddict-item]
    }
    if rouge := scorer_for(settings):
        facts["rouge"] = {
            "references": len(rouge.references),
            "combine": settings.rouge_references,
            "raw": {"summary": rouge.score(found["text"].to_pylist())},
        }
    if not settings.redact:
        return Audit(facts)
    quoted = [*found["text"].to_pylist(), *unmatched] if settings.careful else None
    return Audit(redacted(facts, exposure_of(read, writers, quoted=quoted)))
