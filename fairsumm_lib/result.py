"""What `summarize` returns."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.report.files.result_files import Reported
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Result:
    """A summary, with what is known of its fairness and quality."""

    _summary: Summary
    settings: Settings
    # What was read, which `save` must not replace.
    _sources: Sequence[object] = ()

    @property
    def posts(self) -> "pd.DataFrame":
        """The summary in reading order: `id`, `group`, `text`, then details such as `theme`."""
        return _frame(self._summary.picks())

    @property
    def groups(self) -> "pd.DataFrame":
        """For each group: `name`, `posts`, `selected`, shares, verdicts and measures."""
        return _frame(self._summary.groups())

    @property
    def dropped(self) -> "pd.DataFrame":
        """Every row that was left out: `file`, `row`, `reason` and, for a copy, `duplicate_of`."""
        return _frame(self._summary.dropped())

    @property
    def coded(self) -> "pd.DataFrame":
        """Every row that counts in the shares, with its `themes`. Fill in `checked` by
        `check_order`, and give it to `summarize` as `checked`, for corrected shares."""
        return _frame(pa.concat_tables(self._summary.coded()))

    @property
    def notices(self) -> list[str]:
        """What was guessed, repaired or fell short."""
        return self._summary.document()["notices"]

    @property
    def fair(self) -> bool:
        """Whether every group got what its quota, or else the notion of fairness, gives it."""
        return self._summary.evaluation.findings["fair"]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--format json` prints."""
        return dict(self._summary.document())

    def save(self, folder: str | PathLike[str], overwrite: bool = False) -> None:
        """Write the files of `--out`: the report, the themes, and the summary as data.

        Raises `InputError` rather than replace an input or, without `overwrite`, any file that
        fairsumm did not write.
        """
        inputs = Inputs.of(self._sources, self.settings)
        destination = Destination(fspath(folder) or ".", overwrite=overwrite, inputs=inputs)
        destination.check()
        for notice in destination.write(Reported.of(self._summary).files()):
            warnings.warn(notice, stacklevel=2)

    def _repr_html_(self) -> str:
        """Notebooks show the report."""
        from fairsumm_lib.report.render.html import framed

        return framed(Reported.of(self._summary).report.html)

    def __repr__(self) -> str:
        groups = self._summary.document()["groups"]
        return "<Result: " + ", ".join(f"{g['selected']} {g['name']}" for g in groups) + ">"


def _frame(table: pa.Table) -> "pd.DataFrame":
    return table.to_pandas()  # type: ignore[no-any-return]
