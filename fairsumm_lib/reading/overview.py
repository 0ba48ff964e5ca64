"""What a table offers: its open questions, the columns that could be groups, and weights."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.cells import NO_LABEL, TICK, comparable, is_missing, strings, trimmed
from fairsumm_lib.reading.columns import roles
from fairsumm_lib.reading.columns.multi import Splitter, looks_multi
from fairsumm_lib.reading.columns.names import (
    ID_NAMES,
    is_question,
    key_of,
    label,
    name_parts,
    question_of,
)
from fairsumm_lib.reading.columns.non_answers import are_non_answers
from fairsumm_lib.reading.columns.where import filters_of
from fairsumm_lib.reading.files.streams import Source
from fairsumm_lib.reading.grid import SAMPLE_ROWS, Grid, spelled, usable
from fairsumm_lib.reading.markup import visible
from fairsumm_lib.reading.opening import open_table
from fairsumm_lib.settings.reading import ReadSettings

_WEIGHT = re.compile(r"\w*(weight|wgh?t|gewicht)\w*|(fin|pop)?wt\d*|poids|peso|pond\w*")
_UNITS = {"kg", "g", "lb", "lbs", "pounds", "body", "birth"}
# The last word of "Name", "What is your full name?" or "Postal address".
# fmt: off
_WHO = {
    "name", "surname", "address", "email", "phone", "vorname", "nachname", "adresse", "anschrift",
    "nom", "prénom", "nombre", "dirección", "nome", "endereço", "naam", "adres",
}
# fmt: on
_WORDS_TO_ASK_WHO = 5
_WRITER = re.compile(r"(author|writer|user|participant|respondent|person|member)(id|name)?")
# Twenty options can be ticked in many more combinations, but a column past this is free text.
_MOST_VALUES = 2000
# Enough to recognise a question by.
_EXAMPLES = 2


@dataclass(frozen=True)
class Question:
    """`column` is what an option takes to find it."""

    column: str
    wording: str | None
    answers: int
    non_answers: int
    characters: int
    examples: list[str]


@dataclass(frozen=True)
class Grouping:
    """`values` counts the rows of each group, largest first."""

    column: str
    wording: str | None
    filled: int
    values: dict[str, int]
    multi: bool
    # Whether the platform filled it in, and not the writers.
    bookkeeping: bool


@dataclass(frozen=True)
class Weight:
    column: str
    filled: int
    least: float
    most: float


@dataclass(frozen=True)
class Overview:
    rows: int
    columns: int
    questions: list[Question]
    groups: list[Grouping]
    weights: list[Weight]
    # Columns that name the writers, of whom some wrote several rows.
    authors: list[str]
    notices: list[str]


@dataclass
class _Column:
    """One column over all files. `values` is None once there are too many to be groups."""

    name: str
    wording: str | None
    is_multi: bool
    is_bookkeeping: bool
    holds_posts: bool = False
    filled: int = 0
    non_answers: int = 0
    characters: int = 0
    sample: list[str] = field(default_factory=list)
    values: Counter[str] | None = field(default_factory=Counter)

    def add(self, cells: pa.Array, grid: Grid) -> None:
        cells = trimmed(spelled(cells))
        cells = cells.filter(pc.not_equal(cells, ""))
        self.filled += len(cells)
        # A platform's own marks would be slow to remove from every column, and hide no "N/A".
        seen = visible(cells, replace(grid, marks=None))[0]
        self.non_answers += pc.sum(are_non_answers(seen), min_count=0).as_py()
        self.characters += pc.sum(pc.utf8_length(cells), min_count=0).as_py()
        self.sample += visible(cells[: SAMPLE_ROWS - len(self.sample)], grid)[0].to_pylist()
        if self.values is not None:
            counts = pc.value_counts(cells)[: _MOST_VALUES + 1].to_pylist()
            self.values.update({entry["values"]: entry["counts"] for entry in counts})
            self.values = self.values if len(self.values) <= _MOST_VALUES else None


def overview_of(sources: Sequence[Source], settings: ReadSettings) -> Overview:
    columns: dict[str, _Column] = {}
    rows, notices = 0, list[str]()
    for source in sources:
        opened = open_table(source, settings)
        grid, posts = opened.grid, _obvious_posts(opened.grid, opened.sample)
        own = [columns.setdefault(c.name, c) for c in _columns_of(grid)]
        if posts is not None:
            own[posts].holds_posts = True
        filters = filters_of(settings, grid) if any(opened.sample) else []
        for batch in grid.read(range(len(own))):
            for each in filters:
                batch = each.applied(batch)
            rows += (batch := usable(batch)).num_rows
            for at, column in enumerate(own):
                column.add(batch[str(at)], grid)
        notices += grid.notices() + [notice for each in filters for notice in each.notices()]
    filled = [column for column in columns.values() if column.filled]
    weights = list(filter(None, map(_as_weight, filled)))
    others = [c for c in filled if c.name not in {weight.column for weight in weights}]
    return Overview(
        rows,
        len(columns),
        [_as_question(column) for column in others if _is_open(column)],
        list(filter(None, (_as_grouping(column) for column in others if not _is_open(column)))),
        weights,
        [column.name for column in others if _has_repeat_writers(column)],
        list(dict.fromkeys(notices)),
    )


def names_writers(name: str) -> bool:
    return bool(_WRITER.fullmatch("".join(name_parts(name))))


def _has_repeat_writers(column: _Column) -> bool:
    if not names_writers(column.name):
        return False
    counts = column.values or Counter(column.sample)
    # With a cap on each, a few writers could not fill a summary.
    return len(counts) > roles.MOST_CATEGORIES and max(counts.values()) > 1


def _obvious_posts(grid: Grid, sample: roles.Sample) -> int | None:
    try:
        return roles.guess_text(grid, sample, range(len(grid.columns)))
    except InputError:
        return None


def _columns_of(grid: Grid) -> list[_Column]:
    uses = Counter(grid.columns)
    return [
        _Column(
            label(grid.columns, at) if uses[name] == 1 else str(at + 1),
            question_of(grid, at) or (name if uses[name] > 1 and name else None),
            at in grid.multi,
            at in grid.bookkeeping,
        )
        for at, name in enumerate(grid.columns)
    ]


def _is_open(column: _Column) -> bool:
    if column.holds_posts or column.is_bookkeeping or column.is_multi:
        return column.holds_posts
    if _asks_who(column):
        return False
    return roles.is_prose(column.sample) or (bool(column.wording) and _are_words(column.sample))


def _asks_who(column: _Column) -> bool:
    """Names and addresses have several words too, and must not end up in a report."""
    words = name_parts(column.wording or column.name)
    # "What should we address?" is an open question.
    is_verb = not {"we", "to", "you"}.isdisjoint(words[-2:])
    return len(words) <= _WORDS_TO_ASK_WHO and not (is_verb or _WHO.isdisjoint(words[-1:]))


def _are_words(cells: list[str]) -> bool:
    """The answers to "Describe it in a word": too many kinds for groups, and no contact details."""
    said = roles.answers(cells)
    words = [cell for cell in said if not re.search(r"[\d@/]", cell)]
    is_varied = len(set(words)) > roles.MOST_CATEGORIES and 2 * len(words) > len(said)
    return is_varied and not (roles.has_write_ins(said) or looks_multi(said))


def _as_question(column: _Column) -> Question:
    said = sorted(dict.fromkeys(roles.answers(column.sample)), key=len)
    # Those of middling length are the most typical.
    examples = said[max(0, len(said) - _EXAMPLES) // 2 :][:_EXAMPLES]
    answers = column.filled - column.non_answers
    return Question(
        column.name, column.wording, answers, column.non_answers, column.characters, examples
    )


def _as_grouping(column: _Column) -> Grouping | None:
    cells = Counter({c: n for c, n in (column.values or {}).items() if c.lower() not in NO_LABEL})
    if not cells or key_of(column.name) in ID_NAMES or roles.is_temporal(column.sample):
        return None
    if not column.is_multi and roles.are_codes(cells) and not looks_multi(cells):
        return None
    is_multi = column.is_multi or looks_multi(cells)
    splitter = Splitter(cells) if is_multi and not column.is_multi else None
    counts: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for cell, count in cells.most_common():
        for value in splitter.values(cell) if splitter else cell.split(TICK):
            counts[spellings.setdefault(comparable(value), value)] += count
    # "Other" answers are each written once, and make no groups of their own.
    recurring = sum(count > 1 for count in counts.values())
    size = recurring if is_multi or roles.has_write_ins(counts) else len(counts)
    if not (column.is_multi or roles.are_groups(size, counts.total())):
        return None
    values = dict(counts.most_common())
    return Grouping(
        column.name, column.wording, cells.total(), values, is_multi, column.is_bookkeeping
    )


def _as_weight(column: _Column) -> Weight | None:
    words = name_parts(column.name)
    if is_question(column.name) or _UNITS & set(words) or not any(map(_WEIGHT.fullmatch, words)):
        return None
    known = [
        cell.replace(",", ".") for cell in column.values or column.sample if not is_missing(cell)
    ]
    try:
        numbers = strings(known).cast(pa.float64()).to_pylist()
    except pa.ArrowInvalid:
        return None
    is_fit = numbers and all(0 <= number < float("inf") for number in numbers)
    return Weight(column.name, column.filled, min(numbers), max(numbers)) if is_fit else None
