"""One column over all files, and what its cells show it to hold."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read import remarks
from fairsumm_lib.read.cells import trimmed, value_counts
from fairsumm_lib.read.columns import groups, roles
from fairsumm_lib.read.columns.multi import looks_multi
from fairsumm_lib.read.columns.names import label, name_parts, names_ids, question_of
from fairsumm_lib.read.columns.non_answers import are_dropped
from fairsumm_lib.read.grid import SAMPLE_ROWS, Grid, spelled
from fairsumm_lib.read.markup import visible
from fairsumm_lib.settings.reading import MOST_PARTS, ReadSettings

_WRITER = re.compile(r"(author|writer|user|participant|respondent|person|member)(id|name)?")
# Twenty options can be ticked in many more combinations, but a column past this is free text.
_MOST_VALUES = 2000
_QUESTION_CODE = re.compile(r"(?i)q ?\d+\w{0,3}")
_QUESTION_WORDS = frozenset(
    {"question", "frage", "pregunta", "pergunta", "domanda", "vraag", "質問"}
)
# German prose has about half as many.
_CAPITALS_IN_NAMES = 0.8


@dataclass
class Profile:
    """One column over all files. `values` is None once there are too many to be groups."""

    name: str
    wording: str | None
    is_multi: bool
    is_bookkeeping: bool
    # What the platform or the names leave no doubt about.
    holds_posts: bool = False
    holds_authors: bool = False
    may_hold_posts: bool = True
    holds_codes: bool = False
    filled: int = 0
    non_answers: Counter[str] = field(default_factory=Counter)
    characters: int = 0
    sample: list[str] = field(default_factory=list)
    values: Counter[str] | None = field(default_factory=Counter)
    # Short answers, among which a placeholder would be.
    short: Counter[str] = field(default_factory=Counter)

    def add(self, cells: pa.Array, grid: Grid, settings: ReadSettings) -> None:
        cells = trimmed(spelled(cells))
        cells = cells.filter(pc.not_equal(cells, ""))
        self.filled += len(cells)
        # A platform's own marks would be slow to remove from every column, and hide no "N/A".
        seen = visible(cells, replace(grid, marks=None))[0]
        is_silent = are_dropped(seen, settings)
        self.non_answers.update(value_counts(seen.filter(is_silent), _MOST_VALUES + 1))
        is_short = pc.less(pc.count_substring(seen, " "), remarks.PLACEHOLDER_WORDS)
        self.short.update(
            value_counts(seen.filter(pc.and_not(is_short, is_silent)), _MOST_VALUES + 1)
        )
        self.characters += pc.sum(pc.utf8_length(cells), min_count=0).as_py()
        self.sample += visible(cells[: SAMPLE_ROWS - len(self.sample)], grid)[0].to_pylist()
        if self.values is not None:
            self.values.update(value_counts(cells, _MOST_VALUES + 1))
            self.values = self.values if len(self.values) <= _MOST_VALUES else None


def profiles_of(grid: Grid) -> list[Profile]:
    uses = Counter(grid.columns)
    return [
        Profile(
            label(grid.columns, at) if uses[name] == 1 else str(at + 1),
            question_of(grid, at) or (name if uses[name] > 1 and name else None),
            at in grid.multi,
            at in grid.bookkeeping,
            holds_authors=at == grid.author,
            may_hold_posts=grid.posts is None,
        )
        for at, name in enumerate(grid.columns)
    ]


def is_open(column: Profile) -> bool:
    if column.holds_posts or column.is_bookkeeping or column.is_multi or not column.may_hold_posts:
        return column.holds_posts
    if names_ids(column.name) or is_personal(column) or names_questions(column):
        return False
    if roles.is_prose(column.sample):
        return not _are_names(column.sample)
    return bool(column.wording) and _are_words(column.sample)


def _are_names(cells: list[str]) -> bool:
    """Of people, firms or jobs, in which nearly every word has a capital."""
    said = [cell for cell in roles.answers(cells) if not cell.isupper()]
    words = [word for cell in said for word in cell.split()[1:] if word[0].isalpha()]
    return sum(word[0].isupper() for word in words) > _CAPITALS_IN_NAMES * len(words)


def is_personal(column: Profile) -> bool:
    return groups.is_personal(column.wording or column.name, set(column.sample))


def names_questions(column: Profile) -> bool:
    """With one answer on each row, a column says which question it answers."""
    values = column.values or Counter()
    most = min(MOST_PARTS, values.total() / 2)
    if column.is_multi or column.holds_posts or not 1 < len(values) <= most:
        return False
    words = [word for word in name_parts(column.name) if word not in ("text", "id", "title", "no")]
    if len(words) <= 2 and not _QUESTION_WORDS.isdisjoint(words[-1:]):
        return True
    asked = [v for v in values if _QUESTION_CODE.fullmatch(v) or re.search("[?？؟]", v)]
    # "Not sure?" may be an option of a closed question, and `Q1` a quarter of the year.
    is_other = column.wording or "quarter" in words
    return not is_other and 2 * len(asked) >= len(values) and len(asked) > 1


def _are_words(cells: list[str]) -> bool:
    """The answers to "Describe it in a word": too many kinds for groups, and no contact details."""
    said = roles.answers(cells)
    words = [cell for cell in said if not re.search(r"[\d@/]", cell)]
    is_varied = len(set(words)) > roles.MOST_CATEGORIES and 2 * len(words) > len(said)
    return is_varied and not (roles.has_write_ins(said) or looks_multi(said))


def names_writers(name: str) -> bool:
    return bool(_WRITER.fullmatch("".join(name_parts(name))))


def repeat_writers(column: Profile) -> int:
    """How many writers the column names, if some of them wrote several rows; else 0."""
    if not (column.holds_authors or names_writers(column.name)):
        return 0
    counts = column.values or Counter(column.sample)
    # A column `member` with a few values more likely says yes or no.
    fewest = 2 if column.holds_authors else roles.MOST_CATEGORIES + 1
    return len(counts) if len(counts) >= fewest and max(counts.values()) > 1 else 0
