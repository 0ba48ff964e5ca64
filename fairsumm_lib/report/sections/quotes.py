"""Each theme with its picks and its groups' shares, and then the texts that many sent."""

from collections.abc import Sequence
from dataclasses import replace

from fairsumm_lib.document import (
    NO_THEME,
    Document,
    Headed,
    Pick,
    Theme,
    all_differences,
    themes_and_parents,
)
from fairsumm_lib.phrases import counted
from fairsumm_lib.report import remarks, trust
from fairsumm_lib.report.blocks import (
    Bar,
    Bars,
    Block,
    Columns,
    Details,
    Level,
    Paragraph,
    Quote,
    Section,
    paragraphs,
)
from fairsumm_lib.report.findings import findings_of
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.privacy.shown import tone_quotes
from fairsumm_lib.report.sections.overview import MAIN_THEMES, first_named, theme_bar
from fairsumm_lib.report.terms import (
    anchor,
    attributes,
    by_group,
    byline,
    group_names,
    has_groups,
    opening,
    percent,
    quoted,
    shown_text,
    similar,
)

_SIMILAR = "A quote's similar posts are found automatically, and need not all agree with it."
# A theme with a smaller share is folded away, unless it has a pick or has changed.
_SMALL_SHARE = 0.02
# A group with fewer rows has so wide an interval that it would squash the others' scale.
_FEWEST_FOR_SCALE = 20


def quotes(result: Document, is_ranked: bool) -> list[Block]:
    blocks = paragraphs(_SIMILAR * any(p["similar"] for p in result["selected"]), style="note")
    if is_ranked:
        blocks += (_pick(pick, result) for pick in result["selected"])
        blocks += paragraphs(*map(str, remarks.contrasts(result)))
    else:
        blocks += [*_about_shares(result), *_Themes(result).blocks()]
    return [Section("In their own words", blocks, anchor=anchor(result, "quotes"))]


def picks_by_theme(result: Document) -> Section:
    """The picks alone, and a typical post for each main or cited theme that has none."""
    outline, main = Outline(result), first_named(result)
    cited = {link for each in findings_of(result) for link in each.links.values()}
    main += (t for t in themes_and_parents(result) if f"#{anchor(result, t['number'])}" in cited)

    def section(each: Headed) -> list[Block]:
        number, name = each["number"], outline.name(each["number"], below_top=True)
        own = [block for theme in outline.under(each) for block in section(theme)]
        if number < len(result["themes"]):
            theme = result["themes"][number]
            picks = [pick for pick in result["selected"] if pick["theme_number"] == number]
            own = [_pick(pick, result) for pick in sorted(picks, key=lambda p: -p["similar"])]
            if not picks and each in main and (text := theme.get("quote")):
                own = [_quote(text, theme.get("excerpt"), "", ["a typical post"])]
            elif not picks and each in main:
                own = [_quote(t, None, "", ["an example"]) for t in theme.get("examples", [])[:2]]
                own = own or paragraphs("No pick is from these posts.", style="note")
            own = paragraphs(remarks.about_tone(theme), style="note") * bool(own) + own
        if not (own or each in main):
            return []
        own = [*paragraphs(each.get("description") or "", style="note"), *own]
        name = name if number else "Other topics"
        return [Section(name, own, trust.figure(each), anchor=anchor(result, number))]

    themes = [*outline.top, result["themes"][NO_THEME]]
    blocks = [block for theme in themes for block in section(theme)]
    return Section("In their own words", blocks, anchor=anchor(result, "quotes"))


def campaigns(result: Document) -> list[Block]:
    if not result["campaigns"]:
        return []
    blocks = paragraphs(
        "Sent word for word or nearly, as in a campaign or by retweets.", style="note"
    )
    for each in result["campaigns"]:
        size = f"sent {each['rows']:,} times, {percent(each['share'])} of all posts"
        senders = by_group(each["rows_by_group"], result)
        blocks.append(_quote(each["text"] or "[withheld]", None, senders, [size]))
    blocks += paragraphs(remarks.without_campaigns(result))
    return [Section("Texts that many sent", blocks, anchor=anchor(result, "campaigns"))]


