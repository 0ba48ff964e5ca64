"""The themes by group, as tables."""

from collections.abc import Sequence

from fairsumm_lib.coding.counts.differences import FEWEST_COMPARED
from fairsumm_lib.document import Document, Headed
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.report import remarks, trust
from fairsumm_lib.report.blocks import Block, Level, Section, Table, paragraphs
from fairsumm_lib.report.cross import SMALL_BASE, Division, Writers, divisions, reading_order
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.terms import anchor, percent, unlisted


def by_group(result: Document, themes: Sequence[Headed], level: Level) -> list[Block]:
    """A table for each attribute and breakdown."""
    if not (themes and (found := divisions(result))):
        return []
    whose = "writers" if result["settings"].get("author") else "posts"
    groups = [group for division in found for group in _shown(division)]
    notes = [
        f"Each figure is the share of a group's {whose} that raise the theme.",
        "Under All, it is the share of posts." * (whose == "writers"),
        "Brackets hold the 95% interval; a group's also allows for the chance of who wrote."
        if trust.any_corrected(result)
        else "They are as rough as the counts.",
        "▲ and ▼ mark a group that differs from the rest beyond chance. Other gaps may be chance."
        if remarks.contrasts(result)
        else "No gap here is a finding.",
        f"* Under {SMALL_BASE} posts: read with care." * any(g.rows < SMALL_BASE for g in groups),
        "– Withheld, to protect a few writers." * any(not group.figures for group in groups),
        unlisted(result),
    ]
    blocks = paragraphs(" ".join(filter(None, notes)), style="note")
    for each in found:
        note = "Writers could tick several of these." * each.multi
        tables = [*_table(result, each, themes).split(), *paragraphs(note, style="note")]
        blocks += [Section(each.title, tables)] if found[1:] or each.title != "group" else tables
    return [Section("Themes by group", blocks, anchor=anchor(result, "groups"), level=level)]


def row_name(theme: Headed, outline: Outline) -> str:
    """For a table in which its top parent stands above it."""
    return "– " * (theme not in outline.top) + outline.name(theme["number"], below_top=True)


def _shown(division: Division) -> list[Writers]:
    """A few who skipped the question make no column."""
    return [g for g in division.groups if g.name != UNLABELLED or g.rows >= FEWEST_COMPARED]


def _table(result: Document, division: Division, themes: Sequence[Headed]) -> Table:
    shown = _shown(division)
    # The space keeps a group from taking the place of our own headings.
    groups = {f"{shown[at].name} ": shown[at] for at in reading_order([g.name for g in shown])}
    outline, total = Outline(result), remarks.answers(result)
    sizes = {key: f"{g.rows:,}{'*' * (g.rows < SMALL_BASE)}" for key, g in groups.items()}
    rows = [
        {"Theme": row_name(theme, outline), "All": trust.figure(theme).replace("\u00a0", " ")}
        | {key: _cell(theme, group) for key, group in groups.items()}
        for theme in themes
    ]
    return Table([{"Theme": "Number of posts", "All": f"{total:,}", **sizes}, *rows])


def _cell(theme: Headed, group: Writers) -> str:
    if not group.figures:
        return "–"
    share, low, high = group.figures[theme["number"]]
    marks = (
        "▲" if each["share"] > each["others_share"] else "▼"
        for each in group.differences
        if each["theme"] == theme["number"]
    )
    span = f" ({trust.span(low, high)})" * trust.is_corrected(theme)
    return f"{next(marks, '')}{percent(share)}{span}"
