"""The short report that an analyst edits and hands over: a few pages a question, and a method."""

from collections.abc import Sequence
from dataclasses import replace

from fairsumm_lib import __version__
from fairsumm_lib.document import Document, Headed
from fairsumm_lib.phrases import counted
from fairsumm_lib.report import remarks, trust, verdict
from fairsumm_lib.report.blocks import Block, Charts, Paragraph, Section, Table, paragraphs
from fairsumm_lib.report.cross import divisions
from fairsumm_lib.report.findings import findings_of
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.sections import comparison, history, method, overview, quotes, sides
from fairsumm_lib.report.sections.whole import UNTITLED, contents_of, time_range
from fairsumm_lib.report.terms import anchor, has_groups, title

_LIMITS = (
    "The figures describe those who wrote, who need not be typical of any wider public. A theme "
    "that someone did not raise may still matter to them."
)


def brief_of(results: Sequence[Document]) -> Section:
    if results[0]["part"] is None:
        blocks = [*_question(results[0]), _appendix(results)]
        return Section(title(results[0]) or UNTITLED, blocks)
    contents = contents_of(results)
    opening = Section("Findings at a glance", contents.blocks)
    questions = (
        Section(title(each) or UNTITLED, _question(each), anchor=anchor(each), starts_page=True)
        for each in results
    )
    return Section(contents.title, [opening, *questions, _appendix(results)])


def _question(result: Document) -> list[Block]:
    question = result["question"] or ""
    base = [
        f"Based on {counted(remarks.answers(result), 'post')} {time_range(result)}".strip() + ".",
        method.answer_rate(result),
        "Percentages are weighted." * bool(result["effective_size"]),
    ]
    themes = _tabled(result)
    tables = comparison.by_group(result, themes, "main") or _totals(result, themes)
    about = [remarks.about_differences(result, False)] * bool(divisions(result))
    if (rest := len(Outline(result).nested()) - len(themes)) > 0:
        about.append(f"The cross tables in Excel have {counted(rest, 'further theme')}.")
    return [
        *paragraphs("" if question in (title(result) or "") else question),
        Paragraph(" ".join(filter(None, base)), "note"),
        overview.findings(result),
        overview.how_far_to_trust(result),
        *sides.sides(result),
        overview.main_themes(result, is_a_page=False),
        *tables,
        *paragraphs(" ".join([*about, *trust.about_gaps(result)]), style="note"),
        *map(_as_tables, history.by_period(result, not result.get("has_earlier_runs"))),
        quotes.picks_by_theme(result),
        *paragraphs(
            f"These quotes: {verdict.verdict(result)}" * (not result["fair"]), style="warning"
        ),
        *quotes.campaigns(result),
    ]


def _tabled(result: Document) -> list[Headed]:
    """The main themes, and any that a sentence may name."""
    outline, main = Outline(result), overview.first_named(result)
    named = {each.theme for each in findings_of(result) if each.theme}
    named |= {each.number for each in remarks.main_contrasts(result)}
    named |= {t["number"] for t in outline.nested() if t in main or remarks.news_of(t, result)}
    named |= {outline.path(number)[0] for number in named}
    return [theme for theme in outline.nested() if theme["number"] in named]


def _totals(result: Document, themes: Sequence[Headed]) -> list[Block]:
    outline = Outline(result)
    rows = [
        {
            "Theme": comparison.row_name(t, outline),
            "Share": trust.figure(t),
            "Posts as coded": f"{t['rows']:,}",
        }
        for t in themes
    ]
    return [Table(rows)] * bool(rows)


def _as_tables(section: Block) -> Block:
    assert isinstance(section, Section)
    kept = (each for each in section.blocks if not isinstance(each, Charts))
    split = [own for b in kept for own in (b.split() if isinstance(b, Table) else [b])]
    return replace(section, blocks=split)


def _appendix(results: Sequence[Document]) -> Section:
    said = [
        "A program sorted the posts into themes. Where a person checked posts at random, those "
        "checks correct the shares. The quotes are the writers' own words, picked to speak for "
        "many others. Their number is no measure of support.",
        "A difference between groups is a finding only if it is too large for chance (Fisher's "
        "exact test, allowing for the number of comparisons), and does not come of copied or "
        "longer answers." * any(map(divisions, results)),
        *dict.fromkeys(method.masking(each) for each in results),
        _LIMITS,
    ]
    blocks = paragraphs(*said)
    for each in results:
        own = [method.accounting(each), method.copies(each), *verdict.counting_rules(each)]
        shared = f"Are the quotes shared fairly among the groups? {verdict.verdict(each)}"
        own += [method.checking(each), shared * has_groups(each)]
        facts = paragraphs(" ".join(filter(None, own)))
        blocks += [Section(title(each) or UNTITLED, facts)] if results[1:] else facts
    blocks.append(Paragraph(f"Made with fairsumm {__version__}.", "note"))
    return Section("Appendix: how this was made", blocks, starts_page=len(results) > 1)
