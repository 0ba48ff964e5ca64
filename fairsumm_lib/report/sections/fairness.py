"""The verdict, and each group's places."""

from fairsumm_lib.document import Document
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.report import verdict
from fairsumm_lib.report.blocks import (
    Bar,
    Block,
    Compared,
    Comparison,
    Details,
    Paragraph,
    Section,
    Table,
    paragraphs,
)
from fairsumm_lib.report.terms import (
    Judged,
    anchor,
    group_label,
    group_names,
    has_groups,
    listed_groups,
    percent,
    shown_text,
    unlisted,
)

_CHARTED_GROUPS = 20


def who_is_heard(result: Document) -> list[Block]:
    blocks: list[Block] = [
        Paragraph(verdict.verdict(result), "verdict" if result["fair"] else "warning")
    ]
    if has_groups(result):
        tests: list[Block] = [
            Table(verdict.paper_rows(result)),
            Paragraph(verdict.PAPER_TESTS_RULE, "note"),
        ]
        blocks += [
            *places(result),
            _in_detail(result),
            Details("Three other tests of fairness", tests),
        ]
    return [Section("Who is heard", blocks, anchor=anchor(result, "fairness"))]


def places(result: Judged) -> list[Block]:
    if not has_groups(result):
        return []
    groups = [result["groups"][at] for at in listed_groups(result)]
    rows = verdict.fairness_rows(result)
    widest = max(max(group["input_share"], group["summary_share"]) for group in groups)
    cells: list[dict[str, str | Bar]] = []
    for row, group in zip(rows, groups, strict=True):
        size = group["rows"] if result["shares"] == "rows" else group["texts"]
        cells.append(
            {
                **row,
                "Group": group_label(group, result),
                "All posts": Bar("input", group["input_share"], f"({size:,})"),
                "Quotes": Bar("summary", group["summary_share"], f"({group['selected']:,})"),
            }
        )
    notes = [
        "“Due” is the fewest places that the rule allows a group." * any(map(verdict.due, groups)),
        "“Unlabelled” are the writers whose group is not known."
        * any(group["name"] == UNLABELLED for group in groups),
        (
            "“Expected true” is the group's places, allowing for the chance that guessed "
            "groups are wrong."
        )
        * ("expected_true" in groups[0]),
        unlisted(result),
    ]
    note = paragraphs(" ".join(filter(None, notes)), style="note", level="main")
    return [Table(cells, widest, level="main"), *note]


def shares_chart(result: Document) -> Comparison:
    """For the Prefect UI."""
    rows = []
    for group in result["groups"][:_CHARTED_GROUPS]:
        bars = [
            Bar("Input", group["input_share"]),
            Bar("This summary", group["summary_share"]),
            Bar("Without quotas", group["unconstrained_share"]),
        ]
        rows.append(Compared(shown_text(group_label(group, result)), bars, ""))
    return Comparison(rows)


def _in_detail(result: Document) -> Details:
    groups, names = result["groups"], group_names(result)
    rows = [
        {
            "Group": name,
            "Places without quotas": str(group["unconstrained"]),
            "Share of the words": "–" if (words := group["word_share"]) is None else percent(words),
            "Closeness": "–" if group["coverage"] is None else f"{group['coverage']:.2f}",
            "Typical words": ", ".join(group["distinctive_terms"]) or "–",
            "Of those, in the summary": ", ".join(group["terms_in_summary"]) or "–",
        }
        for group, name in ((groups[at], names[at]) for at in listed_groups(result))
    ]
    return Details("Each group in detail", [Table(rows)])
