"""`report.docx`. All its looks come from named styles, so that a house style can replace them."""

import io
from itertools import count
from typing import Any

import docx
import regex
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Emu, Pt, RGBColor

from fairsumm_lib.report.blocks import (
    Bars,
    Charts,
    Comparison,
    Leaf,
    Paragraph,
    Quote,
    Section,
    Table,
    in_order,
)
from fairsumm_lib.report.render.office import AUTHOR, BLUE, GREY, MADE, TINT, plain, timeless
from fairsumm_lib.report.render.word_chart import drawing
from fairsumm_lib.tables.stored import FORMAT_VERSION

_WIDTH = Cm(17)
# Of a table: what its figures may take, and the most that a character of them needs.
_FIGURES, _CHARACTER = Cm(12.5), Cm(0.24)
_ROWS_KEPT_TOGETHER = 4
_OF_PARAGRAPHS = {
    "plain": "BodyText",
    "finding": "ListBullet",
    "note": "Note",
    "caution": "Caution",
    "verdict": "BodyText",
    "warning": "Caution",
}
# Size, space before and after, colour, and whether it stays with what follows.
_STYLES = {
    "Normal": (10, 0, 4, None, False),
    "Body Text": (10, 0, 4, None, False),
    "List Bullet": (10.5, 0, 4, None, False),
    "Title": (20, 0, 6, BLUE, True),
    "Subtitle": (10, 0, 6, GREY, False),
    "Heading 1": (15, 14, 4, BLUE, True),
    "Heading 2": (12, 10, 3, BLUE, True),
    "Heading 3": (10.5, 7, 2, "000000", True),
    "Heading 4": (10, 5, 2, GREY, True),
    "Quote": (10, 2, 0, None, True),
    "Quote Source": (8.5, 0, 4, GREY, False),
    "Note": (8.5, 3, 4, GREY, False),
    "Caution": (10, 0, 4, None, False),
    "Table Text": (9, 1, 1, None, False),
    "Table Figure": (9, 1, 1, None, False),
}
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Figures">
<w:name w:val="Figures"/><w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>
<w:bottom w:val="single" w:sz="4" w:color="{GREY}"/>
<w:insideH w:val="single" w:sz="4" w:color="DDE2E8"/></w:tblBorders></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/><w:bCs/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{TINT}"/></w:tcPr></w:tblStylePr></w:style>"""
_RIGHT_TO_LEFT = r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}]"
# From a letter that is written from the right to the last before any that is written from the left.
_FROM_RIGHT = regex.compile(
    rf"({_RIGHT_TO_LEFT}(?:[^\p{{Bidi_Class=L}}“”]*{_RIGHT_TO_LEFT})?\p{{M}}*)"
)
_FROM_LEFT = regex.compile(
    r"(\p{Bidi_Class=L}(?:[^\p{Bidi_Class=R}\p{Bidi_Class=AL}]*\p{Bidi_Class=L})?)"
)
_STARTS_RIGHT = regex.compile(rf"\P{{Bidi_Class=L}}*?{_RIGHT_TO_LEFT}")
# Word picks a font by the language, and Japanese and Chinese draw the same characters differently.
_LANGUAGES = [
    (regex.compile(r"[\p{Hiragana}\p{Katakana}]"), "eastAsia", "ja-JP"),
    (regex.compile(r"\p{Hangul}"), "eastAsia", "ko-KR"),
    (regex.compile(r"\p{Hebrew}"), "bidi", "he-IL"),
]


def render(report: Section, language: str) -> bytes:
    """`language` is the posts'."""
    writer = _Writer(report.title, language)
    for block, depth in in_order(report.blocks, "main"):
        writer.add(block, depth)
    writer.document.save(sink := io.BytesIO())
    return timeless(sink)


def _element(parent: Any, tag: str, **attributes: object) -> Any:
    child = parent.makeelement(
        qn(f"w:{tag}"), {qn(f"w:{k}"): str(v) for k, v in attributes.items()}
    )
    parent.append(child)
    return child


def _bookmark(anchor: str) -> str:
    return anchor.removeprefix("#").replace("-", "_")


