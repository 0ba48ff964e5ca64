"""What renaming, merging, splitting, adding and deleting do to the rows of a codebook."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from fairsumm_lib.coding.codebook.code import Code, identified
from fairsumm_lib.coding.codebook.tree import Tree
from fairsumm_lib.document import OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.text.spelling import canonical

# The second is how the report heads "other".
_RESERVED = (OTHER, "other topics")


class Change(NamedTuple):
    action: str
    rows: list[Code]
    # What becomes of checks that name a theme: they name its heir, or `OTHER` if it has none.
    heirs: dict[str, str]

    @property
    def names(self) -> list[str]:
        return [code.name for code in Tree(identified(self.rows)).themes]


@dataclass(frozen=True)
class Book:
    """The rows of one summary. Rows that share a name are one theme."""

    rows: list[Code]

    def describe(self, theme: str, name: str, description: str) -> Change:
        """Under this name, which may be new."""
        name, description = self._free(name, theme), " ".join(description.split())
        own = [at for at, row in enumerate(self.rows) if _is_among(row, [theme])]
        rows = list(self.rows)
        for at in own:
            rows[at] = replace(_called(rows[at], name), description=description * (at == own[0]))
        action = f"describing {shown(theme)}" if name == theme else f"renaming {shown(theme)}"
        return Change(action, _claiming(rows, name), {theme: name})

    def merge(self, theme: str, others: Sequence[str]) -> Change:
        if not others:
            raise InputError(f"Tick the themes that are to become part of {shown(theme)}.")
        # A named theme is known by its name, which must go on speaking for it.
        rows = [
            replace(_called(row, theme), examples=[row.name, *row.examples])
            if _is_among(row, others)
            else row
            for row in self.rows
        ]
        action = f"merging {listed(others, 2)} into {shown(theme)}"
        return Change(action, rows, dict.fromkeys(others, theme))

    def add(self, code: Code) -> Change:
        name = self._free(code.name)
        rows = _claiming([*self.rows, replace(code, name=name, aliases=[name])], name)
        return Change(f"adding {shown(name)}", rows, {})

    def delete(self, theme: str) -> Change:
        """A piece of a split stays as a row of "other", or its sibling would get its posts."""
        rows = [
            replace(row, name=OTHER, description="", aliases=[]) if _is_among(row, [theme]) else row
            for row in self._without_names(theme)
            if row.split_from or not _is_among(row, [theme])
        ]
        return Change(f"deleting {shown(theme)}", rows, {theme: OTHER})

    def split(self, theme: str, halves: Sequence[Code]) -> Change:
        """A check of the whole says nothing of either half, even one that keeps the name."""
        taken = {row.split_as for row in self.rows}
        whole = next(name for n in count(1) if (name := f"split {n}") not in taken)
        rows = [
            replace(row, split_as=whole, aliases=[]) if _is_among(row, [theme]) else row
            for row in self._without_names(theme)
        ]
        for half in halves:
            piece = replace(half, examples=[half.name, *half.examples], split_from=whole)
            rows = Book(rows).add(piece).rows
        return Change(f"splitting {shown(theme)}", rows, {theme: OTHER})

    def _without_names(self, theme: str) -> list[Code]:
        """Its names pass to "other", which is how a codebook says that they are gone."""
        gone = [n for row in self.rows if _is_among(row, [theme]) for n in (row.name, *row.aliases)]
        other = next((row for row in self.rows if _is_among(row, [OTHER])), Code(OTHER))
        rest = [row for row in self.rows if row is not other]
        return [*rest, replace(other, aliases=[*other.aliases, *gone])]

    def _free(self, name: str, own: str = "") -> str:
        if not (name := " ".join(name.split())):
            raise InputError("A theme needs a name.")
        if canonical(name) in _RESERVED:
            raise InputError(f"{shown(name)} stands for answers without a theme. Use another name.")
        if any(_is_among(row, [name]) and not _is_among(row, [own]) for row in self.rows):
            raise InputError(
                f"There is already a theme {shown(name)}. Use another name, or merge the two."
            )
        return name


def _is_among(row: Code, names: Sequence[str]) -> bool:
    return not row.split_as and canonical(row.name) in map(canonical, names)


def _called(row: Code, name: str) -> Code:
    return replace(row, name=name, aliases=[name, row.name, *row.aliases])


def _claiming(rows: list[Code], name: str) -> list[Code]:
    """No other theme may go on answering to this name."""
    return [
        row
        if _is_among(row, [name])
        else replace(row, aliases=[n for n in row.aliases if canonical(n) != canonical(name)])
        for row in rows
    ]
