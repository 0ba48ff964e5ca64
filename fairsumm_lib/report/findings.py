"""What a result found, in a few sentences. Every number in them is one of the result's."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from fairsumm_lib.document import (
    AGAINST,
    CHANGES,
    FOR,
    NO_THEME,
    SIDES,
    Counted,
    Document,
    Headed,
    StatedFinding,
    themes_and_parents,
)
from fairsumm_lib.report import remarks, trust
from fairsumm_lib.report.cross import divisions
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.terms import anchor, joined, percent, total_posts

_MOST = 6
_FEWEST = 3
_MOST_NAMED = 3
# Rough shares are ranked only if they lie ten points apart, which is how wrong they can be.
_ROUGH_MARGIN = 0.05
_FRACTIONS = {
    1 / 10: "a tenth",
    1 / 5: "a fifth",
    1 / 4: "a quarter",
    1 / 3: "a third",
    1 / 2: "half",
    2 / 3: "two thirds",
    3 / 4: "three quarters",
}
_MULTIPLES = {2: "twice", 3: "three times", 4: "four times", 5: "five times"}


class Finding(NamedTuple):
    kind: Literal["sides", "size", "difference", "change", "campaign", "coverage"]
    # The number of the first theme that it names.
    theme: int | None
    text: str
    # Phrases of the text, and where their evidence is.
    links: Mapping[str, str]


def findings_of(result: Document) -> list[Finding]:
    """Differences take what room the others leave."""
    sides, sizes = list(_sides(result)), list(_sizes(result))
    first = sides + sizes if _has_sides(result) else sizes + sides
    last = [*_changes(result), *_campaigns(result)]
    found = [*first, *_differences(result)[: _MOST - len(first) - len(last)], *last]
    return found + list(_coverage(result))[: max(0, _FEWEST - len(found))]


def stated(result: Document) -> list[StatedFinding]:
    themes = themes_and_parents(result)
    return [
        {"kind": kind, "theme_id": None if n is None else themes[n]["id"], "text": text}
        for kind, n, text, _ in findings_of(result)
    ]


def _share(counted: Counted) -> str:
    if not trust.is_corrected(counted):
        return f"roughly {percent(counted['share'])}"
    ends = trust.interval(counted).replace("–", " and ")
    return percent(counted["share"]) + f", between {ends}" * bool(ends)


def _ends(counted: Counted) -> tuple[float, float]:
    low, high = counted.get("share_low"), counted.get("share_high")
    if low is None or high is None:
        return counted["share"] - _ROUGH_MARGIN, counted["share"] + _ROUGH_MARGIN
    return low, high


def _leads(first: Counted, rest: Sequence[Counted]) -> bool:
    return all(_ends(first)[0] > _ends(each)[1] for each in rest)


def _links(result: Document, numbers: Sequence[int]) -> dict[str, str]:
    outline = Outline(result)
    return {f"“{outline.name(n)}”": f"#{anchor(result, outline.section_of(n))}" for n in numbers}


def _has_sides(result: Document) -> bool:
    sides = result["proposal"]["sides"] if "proposal" in result else []
    return any(side["share"] for side in sides if side["name"] in (SIDES[FOR], SIDES[AGAINST]))


def _sides(result: Document) -> Iterator[Finding]:
    if not (proposal := result.get("proposal")):
        return
    link = {"the proposal": f"#{anchor(result, 'sides')}"}
    if not _has_sides(result):
        yield Finding("sides", None, "No answer was found to take a side on the proposal.", link)
        return
    by_name = {side["name"]: side for side in proposal["sides"]}
    pro, con = by_name[SIDES[FOR]], by_name[SIDES[AGAINST]]
    both = f"“for” ({_share(pro)}) and “against” ({_share(con)})"
    verdict = "Neither side clearly leads on the proposal"
    if _leads(pro, [con]) or _leads(con, [pro]):
        more, fewer = ("for", "against") if pro["share"] > con["share"] else ("against", "for")
        verdict = f"More are {more} the proposal than {fewer} it"
    yield Finding("sides", None, f"{verdict}. The sides are {both}.", link)
    for text in remarks.side_contrasts(result)[:1]:
        rough = " Both shares are rough." * (not trust.is_corrected(pro))
        yield Finding("sides", None, text + rough, {"common": f"#{anchor(result, 'sides')}"})


def _sizes(result: Document) -> Iterator[Finding]:
    outline = Outline(result)
    if not (themes := [theme for theme in outline.top if theme["share"]]):
        link = {"No theme": f"#{anchor(result, 'quotes')}"}
        yield Finding("size", None, "No theme stands out in so few or such varied posts.", link)
        return

    def named(own: Sequence[Headed], *, below_top: bool = False) -> str:
        names = (outline.name(each["number"], below_top=below_top) for each in own)
        return joined([f"“{name}” ({_share(t)})" for name, t in zip(names, own, strict=True)])

    def finding(text: str, own: Sequence[Headed]) -> Finding:
        numbers, text = [each["number"] for each in own], text.format(named(own))
        # A parent is only a subject. What was said of it stands in its themes.
        most = 2 if len(own) == 1 else 1
        if points := [t for each in own for t in outline.under(each)[:most] if t["share"]]:
            opening = "They include" if own[1:] else "It includes"
            text += f" {opening} {named(points, below_top=True)}."
        return Finding("size", numbers[0], text, _links(result, numbers))

    # The fewest that lie clearly above all the rest.
    sizes = range(1, min(len(themes), _MOST_NAMED) + 1)
    clear = next((n for n in sizes if all(_leads(t, themes[n:]) for t in themes[:n])), 0)
    if clear == 1:
        share = themes[0]["share"]
        near = [name for value, name in _FRACTIONS.items() if abs(share - value) <= 0.015]
        part = f", in about {near[0]} of all posts" if near else ""
        yield finding(f"The theme raised most is {{}}{part}.", themes[:1])
        if (rest := themes[1:]) and _leads(rest[0], rest[1:]):
            yield finding("Next comes {}.", rest[:1])
        elif rest:
            yield finding("Among the next, in no certain order, are {}.", rest[:2])
    elif clear:
        yield finding("The themes raised most, in no certain order, are {}.", themes[:clear])
    else:
        said = "No theme clearly leads. Among those raised most, in no certain order, are {}."
        yield finding(said, themes[:_MOST_NAMED])


def _differences(result: Document) -> list[Finding]:
    found, link = [], f"#{anchor(result, 'groups')}"
    chosen = remarks.main_contrasts(result)
    # The same theme may divide the writers in another way too.
    for each in remarks.contrasts(result):
        is_new = all(each.attribute != other.attribute for other in chosen)
        chosen += [each] * (is_new and each.share > each.others_share)
    for each in chosen[:_MOST_NAMED]:
        low, high = sorted((each.share, each.others_share))
        is_rough = not trust.is_corrected(themes_and_parents(result)[each.number])
        times = high / low if low and not is_rough else 0
        how = "more often by {} than" if each.share == high else "less often by {} than"
        if each.share == high and round(times) in _MULTIPLES and abs(times - round(times)) < 0.2:
            how = f"about {_MULTIPLES[round(times)]} as often by {{}} as"
        figures = (
            f"{'roughly ' * is_rough}{percent(each.share)} against {percent(each.others_share)}"
        )
        text = (
            f"The theme “{each.theme}” is raised {how.format(each.who)} by {each.whom}: {figures}."
        )
        found.append(Finding("difference", each.number, text, {f"“{each.theme}”": link}))
    if not found and remarks.is_compared(result):
        is_whole = all(group.figures for own in divisions(result) for group in own.groups)
        text = (
            f"No difference in themes between {'groups' if is_whole else 'the groups shown'} is "
            "clear enough to report, which does not mean that there is none."
        )
        found.append(Finding("difference", None, text, {"No difference": link}))
    return found


def _changes(result: Document) -> Iterator[Finding]:
    trend, name = result.get("trend") or {}, Outline(result).name
    changed = {kind: own for kind in CHANGES if (own := trend.get(f"{kind}_themes"))}
    if not changed:
        return
    themes, said = themes_and_parents(result), []
    filled = [period for period in result.get("periods", []) if period["rows"]]
    # A job's run sets these against its last run, whatever periods it has.
    is_of_periods = len(filled) > 1 and not result.get("has_earlier_runs")

    def figures(number: int) -> str:
        if not is_of_periods:
            return f" (now {_share(themes[number])})"
        then, now = (period["themes"][number]["share"] for period in filled[-2:])
        if then is None or now is None:
            return ""
        rough = "roughly " * (not trust.is_corrected(themes[number]))
        return f" (from {rough}{percent(then)} to {percent(now)})"

    for kind, numbers in changed.items():
        named = joined([f"“{name(n)}”{figures(n)}" for n in numbers], _MOST_NAMED)
        what = "new, or nearly so" if kind == "new" else kind
        said.append(f"{named} {'is' if len(numbers) == 1 else 'are'} {what}")
    when = "Since the last run"
    if is_of_periods:
        when = f"In {filled[-1]['label']}, against {filled[-2]['label']}"
    numbers = [number for own in changed.values() for number in own]
    links = {when: f"#{anchor(result, 'periods')}"} if is_of_periods else _links(result, numbers)
    yield Finding("change", numbers[0], f"{when}, {'; '.join(said)}.", links)


def _campaigns(result: Document) -> Iterator[Finding]:
    if campaigns := result["campaigns"]:
        rows = sum(each["rows"] for each in campaigns)
        copies = f"copies of {f'{len(campaigns)} texts' if campaigns[1:] else 'one text'}"
        text = (
            f"{rows:,} of the {total_posts(result):,} posts are {copies}, as in a campaign. Each "
            "copy counts in the themes."
        )
        ids = [each["id"] for each in campaigns]
        picks = (pick for pick in result["selected"] if pick["id"] in ids)
        numbers = list(
            dict.fromkeys(pick["theme_number"] for pick in picks if pick["theme_number"])
        )
        if names := [f"“{Outline(result).name(number)}”" for number in numbers]:
            text = f"{text[:-1]}, which adds to the share of {joined(names)}."
        yield Finding(
            "campaign", next(iter(numbers), None), text, {copies: f"#{anchor(result, 'campaigns')}"}
        )


def _coverage(result: Document) -> Iterator[Finding]:
    other = result["themes"][NO_THEME]
    if len(result["themes"]) > 1 and other["rows"]:
        text = f"Some posts fit no theme ({_share(other)})."
        yield Finding("coverage", None, text, {"fit no theme": f"#{anchor(result, NO_THEME)}"})
    text = f"The quotes stand for {percent(result['measures']['represented_share'])} of all posts."
    yield Finding("coverage", None, text, {"The quotes": f"#{anchor(result, 'quotes')}"})
