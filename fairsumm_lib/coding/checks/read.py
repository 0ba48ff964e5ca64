"""Reads the file of `--checked`: a coded file that a person filled in, or any table of checks."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.coding.checks.cells import OK, Seal, as_check, names_in
from fairsumm_lib.coding.checks.layouts import HEADINGS, in_our_layout
from fairsumm_lib.coding.checks.legend import Legend
from fairsumm_lib.coding.checks.sides import SIDE_KEYS, side_checks
from fairsumm_lib.coding.checks.ticks import GROUP_PREFIX
from fairsumm_lib.coding.codebook.sheet import Sheet, blaming, refuse_newer
from fairsumm_lib.document import OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted, listed, shown
from fairsumm_lib.read.cells import map_distinct
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.tables.arrays import Array, flags, rank_within
from fairsumm_lib.text.spelling import canonical, tidy

if TYPE_CHECKING:
    import pandas as pd

Given: TypeAlias = "str | pd.DataFrame | Sequence[str | pd.DataFrame]"

# So many unchecked rows of each part are enough to tell what a theme's name stood for.
_LISTED = 5_000
# The columns of a coded file that may hold a theme's name without being a check.
_OWN = (
    "part",
    "id",
    "file",
    "group",
    "text",
    "theme",
    "themes",
    "checked",
    "codebook names",
    "coder",
)


class CheckRow(NamedTuple):
    """A row of the file. What the file lacks is blank."""

    file: str
    line: int
    part: str
    id: str
    # The post's row in the input.
    row: str
    text: str
    # The cells of the coder's themes, of the right ones, and of those added since the check.
    themes: str
    checked: str
    not_checked_for: str
    # The checksum of the codebook under which the row was coded.
    codebook: str
    # Whether it lies in the unbroken start of the file's order, or the file has no order.
    in_order: bool
    coder: str
    legend: Legend | None = None

    @property
    def place(self) -> str:
        return f"row {self.line} of {self.file}"


@dataclass(frozen=True)
class CheckFile:
    checked: list[CheckRow]
    # Some of the rows that nobody checked.
    listed: list[CheckRow]
    # For each part and codebook, the themes that the coder gave to any row, or that it lists.
    names: dict[tuple[str, str], list[str]]
    # Here `checked` is a side, and `codebook` the checksum of the proposal.
    sides: list[CheckRow]
    notices: list[str]
    # Whether some of it was coded outside fairsumm, and so by no themes that were found.
    has_own_codes: bool = False

    def is_foreign(self, entry: CheckRow) -> bool:
        return self.has_own_codes and not entry.codebook


def read_checks(given: Given, sheet_name: str | None = None) -> CheckFile:
    """A folder or glob stands for all its files. Each file is one coder, unless it names them."""
    files: list[CheckFile] = []
    uses, has_own_codes, notices = Counter[str](), False, list[str]()
    with blaming("--checked"):
        for each in [given] if isinstance(given, str) or not isinstance(given, Sequence) else given:
            for source in find_sources([each])[0] if isinstance(each, str) else [each]:
                sheet, is_foreign, said = in_our_layout(Sheet.read(source, HEADINGS, sheet_name))
                has_own_codes |= is_foreign
                notices += said
                uses[sheet.name] += 1
                again = f" ({uses[sheet.name]})" * (uses[sheet.name] > 1)
                files.append(_checks_in(sheet, sheet.name + again))
    return CheckFile(
        [entry for file in files for entry in file.checked],
        [entry for file in files for entry in file.listed],
        {key: names for file in files for key, names in file.names.items()},
        [entry for file in files for entry in file.sides],
        notices + [notice for file in files for notice in file.notices],
        has_own_codes,
    )


def _checks_in(sheet: Sheet, person: str) -> CheckFile:
    for key in ("id", "checked"):
        if key not in sheet.keys and f"{key} side" not in sheet.keys:
            raise InputError(
                f"{sheet.name} has no column {key!r}; it has {listed(sheet.header)}. Put each "
                "answer's id under 'id', and its right themes under 'checked', under 'Code 1' and "
                "'Code 2', or as 0 and 1 in a column for each. Two people's go under 'Coder 1' and "
                "'Coder 2'. --coded writes such a file."
            )
    coder = pc.binary_join_element_wise(
        *(sheet[key] for key in ("part", "theme", "themes", "seal")), _text("\0")
    )
    codings = {each: _Coding(*each.split("\0")) for each in pc.unique(coder).to_pylist()}
    names = _names(codings.values(), sheet.name)
    legends = _legends(sheet, codings.values(), names)
    names |= {batch: list(legend.names) for batch, legend in legends.items()}
    known = {OTHER, *(canonical(name) for own in names.values() for name in own)}
    edits = map_distinct(coder, lambda each: codings[each].edit(known), pa.large_string())

    is_filled, is_edited = _filled(sheet["checked"]), _filled(edits)
    is_checked = is_filled | is_edited
    _refuse_strays(sheet, ~is_checked, known)
    sides = _sides_in(sheet, person)
    if len(is_checked) and not (is_checked.any() or sides):
        raise InputError(
            f"{sheet.name} holds no checks. Fill in its column 'checked' with the right themes, "
            "'other' or 'ok', or 'checked_side' with a side, and save it; or leave out --checked."
        )
    parts = pc.dictionary_encode(sheet["part"]).indices.to_numpy()
    is_listed = _filled(sheet["themes"]) & (rank_within(parts, np.arange(len(parts))) < _LISTED)
    rows = np.flatnonzero(is_checked | is_listed)
    keys = ("id", "row", "text", "checked", "not checked for", "check order", "coder")
    cells = (
        each.take(rows).to_pylist()
        for each in (sheet.rows, coder, edits, *(sheet[k] for k in keys))
    )

    entries, positions = [], []
    for line, each, edit, *own in zip(*cells, strict=True):
        id, row, text, checked, unasked, position, named = own
        coding = codings[each]
        themes = edit or coding.themes or coding.theme
        if edit and checked and canonical(checked) != OK:
            checked = _settled(checked, edit, coding, known, f"row {line} of {sheet.name}")
        entry = CheckRow(
            sheet.name,
            line,
            coding.part,
            tidy(id),
            tidy(row),
            text,
            themes,
            checked or edit,
            unasked,
            Seal.parse(coding.seal).codebook,
            True,
            named or person,
            legends.get((coding.part, Seal.parse(coding.seal).codebook)),
        )
        entries.append(_confirmed(entry))
        positions.append(tidy(position))
    if "check order" in sheet.keys:
        entries = _with_order(entries, positions)
    notices = []
    if edited := np.count_nonzero(is_edited & ~is_filled):
        notices.append(
            f"{counted(int(edited), 'row')} of {sheet.name} had 'theme' or 'themes' edited, which "
            "is taken as a check. Rows that were right still need 'ok' under 'checked'."
        )
    checks = [entry for entry in entries if entry.checked]
    others = [entry for entry in entries if not entry.checked]
    return CheckFile(checks, others, names, sides, notices)


def _sides_in(sheet: Sheet, person: str) -> list[CheckRow]:
    checks = side_checks(sheet)
    rows = np.array([check.at for check in checks], np.int64)
    columns = sheet.rows, *(sheet[key] for key in ("part", "id", "row", "text", "coder"))
    cells = zip(checks, *(each.take(rows).to_pylist() for each in columns), strict=True)
    entries = []
    for (_, side, proposal), line, part, id, row, text, named in cells:
        place = sheet.name, line, part, tidy(id), tidy(row), text
        entries.append(_confirmed(CheckRow(*place, "", side, "", proposal, False, named or person)))
    return entries


class _Coding(NamedTuple):
    """The cells that the coder wrote."""

    part: str
    theme: str
    themes: str
    seal: str

    @property
    def is_broken(self) -> bool:
        return not Seal.parse(self.seal).fits(self.themes)

    @property
    def agrees(self) -> bool:
        """Whether `theme` is the first of `themes`, as far as the file has both."""
        first = f"{canonical(self.themes)};".startswith(f"{canonical(self.theme)};")
        return first or not self.themes or not (self.theme or self.seal)

    def edit(self, known: Collection[str]) -> str:
        """The themes that a person put in place of the coder's, or blank."""
        if self.is_broken:
            return self.themes or OTHER
        if self.agrees:
            return ""
        if canonical(self.theme) in ("", OTHER):
            return OTHER
        if canonical(self.theme) == OK and OK not in known:
            return self.themes
        return "; ".join([self.theme, *list(names_in(self.themes, known))[1:]])


