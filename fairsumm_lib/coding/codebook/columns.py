"""What the columns of a codebook hold, as people and their tools name them."""

import re
from dataclasses import dataclass

from fairsumm_lib.coding.codebook.sheet import Sheet
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed
from fairsumm_lib.read.columns.names import stem_of
from fairsumm_lib.text.spelling import tidy

# All names are as `stem_of` spells them. Tools differ on which of these three is the broadest.
_SUBJECTS = ("topic", "category", "theme")
_GROUPS = ("group", "codegroup", "net")
_BROAD = ("main", "major", "broad", "top", "toplevel", "highlevel", "overarching", "super")
# Of these, one names the theme and the rest are other names for it.
_NAMES = ("name", "code", "label", "tag", "keypoint")
# From broad to fine.
_LEVELS = (
    _GROUPS,
    tuple(f"{broad}{stem}" for broad in _BROAD for stem in (*_SUBJECTS, "code")),
    _SUBJECTS,
    ("level",),
    tuple(f"sub{s}" for s in _SUBJECTS),
    _NAMES,
    ("subcode",),
)
_RANKS = {stem: rank for rank, stems in enumerate(_LEVELS) for stem in stems}
_PARENT = re.compile(rf"parent({'|'.join(_RANKS)})?")
_NUMBERS = re.compile(r"(code|topic|keypoint)?(id|number|no)|value")
_DESCRIPTION = re.compile(rf"({'|'.join(_RANKS)}|parent)?(description|definition)")
_NUMBER = re.compile(r"-?\d+(\.\d+)*")
_SHORT_CODE = re.compile(rf"[A-Z]{{0,2}}{_NUMBER.pattern}[a-z]?")
HEADINGS = (*(stem for stem in _RANKS if stem not in _GROUPS), "description", "definition")


@dataclass(frozen=True)
class Columns:
    """Each by its position."""

    # The columns of names, from broad to fine. A row's last filled one names its theme.
    levels: list[int]
    # Names the row above the first level, and may be blank.
    parent: int | None
    # Those of each level and of `parent`.
    descriptions: dict[int, list[int]]
    # What else a coded file may call the theme, such as its number.
    numbers: list[int]
    # Those that a `Code` has fields for. Left beside it, they would undo its next edit.
    used: set[int | None]

    @staticmethod
    def of(sheet: Sheet) -> "Columns":
        stems = dict(enumerate(map(stem_of, sheet.header)))
        cells = [[tidy(cell) for cell in column.to_pylist() if cell] for column in sheet.columns]
        # "Level 1" holds names, and "Level" says what kind of row this is.
        naming = [at for at in stems if stems[at] in _RANKS and sheet.keys[at] != "level"]
        if all(stems[at] in _GROUPS for at in naming):
            raise InputError(
                f"{sheet.name} has no column 'name'. Its columns are {listed(sheet.header)}; put "
                "'name' above the themes, and 'description' and 'examples' above those if you "
                "have them."
            )
        # An answer may be "2024", so a column that is called "name" is taken at its word.
        coded = [n for n in naming if stems[n] != "name" and _mostly(_SHORT_CODE, cells[n])]
        levels = _levels([at for at in naming if cells[at] and at not in coded], stems, cells)
        described = {at: m[1] for at, s in stems.items() if (m := _DESCRIPTION.fullmatch(s))}
        if all(stems[at] in _GROUPS for at in levels):
            own = max(coded or naming, key=lambda at: _RANKS[stems[at]])
            words = [at for at in described if _mostly(_NUMBER, cells[own]) and cells[at]]
            levels.append(words[0] if words else own)
        if not described and stems[levels[-1]] == "code":
            # As ATLAS.ti and MAXQDA call it. Beside "name", it is an analyst's private note.
            described = {at: None for at, stem in stems.items() if stem in ("comment", "memo")}
        parent = next((at for at, stem in stems.items() if _PARENT.fullmatch(stem)), None)
        owners = {stems[at]: at for at in levels} | ({} if parent is None else {"parent": parent})
        descriptions: dict[int, list[int]] = {}
        for at in (at for at in described if at not in levels):
            descriptions.setdefault(owners.get(described[at], levels[-1]), []).append(at)
        numbers = [at for at in naming if at not in levels and stems[at] not in _GROUPS]
        numbers += [at for at, stem in stems.items() if _NUMBERS.fullmatch(stem)]
        groups = (at for at in naming if stems[at] in _GROUPS)
        return Columns(
            levels, parent, descriptions, numbers, {*levels, parent, *described, *groups}
        )


def _levels(worded: list[int], stems: dict[int, str], cells: list[list[str]]) -> list[int]:
    def breadth(at: int) -> tuple[int, int, int]:
        if (stem := stems[at]) in _SUBJECTS:
            return _RANKS[stem], len(set(cells[at])), _SUBJECTS.index(stem)
        return _RANKS[stem], 0, 0

    names = sorted((n for n in worded if stems[n] in _NAMES), key=lambda n: _NAMES.index(stems[n]))
    themes = [cells[at] for at in worded if stems[at] == "theme"]
    if names and stems[names[0]] != "name" and themes:
        # Where each theme has one code, that is its short form and no level below it.
        is_short_form = len(set(themes[0])) == len(themes[0]) == len(cells[names[0]])
        names = [] if is_short_form else names
    # A code may be in several of ATLAS.ti's groups, and has one parent.
    groups = [at for at in worded if stems[at] in _GROUPS]
    others = [at for at in worded if stems[at] not in (*_NAMES, *_GROUPS)]
    return sorted([*groups[:1], *others, *names[:1]], key=breadth)


def _mostly(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells)
