"""`tables.xlsx`: a sheet of contents, and a cross table for each summary. It holds no posts."""

import io
import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import count
from typing import Any

from fairsumm_lib.coding.counts.differences import FEWEST_COMPARED
from fairsumm_lib.document import NO_THEME, SIDES, Banner, Column, Counted, Document, Headed, Side
from fairsumm_lib.read.groups.breakdowns import MOST_COMPARED
from fairsumm_lib.report import remarks, trust
from fairsumm_lib.report.cross import SMALL_BASE, reading_order
from fairsumm_lib.report.letters import LEVEL, above, column_letters
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.render.office import BLUE, GREY, TINT, plain, put, workbook
from fairsumm_lib.report.terms import title

Styles = Callable[..., Any]
_NOTES = [
    "%: the share of a column that raises the theme; weighted if the sheet has a weighted base, "
    "and corrected if it was checked. Count: the posts as they were coded, neither weighted nor "
    "corrected. A post can raise several themes. A net counts each post once.",
    "Higher than: the letters of the columns, under the same heading, in which the theme is raised "
    f"less. The test is Fisher's exact test, two-sided at {LEVEL:.0%}, on effective bases, with "
    "Holm's correction for the pairs of that row and heading. The higher share must be at least "
    f"1.25 times the lower, and come to 5 writers. A column with an effective base under "
    f"{FEWEST_COMPARED} is not tested.",
    "The report sets each group against all the rest, corrects for all its comparisons, and allows "
    "for campaigns and longer answers. So a letter here need not be a finding there.",
    f"*: an effective base under {SMALL_BASE}. Read that column with care. –: withheld to protect "
    "a few writers, or without posts.",
]
_HEAD_ROWS = 6
_NAME_WIDTH = 38
_LOOKS: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14, "font_color": f"#{BLUE}"},
    "head": {"bold": True, "bg_color": f"#{TINT}", "text_wrap": True, "valign": "top"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": f"#{BLUE}", "underline": 1, "valign": "top"},
    "soft": {"font_color": f"#{GREY}"},
    "bold": {"bold": True},
    "small": {"italic": True},
    "right": {"align": "right"},
    "edge": {"left": 1, "left_color": "#AAB2BB"},
    "rule": {"top": 1, "top_color": "#DDE2E8"},
    "percent": {"num_format": "0%"},
    "whole": {"num_format": "#,##0"},
}


def render(heading: str, parts: Sequence[tuple[Document, Sequence[Banner]]]) -> bytes:
    """Each result comes with its `banners`."""
    with workbook(sink := io.BytesIO(), heading) as book:

        @cache
        def styles(*looks: str, indent: int = 0) -> Any:
            own = {key: value for look in looks for key, value in _LOOKS.get(look, {}).items()}
            return book.add_format(own | ({"align": "left", "indent": indent} if indent else {}))

        contents, results = book.add_worksheet("Contents"), [result for result, _ in parts]
        names = [_sheet_name(number, result) for number, result in enumerate(results, 1)]
        for name, (result, banners) in zip(names, parts, strict=True):
            _Table(book.add_worksheet(name), styles, result, banners).write()
        _contents(contents, styles, heading, dict(zip(names, results, strict=True)))
    return sink.getvalue()


def _sheet_name(number: int, result: Document) -> str:
    words = re.sub(r"[^\w ]|[^\x00-\uffff]", " ", plain(title(result) or "Themes")).split()
    return " ".join([str(number), *words])[:31].strip()


def _state(result: Document) -> str:
    corrected = list(map(trust.is_corrected, Outline(result).nested()))
    return "Rough" if not any(corrected) else "Checked" if all(corrected) else "Partly checked"