def _about_shares(result: Document) -> list[Block]:
    if not _has_few_groups(result) or len(result["themes"]) == 1:
        return []
    whose = "writers, each counted once," if result["settings"].get("author") else "posts"
    sure = "as rough as the counts"
    if trust.any_corrected(result):
        sure = "with a 95% interval that covers both chance and errors of coding"
    said = f"Under each theme is the share of each group's {whose} that raise it, {sure}."
    if all_differences(result):
        said += " ▲ and ▼ mark a group that differs from the rest beyond chance."
    return [Paragraph(said, "note", level="main")]


def _has_few_groups(result: Document) -> bool:
    """More have only their tables."""
    return 1 < len(result["groups"]) <= remarks.FEW_GROUPS


class _Themes:
    """A section for each theme, within that of its top parent."""

    def __init__(self, result: Document) -> None:
        self._result, self._outline, self._scale = result, Outline(result), _scale(result)
        main = remarks.main_contrasts(result)
        self._contrasts = [each for each in remarks.contrasts(result) if each not in main]

    def blocks(self) -> list[Block]:
        """From the largest down. Posts that fit none follow, and then the small themes."""
        other = self._result["themes"][NO_THEME]
        large, small = self._listed(self._outline.top, False)
        return [
            *large,
            *[self._theme(other, False)] * bool(other["rows"] or other["selected"]),
            *small,
        ]

    def _listed(
        self, themes: Sequence[Headed], is_small: bool
    ) -> tuple[list[Section], list[Details]]:
        """Those that are shown, and a fold with any others."""
        large, small = [], []
        for each in themes:
            own = self._outline.under(each) or [self._result["themes"][each["number"]]]
            is_needed = any(t["selected"] or remarks.news_of(t, self._result) for t in own)
            if is_small or is_needed or each["share"] >= _SMALL_SHARE:
                large.append(self._section(each, is_small))
            else:
                small.append(self._section(each, True))
        heading = f"{counted(len(small), 'theme')} of under {percent(_SMALL_SHARE)}"
        fold = Details(heading, small, is_printed=True, level="main")
        return large, [fold] * bool(small)

    def _section(self, each: Headed, is_small: bool) -> Section:
        if not (themes := self._outline.under(each)):
            return self._theme(self._result["themes"][each["number"]], is_small)
        bars = [theme_bar(theme, self._outline, self._result) for theme in themes[:MAIN_THEMES]]
        contrasts = self._said_under(each)
        blocks = [
            *paragraphs(*contrasts, style="note"),
            Bars(bars, each["share"] or 1, level="detail"),
        ]
        section = self._headed(each, blocks, is_small)
        large, small = self._listed(themes, is_small)
        inner: list[Section] = [*large, *small]
        is_sent = contrasts or any(block.level == "digest" for block in inner)
        return replace(
            section, blocks=[*section.blocks, *inner], level="digest" if is_sent else "main"
        )

    def _theme(self, theme: Theme, is_small: bool) -> Section:
        picks = [p for p in self._result["selected"] if p["theme_number"] == theme["number"]]
        contrasts = self._said_under(theme)
        blocks = [
            *paragraphs(remarks.about_tone(theme), *contrasts, style="note"),
            *(_pick(pick, self._result) for pick in sorted(picks, key=lambda p: -p["similar"])),
            *_examples(theme, picks, "detail" if is_small else "main"),
        ]
        section = self._headed(theme, blocks, is_small)
        is_sent = picks or section.tag or contrasts or theme.get("tone")
        return replace(section, level="digest" if is_sent else "main")

    def _said_under(self, theme: Headed) -> list[str]:
        section_of = self._outline.section_of
        return [str(each) for each in self._contrasts if section_of(each.number) == theme["number"]]

    def _headed(self, theme: Headed, blocks: list[Block], is_small: bool) -> Section:
        """The blocks under the name, size and description, and beside the groups' shares."""
        result, number = self._result, theme["number"]
        described = theme.get("description") or ""
        described += " (A model's words.)" * bool(described and theme.get("model_written"))
        blocks = [*paragraphs(described, style="note", level="main"), *blocks]
        shares = _shares(theme, result, self._scale)
        if shares:
            blocks = [
                Columns(blocks, [replace(s, level="detail") if is_small else s for s in shares])
            ]
        span = trust.interval(theme)
        size = percent(theme["share"]) + (" weighted" if result["effective_size"] else "")
        size += f" ({span})" if span else f" · {counted(theme['rows'], 'post')}"
        name, full = (self._outline.name(number, below_top=below) for below in (True, False))
        if number == NO_THEME:
            name = full = "Other topics" if len(result["themes"]) > 1 else "All topics"
        news = remarks.news_of(theme, result)
        return Section(name, blocks, size, news, anchor(result, number), full_title=full)


