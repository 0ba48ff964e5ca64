"""SurveyMonkey: each question above its first column only, and the options in a second row.

Checked against `star-wars-survey/StarWars.csv` in github.com/fivethirtyeight/data.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from fairsumm_lib.read.cells import comparable
from fairsumm_lib.read.columns.names import is_question, key_of, tidy_name
from fairsumm_lib.read.grid import Grid
from fairsumm_lib.read.platforms.tick_boxes import Block, with_blocks

# What stands below a question that has one column.
_WHOLE = ("", "response", "open-ended response")
_DIGIT = re.compile(r"\d")
_IDS = {"respondentid", "collectorid"}
# fmt: off
_BOOKKEEPING = _IDS | {
    "startdate", "enddate", "datecreated", "datemodified", "ipaddress", "emailaddress", "firstname",
    "lastname", "customdata", "customdata1", "custom1", "collectortypesource",
}
# fmt: on


def _names(row: Sequence[str]) -> list[str]:
    """Blank where a question goes on: pandas writes `Unnamed: 4` there, and people fill it in."""
    return [
        "" if name == before else re.sub(r"^Unnamed: \d+$", "", name)
        for before, name in pairwise(["", *row])
    ]


def _repeats_names(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the second row has some of the names again, one of them above ids or times."""
    columns = [[*map(comparable, cells)] for cells in zip(*rows, strict=False)]
    repeated = [cells for cells in columns if cells[0] == cells[1] != ""]
    is_numbered = any(
        cells and not _DIGIT.search(name) and all(map(_DIGIT.search, cells))
        for name, _, *cells in repeated
    )
    # Two answers may agree in one cell by chance.
    is_plain = len(repeated) > 1 or repeated == columns[:1]
    return is_numbered and is_plain and len(repeated) < sum(any(cells[:2]) for cells in columns)


def label_rows(rows: Sequence[Sequence[str]]) -> int:
    """1 if `rows[0]` is SurveyMonkey's row of questions, else 0."""
    pairs = list(zip(_names(rows[0]), rows[1], strict=False)) if len(rows) > 1 else []
    if any(below.isdecimal() for name, below in pairs if key_of(name) in _IDS):
        return 0
    if any(name and below.lower() == "open-ended response" for name, below in pairs):
        return 1
    if pairs and _repeats_names(rows):
        return 1
    gaps = [below for name, below in pairs if not name]
    has_id = any(key_of(name) in _IDS and not below for name, below in pairs)
    if has_id and (any(gaps) or "Response" in rows[1]):
        return 1
    # Without its first columns, the shape remains: questions, with gaps that the options fill.
    is_asked = sum("?" in name for name, _ in pairs) > 1 and bool(pairs[0][0])
    # Each question may have its own "Other", and the rows may end in a separator.
    asked = accumulate(bool(name) for name, _ in pairs)
    options = [(n, below) for n, (name, below) in zip(asked, pairs, strict=True) if not name]
    while options and not options[-1][1]:
        options.pop()
    are_options = len(set(options)) == len(options) > 1 and all(below for _, below in options)
    # A row of answers would start with an id or a time.
    return int(is_asked and are_options and not _DIGIT.search(pairs[0][1]))


def adapted(grid: Grid) -> Grid:
    """Also for any other table with one row of labels that is not Qualtrics'."""
    if len(grid.labels) != 1 or grid.wordings or grid.bookkeeping:
        return grid
    names, below = _names(grid.columns), [*map(tidy_name, grid.labels[0])]
    below += [""] * (len(names) - len(below))
    options: dict[int, dict[int, str]] = defaultdict(dict)
    columns, first = [], 0
    for at, (name, option) in enumerate(zip(names, below, strict=False)):
        first = at if name else first
        is_alone = bool(name) and names[at + 1 : at + 2] != [""]
        if option.lower() in _WHOLE or is_alone:
            columns.append(name)
        else:
            columns.append(f"{names[first]} - {option}")
            options[first][at] = option
    # Its own columns come first, and have nothing below them but their own names.
    asked = next((at for at, name in enumerate(names) if below[at] not in ("", name)), 0)
    own = frozenset(
        at
        for at, name in enumerate(columns)
        if key_of(name) in _BOOKKEEPING or (at < asked and not is_question(name))
    )
    blocks = [Block(names[at], None, its) for at, its in options.items() if at in its]
    # A respondent has one row, so here the writer's id is the post's.
    ids = {at: "id" for at, name in enumerate(columns) if key_of(name) == "respondentid"}
    return with_blocks(replace(grid, columns=columns, bookkeeping=own, aliases=ids), blocks)
