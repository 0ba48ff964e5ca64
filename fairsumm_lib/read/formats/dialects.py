"""Which separator a text file uses, if any."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.columns.names import is_usual_name
from fairsumm_lib.read.formats.header import HEAD_ROWS, TITLE_ROWS
from fairsumm_lib.read.formats.quoting import Dialect, Record

DELIMITERS = ("\t", ";", ",", "|")
# The separator of a table of one column, whose commas are all text.
NO_DELIMITER = "\x1f"
_SPELLED = {"\\t": "\t", "tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
# In a real table, broken quotes and stray separators spoil a fifth of the rows at most.
_REGULAR = 0.8
# Stronger evidence, for where a wrong guess would cut posts apart.
_VERY_REGULAR = 0.9
# Excel's way to declare the separator, on a first line of its own.
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)


def given_delimiter(spelling: str) -> str:
    delimiter = _SPELLED.get(spelling.lower(), spelling)
    if not delimiter or set(delimiter) & set('"\r\n'):
        raise InputError(f"--delimiter cannot be {spelling!r}. Give a sign such as ';', or tab.")
    return delimiter


def find_delimiter(head: str, wanted: Sequence[str], *, expect_table: bool) -> str | None:
    """None for prose and for tables of one column."""
    if declared := DECLARATION.match(head):
        return given_delimiter(declared[1])
    scores: dict[str, float] = {}
    # Each try parses the head, so a header that settles the matter spares the others.
    for candidates in (head.partition("\n")[0], head):
        for d in (d for d in DELIMITERS if d in candidates and d not in scores):
            scores[d] = _evidence(head, d, wanted, expect_table)
        if max(scores.values(), default=0) >= 1 + _VERY_REGULAR:
            break
    best = max((d for d in DELIMITERS if d in scores), key=scores.__getitem__, default=None)
    return best if best and scores[best] else None


def _evidence(head: str, delimiter: str, wanted: Sequence[str], expect_table: bool) -> float:
    """From 0, for none, to about 2, for a header of usual names above rows of its width."""
    records = islice(Dialect(delimiter).records(head), HEAD_ROWS)
    rows = [record for record in records if any(cell.strip() for cell in record.cells)]
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    if not widths:
        return 0
    width, count = max(widths.items(), key=lambda item: item[::-1])
    regularity = count / len(rows)
    for at, row in enumerate(rows[:TITLE_ROWS]):
        if len(row.cells) > 1 and any(is_usual_name(c.strip(), wanted) for c in row.cells):
            below = [len(other.cells) >= len(row.cells) for other in rows[at + 1 :]]
            # With a space after each separator, only short cells are names rather than clauses.
            is_tight = not is_spaced(row) or all(len(c.split()) <= 3 for c in row.cells)
            if is_tight and (at == 0 or (below and sum(below) >= _REGULAR * len(below))):
                return 1 + regularity
    regular = [row for row in rows if len(row.cells) == width]
    # `Comments` alone on the first line heads one column, unless a whole table follows it.
    is_title = count >= max(3, _VERY_REGULAR * (len(rows) - 1))
    if len(rows[0].cells) == 1 and is_usual_name(rows[0].cells[0].strip(), wanted) and not is_title:
        return 0
    if delimiter == "\t":
        # Nobody types tabs into a post, so half the rows suffice, and a tab beats a comma.
        is_indented = all(sum(bool(c.strip()) for c in row.cells) < 2 for row in regular)
        return regularity + 0.2 if regularity >= 0.5 and not is_indented else 0
    if sum(map(is_spaced, regular)) > len(regular) / 2:
        # Prose too has a space after each comma; only short names or questions tell them apart.
        has_names = all(len(cell.split()) <= 2 or "?" in cell for cell in rows[0].cells)
        has_names = has_names or _has_labels(rows[0].cells, regular[1:])
        is_table = expect_table and has_names and len(rows[0].cells) == width
        return regularity / 2 if is_table and regularity >= _REGULAR else 0
    if expect_table:
        # Unquoted commas in the texts make rows wider than the first, never narrower.
        first = len(rows[0].cells)
        fitting = sum(len(row.cells) >= first and not is_spaced(row) for row in rows)
        is_ragged = first > 1 and fitting >= _VERY_REGULAR * len(rows)
        return regularity if regularity > 0.5 or is_ragged else 0
    return regularity if regularity >= _REGULAR and len(rows) > 1 else 0


def _has_labels(first: list[str], rows: list[Record]) -> bool:
    """Whether a column below holds times, numbers or a few labels, as a form's do."""
    # Many answers start with "Yes," or "No,".
    if len(first) < 3 and not any("?" in cell for cell in first):
        return False
    return any(
        2 * len(set(cells)) <= len(cells) or all(re.fullmatch(r"[\d\W]+", c) for c in cells)
        for cells in zip(*(row.cells for row in rows), strict=True)
    )


def is_spaced(row: Record) -> bool:
    return all(cell.startswith(" ") or not cell for cell in row.written[1:]) and any(row.cells[1:])


def dialect_of(head: str, delimiter: str) -> Dialect:
    """Look for a cell whose quotes can only be a CSV writer's."""
    for at, record in enumerate(islice(Dialect(delimiter).records(head), HEAD_ROWS)):
        quoted = [c for c, raw in zip(record.cells, record.written, strict=True) if c != raw]
        whole_row = at == 0 and len(quoted) == len(record.cells)
        one_line = (cell for cell in quoted if "\n" not in cell and "\r" not in cell)
        if whole_row or any(delimiter in cell or '"' in cell for cell in one_line):
            return Dialect(delimiter, quotes_properly=True)
    return Dialect(delimiter)
