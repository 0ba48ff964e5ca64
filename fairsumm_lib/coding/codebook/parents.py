"""Turns the ways in which people write a tree of themes into rows with `parent_id`."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fairsumm_lib.coding.codebook.code import Code, ids_in, theme_id
from fairsumm_lib.document import OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.text.spelling import canonical

# Hardly a name holds one of these; "Wait > 10 minutes" does.
_ARROW = re.compile(r"\s*(?:->|→|::|\\+|>>|>(?![\s=]*[\d£$€]))\s*")
# Many names hold one of these.
_MARK = re.compile(r"\s*[/:.]\s*")
# NVivo starts every path with its folder.
_FOLDER = re.compile(r"^(Nodes|Codes)\\+")
_NET = re.compile(r"(?i)\s*[(\[]((?:sub[- ]?)*)net[)\]]\s*|^((?:sub[- ]?)*)net\s*(?::|[-–] )\s*")
_BARE_NET = re.compile(r"(?i)^((?:sub[- ]?)*)net\s+|[\s–-]+((?:sub[- ]?)*)net$")
_IN_NO_NET = (OTHER, "don't know", "don’t know", "no answer", "none", "nothing")


class Entry(NamedTuple):
    """A row, with what its file says of its place."""

    code: Code
    # The names above it, from the top.
    path: tuple[str, ...] = ()
    # The name, number or path of what lies above that.
    parent: str = ""
    number: str = ""
    # Whether a blank row comes before it.
    is_set_apart: bool = False
    # Whether fairsumm wrote it, so that its name is a name whatever it looks like.
    is_ours: bool = False
    indent: int = 0


def nested(entries: Sequence[Entry]) -> list[Code]:
    """A parent that has no row gets one, before its first theme."""
    entries = list(_with_nets(_with_paths(_with_outline_numbers(entries))))
    if not any(e.path or e.parent or e.code.parent_id or e.is_ours for e in entries):
        entries = _with_indents(entries) or _with_hundreds(entries) or entries
    entries = _with_references(entries)
    rows: list[list[Code]] = [[] for _ in entries]
    # For each parent's id and name, where its rows are.
    places = defaultdict[tuple[str, str], list[tuple[int, int]]](list)
    taken = defaultdict[str, set[str]](set)
    for entry in entries:
        taken[entry.code.part] |= ids_in([entry.code])

    def add(at: int, code: Code) -> tuple[int, int]:
        places[code.key].append(place := (at, len(rows[at])))
        rows[at].append(code)
        return place

    def id_of(at: int, parent: Code) -> str:
        own = [(n, m) for n, m in places[parent.key] if rows[n][m].part in ("", parent.part)]
        n, m = max(own or [add(at, parent)], key=lambda place: bool(rows[place[0]][place[1]].id))
        if not rows[n][m].id:
            id = theme_id(parent.name, parent.parent_id, taken[""] | taken[parent.part])
            rows[n][m] = replace(rows[n][m], id=id)
        return rows[n][m].id

    for at, (code, path, *_) in sorted(enumerate(entries), key=lambda pair: len(pair[1].path)):
        parent_id = "" if path else code.parent_id
        for name in path:
            parent_id = id_of(at, Code(name, part=code.part, parent_id=parent_id))
        add(at, replace(code, parent_id=parent_id))
    return [code for own in rows for code in own]


def _renamed(entry: Entry, name: str, above: Sequence[str]) -> Entry:
    """A coded file may have the name as it was written."""
    code = entry.code
    if name != code.name:
        code = replace(code, name=name, aliases=[*code.aliases, code.name])
    return entry._replace(code=code, path=(*entry.path, *above))


def _with_outline_numbers(entries: Sequence[Entry]) -> list[Entry]:
    """The code 2.1 lies under the code 2."""
    numbers = {(entry.code.part, entry.number) for entry in entries if entry.number}

    def placed(entry: Entry) -> Entry:
        above = entry.number.rpartition(".")[0]
        is_free = not (entry.path or entry.parent or entry.is_ours)
        return (
            entry._replace(parent=above)
            if is_free and (entry.code.part, above) in numbers
            else entry
        )

    return list(map(placed, entries))


def _with_paths(entries: Sequence[Entry]) -> list[Entry]:
    split = _splitter([entry.code.name for entry in entries if not entry.is_ours], entries)
    paths = ([entry.code.name] if entry.is_ours else split(entry.code.name) for entry in entries)
    return [_renamed(e, path[-1], path[:-1]) for e, path in zip(entries, paths, strict=True)]


def _splitter(names: list[str], entries: Sequence[Entry]) -> Callable[[str], list[str]]:
    """A sign divides paths only where the other rows show that it does."""
    known = {canonical(entry.code.name) for entry in entries}

    def at_arrows(name: str) -> list[str]:
        if "<" in name:
            return [name]
        return list(filter(None, _ARROW.split(_FOLDER.sub("", name)))) or [name]

    def at_marks(name: str) -> list[str]:
        """Only after what is a row by itself, so "Buses/Cost/value" may end in "Cost/value"."""
        marks = [m for m in _MARK.finditer(name) if canonical(name[: m.start()]) in known]
        marks = [mark for mark in marks if re.match(r"[^\W\d]", name[mark.end() :])]
        ends = [0, *(end for mark in marks for end in mark.span()), len(name)]
        return [name[start:stop] for start, stop in zip(ends[::2], ends[1::2], strict=True)]

    heads = Counter(canonical(path[0]) for path in map(at_arrows, set(names)) if path[1:])
    if heads.keys() & known or heads.total() > 1 or any(map(_FOLDER.match, names)):
        return at_arrows
    is_marked = sum(len(at_marks(name)) > 1 for name in set(names)) > 1
    return at_marks if is_marked else lambda name: [name]


def _with_nets(entries: Sequence[Entry]) -> Iterator[Entry]:
    """In market research, a row such as "Buses (NET)" heads the codes below it."""
    is_numbered = any(entry.number for entry in entries)
    nets: list[str] = []
    last = None
    for entry in entries:
        # The word may also stand in place of the number.
        is_marked = _NET.fullmatch(f"({entry.number})")
        name = f"{entry.code.name} {is_marked[0]}" if is_marked else entry.code.name
        mark = _NET.search(name) or (is_numbered and not entry.number and _BARE_NET.search(name))
        if (
            mark
            and not entry.is_ours
            and (own := f"{name[: mark.start()]} {name[mark.end() :]}".strip())
        ):
            nets, last = nets[: mark[0].lower().count("sub")], None
            yield _renamed(entry, own, nets)
            nets.append(own)
            continue
        if last and _ends_net(last, entry):
            nets = []
        last = entry
        yield entry._replace(path=(*nets, *entry.path))


def _ends_net(last: Entry, entry: Entry) -> bool:
    """The codes of a net share their hundred, unless they are just counted up."""
    if entry.is_set_apart or entry.code.part != last.code.part:
        return True
    numbers = last.number, entry.number
    if all(number.isdecimal() and len(number) < 10 for number in numbers):
        before, now = map(int, numbers)
        if now >= 100 and now != before + 1:
            return now // 100 != before // 100
    return canonical(entry.code.name) in _IN_NO_NET


def _with_indents(entries: Sequence[Entry]) -> list[Entry] | None:
    """A row lies under the last that is less indented. One space, or one such row, is a slip."""
    placed, above = [], list[Entry]()
    for entry in entries:
        above = [e for e in above if e.indent + 1 < entry.indent and e.code.part == entry.code.part]
        placed.append(entry._replace(path=tuple(each.code.name for each in above)))
        above.append(entry)
    return placed if sum(bool(entry.path) for entry in placed) > 1 else None


def _with_hundreds(entries: Sequence[Entry]) -> list[Entry] | None:
    """100 heads 101 and 102 if capitals show it, or a name that recurs in another hundred. It may
    also be just the first code."""
    rounds = {(e.code.part, e.number): e.code.name for e in entries}

    def placed(entry: Entry) -> Entry:
        number = entry.number if entry.number.isdecimal() else ""
        above = dict.fromkeys(number[:n].ljust(len(number), "0") for n in range(1, len(number) - 1))
        names = (rounds.get((entry.code.part, each)) for each in above if each != number)
        return entry._replace(path=tuple(filter(None, names)))

    every = list(map(placed, entries))
    below = [entry for entry in every if entry.path]
    is_shown = all(entry.path[0].isupper() for entry in below)
    is_shown &= not all(entry.code.name.isupper() for entry in below)
    own = {(e.code.part, canonical(e.code.name), e.path) for e in below}
    uses = Counter((part, name) for part, name, _ in own if name not in _IN_NO_NET)
    is_shown |= any(count > 1 for count in uses.values())
    return every if is_shown and len({entry.path for entry in below}) > 1 else None


def _with_references(entries: Sequence[Entry]) -> list[Entry]:
    """Each path starts at the top, also where the parent's own row has a parent."""
    by_name, by_other = (defaultdict[str, list[int]](list) for _ in range(2))
    for at, (code, *_) in enumerate(entries):
        by_name[canonical(code.name)].append(at)
        for other in filter(None, {code.id, entries[at].number, *code.aliases}):
            by_other[canonical(other)].append(at)

    def meant(at: int, name: str) -> Entry | None:
        key, part = canonical(name), entries[at].code.part
        for rows in (by_name[key], by_other[key]):
            own = [entries[n] for n in rows if n != at and entries[n].code.part in ("", part)]
            places = {(e.path, canonical(e.parent), e.code.parent_id): e for e in own}
            if len(places) > 1 and ((), "", "") not in places:
                raise InputError(
                    f"{shown(entries[at].code.name)} has the parent {shown(name)}, and several "
                    "themes are called so. Write its path, such as 'Buses > Cost'."
                )
            if places:
                return places.get(((), "", ""), own[0])
        return None

    places = {id(entry): at for at, entry in enumerate(entries)}

    def whole(entry: Entry) -> Entry:
        path, row, seen = list(entry.path), entry, {id(entry)}
        while name := row.parent or (row is not entry and not row.path and row.code.parent_id):
            is_own = canonical(name) == canonical(row.code.name)
            if is_own or not (above := meant(places[id(row)], name)):
                path[:0] = [] if is_own else filter(None, _ARROW.split(name))
                break
            if id(above) in seen:
                raise InputError(f"{shown(above.code.name)} lies under itself. Mend its parent.")
            seen.add(id(row := above))
            path[:0] = [*row.path, row.code.name]
        # "Library" under "Library" is that parent's own row.
        steps = pairwise([*path, entry.code.name])
        return entry._replace(path=tuple(a for a, b in steps if canonical(a) != canonical(b)))

    return list(map(whole, entries))
