"""One column over all files, with counts of its cells."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read import remarks
from fairsumm_lib.read.cells import trimmed, value_counts
from fairsumm_lib.read.columns import roles
from fairsumm_lib.read.columns.names import FILE, label, name_parts, question_of
from fairsumm_lib.read.columns.non_answers import are_dropped
from fairsumm_lib.read.grid import SAMPLE_ROWS, Grid, spelled
from fairsumm_lib.read.markup import visible
from fairsumm_lib.settings.reading import ReadSettings

_WRITER = re.compile(r"(author|writer|user|participant|respondent|person|member)(id|name)?")
# Twenty options can be ticked in many more combinations, but a column past this is free text.
_MOST_VALUES = 2000


@dataclass(eq=False)
class Profile:
    """One column over all files. `values` is None once there are too many to be groups."""

    name: str
    wording: str | None
    is_multi: bool
    is_bookkeeping: bool
    # Whether it was added, to name each row's file.
    is_file: bool
    # What the platform or the names leave no doubt about.
    holds_posts: bool = False
    holds_authors: bool = False
    may_hold_posts: bool = True
    holds_codes: bool = False
    is_rendering: bool = False
    filled: int = 0
    non_answers: Counter[str] = field(default_factory=Counter)
    characters: int = 0
    sample: list[str] = field(default_factory=list)
    quotable: list[str] = field(default_factory=list)
    values: Counter[str] | None = field(default_factory=Counter)
    # Short answers, among which a placeholder would be.
    short: Counter[str] = field(default_factory=Counter)

    def add(self, cells: pa.Array, shown: pa.Array, grid: Grid, settings: ReadSettings) -> None:
        """`shown` are those of the cells that may be quoted."""
        cells, shown = _filled(cells), _filled(shown)
        self.quotable += visible(shown[: SAMPLE_ROWS - len(self.quotable)], grid)[0].to_pylist()
        self.filled += len(cells)
        # A platform's own marks would be slow to remove from every column, and hide no "N/A".
        seen = visible(cells, replace(grid, marks=None))[0]
        is_silent = are_dropped(seen, settings)
        self.non_answers.update(value_counts(seen.filter(is_silent), _MOST_VALUES + 1))
        is_short = pc.less(pc.count_substring(seen, " "), remarks.PLACEHOLDER_WORDS)
        if len(shown) < len(cells):
            is_short = pc.and_(is_short, pc.is_in(cells, pc.unique(shown)))
        self.short.update(
            value_counts(seen.filter(pc.and_not(is_short, is_silent)), _MOST_VALUES + 1)
        )
        self.characters += pc.sum(pc.utf8_length(cells), min_count=0).as_py()
        self.sample += visible(cells[: SAMPLE_ROWS - len(self.sample)], grid)[0].to_pylist()
        if self.values is not None:
            self.values.update(value_counts(cells, _MOST_VALUES + 1))
            self.values = self.values if len(self.values) <= _MOST_VALUES else None


def _filled(cells: pa.Array) -> pa.Array:
    cells = trimmed(spelled(cells))
    return cells.filter(pc.not_equal(cells, ""))


def profiles_of(grid: Grid, own: int) -> list[Profile]:
    """`own` is the number of columns that the file itself has."""
    uses = Counter(grid.columns)
    return [
        Profile(
            label(grid.columns, at) if uses[name] == 1 else str(at + 1),
            question_of(grid, at) or (name if uses[name] > 1 and name else None),
            at in grid.multi,
            at in grid.bookkeeping or (is_file and grid.posts is not None),
            is_file,
            holds_authors=at == grid.author,
            may_hold_posts=grid.posts is None,
        )
        for at, name in enumerate(grid.columns)
        for is_file in [at >= own and name == FILE]
    ]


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
