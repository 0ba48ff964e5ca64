"""What a table offers: its columns, each as befits its role."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.read import remarks
from fairsumm_lib.read.cells import (
    NO_LABEL,
    TICK,
    comparable,
    is_missing,
    is_r_missing,
    strings,
    trimmed,
)
from fairsumm_lib.read.columns import groups, roles
from fairsumm_lib.read.columns.codes import codings_in
from fairsumm_lib.read.columns.consent import withholding_conditions
from fairsumm_lib.read.columns.multi import Splitter, looks_multi
from fairsumm_lib.read.columns.names import (
    ID_NAMES,
    fully_named,
    is_question,
    key_of,
    name_parts,
    stem_of,
)
from fairsumm_lib.read.columns.where import filters_of, withholding_of
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.grid import SAMPLE_ROWS, Grid, usable
from fairsumm_lib.read.inspect.profiles import Profile, profiles_of, repeat_writers
from fairsumm_lib.read.inspect.roles import (
    Role,
    is_personal,
    names_questions,
    roles_of,
    says_tick_all,
)
from fairsumm_lib.read.opening import open_table
from fairsumm_lib.settings.reading import MOST_PARTS, ReadSettings

_WEIGHT = re.compile(r"\w*(weight|wgh?t|gewicht)\w*|(fin|pop)?wt\d*|poids|peso|pond\w*")
_BODY = {"height", "bmi"}
_UNITS = {"kg", "g", "lb", "lbs", "pounds", "body", "birth"}
# Enough to recognise a question by.
_EXAMPLES = 2
_SCORE = re.compile(r"(?i)nps|score|rat(e|ing)|recommend|likely|satisf|\b10\b")
_SCORES = {str(score) for score in range(11)}
# The Net Promoter Score's detractors, passives and promoters.
_SCORE_EDGES = "7,9"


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
    # For a score from 0 to 10, the edges for --bins.
    bins: str | None = None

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
class Tallied:
    """`values` counts a column's cells, the commonest first."""

    column: str
    filled: int
    values: dict[str, int]


@dataclass(frozen=True)
class Context(Tallied):
    """What the rows answer or comment on. `closed` has the questions without open answers."""

    closed: list[str]


@dataclass(frozen=True)
class Consent(Tallied):
    # The conditions that withhold those who did not agree to be quoted, if it is about that.
    no_quote: list[str]


@dataclass(frozen=True)
class Overview:
    rows: int
    columns: int
    questions: list[Question]
    groups: list[Grouping]
    weights: list[Weight]
    coding: list[Tallied]
    context: list[Context]
    consent: list[Consent]
    # Columns that name the writers, of whom some wrote several rows.
    authors: list[str]
    # How many writers the first of them has, or at least has.
    writers: int
    notices: list[str]
    # Every column that has any cell filled.
    roles: dict[str, Role]


def overview_of(sources: Sequence[Source], settings: ReadSettings) -> Overview:
    columns, rows, notices = _profiled(sources, settings)
    given = roles_of(column for column in columns if column.filled)

    def having(*wanted: Role) -> list[Profile]:
        return [column for column, role in given.items() if role in wanted]

    consent = list(map(_as_consent, having("consent")))
    no_quote = [condition for each in consent for condition in each.no_quote]
    if no_quote and not settings.no_quote:
        # Nor are those who refused among the examples.
        return overview_of(sources, settings.model_copy(update={"no_quote": no_quote}))
    asked, others = having("answer"), having("attribute", "bookkeeping", "context")
    weights = list(filter(None, map(_as_weight, others)))
    if any(word in _BODY for column in given for word in name_parts(column.name)):
        weights = [weight for weight in weights if stem_of(weight.column) != "weight"]
    others = [c for c in others if c.name not in {weight.column for weight in weights}]
    for column in asked:
        notices += [f"{column.name}: " * (len(asked) > 1) + each for each in _remarks(column)]
    naming = [column for column in others if column.holds_authors] or others
    authors = {column.name: n for column in naming if (n := repeat_writers(column))}
    context = [
        Context(c.name, c.filled, _commonest(c), _closed(c, asked, sources, settings))
        for c in having("context")
        if c.values and len(c.values) <= min(MOST_PARTS, c.filled - 1)
    ]
    return Overview(
        rows,
        sum(not column.is_file for column in columns),
        list(map(_as_question, asked)),
        list(filter(None, (_as_grouping(column, given[column]) for column in others))),
        weights,
        [Tallied(c.name, c.filled, _commonest(c)) for c in having("coding")],
        context,
        consent,
        list(authors),
        next(iter(authors.values()), 0),
        list(dict.fromkeys(notices)),
        {column.name: role for column, role in given.items()},
    )