def _settled(checked: str, edit: str, coding: _Coding, known: set[str], place: str) -> str:
    """For a row that has both a check and an edit. A check from an earlier round gives way."""

    def themes(cell: str) -> set[str]:
        return set(map(canonical, names_in(cell, known)))

    if themes(checked) == themes(edit):
        return checked
    if Seal.parse(coding.seal).fits(checked) and Seal.parse(coding.seal).version:
        return edit
    raise InputError(
        f"{place} has {shown(checked)} under 'checked', but its themes were edited to "
        f"{shown(edit)}. Make the two agree."
    )


def _names(codings: Collection[_Coding], file: str) -> dict[tuple[str, str], list[str]]:
    intact = [each for each in codings if each.themes and each.agrees and not each.is_broken]
    mains = {canonical(each.theme) for each in intact}
    names: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for each in codings:
        seal = Seal.parse(each.seal)
        refuse_newer(seal.version, file)
        if each.themes and not each.is_broken:
            names[each.part, seal.codebook] |= dict.fromkeys(names_in(each.themes, mains))
    return {key: [name for name in own if name != OTHER] for key, own in names.items()}


def _legends(
    sheet: Sheet, codings: Collection[_Coding], names: dict[tuple[str, str], list[str]]
) -> dict[tuple[str, str], Legend]:
    """For each part and codebook. Any one row of them may hold its legend."""
    seals = ((each.part, Seal.parse(each.seal)) for each in codings)
    older = {(part, seal.codebook) for part, seal in seals if seal.version == "2"}
    legends = {key: Legend.of_names(names[key], is_whole=False) for key in older & names.keys()}
    rows = np.flatnonzero(_filled(sheet["codebook names"]) | _filled(sheet["codebook ids"]))
    keys = ("part", "seal", "codebook names", "codebook ids")
    for part, seal, *cells in zip(*(sheet[k].take(rows).to_pylist() for k in keys), strict=True):
        legends[part, Seal.parse(seal).codebook] = Legend.parse(*cells)
    return legends


