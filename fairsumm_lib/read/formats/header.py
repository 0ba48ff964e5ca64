"""Where a table starts, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import median_high
from typing import Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted, listed
from fairsumm_lib.read.cells import SPACES, is_number
from fairsumm_lib.read.columns.names import ID_NAMES, is_usual_name, key_of, stem_of, tidy_name
from fairsumm_lib.read.grid import Row

# Enough rows to see what is typical, below the longest block of titles.
HEAD_ROWS = 300
# Reports put a page of notes above their table at most.
TITLE_ROWS = 60
# A survey tool adds two rows of labels at most, and one row of answers tells them from data.
LABEL_ROWS = 3
_REMARK = "# "
_ASKS = re.compile(r"[?:？]$|\? ?\([^()]*\)$")
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Hints:
    """What is known about a table before it is opened."""

    # The columns that the user named, and --header.
    wanted: Sequence[str] = ()
    header: int | None = None
    # How many rows of a survey tool's labels follow the first of some rows, if that is its header.
    label_rows: Callable[[Sequence[Sequence[str]]], int] = lambda _: 0
    # The column of --embeddings.
    vectors: str | None = None
    # The rows of a JSON document, if it is a platform's.
    rows_in: Callable[[Any], list[Any] | None] = lambda _: None
    # Whether the table holds no posts, and so is known by the `wanted` names alone.
    by_names: bool = False

    def names_in(self, row: Sequence[str]) -> int:
        return len(set(map(stem_of, row)).intersection(self.wanted))


@dataclass(frozen=True)
class Layout:
    """`start` is the number of rows above the data; `headers` the names and labels as written."""

    columns: list[str]
    start: int
    headers: list[list[str]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def find_layout(head: Sequence[Row], hints: Hints, name: str) -> Layout:
    rows, given = [[(cell or "").strip(SPACES) for cell in row] for row in head], hints.header
    if not any(map(any, rows)):
        return Layout([], len(rows))
    if given and (given > len(rows) or not any(rows[given - 1])):
        raise InputError(f"Row {given} of {name} is empty. Give --header the row of column names.")

    filled = [at for at, row in enumerate(rows) if any(row)]

    def labels_below(at: int) -> list[int]:
        own = [row for row in filled if row >= at][: 1 + LABEL_ROWS]
        return own[1 : 1 + hints.label_rows([rows[row] for row in own])]

    at = given - 1 if given else None
    if given is None and hints.by_names:
        at = _named_row(rows, hints)
    elif given is None:
        # A survey tool's header may be sparser than its labels, and so look like a title.
        at = filled[0] if labels_below(filled[0]) else _header_row(rows, hints.wanted)
        above = [row for row in filled if at and row < at][-1:]
        at = above[0] if above and labels_below(above[0]) else at
    if at is None:
        columns = _invented_names([row for row in rows if any(row)])
        notice = (
            f"Found no header row, so the columns are called {listed(columns, 6)}. "
            "If there is one, give --header ROW."
        )
        return Layout(columns, 0, [], [notice] if given is None else [])
    labels = labels_below(at)
    start = max([at, *labels]) + 1
    names = ["", *rows[at]] if _has_row_numbers(rows[at], head[start:]) else rows[at]
    notices = []
    if titles := sum(map(any, rows[:at])):
        notices.append(f"Skipped {counted(titles, 'title row')} above the header.")
    if labels:
        notices.append(f"Read {counted(len(labels), 'row')} below the header as a survey's labels.")
    if given is None and len(names) == 1 and not is_usual_name(names[0], hints.wanted):
        notices.append(f"Took {listed(names)} for a header. If it is a post, give --header 0.")
    headers = [names, *(rows[row] for row in labels)]
    return Layout([tidy_name(cell) for cell in names], start, headers, notices)


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _column(rows: Sequence[Sequence[str]], position: int) -> list[str]:
    return [row[position] for row in rows if position < len(row) and row[position]]


def _header_row(rows: list[list[str]], wanted: Sequence[str]) -> int | None:
    counts = [_filled(row) for row in rows if any(row)]
    # The later half of the rows lies below any titles.
    typical = median_high(counts[len(counts) // 2 :])
    if _heads_an_index(rows):
        return 0
    for at, row in enumerate(rows[:TITLE_ROWS]):
        if any(is_usual_name(cell, wanted) for cell in row if cell) and _heads(rows, at, typical):
            return at
    for at, row in enumerate(rows):
        # pandas leaves the name of its index blank.
        unnamed_first = _filled(row) > 1 and not row[0] and bool(_column(rows[at:], 0))
        if _filled(row) + unnamed_first >= typical:
            return at if _is_header(row, _others(rows, at)) else None
    return None


def _named_row(rows: list[list[str]], hints: Hints) -> int | None:
    """The first with most names among those that start a block, as a cell below may be any word."""
    counts = list(map(hints.names_in, rows[:TITLE_ROWS]))
    named = [at for at, count in enumerate(counts) if count]
    widths = [0 if "".join(row).startswith(_REMARK) else _filled(row) for row in rows]
    starts = [at for at in named if not at or widths[at - 1] < widths[at]]
    if max(widths) <= 1:
        return next(iter(starts), widths.index(max(widths)))
    found = [at for at in starts if widths[at] > 1] or [at for at in named if widths[at] > 1]
    return max(found, key=counts.__getitem__) if found else _header_row(rows, hints.wanted)


def _heads_an_index(rows: list[list[str]]) -> bool:
    """pandas writes its row numbers first, and leaves their name blank."""
    below = [row for row in rows[1:] if any(row)]
    is_named = len(rows[0]) > 1 and not rows[0][0] and all(rows[0][1:])
    return is_named and bool(below) and all(row[0].isdecimal() for row in below)


def _others(rows: list[list[str]], at: int) -> list[list[str]]:
    """The rows below, without blank ones and repeats of this one."""
    this = _spelled(rows[at])
    return [row for row in rows[at + 1 :] if any(row) and _spelled(row) != this]


def _spelled(row: list[str]) -> str:
    return "".join(row).replace('"', "").casefold()


def _heads(rows: list[list[str]], at: int, typical: int) -> bool:
    """Whether a row with a usual name is the header, not a title or a post that says `Comment`."""
    row, below = rows[at], _others(rows, at)
    if _filled(row) < min(2, typical):
        return False
    usual = [position for position, cell in enumerate(row) if is_usual_name(cell)]
    if len(usual) < 2:
        if usual and row[usual[0]] in _column(below, usual[0]) and not _tops_numbers(row, below):
            return False
        if _filled(row) < typical and below and _is_wider_header(below[0], row, below[1:]):
            return False
    above = [earlier for earlier in rows[:at] if any(earlier)]
    if all(_filled(other) < _filled(row) or other[0].startswith(_REMARK) for other in above):
        return True
    # A blank line ends the titles, if they are a short block or shorter than the table.
    set_apart = not any(rows[at - 1]) and len(above) <= max(len(below), 10)
    return len(usual) > 1 or (set_apart and not any(map(_DIGIT.search, row)))


def _is_wider_header(row: list[str], title: list[str], below: list[list[str]]) -> bool:
    has_names = any(is_usual_name(cell) for cell in row)
    return _filled(row) > _filled(title) and (has_names or _tops_numbers(row, below))


def _tops_numbers(row: list[str], below: list[list[str]]) -> bool:
    """Whether a word stands above a column of numbers, dates or codes."""
    # Ids and dates come early, and a survey may have thousands of columns.
    for position, cell in enumerate(row[:50]):
        values = _column(below, position)
        if cell and values and not _DIGIT.search(cell) and not _is_prose(cell):
            coded = sum(bool(_DIGIT.search(value)) and not _is_prose(value) for value in values)
            # One cell in ten may be a remark such as `unknown`.
            if coded >= 0.9 * len(values):
                return True
    return False


def _is_prose(cell: str) -> bool:
    """Names have up to three words, or seven characters in scripts without spaces."""
    wide = sum(character >= "\u0e00" for character in cell[:40])
    return len(cell.split()) >= 4 or wide >= 8 or cell.endswith((".", "!", "。"))


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    if _tops_numbers(row, below):
        return True
    for position, cell in enumerate(row):
        values = _column(below, position)
        if cell and (cell in values or is_number(cell)):
            return False
        if _DIGIT.search(cell) and _shape(cell) in map(_shape, values):
            return False
    # Survey tools name columns by their questions; in a list of questions, many rows are one.
    if any(_ASKS.search(cell) for cell in row):
        return _filled(row) > 1 or sum(r[0].endswith("?") for r in below) <= len(below) / 10
    if _filled(row) == 1:
        return len("".join(row).split()) == 1 and not _is_prose("".join(row))
    # A label that never comes again heads its column, or is the one writer of a rare group.
    # It takes eight rows for two or three labels to have all recurred.
    for position, cell in enumerate(row):
        values = _column(below, position)
        is_unlike = _filled(row) > 3 or all(cell.islower() != value.islower() for value in values)
        if cell and is_unlike and len(values) >= 8 and min(Counter(values).values()) > 1:
            return True
    return not any(map(_is_prose, row))


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _has_row_numbers(names: list[str], below: Sequence[Row]) -> bool:
    """R writes row numbers without giving them a place in the header."""
    rows = [[cell or "" for cell in row] for row in below if any(row)]
    if len(rows) < 2 or any(len(row) != len(names) + 1 or not row[0].isdecimal() for row in rows):
        return False
    # A trailing separator, or an unquoted comma in every text, also makes one cell too many.
    if not any(row[-1] for row in rows) or all(any(c[:1] == " " for c in row) for row in rows):
        return False
    return key_of(names[0]) not in ID_NAMES or all(row[1].isdecimal() for row in rows)


def _invented_names(rows: list[list[str]]) -> list[str]:
    """`text`, `group` and `id` where the shape leaves no doubt, else `column N`."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    names = [f"column {position + 1}" for position in range(width)]
    columns = {at: values for at in range(width) if (values := _column(rows, at))}
    if not 0 < len(columns) <= 3:
        return names
    text = max(columns, key=lambda at: bulk(columns[at]))
    names[text] = "text"
    others = [at for at in columns if at != text]
    if others:
        first = columns[others[0]]
        is_coded = all(_DIGIT.search(value) and " " not in value for value in first)
        # Ids repeat only where a post was collected twice.
        if is_coded and len(set(first)) > 0.9 * len(first):
            names[others.pop(0)] = "id"
    if len(others) == 1 and not any(map(_is_long, columns[others[0]])):
        names[others[0]] = "group"
    return names


def bulk(cells: Sequence[str]) -> int:
    """How much writing a column holds. Spaces weigh most, as ids and links are long too."""
    return sum(len(cell) + 20 * cell.strip().count(" ") for cell in cells)


def _is_long(cell: str) -> bool:
    """No group's label is longer than a line."""
    return len(cell) > 80