def _contents(sheet: Any, styles: Styles, heading: str, results: dict[str, Document]) -> None:
    for column, width in enumerate((10, 80, 10, 16)):
        sheet.set_column(column, column, width)
    put(sheet, 0, 0, heading, styles("title"))
    for column, name in enumerate(("Table", "Question", "Posts", "Counts")):
        put(sheet, 2, column, name, styles("head", "right" * (column > 1)))
    for row, (name, result) in enumerate(results.items(), 3):
        sheet.write_url(row, 0, f"internal:'{name}'!A1", styles("link"), f"Table {row - 2}")
        put(sheet, row, 1, title(result) or heading, styles("wrapped"))
        sheet.set_row(row, _height(title(result) or heading, 80))
        put(sheet, row, 2, remarks.answers(result), styles("whole", "wrapped"))
        put(sheet, row, 3, _state(result), styles("wrapped", "right"))
    put(sheet, len(results) + 4, 1, "How to read the tables", styles("bold"))
    for row, note in enumerate(_NOTES, len(results) + 5):
        put(sheet, row, 1, note, styles("wrapped"))
        sheet.set_row(row, _height(note, 80))
    sheet.hide_gridlines(2)
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)


class _Table:
    def __init__(
        self, sheet: Any, styles: Styles, result: Document, banners: Sequence[Banner]
    ) -> None:
        self._sheet, self._styles, self._result, self._banners = sheet, styles, result, banners
        self._columns = [_in_order(each) for each in banners]
        is_of_texts = remarks.has_groups_from_texts(result)
        self._letters = [
            [""] * len(own) if is_of_texts and each["kind"] == "group" else column_letters(own)
            for each, own in zip(banners, self._columns, strict=True)
        ]
        self._rows = count(_HEAD_ROWS - 2)

    def write(self) -> None:
        sheet, result, outline = self._sheet, self._result, Outline(self._result)
        width = sum(map(len, self._columns))
        sheet.set_column(0, 0, _NAME_WIDTH + 4)
        sheet.set_column(1, 1 + width, 12)
        put(sheet, 0, 0, title(result) or "Themes", self._styles("title"))
        said = f"Counts: {_state(result).lower()}. The letters and marks are explained below."
        put(sheet, 1, 0, said, self._styles("soft"))
        self._head()
        self._bases()
        for side in result["proposal"]["sides"] if "proposal" in result else []:
            self._side(side)
        for theme in outline.nested():
            is_net = theme["number"] >= len(result["themes"])
            name = outline.name(theme["number"]) + " (net)" * is_net
            self._theme(theme, name, len(outline.path(theme["number"])) - 1)
        self._theme(result["themes"][NO_THEME], "No theme", 0)
        self._notes(min(width + 1, 8))
        sheet.freeze_panes(_HEAD_ROWS, 2)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1 + width // 19, 0)
        sheet.repeat_rows(_HEAD_ROWS - 3, _HEAD_ROWS - 1)
        sheet.repeat_columns(0, 1)

    def _head(self) -> None:
        row, first, style = _HEAD_ROWS - 3, 2, self._styles("head", "edge")
        for column in (0, 1):
            put(self._sheet, row, column, None, self._styles("head"))
        height = 0
        for banner, own in zip(self._banners, self._columns, strict=True):
            name = self._result["wordings"].get(banner["name"], banner["name"])
            name += " (several answers)" * banner["multi"]
            if len(own) > 1:
                self._sheet.merge_range(row, first, row, first + len(own) - 1, "", style)
            put(self._sheet, row, first, name, style)
            first, height = first + len(own), max(height, _height(name, 11 * len(own)))
        self._sheet.set_row(row, min(height, 60))
        names = (column["name"] for own in self._columns for column in own)
        self._sheet.set_row(row + 1, min(max(_height(name, 10) for name in names), 75))
        self._line("Theme", "", self._each(lambda column: column["name"]), "head")
        self._line("", "Column", self._letters, "head")

    def _bases(self) -> None:
        self._line("Unweighted base", "Posts", self._each(lambda c: c["rows"]), "whole")
        if self._result["effective_size"] or self._result["settings"].get("author"):
            name = "Weighted base" if self._result["effective_size"] else "Base of the shares"
            weights = self._each(lambda c: "–" if c["weight"] is None else c["weight"])
            self._line(name, "", weights, "whole")
            self._line("Effective base", "", self._each(lambda c: c["effective_size"]), "whole")
        if any(_is_small(column) for own in self._columns for column in own):
            self._line("Small base", "", self._each(lambda c: "*" * _is_small(c)))

    def _theme(self, theme: Headed, name: str, depth: int) -> None:
        rows = self._each(lambda c: c["themes"][theme["number"]] if c["themes"] else None)
        self._figures(theme, rows, name, depth)

    def _side(self, side: Side) -> None:
        number = SIDES.index(side["name"])
        rows = self._each(lambda c: c["sides"][number] if "sides" in c else None)
        self._figures(side, rows, f"Proposal: {side['name']}", 0)

    def _figures(self, total: Counted, rows: list[list[Any]], name: str, depth: int) -> None:
        def cells(key: str) -> list[list[Any]]:
            return [[cell[key] if cell else "–" for cell in own] for own in rows]

        self._line(name, "%", cells("share"), "percent", "rule", "bold", indent=depth)
        if trust.is_corrected(total):
            for end, word in (("low", "95% from"), ("high", "95% to")):
                ends = [[dict(total)[f"share_{end}"]], *cells(end)[1:]]
                self._line("", word, ends, "percent", "soft")
        self._line("", "Count", cells("rows"), "whole", "soft")
        if any(map(any, self._letters)):
            self._line("", "Higher than", list(map(above, rows, self._letters)))

    def _notes(self, last: int) -> None:
        result, own = self._result, [trust.trust(self._result)]
        if "proposal" in result:
            own.append(f"The proposal: “{result['proposal']['text']}” {trust.of_sides(result)}")
        own = [each.replace("the brackets", "the interval") for each in own]
        own += remarks.cautions(result)
        own += (each["text"] for each in result["findings"] if each["kind"] == "campaign")
        if trust.any_corrected(result):
            own.append("Intervals cover errors of coding, and those of groups cover chance too.")
        if result["settings"].get("author"):
            own.append("In groups, each writer counts once. The total and periods count posts.")
        if any(each["multi"] for each in self._banners):
            own.append("Columns of several answers overlap, which makes their test cautious.")
        if any(
            len(b["groups"]) > len(c) for b, c in zip(self._banners, self._columns, strict=True)
        ):
            own.append(f"Only the {MOST_COMPARED} largest groups of a heading are shown.")
        next(self._rows)
        for note, row in zip([*own, *_NOTES], self._rows, strict=False):
            style = self._styles("soft", "wrapped")
            self._sheet.merge_range(row, 0, row, last, "", style)
            put(self._sheet, row, 0, note, style)
            self._sheet.set_row(row, _height(note, _NAME_WIDTH + 12 * last))

    def _each(self, value: Callable[[Column], Any]) -> list[list[Any]]:
        return [list(map(value, own)) for own in self._columns]

    def _line(
        self, name: str, measure: str, values: Sequence[Sequence[Any]], *looks: str, indent: int = 0
    ) -> None:
        row, places = next(self._rows), count(2)
        put(self._sheet, row, 0, name, self._styles("wrapped", *looks, indent=indent))
        if len(name) > _NAME_WIDTH:
            self._sheet.set_row(row, _height(name, _NAME_WIDTH))
        put(self._sheet, row, 1, measure, self._styles(*looks, "soft"))
        for columns, own in zip(self._columns, values, strict=True):
            for at, (column, value) in enumerate(zip(columns, own, strict=True)):
                more = "right", "edge" * (not at), "small" * _is_small(column)
                put(self._sheet, row, next(places), value, self._styles(*looks, *more))


def _in_order(banner: Banner) -> list[Column]:
    columns = banner["groups"]
    if banner["kind"] == "period":
        return columns
    columns = columns[:MOST_COMPARED]
    return [columns[at] for at in reading_order([each["name"] for each in columns])]


def _height(text: str, width: int) -> int:
    """In points. Not every program fits a row to its text, and none to merged cells."""
    return 15 * min(1 + len(text) // width, 20)


def _is_small(column: Column) -> bool:
    return column["effective_size"] < SMALL_BASE
