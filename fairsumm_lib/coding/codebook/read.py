"""Reads the user's own themes from a table or a REFI-QDA codebook."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.columns import HEADINGS, Columns
from fairsumm_lib.coding.codebook.parents import Entry, nested
from fairsumm_lib.coding.codebook.refi import is_qdc, read_qdc
from fairsumm_lib.coding.codebook.sheet import Sheet, blaming, refuse_newer
from fairsumm_lib.document import OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, shown, without_secrets
from fairsumm_lib.read.columns.names import stem_of
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.text.spelling import canonical, tidy

_OURS = (
    "also called",
    "part",
    "format version",
    "split as",
    "split from",
    "model written",
    "theme id",
    "parent id",
    "merged ids",
)


def read_codes(path: str, sheet_name: str | None = None) -> list[Code]:
    """One for each row and each parent. `Part.codes` gives ids to those that have none."""
    with blaming("--themes"):
        (source, *others), _ = find_sources([path])
        if others:
            raise InputError(f"give one file; {without_secrets(path)} holds {1 + len(others)}.")
        if is_qdc(source):
            return read_qdc(source)
        sheet = Sheet.read(source, HEADINGS, sheet_name)
        if {"id", "text", "theme", "pick"} <= set(sheet.keys):
            raise InputError(
                f"{sheet.name} is a coded file, whose corrections would be lost here. Put the "
                "right themes in its column 'checked', and give it to --checked."
            )
        entries = list(_entries(sheet) if len(sheet.header) > 1 else _list(sheet))
        if not entries:
            raise InputError(f"{sheet.name} names no themes. Put one in each row, under 'name'.")
        return nested(entries)


def about_shared_names(rows: Sequence[Code]) -> list[str]:
    """Rows of one name are one theme. That is plainly meant only in a file of ours, whose rows have
    their own name among their earlier ones, and where they are alike and follow each other."""
    foreign = (r for r in rows if not (r.is_other or r.split_as or r.name in r.aliases))
    parents = {row.parent_id for row in rows}
    runs = groupby(foreign, lambda row: (row.key, row.id, row.aliases, row.rest))
    firsts = [row for _, own in runs if (row := next(own)).id not in parents or row.aliases]
    uses = Counter(row.key for row in firsts)
    names = list({row.key: row.name for row in firsts if uses[row.key] > 1}.values())
    return [
        f"--themes has several rows called {listed(names, 5)}, and rows of one name count as one "
        "theme. To keep them apart, rename them, or name their parents in a column 'parent'."
    ] * bool(names)


def _list(sheet: Sheet) -> Iterator[Entry]:
    names = [name for column in sheet.columns for name in column.to_pylist()]
    # A list in JSON is given the name "text".
    first = [
        n for n in sheet.header if (n != "text" and stem_of(n) not in HEADINGS) or n[-1:].isdigit()
    ]
    indents = [0] * len(first) + [n for column in sheet.indents for n in column.to_pylist()]
    for (before, name), indent in zip(pairwise(["", *first, *names]), indents, strict=True):
        if name:
            yield Entry(Code(" ".join(name.split())), is_set_apart=not before, indent=indent)


def _entries(sheet: Sheet) -> Iterator[Entry]:
    columns, keys = Columns.of(sheet), sheet.keys
    lines = list(zip(*(column.to_pylist() for column in sheet.columns), strict=True))
    examples = [at for at, key in enumerate(keys) if key.startswith("example")]
    read = {*columns.used, *examples, *(at for at, key in enumerate(keys) if key in _OURS)}
    paths = list(_paths(lines, columns, sheet))
    numbers = _numbers(lines, columns, paths, sheet["part"].to_pylist())

    def description(cells: tuple[str, ...], *levels: int | None) -> str:
        own = (n for level, own in columns.descriptions.items() if level in levels for n in own)
        return " ".join(cells[at] for at in own).strip()

    for at, (cells, path) in enumerate(zip(lines, paths, strict=True)):
        if not path:
            continue
        row = dict.fromkeys(_OURS, "") | dict(zip(keys, cells, strict=True))
        refuse_newer(row["format version"], sheet.name)
        parent, parent_id = (
            "" if columns.parent is None else cells[columns.parent],
            row["parent id"],
        )
        if "theme id" not in keys and columns.numbers and not parent:
            # Other tools number their themes, and give those at the top the parent 0.
            parent, parent_id = "" if tidy(parent_id) in ("0", "-1") else parent_id, ""
        *above, name = path.values()
        if said := parent and description(cells, columns.parent):
            yield Entry(Code(parent, said, part=row["part"]))
        for depth, level in enumerate(list(path)[:-1]):
            if said := description(cells, level):
                yield Entry(Code(above[depth], said, part=row["part"]), (*above[:depth],), parent)
        code = Code(
            name=name,
            description=description(cells, list(path)[-1], columns.levels[-1]),
            examples=_lines(cells[at] for at in examples),
            aliases=[*_lines([row["also called"]]), *numbers[at]],
            part=row["part"],
            split_as=row["split as"],
            split_from=row["split from"],
            model_written=row["model written"],
            id=row["theme id"],
            parent_id=parent_id,
            merged_ids=row["merged ids"].split(),
            rest={name: cells[at] for at, name in enumerate(sheet.header) if at not in read},
        )
        number = next((tidy(cells[at]) for at in columns.numbers if cells[at]), "")
        is_set_apart = not any(lines[at - 1])
        is_ours, indent = bool(row["format version"]), sheet.indents[columns.levels[-1]][at].as_py()
        yield Entry(code, (*above,), parent, number, is_set_apart, is_ours, indent)


def _paths(
    lines: list[tuple[str, ...]], columns: Columns, sheet: Sheet
) -> Iterator[dict[int, str]]:
    """For each row, its names from the top, by their columns."""
    levels = columns.levels
    tops = [canonical(cells[levels[0]]) for cells in lines if any(cells)]
    # An outline has each parent once, above or beside its first theme. It says so in no other way.
    is_outline = all(tops[:1]) and len({*tops} - {""}) == len(tops) - tops.count("")
    is_outline &= levels == sorted(levels) and "format version" not in sheet.keys
    last: dict[int, str] = {}
    for cells in lines:
        # ATLAS.ti has each of a code's groups on a line.
        own = {at: cells[at].splitlines()[0] for at in levels[:-1] if cells[at]}
        name = cells[levels[-1]] or next((cells[n] for n in columns.numbers if cells[n]), "")
        is_named = sheet.keys[levels[-1]] == "name"
        own |= {levels[-1]: name} if name and (cells[levels[-1]] or not is_named) else {}
        if any(cells) and not own:
            content = shown(next(filter(None, cells)))
            raise InputError(
                f"the row of {sheet.name} with {content} has no name. Name or delete it."
            )
        if own and is_outline and canonical(name) != OTHER:
            last = own = {at: name for at, name in last.items() if at < min(own)} | own
        yield {at: " ".join(name.split()) for at, name in own.items()}


def _numbers(
    lines: list[tuple[str, ...]], columns: Columns, paths: list[dict[int, str]], parts: list[str]
) -> list[list[str]]:
    """For each row, those that stand for its theme alone. Numbers may start anew in each parent."""
    numbers = [[tidy(cells[at]) for at in columns.numbers if cells[at]] for cells in lines]
    rows = list(zip(parts, numbers, paths, strict=True))
    claims = {(part, canonical(n), *path.values()) for part, own, path in rows for n in own}
    claims |= {(part, canonical(name)) for part, _, path in rows for name in path.values()}
    uses = Counter(claim[:2] for claim in claims)
    return [[n for n in own if uses[part, canonical(n)] == 1] for part, own, _ in rows]


def _lines(cells: Iterable[str]) -> list[str]:
    return [line.strip() for cell in cells for line in cell.splitlines() if line.strip()]