def _confirmed(entry: CheckRow) -> CheckRow:
    if entry.checked and not (entry.id or entry.text):
        raise InputError(f"{entry.place} has a check but no id. Give it the id of its answer.")
    if canonical(entry.checked) != OK:
        return entry
    if not entry.themes:
        raise InputError(
            f"{entry.place} says 'ok', but has no themes to confirm. Keep the column 'themes' of "
            "the coded file, or write out the themes."
        )
    return entry._replace(checked=as_check([entry.themes]))


def _with_order(entries: list[CheckRow], positions: list[str]) -> list[CheckRow]:
    done = {(e.part, position) for e, position in zip(entries, positions, strict=True) if e.checked}
    starts: set[tuple[str, str]] = set()
    for part in {part for part, _ in done}:
        for position in map(str, count(1)):
            if (part, position) not in done:
                break
            starts.add((part, position))
    pairs = zip(entries, positions, strict=True)
    return [entry._replace(in_order=(entry.part, position) in starts) for entry, position in pairs]


def _refuse_strays(sheet: Sheet, unchecked: Array, known: set[str]) -> None:
    """In a coded file, a theme's name in another column is a check that went astray."""

    def is_check(cell: str) -> bool:
        return any(canonical(name) in {OK, *known} for name in cell.split(";"))

    for key, name, column in zip(sheet.keys, sheet.header, sheet.columns, strict=True):
        if (
            key in _OWN
            or key.startswith(GROUP_PREFIX)
            or key in ("row", "weight", *SIDE_KEYS)
            or not {"seal", "pick"} & set(sheet.keys)
        ):
            continue
        strays = [
            cell
            for cell in pc.unique(column.filter(unchecked)).to_pylist()[:_LISTED]
            if is_check(cell)
        ]
        if strays:
            raise InputError(
                f"the column {shown(name)} of {sheet.name} holds {shown(strays[0])} in a row whose "
                "'checked' is blank. Move checks to 'checked', or delete that column."
            )


def _filled(cells: pa.Array) -> Array:
    return flags(pc.not_equal(cells, ""))


def _text(value: str) -> pa.Scalar:
    return pa.scalar(value, pa.large_string())
