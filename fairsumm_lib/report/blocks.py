"""The report as every form sees it. `sections` makes these blocks, and `render` draws them.

All that a reader needs to judge a figure has the level "digest", so that no form can leave it out.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias, get_args

from fairsumm_lib.report.terms import percent

# E-mail and chat show the first, the terminal and Markdown two, and the page all three.
Level = Literal["digest", "main", "detail"]
# A note explains what stands above it, and a caution stands alone.
Style = Literal["plain", "finding", "note", "caution", "verdict", "warning"]
# In characters.
_LONGEST_BAR = 24
_LONGEST_WORD = 16
# Without its first column.
_WIDEST_TABLE = 80


@dataclass(frozen=True)
class _Levelled:
    _: KW_ONLY
    level: Level = "digest"


@dataclass(frozen=True)
class Section(_Levelled):
    """A heading, and what stands under it."""

    title: str
    blocks: "Sequence[Block]" = ()
    # Beside the title: a size, and a word such as "new".
    aside: str = ""
    tag: str = ""
    # Its own place on the page, and one that its title leads to.
    anchor: str = ""
    link: str = ""
    # In place of the title, in a form that does not show what it stands under.
    full_title: str = ""
    starts_page: bool = False

    @property
    def heading(self) -> str:
        title = self.full_title or self.title
        return f"{title} ({self.tag})" if self.tag else title


@dataclass(frozen=True)
class Details(Section):
    """A section that is folded away, where a form can fold."""

    level: Level = field(default="detail", kw_only=True)
    is_printed: bool = False


@dataclass(frozen=True)
class Columns(_Levelled):
    """Side by side, where there is room."""

    left: "Sequence[Block]"
    right: "Sequence[Block]"


@dataclass(frozen=True)
class Paragraph(_Levelled):
    text: str
    style: Style = "plain"
    # Phrases of the text, and where they lead.
    links: Mapping[str, str] = field(default_factory=dict)

    def pieces(self) -> Iterator[tuple[str, str]]:
        """Its text in pieces, each with where it leads, if anywhere."""
        rest = self.text
        for phrase, link in self.links.items():
            if phrase in rest:
                before, _, rest = rest.partition(phrase)
                yield from ((before, ""), (phrase, link))
        yield rest, ""


class Bar(NamedTuple):
    label: str
    share: float
    # After the share: its interval, or a count.
    aside: str = ""
    # A word such as "new"; among points, ▲ or ▼.
    tag: str = ""
    link: str = ""
    interval: tuple[float, float] | None = None
    # The largest themes under a parent, as one line.
    parts: str = ""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.tag})" if self.tag else self.label

    @property
    def figure(self) -> str:
        return f"{percent(self.share)} {self.aside}".strip()


@dataclass(frozen=True)
class Bars(_Levelled):
    bars: Sequence[Bar]
    # The share of a full bar.
    scale: float
    # Points are small, and may have intervals. In text they take one line.
    as_points: bool = False
    title: str = ""

    def __str__(self) -> str:
        points = " · ".join(f"{bar.label} {bar.tag}{bar.figure}" for bar in self.bars)
        return f"{self.title}: {points}" if self.title else points

    def drawn(self, bar: Bar, character: str = "█") -> str:
        return character * math.ceil(_LONGEST_BAR * round(bar.share / self.scale, 9))


class Compared(NamedTuple):
    label: str
    bars: Sequence[Bar]
    # The same in words.
    text: str
    link: str = ""


@dataclass(frozen=True)
class Comparison(_Levelled):
    rows: Sequence[Compared]
    # Whether each row's shares are the parts of a whole.
    is_stacked: bool = False


@dataclass(frozen=True)
class Quote(_Levelled):
    text: str
    byline: str = ""
    # What a reader must know of it besides.
    notes: Sequence[str] = ()
    # A fold's title stands among the notes where the fold has no room, unless it is a mere detail.
    folds: Sequence[Details] = ()
    # Only a pick has one.
    id: str | None = None

    @property
    def about(self) -> list[str]:
        titles = (fold.title for fold in self.folds if fold.level != "detail")
        return list(filter(None, [self.byline, *self.notes, *titles]))


@dataclass(frozen=True)
class Table(_Levelled):
    """A cell that is a bar has its figure as text."""

    rows: Sequence[Mapping[str, str | Bar]]
    # The share of a full bar.
    scale: float = 1

    def widths(self) -> list[int]:
        """In characters, what each column needs if no word is to break."""
        columns = zip(self.rows[0], *(row.values() for row in self.texts()), strict=True)
        longest = (max(map(len, " ".join(own).split()), default=0) for own in columns)
        return [min(max(each, 5), _LONGEST_WORD) + 3 for each in longest]

    def split(self) -> list["Table"]:
        """Into as few as fit the width of a page, each with the first column."""
        first, *names = self.rows[0]
        width = math.ceil(len(names) / math.ceil(sum(self.widths()[1:]) / _WIDEST_TABLE))
        pieces = ([first, *names[at : at + width]] for at in range(0, len(names), width))
        return [
            replace(self, rows=[{n: row[n] for n in own} for row in self.rows]) for own in pieces
        ]

    def texts(self) -> list[dict[str, str]]:
        return [
            {name: cell.figure if isinstance(cell, Bar) else cell for name, cell in row.items()}
            for row in self.rows
        ]


class Chart(NamedTuple):
    title: str
    # From 0 to 1 of the full height; None for a gap.
    heights: Sequence[float | None]
    caption: str
    # What stands under the first and the last column.
    ends: Sequence[str] = ()


@dataclass(frozen=True)
class Charts(_Levelled):
    """Small column charts on one scale."""

    charts: Sequence[Chart]
    stresses_last: bool = False


Leaf: TypeAlias = Paragraph | Bars | Comparison | Quote | Table | Charts
Block: TypeAlias = Section | Columns | Leaf


def paragraphs(*texts: str, style: Style = "plain", level: Level = "digest") -> list[Block]:
    """One for each text that is not empty."""
    return [Paragraph(text.strip(), style, level=level) for text in texts if text.strip()]


def in_order(
    blocks: Sequence[Block], level: Level, depth: int = 1
) -> Iterator[tuple[Section | Leaf, int]]:
    """For a form that cannot nest: the blocks down to this level, each with its depth."""
    rank = get_args(Level).index
    for block in (each for each in blocks if rank(each.level) <= rank(level)):
        if isinstance(block, Columns):
            yield from in_order([*block.left, *block.right], level, depth)
        else:
            yield block, depth
            if isinstance(block, Section):
                yield from in_order(block.blocks, level, depth + 1)
