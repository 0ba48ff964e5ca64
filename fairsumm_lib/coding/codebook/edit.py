"""What renaming, merging, splitting, grouping, adding and deleting do to a codebook's rows."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from fairsumm_lib.coding.codebook.code import Code, ids_in, theme_id
from fairsumm_lib.coding.codebook.tree import Tree, joined
from fairsumm_lib.document import OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.text.spelling import canonical

# The second is how the report heads "other".
_RESERVED = (OTHER, "other topics")


class Change(NamedTuple):
    action: str
    rows: list[Code]
    # The id of the theme or parent that it made or changed, if that is still there.
    theme: str = ""


class Book:
    """The rows of one summary. Themes and parents go by their ids."""

    def __init__(
        self, rows: Sequence[Code], found: Collection[str] = (), used: Collection[str] = ()
    ) -> None:
        """The `found` themes are known by their examples. No new theme gets a `used` id."""
        tree = Tree(rows)
        self._codes = {code.id: code for code in tree.codes[1:]}
        self._parents = {code.id for code in tree.parents}
        self._found, self._used = found, {*used, *ids_in(rows)}
        self._rows = [
            replace(row, id=code.id, merged_ids=code.merged_ids, parent_id=parent.id)
            for row in rows
            for number in [tree.number_of(row)]
            for code, parent in [(tree.codes[number], tree.codes[tree.parent_of[number]])]
        ]

    def describe(self, theme: str, name: str, description: str) -> Change:
        """Under this name, which may be new."""
        old, name = self._codes[theme].name, _tidied(name)
        descriptions = iter([" ".join(description.split())])
        rows = [
            replace(_called(row, name), description=next(descriptions, ""))
            if row.id == theme
            else row
            for row in self._rows
        ]
        action = f"describing {shown(old)}" if name == old else f"renaming {shown(old)}"
        return self._change(action, rows, theme)

    def merge(self, theme: str, others: Sequence[str]) -> Change:
        """They become one row, unless they take their posts from different splits."""
        target, others = self._codes[theme], [id for id in others if id != theme]
        if not others:
            raise InputError(f"Tick the themes that are to become part of {shown(target.name)}.")
        if self._parents.intersection([theme, *others]):
            raise InputError("A parent cannot be merged. Group its themes under another instead.")
        by_source: dict[str, Code] = {}
        own = [row for id in (theme, *others) for row in self._rows if row.id == id]
        for row in own:
            # A theme that is known by its name must go on being found by it.
            is_unsaid = row.id != theme or any(each.id in self._found for each in own)
            if row.id not in self._found and is_unsaid:
                row = replace(row, examples=[row.name, *row.examples])
            first = by_source.get(row.split_from) or replace(
                target, description="", examples=[], split_from=row.split_from
            )
            by_source[row.split_from] = joined(first, _called(row, target.name))
        at = self._rows.index(own[0])
        before, after = (
            [row for row in rows if row not in own] for rows in (self._rows[:at], self._rows[at:])
        )
        names = listed([self._codes[id].name for id in others], 2)
        rows = [*before, *by_source.values(), *after]
        return self._change(f"merging {names} into {shown(target.name)}", rows, theme)

    def add(self, code: Code) -> Change:
        new = self._new(code)
        return self._change(f"adding {shown(new.name)}", [*self._rows, new], new.id)

    def delete(self, theme: str) -> Change:
        if theme in self._parents:
            return self.ungroup(theme)
        action = f"deleting {shown(self._codes[theme].name)}"
        return self._change(action, self._without(self._rows, theme))

    def split(self, theme: str, halves: Sequence[Code]) -> Change:
        """The whole keeps its id, so its checks still tell which answers have one of the halves."""
        old, taken = self._codes[theme], {row.split_as for row in self._rows}
        if theme in self._parents:
            raise InputError("A parent cannot be split. Take some of its themes out of it instead.")
        whole = next(name for n in count(1) if (name := f"split {n}") not in taken)
        rows = [
            replace(row, split_as=whole, aliases=[], parent_id="") if row.id == theme else row
            for row in _to_other(self._rows, replace(old, id="", merged_ids=[]))
        ]
        for half in halves:
            examples = [half.name, *half.examples]
            half = replace(half, examples=examples, split_from=whole, parent_id=old.parent_id)
            rows.append(self._new(half))
        return self._change(f"splitting {shown(old.name)}", rows, rows[-len(halves)].id)

    def group(self, themes: Sequence[str], name: str) -> Change:
        """Under the parent of this name, which may be new."""
        if not themes:
            raise InputError("Tick the themes that are to be grouped.")
        parents = (self._codes[id] for id in sorted(self._parents - set(themes)))
        known = [code for code in parents if canonical(code.name) == canonical(_tidied(name))]
        parent = known[0] if known else self._new(Code(name))
        rows = [replace(r, parent_id=parent.id) if r.id in themes else r for r in self._rows]
        rows += [] if known else [parent]
        return self._change(f"grouping under {shown(parent.name)}", rows, parent.id)

    def ungroup(self, theme: str) -> Change:
        """A parent gives up its themes, and a theme leaves its parent."""
        code = self._codes[theme]
        if theme in self._parents:
            moved, to = {row.id for row in self._rows if row.parent_id == theme}, code.parent_id
        elif code.parent_id:
            moved, to = {theme}, self._codes[code.parent_id].parent_id
        else:
            raise InputError(f"{shown(code.name)} has no parent.")
        rows = [replace(row, parent_id=to) if row.id in moved else row for row in self._rows]
        return self._change(f"ungrouping {shown(code.name)}", rows, theme * (theme in moved))

    def _new(self, code: Code) -> Code:
        name = _tidied(code.name)
        id = theme_id(name, code.parent_id, self._used)
        self._used.add(id)
        return replace(code, name=name, aliases=[name], id=id)

    def _without(self, rows: list[Code], theme: str) -> list[Code]:
        """A piece of a split stays as a row of "other", or its sibling would get its posts."""
        return [
            Code(OTHER, examples=row.examples, split_from=row.split_from)
            if row.id == theme
            else row
            for row in _to_other(rows, self._codes[theme])
            if row.split_from or row.id != theme
        ]

    def _change(self, action: str, rows: list[Code], theme: str = "") -> Change:
        """A parent goes with the last of its themes. No theme answers to another's name."""
        while empty := (self._parents & {r.id for r in rows}) - {r.parent_id for r in rows}:
            rows = self._without(rows, min(empty))
        owners: dict[tuple[str, str], str] = {}
        for row in rows:
            if row.is_other and row.id:
                raise InputError(f"Rename {shown(row.name)} first: by itself it means no theme.")
            if owners.setdefault(row.key, row.id) != row.id:
                raise InputError(
                    f"There is already a theme {shown(row.name)}. Use another name, or merge the "
                    "two."
                )
        names = {canonical(row.name) for row in rows if not row.split_as}
        for at, row in enumerate(rows):
            others = names - {canonical(row.name)}
            rows[at] = replace(row, aliases=[n for n in row.aliases if canonical(n) not in others])
        return Change(action, rows, theme)


def _tidied(name: str) -> str:
    if not (name := " ".join(name.split())):
        raise InputError("A theme needs a name.")
    if canonical(name) in _RESERVED:
        raise InputError(f"{shown(name)} stands for answers without a theme. Use another name.")
    return name


def _called(row: Code, name: str) -> Code:
    return replace(row, name=name, aliases=[name, row.name, *row.aliases])


def _to_other(rows: list[Code], gone: Code) -> list[Code]:
    """Its ids and names pass to "other", which is how a codebook says that they are gone."""
    other = next((row for row in rows if row.is_other), Code(OTHER))
    ids = list(filter(None, [*other.merged_ids, gone.id, *gone.merged_ids]))
    names = [*other.aliases, gone.name, *gone.aliases]
    return [*(r for r in rows if r is not other), replace(other, aliases=names, merged_ids=ids)]
