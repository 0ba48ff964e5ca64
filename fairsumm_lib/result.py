"""What `summarize` returns."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from datetime import UTC
from os import PathLike
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from fairsumm_lib import __version__
from fairsumm_lib.errors import NoPosts
from fairsumm_lib.ingest.scope import Scope
from fairsumm_lib.settings import Settings
from fairsumm_lib.tables.shards import Output, Shard
from fairsumm_lib.tables.stored import FORMAT_VERSION

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Result:
    """A summary, with what is known of its fairness and quality."""

    _evaluation: Output
    _dropped: Sequence[Shard]
    settings: Settings
    _scope: Scope
    _notices: Sequence[str]

    @property
    def posts(self) -> "pd.DataFrame":
        """The summary in reading order: `id`, `group`, `text`, then details such as `theme`."""
        return self._frame(self._posts())

    @property
    def groups(self) -> "pd.DataFrame":
        """For each group: `name`, `posts`, `selected`, shares, verdicts and measures."""
        return self._frame(self._evaluation.whole("groups"))

    @property
    def dropped(self) -> "pd.DataFrame":
        """Every row that was left out: `file`, `row`, `reason` and, for a copy, `duplicate_of`."""
        return self._frame(self._dropped_rows())

    @property
    def notices(self) -> list[str]:
        """What was guessed, repaired or fell short."""
        return [*self._notices, *self._evaluation.facts["notices"]]

    @property
    def fair(self) -> bool:
        """Whether every group got what the chosen notion of fairness gives it."""
        return bool(self._evaluation.facts["fair"])

    def to_dict(self) -> dict[str, Any]:
        """The object that `--format json` prints."""
        return described(self._evaluation, self._context())

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the files of `--out`: the report, and the summary as CSV, Parquet and JSON."""
        from fairsumm_lib.report.files import Reported, write_files

        write_files(folder, Reported.of(self).files())

    def __repr__(self) -> str:
        groups = self._evaluation.whole("groups", "name", "selected").to_pylist()
        return "<Result: " + ", ".join(f"{g['selected']} {g['name']}" for g in groups) + ">"

    def _context(self) -> dict[str, Any]:
        return _context(self.notices, self.settings, self._scope)

    def _posts(self) -> pa.Table:
        table = self._evaluation.whole("summary")
        return table.drop_columns(["theme_number", "similar_by_group", "examples"])

    def _dropped_rows(self) -> pa.Table:
        table = pa.concat_tables((s.load() for s in self._dropped), promote_options="default")
        table = table.set_column(0, "file", table["file"].cast(pa.string()))
        return table.sort_by([("file", "ascending"), ("row", "ascending")])

    @staticmethod
    def _frame(table: pa.Table) -> "pd.DataFrame":
        return table.to_pandas()  # type: ignore[no-any-return]


def described(evaluation: Output, context: dict[str, Any]) -> dict[str, Any]:
    tables = {"selected": "summary", "groups": "groups", "themes": "themes"}
    rows = {key: evaluation.whole(name).to_pylist() for key, name in tables.items()}
    return {**rows, **deepcopy(dict(evaluation.facts)), **context}


def nothing_new(empty: NoPosts, settings: Settings, scope: Scope) -> dict[str, Any]:
    """The result of a time range that holds no posts."""
    notice = f"Nothing new: there are no posts {scope.describe()}."
    return {
        "selected": [],
        "groups": [],
        "input": {"rows": sum(empty.dropped.values()), "kept": 0, "dropped": dict(empty.dropped)},
        **_context([notice], settings, scope),
    }


def _context(notices: list[str], settings: Settings, scope: Scope) -> dict[str, Any]:
    ends = {"since": scope.since, "until": scope.until}
    return {
        "notices": notices,
        "time_range": {name: end and end.astimezone(UTC).isoformat() for name, end in ends.items()},
        "settings": settings.model_dump(mode="json"),
        "version": __version__,
        "format_version": FORMAT_VERSION,
    }
