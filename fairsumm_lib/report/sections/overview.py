"""The first screen: the main themes, where groups differ, and how far to trust that."""

from fairsumm_lib.document import NO_THEME, Document, Headed, Theme
from fairsumm_lib.phrases import counted
from fairsumm_lib.report import remarks, trust, verdict
from fairsumm_lib.report.blocks import (
    Bar,
    Bars,
    Block,
    Columns,
    Compared,
    Comparison,
    Paragraph,
    Quote,
    Section,
    paragraphs,
)
from fairsumm_lib.report.cross import divisions
from fairsumm_lib.report.findings import findings_of
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.sections.method import answer_rate
from fairsumm_lib.report.terms import anchor, attributes, has_groups, joined, percent, quoted, title

MAIN_THEMES = 8
# So many themes are named under a parent, or more if the first screen has lines to spare.
_FEWEST_PARTS = 3


def lead(result: Document) -> list[Block]:
    picks, question = len(result["selected"]), result["question"] or ""
    is_shared = has_groups(result) and any(g["rule"] != "none" for g in result["groups"])
    fairly = ", with the places shared fairly among the groups" * (is_shared and result["fair"])
    said = [
        f"{picks:,} {'was' if picks == 1 else 'were'} picked to speak for all{fairly}.",
        answer_rate(result),
        "Percentages are weighted." if result["effective_size"] else "",
    ]
    links = {
        "picked to speak for all": f"#{anchor(result, 'quotes')}",
        "shared fairly": f"#{anchor(result, 'fairness')}",
    }
    return [
        *paragraphs("" if question in (title(result) or "") else question),
        Paragraph(" ".join(filter(None, said)), "note", links),
        *paragraphs("" if result["fair"] else verdict.verdict(result), style="warning"),
    ]


def first_screen(result: Document) -> list[Block]:
    found: Block = main_themes(result)
    if divisions(result):
        found = Columns([found], [_differences(result), *[_who_wrote(result)] * has_groups(result)])
    return [found, how_far_to_trust(result), *_smaller_news(result)]


def findings(result: Document) -> Section:
    said = [Paragraph(each.text, "finding", each.links) for each in findings_of(result)]
    return Section("Findings", said)


def suggestions(result: Document) -> list[Block]:
    if not (suggested := result.get("suggested_themes")):
        return []
    said = "The themes do not name these. Their posts count under other themes, or under none."
    blocks = paragraphs(said, style="note")
    for each in suggested:
        examples = [Quote(quoted(text), notes=["an example"]) for text in each["examples"][:1]]
        blocks.append(Section(each["label"], examples, f"about {counted(each['rows'], 'post')}"))
    return [Section("Subjects that the themes lack", blocks)]


def how_far_to_trust(result: Document) -> Section:
    said = f"{trust.trust(result)} {trust.SEVERAL}", trust.about_coders(result)
    return Section(
        "How far to trust this", paragraphs(*said, *remarks.cautions(result), style="caution")
    )


def first_named(result: Document) -> list[Headed]:
    outline = Outline(result)
    return [t for top in outline.top[:MAIN_THEMES] for t in (top, *_main_parts(top, outline))]


def _smaller_news(result: Document) -> list[Block]:
    blocks: list[Block] = []
    outline = Outline(result)
    named = first_named(result)
    for theme in outline.themes:
        if theme not in named and (news := remarks.news_of(theme, result)):
            name = outline.name(theme["number"])
            said = f"A smaller theme is {news}: {name} ({percent(theme['share'])})."
            link = {name: f"#{anchor(result, theme['number'])}"}
            blocks.append(Paragraph(said, "plain", link))
    return blocks


def theme_bar(theme: Headed, outline: Outline, result: Document) -> Bar:
    span = trust.interval(theme)
    return Bar(
        outline.name(theme["number"], below_top=True),
        theme["share"],
        f"({span})" if span else f"· {counted(theme['rows'], 'post')}",
        remarks.news_of(theme, result),
        f"#{anchor(result, theme['number'])}",
    )


def _main_parts(top: Headed, outline: Outline) -> list[Theme]:
    return outline.under(top)[: max(_FEWEST_PARTS, 1 + MAIN_THEMES - len(outline.top))]


def _parts(top: Headed, outline: Outline, result: Document) -> str:
    said = [
        f"{theme_bar(theme, outline, result).heading}:\u00a0{trust.figure(theme)}"
        for theme in _main_parts(top, outline)
    ]
    more = len(outline.under(top)) - len(said)
    return " · ".join(said + [f"{more:,}\u00a0more"] * bool(more))


def main_themes(result: Document, is_a_page: bool = True) -> Section:
    outline = Outline(result)
    if not (themes := outline.top):
        return Section(
            "Main themes", paragraphs("No theme stands out in so few or such varied posts.")
        )
    bars = [
        theme_bar(theme, outline, result)._replace(parts=_parts(theme, outline, result))
        for theme in themes[:MAIN_THEMES]
    ]
    said = ["Share of posts, with its 95% interval."] * bool(trust.interval(themes[0]))
    said = said if is_a_page else ["Share of posts that raise each theme."]
    if any(bar.parts for bar in bars):
        said.append("A heading over several themes counts each post once.")
    if smaller := len(themes) - len(bars):
        said.append(f"There {'is' if smaller == 1 else 'are'} {counted(smaller, 'smaller theme')}.")
    if (other := result["themes"][NO_THEME])["rows"]:
        interval = f" ({trust.interval(other)})" if trust.interval(other) else ""
        said.append(f"{percent(other['share'])}{interval} of posts fit no theme.")
    note = paragraphs(" ".join([*said, remarks.across_themes(result)]), style="note")
    return Section("Main themes", [Bars(bars, themes[0]["share"] or 1), *note])


def _differences(result: Document) -> Section:
    rows = [
        Compared(
            each.theme,
            [Bar(each.group, each.share), Bar(each.others, each.others_share)],
            str(each),
            f"#{anchor(result, Outline(result).section_of(each.number))}",
        )
        for each in remarks.main_contrasts(result)
    ]
    about = remarks.about_differences(result)
    blocks: list[Block] = [Paragraph(about)]
    if rows:
        blocks = [Comparison(rows), Paragraph(f"Shares are of each group. {about}", "note")]
    blocks += paragraphs(*trust.about_gaps(result), style="note")
    return Section("Where groups differ", blocks)


def _who_wrote(result: Document) -> Section:
    def largest(attribute: str, places: list[int]) -> str:
        groups = (result["groups"][at] for at in places)
        shares = [f"{group['name']}\u00a0({percent(group['input_share'])})" for group in groups]
        named = (
            "" if attribute == "group" else f"{attribute}{' ' if attribute[-1:] in '?.:' else ': '}"
        )
        return named + joined(shares, remarks.FEW_GROUPS + 1)

    lines = (largest(*each) for each in attributes(result))
    return Section("Who wrote", paragraphs(*lines, style="note"))
