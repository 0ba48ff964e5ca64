"""Numbers the themes that the rows of a codebook make, and finds their parents."""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME, OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.settings.meaning import MOST_THEMES_ASKED


class Tree:
    """Takes the `identified` rows of one summary."""

    def __init__(self, rows: Sequence[Code]) -> None:
        by_key = {Code(OTHER).key: Code(OTHER)}
        for row in rows:
            by_key[row.key] = joined(by_key[row.key], row) if row.key in by_key else row
        other, *codes = by_key.values()
        _refuse_shared_ids(codes)
        parents = {code.parent_id for code in codes}
        self.wholes = [code for code in codes if code.split_as]
        self.parents = [code for code in codes if _ids(code) & parents and not code.split_as]
        self.themes = [code for code in codes if not (_ids(code) & parents or code.split_as)]
        if len(self.themes) > MOST_THEMES_ASKED:
            raise InputError(
                f"--themes names {len(self.themes):,} themes. Give from 1 to {MOST_THEMES_ASKED}, "
                "one in each row, under the heading 'name'."
            )
        # In the order of their numbers.
        self.codes = [other, *self.themes, *self.parents, *self.wholes]
        self._by_key = {code.key: number for number, code in enumerate(self.codes)}
        self.numbers = {id: n for n, code in enumerate(self.codes) for id in code.merged_ids}
        self.numbers |= {code.id: n for n, code in enumerate(self.codes) if n}
        self.parent_of = [self._parent_of(code) for code in self.codes]
        try:
            TopologicalSorter({n: [own] for n, own in enumerate(self.parent_of) if n}).prepare()
        except CycleError as error:
            name = shown(self.codes[error.args[1][0]].name)
            raise InputError(f"--themes: {name} lies under itself. Mend its parent.") from None

    def number_of(self, row: Code) -> int:
        return self._by_key[row.key]

    def codebook(self) -> Codebook:
        """With nothing yet that ties it to posts."""
        aliases: dict[str, list[int]] = {}
        for number, code in enumerate(self.codes):
            for alias in dict.fromkeys(code.aliases):
                aliases.setdefault(alias, []).append(number)
        return Codebook(
            names=[code.name for code in self.themes],
            descriptions=[code.description for code in self.themes],
            parents=[{"name": c.name, "description": c.description} for c in self.parents],
            ids=[code.id for code in self.codes[1:]],
            parent_of=self.parent_of,
            merged_ids={id: self.numbers[id] for code in self.codes for id in code.merged_ids},
            aliases=aliases,
            model_written=[n for n, code in enumerate(self.themes, 1) if code.is_models],
        )

    def _parent_of(self, code: Code) -> int:
        number = self.numbers.get(code.parent_id) if code.parent_id else NO_THEME
        if number is None or self.codes[number].split_as:
            raise InputError(
                f"--themes: no theme has the id {shown(code.parent_id)}, which {shown(code.name)} "
                "has under 'parent_id'. Blank that cell, or put the parent's row back."
            )
        return number


def joined(code: Code, other: Code) -> Code:
    """One theme under the name of the first."""
    ids = [*code.merged_ids, other.id, *other.merged_ids]
    return replace(
        code,
        description=" ".join(dict.fromkeys([code.description, other.description])).strip(),
        examples=list(dict.fromkeys(code.examples + other.examples)),
        aliases=code.aliases + other.aliases,
        model_written=code.model_written or other.model_written,
        rest=other.rest | {name: cell for name, cell in code.rest.items() if cell},
        merged_ids=[id for id in dict.fromkeys(ids) if id and id != code.id],
    )


def _ids(code: Code) -> set[str]:
    return {code.id, *code.merged_ids}


def _refuse_shared_ids(codes: Sequence[Code]) -> None:
    """As when a row was copied to start a new theme."""
    owners: dict[str, Code] = {}
    for code in codes:
        if (first := owners.setdefault(code.id, code)) is not code:
            raise InputError(
                f"--themes: {shown(first.name)} and {shown(code.name)} have the same 'theme_id', "
                "so checks could mean either. Blank that cell for the one that is new."
            )