def _profiled(
    sources: Sequence[Source], settings: ReadSettings
) -> tuple[list[Profile], int, list[str]]:
    """The columns, the number of rows, and notices."""
    columns: dict[str, Profile] = {}
    rows, private, notices = 0, 0, list[str]()
    for source in sources:
        opened = open_table(source, settings, offers_file=len(sources) > 1)
        grid = opened.grid
        own = [columns.setdefault(c.name, c) for c in profiles_of(grid, opened.own)]
        codings = codings_in(grid.columns[: opened.own], opened.sample, grid.bookkeeping)
        for at in (at for coding in codings for at in coding.columns):
            own[at].holds_codes = True
        for at in roles.renderings(grid.columns, opened.sample) if grid.posts is None else ():
            own[at].is_rendering = True
        free = [at for at, column in enumerate(own) if not (column.holds_codes or column.is_file)]
        if (posts := _obvious_posts(grid, opened.sample, free)) is not None:
            own[posts].holds_posts = True
        filters = filters_of(settings, grid) if any(opened.sample) else []
        try:
            withholding, is_known = withholding_of(settings, grid), True
        except InputError:
            # One file of several may lack the column. The printed command will say so.
            withholding, is_known = [], False
        for batch in grid.read(range(len(own))):
            for each in filters:
                batch = each.applied(batch)
            private += pc.sum(pc.equal(batch["fault"], "private"), min_count=0).as_py()
            rows += (batch := usable(batch)).num_rows
            shown = batch if is_known else batch.slice(0, 0)
            for each in withholding:
                shown = shown.filter(each.rejected(shown))
            for at, column in enumerate(own):
                column.add(batch[str(at)], shown[str(at)], grid, settings)
        notices += grid.notices() + [n.text for each in filters for n in each.notices()]
    return list(columns.values()), rows, notices + remarks.on_private(private)


def _closed(
    by: Profile, asked: list[Profile], sources: Sequence[Source], settings: ReadSettings
) -> list[str]:
    """In long form, a question of yes or no has its answers among the open ones."""
    if len(asked) != 1 or not names_questions(by):
        return []
    said: dict[str, list[str]] = defaultdict(list)
    for grid in (open_table(source, settings).grid for source in sources):
        both = [at for c in (by, *asked) for at in fully_named(grid, c.name)[:1]]
        for batch in map(usable, grid.read(both)) if len(both) == 2 else ():
            cells = (trimmed(batch[str(at)]).to_pylist() for at in both)
            for question, answer in zip(*cells, strict=True):
                if answer and len(said[question]) < SAMPLE_ROWS:
                    said[question].append(answer)
    closed = [question for question, own in said.items() if roles.are_options(own)]
    return list(filter(None, closed)) if len(closed) < len(said) else []


def _as_consent(column: Profile) -> Consent:
    values = _commonest(column)
    conditions = withholding_conditions(column.name, column.wording or column.name, values)
    return Consent(column.name, column.filled, values, conditions)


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
    said = sorted(dict.fromkeys(roles.answers(column.quotable)), key=len)
    # Those of middling length are the most typical.
    examples = said[max(0, len(said) - _EXAMPLES) // 2 :][:_EXAMPLES]
    silent = column.non_answers.total()
    answers = column.filled - silent
    return Question(column.name, column.wording, answers, silent, column.characters, examples)


def _as_grouping(column: Profile, role: Role) -> Grouping | None:
    cells = Counter({c: n for c, n in (column.values or {}).items() if c.lower() not in NO_LABEL})
    if is_r_missing(cells):
        del cells["NA"]
    if not cells or key_of(column.name) in ID_NAMES or roles.is_temporal(column.sample):
        return None
    asks = names_questions(column)
    if role == "context" and not asks:
        return None
    is_multi = column.is_multi or (not asks and (looks_multi(cells) or says_tick_all(column)))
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
    is_own = role == "bookkeeping" or column.is_bookkeeping
    scores = set(map(comparable, values))
    is_score = scores <= _SCORES and bool(scores & {"9", "10"}) and not is_multi
    is_score &= bool(_SCORE.search(column.wording or column.name)) and not column.name.isdecimal()
    bins = _SCORE_EDGES if is_score else None
    return Grouping(
        column.name, column.wording, cells.total(), values, is_multi, is_own, asks, bins
    )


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