def _pick(pick: Pick, result: Document) -> Quote:
    copies, side = pick["copies_in_all"], pick.get("side", "")
    notes = {
        "sent twice" if copies == 2 else f"sent {copies:,} times": copies > 1,
        f"{side} the proposal": side not in ("", "unclear", pick["group"]),
        "excerpt": bool(pick["excerpt"]),
        "chosen by the editor": pick["pinned"],
    }
    writer = byline(pick, result) if has_groups(result) else ""
    quote = _quote(pick["text"], pick["excerpt"], writer, [n for n in notes if notes[n]])
    if not pick["similar"]:
        return replace(quote, id=pick["id"])
    heading = f"Stands for {similar(pick)} similar post{'s' * (pick['similar'] != 1)}"
    senders = by_group(pick["similar_by_group"], result)
    inner = paragraphs(senders and f"From {senders}", style="note")
    inner += (Quote(quoted(text)) for text in pick["examples"])
    fold = Details(heading + ", copies included" * (copies > 1), inner, level="digest")
    return replace(quote, id=pick["id"], folds=[*quote.folds, fold])


def _quote(text: str, excerpt: str | None, writer: str = "", notes: Sequence[str] = ()) -> Quote:
    is_cut = bool(excerpt or opening(text))
    whole = Details("Read the whole post", [Quote(shown_text(text))])
    return Quote(quoted(text, excerpt), writer, notes, [whole] * is_cut)


def _examples(theme: Theme, picks: list[Pick], level: Level) -> list[Block]:
    blocks: list[Block] = [
        replace(_quote(each["text"], each["excerpt"], "", [f"an example of {tone}"]), level=level)
        for tone, each in tone_quotes(theme).items()
    ]
    picked = {text for pick in picks for text in (pick["text"], pick["excerpt"])}
    others = [t for t in (theme.get("quote"), *theme.get("examples", [])) if t and t not in picked]
    if not picks and theme.get("quote") and theme["number"] != NO_THEME:
        note = "a typical post; no pick is from this theme"
        blocks.append(replace(_quote(others.pop(0), theme.get("excerpt"), "", [note]), level=level))
    elif not picks:
        said = "No pick is from these posts." if theme["rows"] else "No post raises this theme."
        blocks.append(Paragraph(said, "note", level=level))
    if others:
        heading = "More posts " + ("on this theme" if theme["number"] else "that fit no theme")
        # The opening of a long post may be about another of its themes.
        blocks.append(Details(heading, [Quote(shown_text(text)) for text in others]))
    return blocks


def _shares(theme: Headed, result: Document, scale: float) -> list[Bars]:
    """One for each attribute, if there is anything to compare."""
    if not (_has_few_groups(result) and theme["rows"]) or theme["number"] == NO_THEME:
        return []
    marks = {
        each["group"]: "▲" if each["share"] > each["others_share"] else "▼"
        for each in all_differences(result)
        if each["theme"] == theme["number"]
    }
    names, own = group_names(result), attributes(result)

    def point(at: int) -> Bar:
        name = result["groups"][at]["name"] if len(own) > 1 else names[at]
        bar = Bar(name, theme["share_by_group"][at] or 0, tag=marks.get(at, ""))
        if not (span := trust.group_interval(theme, at)):
            return bar
        ends = theme["low_by_group"][at] or 0, theme["high_by_group"][at] or 0
        return bar._replace(aside=f"({span})", interval=ends)

    return [
        Bars(points, scale, True, attribute * (len(own) > 1), level="main")
        for attribute, places in own
        if (points := [point(at) for at in places if theme["share_by_group"][at] is not None])
    ]


def _scale(result: Document) -> float:
    """The right end of every theme's chart of groups, in whole tenths."""
    sizes = [group["rows"] for group in result["groups"]]
    least = min(_FEWEST_FOR_SCALE, max(sizes))
    highs = [
        high
        for theme in themes_and_parents(result)[NO_THEME + 1 :]
        for ends in [theme["high_by_group" if trust.is_corrected(theme) else "share_by_group"]]
        for high, size in zip(ends, sizes, strict=True)
        if size >= least and high is not None
    ]
    return min(1.0, (int(10 * max(highs, default=1)) + 1) / 10)
