"""Checks, once they are tied to the rows and themes of one summary."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.checks.agreement import Disagreement, agreement_of, disagreements_in
from fairsumm_lib.coding.checks.cells import SETTLED
from fairsumm_lib.coding.checks.meaning import Meaning, Verdicts
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME, CoderAgreement
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Keep
from fairsumm_lib.tables.table import Table, lists, numbers, values


class Checks(Table):
    """One row for each check."""

    # Its row of `Posts`; or -1, and the text of a post that is not among them.
    row = numbers()
    text = values()
    # The right themes, the main one first and any parents last, and those that it cannot vouch for.
    themes = lists()
    unasked = lists()
    # Those of the latter that it teaches, by a guess at what they were called.
    guessed = lists()
    # Whether it came up in a random order, as far as is known.
    is_random = numbers()
    # Only in `PlacedChecks.by_coder`.
    coder = values()

    def marks(self, codebook: Codebook) -> tuple[Array, Array]:
        """Checks × the codebook's numbers but `NO_THEME`: whether it is right, and whether it was
        asked. A parent is right if anything under it is."""
        holds = codebook.holds().astype(np.float32)
        right, unasked = (each.counts(len(holds)) for each in (self.themes, self.unasked))
        return (right @ holds.T)[:, 1:] > 0, unasked.toarray()[:, 1:] == 0

    def taught(self, codebook: Codebook) -> tuple[Array, Array]:
        """The `marks`, with guesses taken as true."""
        right, is_asked = self.marks(codebook)
        return right, is_asked | (self.guessed.counts(1 + len(codebook.ids)).toarray()[:, 1:] > 0)

    def main(self) -> Array:
        themes = self.themes
        firsts = np.append(themes.values, NO_THEME)[themes.starts[:-1]]
        return np.where(themes.lengths > 0, firsts, NO_THEME)


CHECKS_SCHEMA = pa.schema(
    {
        "row": pa.int64(),
        "text": pa.string(),
        "themes": pa.list_(pa.int16()),
        "unasked": pa.list_(pa.int16()),
        "guessed": pa.list_(pa.int16()),
        "is_random": pa.bool_(),
        "coder": pa.string(),
    }
)


def _no_checks() -> Checks:
    return Checks.of(CHECKS_SCHEMA.empty_table())


@dataclass(frozen=True)
class PlacedChecks(Output):
    rows: Checks
    notices: list[str]
    # With several coders: what each said of each row, in the order in which they count.
    by_coder: Checks = field(default_factory=_no_checks)
    agreement: CoderAgreement | None = None
    disagreements: list[Disagreement] = field(default_factory=list)
    # It changes when a kept coder has something else to learn.
    digest: str = ""

    @staticmethod
    def none(*notices: str) -> "PlacedChecks":
        return PlacedChecks(_no_checks(), list(notices))

    @staticmethod
    def of(
        answers: Sequence["CheckedAnswer"], codebook: Codebook, notices: list[str], keep: Keep
    ) -> "PlacedChecks":
        verdicts = Verdicts(codebook)

        def check(answer: CheckedAnswer, meaning: Meaning, coder: str | None) -> dict[str, object]:
            return {
                "row": answer.row,
                "text": answer.text,
                "themes": meaning.themes,
                "unasked": verdicts.unasked(meaning.asked),
                "guessed": sorted(meaning.guessed),
                "is_random": answer.is_random,
                "coder": coder,
            }

        final, by_coder, codings = [], [], {}
        has_several = len({name for each in answers for name, _ in each.checks} - {SETTLED}) > 1
        for answer in answers:
            final.append(check(answer, verdicts.joined([m for _, m in answer.checks]), None))
            if has_several and answer.row >= 0:
                own: dict[str, list[Meaning]] = {}
                for coder, meaning in answer.checks:
                    own[coder] = [*own.pop(coder, []), meaning]
                codings[answer.row] = {coder: verdicts.joined(own[coder]) for coder in own}
                by_coder += [check(answer, m, coder) for coder, m in codings[answer.row].items()]
        rows, apart = (
            Checks.of(pa.Table.from_pylist(each, CHECKS_SCHEMA), keep) for each in (final, by_coder)
        )
        found = disagreements_in(codings, verdicts)
        return PlacedChecks(rows, notices, apart, agreement_of(codings, codebook, found), found)


class CheckedAnswer(NamedTuple):
    # As in `Checks`.
    row: int
    text: str | None
    is_random: bool
    # With their coders, the earliest first.
    checks: list[tuple[str, Meaning]]