class _Writer:
    def __init__(self, title: str, language: str) -> None:
        self.document: Any = _blank(title, language)
        self._numbers, self._is_under_heading = count(1), False
        self._paragraph(title, "Title")

    def add(self, block: Section | Leaf, depth: int) -> None:
        match block:
            case Section():
                self._heading(block, depth)
            case Paragraph():
                paragraph = self._paragraph(block, _OF_PARAGRAPHS[block.style])
                if self._is_under_heading:
                    paragraph.paragraph_format.keep_with_next = block.style == "note"
            case Bars():
                picture = drawing(block, self.document, _WIDTH, next(self._numbers))
                paragraph = self._paragraph("", "BodyText")
                paragraph.add_run()._r.append(picture)
                paragraph.paragraph_format.keep_with_next = True
            case Comparison():
                rows = [{b.label.capitalize(): b.figure for b in row.bars} for row in block.rows]
                pairs = zip(block.rows, rows, strict=True)
                self._table(Table([{"": row.label} | own for row, own in pairs]))
            case Quote():
                quote = self._paragraph(block.text, "Quote")
                if about := " · ".join(filter(None, [block.byline, *block.notes])):
                    source = self._paragraph(about, "QuoteSource")
                    if _STARTS_RIGHT.match(block.text):
                        source.alignment = 2
                else:
                    quote.paragraph_format.keep_with_next = False
            case Table():
                self._table(block)
            case Charts():
                for chart in block.charts:
                    self._paragraph(f"{chart.title}: {chart.caption}", "ListBullet")
        self._is_under_heading = isinstance(block, Section)

    def _heading(self, block: Section, depth: int) -> None:
        text = f"{block.title} ({block.tag})" if block.tag else block.title
        text += f" · {block.aside}" * bool(block.aside)
        content = Paragraph(text, links={text: block.link} if block.link else {})
        heading = self._paragraph(content, f"Heading{min(depth, 4)}")
        if block.anchor:
            number = next(self._numbers)
            _element(heading._p, "bookmarkStart", id=number, name=_bookmark(block.anchor))
            _element(heading._p, "bookmarkEnd", id=number)
        if block.starts_page:
            heading.paragraph_format.page_break_before = True

    def _paragraph(self, content: str | Paragraph, style: str) -> Any:
        return _filled(self.document.add_paragraph(), content, style)

    def _table(self, block: Table) -> None:
        lines = [list(block.rows[0]), *(list(row.values()) for row in block.texts())]
        table = self.document.add_table(len(lines), len(lines[0]))
        table._tbl.tblStyle_val, table.autofit = "Figures", False
        needs = block.widths()[1:]
        widths = [Emu(min(_CHARACTER, _FIGURES // sum(needs)) * each) for each in needs]
        widths.insert(0, Emu(_WIDTH - sum(widths)))
        for column, own in zip(table.columns, widths, strict=True):
            column.width = own
        for at, (row, line) in enumerate(zip(table.rows, lines, strict=True)):
            for name in ("cantSplit", "tblHeader")[: 1 + (at == 0)]:
                _element(row._tr.get_or_add_trPr(), name)
            for place, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
                cell.width = widths[place]
                own = _filled(cell.paragraphs[0], text, "TableFigure" if place else "TableText")
                if at < len(lines) - 1 and (at < _ROWS_KEPT_TOGETHER or at == len(lines) - 2):
                    own.paragraph_format.keep_with_next = True
        # Word joins two tables that have nothing between them.
        self._paragraph("", "Note").paragraph_format.line_spacing = Pt(1)


def _filled(paragraph: Any, content: str | Paragraph, style: str) -> Any:
    """By the style's id, since python-docx looks a name up slowly."""
    block = Paragraph(content) if isinstance(content, str) else content
    paragraph._p.style = style
    is_from_right = not (block.text.isascii() or block.links) and _STARTS_RIGHT.match(block.text)
    if is_from_right and style in ("Quote", "Title", "Heading1"):
        _element(paragraph._p.pPr, "bidi")
    else:
        is_from_right = False
    for text, link in block.pieces():
        parent = paragraph._p
        if link.startswith("#"):
            parent = _element(parent, "hyperlink", anchor=_bookmark(link))
        for piece, is_right in _by_direction(plain(text), bool(is_from_right)):
            _add_run(parent, piece, bool(link), is_right)
    return paragraph


def _add_run(parent: Any, text: str, is_link: bool, is_from_right: bool) -> None:
    looks = _element(run := _element(parent, "r"), "rPr")
    if is_link:
        _element(looks, "rStyle", val="Hyperlink")
    if is_from_right:
        _element(looks, "rtl")
    for pattern, kind, name in () if text.isascii() else _LANGUAGES:
        if pattern.search(text):
            _element(looks, "lang", **{kind: name})
            break
    for at, line in enumerate(text.replace("\t", " ").split("\n")):
        if at:
            _element(run, "br")
        (own := _element(run, "t")).text = line
        own.set(qn("xml:space"), "preserve")


def _by_direction(text: str, is_from_right: bool) -> list[tuple[str, bool]]:
    """Word goes by each run's direction. A mark keeps figures after a name from joining it."""
    if text.isascii() and not is_from_right:
        return [(text, False)] * bool(text)
    pieces = (_FROM_LEFT if is_from_right else _FROM_RIGHT).split(text)
    if not is_from_right:
        pieces[2::2] = ["\u200e" + each for each in pieces[2::2]]
    return [(each, bool(at % 2) != is_from_right) for at, each in enumerate(pieces) if each]


def _blank(title: str, language: str) -> Any:
    document: Any = docx.Document()
    about = document.core_properties
    about.title, about.comments, about.version = plain(title)[:255], "", str(FORMAT_VERSION)
    about.author = about.last_modified_by = AUTHOR
    about.created = about.modified = MADE
    # The template's picture of itself, and its copy of the styles for Word 2010.
    for links in (document.part.package.rels, document.part.rels):
        for key in [k for k in links if links[k].reltype.endswith(("thumbnail", "WithEffects"))]:
            del links[key]
    settings = document.settings.element
    settings.xpath("//w:compatSetting[@w:name='compatibilityMode']")[0].set(qn("w:val"), "15")
    east_asian = {"zh": "zh-CN", "ko": "ko-KR"}.get(language, "ja-JP")
    for each in (*settings.xpath("//w:themeFontLang"), *document.styles.element.xpath("//w:lang")):
        each.set(qn("w:eastAsia"), east_asian)

    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    footer = page.footer.paragraphs[0]
    footer.alignment = 2
    _element(_element(_element(footer._p, "fldSimple", instr="PAGE"), "r"), "t").text = "1"
    _set_styles(document.styles)
    return document


def _set_styles(styles: Any) -> None:
    for unused in styles.element.xpath("w:style[@w:type='table'][not(@w:default)]"):
        styles.element.remove(unused)
    styles.element.append(parse_xml(_TABLE_STYLE))
    styles.add_style("Hyperlink", WD_STYLE_TYPE.CHARACTER, True).font.color.rgb = _colour(BLUE)
    for each in styles.element.xpath("w:docDefaults//w:rFonts"):
        each.set(qn("w:asciiTheme"), "majorHAnsi")
        each.set(qn("w:hAnsiTheme"), "majorHAnsi")
    # Space between letters would part those of Arabic.
    for each in styles.element.xpath(
        "w:style[@w:styleId='ListBullet']//w:contextualSpacing | w:style/w:rPr/w:spacing"
    ):
        each.getparent().remove(each)
    known = {style.name: style for style in styles}
    for name, (size, before, after, colour, stays) in _STYLES.items():
        if not (style := known.get(name)):
            known[name] = style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style = known["Normal"]
        style.font.size, layout = Pt(size), style.paragraph_format
        for each in style.element.xpath("w:rPr/w:szCs"):
            each.getparent().remove(each)
        style.element.rPr.sz.addnext(OxmlElement("w:szCs", {qn("w:val"): str(int(2 * size))}))
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.05
        layout.keep_with_next, layout.widow_control = stays, True
        if colour:
            style.font.color.rgb = _colour(colour)
    for name in ("Quote", "Quote Source"):
        known[name].paragraph_format.left_indent = Cm(0.6)
        known[name].paragraph_format.right_indent = Cm(0.6)
    # Scripts other than Latin have no italics.
    known["Quote"].font.italic = known["Quote"].font.cs_italic = False
    known["Table Figure"].paragraph_format.alignment = 2


def _colour(code: str) -> RGBColor:
    return RGBColor.from_string(code)
