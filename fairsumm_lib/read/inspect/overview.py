"""What a table offers: its open questions, the columns that could be groups, weights and coding."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.read import remarks
from fairsumm_lib.read.cells import NO_LABEL, TICK, comparable, is_missing, strings
from fairsumm_lib.read.columns import groups, roles
from fairsumm_lib.read.columns.codes import codings_in
from fairsumm_lib.read.columns.multi import Splitter, looks_multi
from fairsumm_lib.read.columns.names import ID_NAMES, is_question, key_of, name_parts
from fairsumm_lib.read.columns.where import filters_of
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.grid import Grid, usable
from fairsumm_lib.read.inspect.profiles import (
    Profile,
    is_open,
    is_personal,
    names_questions,
    profiles_of,
    repeat_writers,
)
from fairsumm_lib.read.opening import open_table
from fairsumm_lib.settings.reading import ReadSettings

_WEIGHT = re.compile(r"\w*(weight|wgh?t|gewicht)\w*|(fin|pop)?wt\d*|poids|peso|pond\w*")
_BODY = {"height", "bmi"}
_UNITS = {"kg", "g", "lb", "lbs", "pounds", "body", "birth"}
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
    # Whether its values are the questions that the rows answer.
    questions: bool

    @property
    def heading(self) -> str:
        return self.wording or self.column


@dataclass(frozen=True)
class Weight:
    column: str
    filled: int
    least: float
    most: float


@dataclass(frozen=True)
class CodeColumn:
    """Part of a person's coding. `values` counts its cells, the commonest first."""

    column: str
    filled: int
    values: dict[str, int]


@dataclass(frozen=True)
class Overview:
    rows: int
    columns: int
    questions: list[Question]
    groups: list[Grouping]
    weights: list[Weight]
    coding: list[CodeColumn]
    # Columns that name the writers, of whom some wrote several rows.
    authors: list[str]
    # How many writers the first of them has, or at least has.
    writers: int
    notices: list[str]


def overview_of(sources: Sequence[Source], settings: ReadSettings) -> Overview:
    columns: dict[str, Profile] = {}
    rows, private, notices = 0, 0, list[str]()
    for source in sources:
        opened = open_table(source, settings)
        grid = opened.grid
        own = [columns.setdefault(c.name, c) for c in profiles_of(grid)]
        codings = codings_in(grid.columns[: opened.own], opened.sample, grid.bookkeeping)
        for at in (at for coding in codings for at in coding.columns):
            own[at].holds_codes = True
        free = [at for at, column in enumerate(own) if not column.holds_codes]
        if (posts := _obvious_posts(grid, opened.sample, free)) is not None:
            own[posts].holds_posts = True
        filters = filters_of(settings, grid) if any(opened.sample) else []
        for batch in grid.read(range(len(own))):
            for each in filters:
                batch = each.applied(batch)
            private += pc.sum(pc.equal(batch["fault"], "private"), min_count=0).as_py()
            rows += (batch := usable(batch)).num_rows
            for at, column in enumerate(own):
                column.add(batch[str(at)], grid, settings)
        notices += grid.notices() + [n.text for each in filters for n in each.notices()]
    coded = [column for column in columns.values() if column.filled and column.holds_codes]
    filled = [column for column in columns.values() if column.filled and not column.holds_codes]
    weights = list(filter(None, map(_as_weight, filled)))
    if any(word in _BODY for column in filled for word in name_parts(column.name)):
        weights = [weight for weight in weights if key_of(weight.column) != "weight"]
    others = [c for c in filled if c.name not in {weight.column for weight in weights}]
    asked = [column for column in others if is_open(column)]
    notices += remarks.on_private(private)
    for column in asked:
        notices += [f"{column.name}: " * (len(asked) > 1) + each for each in _remarks(column)]
    naming = [column for column in others if column.holds_authors] or others
    authors = {column.name: n for column in naming if (n := repeat_writers(column))}
    return Overview(
        rows,
        len(columns),
        list(map(_as_question, asked)),
        list(filter(None, (_as_grouping(column) for column in others if column not in asked))),
        weights,
        [CodeColumn(c.name, c.filled, _commonest(c)) for c in coded],
        list(authors),
        next(iter(authors.values()), 0),
        list(dict.fromkeys(notices)),
    )


def _remarks(column: Profile) -> list[str]:
    answers = column.filled - column.non_answers.total()
    dropped = remarks.on_non_answers(column.non_answers, answers)
    return dropped + remarks.on_placeholders(column.short, answers)


def _obvious_posts(grid: Grid, sample: roles.Sample, free: list[int]) -> int | None:
    try:
        return roles.guess_text(grid, sample, free)
    except InputError:
        return None


def _as_question(column: Profile) -> Question:
    said = sorted(dict.fromkeys(roles.answers(column.sample)), key=len)
    # Those of middling length are the most typical.
    examples = said[max(0, len(said) - _EXAMPLES) // 2 :][:_EXAMPLES]
    silent = column.non_answers.total()
    answers = column.filled - silent
    return Question(column.name, column.wording, answers, silent, column.characters, examples)


def _as_grouping(column: Profile) -> Grouping | None:
    cells = Counter({c: n for c, n in (column.values or {}).items() if c.lower() not in NO_LABEL})
    if not cells or key_of(column.name) in ID_NAMES or roles.is_temporal(column.sample):
        return None
    asks = names_questions(column)
    is_multi = column.is_multi or (not asks and looks_multi(cells))
    if column.holds_authors or is_personal(column) or (groups.are_codes(cells) and not is_multi):
        return None
    splitter = Splitter(cells) if is_multi and not column.is_multi else None
    counts: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for cell, count in cells.most_common():
        for value in splitter.values(cell) if splitter else cell.split(TICK):
            counts[spellings.setdefault(comparable(value), value)] += count
    # "Other" answers are each written once, and make no groups of their own.
    recurring = sum(count > 1 for count in counts.values())
    size = recurring if is_multi or roles.has_write_ins(counts) else len(counts)
    if not (column.is_multi or asks or groups.are_groups(size, counts.total())):
        return None
    values = dict(counts.most_common())
    is_own = column.is_bookkeeping or groups.is_bookkeeping(column.name, values)
    return Grouping(column.name, column.wording, cells.total(), values, is_multi, is_own, asks)


def _commonest(column: Profile) -> dict[str, int]:
    return dict((column.values or Counter(column.sample)).most_common())


def _as_weight(column: Profile) -> Weight | None:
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
