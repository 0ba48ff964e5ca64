"""Who is for and who against the proposal, and why, in words."""

from collections.abc import Iterable

from fairsumm_lib.document import Document, Side
from fairsumm_lib.report import remarks, trust
from fairsumm_lib.report.blocks import (
    Bar,
    Block,
    Columns,
    Compared,
    Comparison,
    Paragraph,
    Quote,
    Section,
    paragraphs,
)
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.terms import (
    anchor,
    group_names,
    has_groups,
    listed_groups,
    percent,
    quoted,
)


def sides(result: Document) -> list[Block]:
    if not (proposal := result.get("proposal")):
        return []
    reasons = [_reasons(side, result) for side in proposal["sides"] if side["reasons"]]
    blocks = [
        Comparison(_splits(result), is_stacked=True),
        *paragraphs(*remarks.side_contrasts(result)),
        Paragraph(trust.of_sides(result), "caution"),
        Columns(reasons[:1], reasons[1:], level="main"),
    ]
    return [
        Section(f"For or against: “{proposal['text']}”", blocks, anchor=anchor(result, "sides"))
    ]


def _splits(result: Document) -> list[Compared]:
    """How everyone divides, and then each group."""
    counts = result["proposal"]["sides"]

    def split(who: str, shares: Iterable[tuple[float, str]]) -> Compared:
        bars = [
            Bar(side["name"], share, span and f"({span})")
            for side, (share, span) in zip(counts, shares, strict=True)
        ]
        said = (f"{percent(bar.share)} {bar.label} {bar.aside}".strip() for bar in bars)
        return Compared(who, bars, f"{who}: {', '.join(said)}")

    rows = [split("All", ((side["share"], trust.interval(side)) for side in counts))]
    if has_groups(result) and result["settings"]["derive_groups"] != "side":
        # Where no doubt is left overall, a group's interval would cover only chance.
        has_doubt = any(map(trust.interval, counts))
        names = group_names(result)
        for at in listed_groups(result):
            own = [
                (share, trust.group_interval(side, at) * has_doubt)
                for side in counts
                if (share := side["share_by_group"][at]) is not None
            ]
            rows += [split(names[at], own)] if own else []
    return rows


def _reasons(side: Side, result: Document) -> Section:
    blocks = [
        Section(
            Outline(result).name(each["theme"]),
            [Quote(quoted(each["quote"]))] if each["quote"] else [],
            f"about {percent(each['share'])} of those {side['name']}",
        )
        for each in side["reasons"]
    ]
    return Section(f"Reasons {side['name']}", blocks)
