"""What the result says of each theme: its words and examples, and who raises it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import Assignments
from fairsumm_lib.coding.checks.order import FEWEST_CHECKS
from fairsumm_lib.coding.codebook.code import theme_id
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.coding.counts.cross import Banners, by_breakdown
from fairsumm_lib.coding.counts.differences import differences_of
from fairsumm_lib.coding.counts.periods import Tally, by_period
from fairsumm_lib.coding.counts.reasons import describe_sides, side_counts
from fairsumm_lib.coding.counts.tone import describe_tones
from fairsumm_lib.coding.suggestions import Suggestions
from fairsumm_lib.document import (
    NO_THEME,
    OTHER,
    Banner,
    CheckFacts,
    Difference,
    Headed,
    Period,
    SetAside,
    SideFindings,
    Suggestion,
)
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.periods import periods_of
from fairsumm_lib.settings.meaning import CountSettings
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.table import Table, numbers, values
from fairsumm_lib.themes.key_words import key_terms_of
from fairsumm_lib.themes.sample import Sampled

# Besides the quote.
EXAMPLES = 4


# A codebook that leaves this share in "other" is likely that of another question.
_BAD_FIT = 0.5


_STRINGS = pa.list_(pa.string())


class ThemeRows(Table):
    """One row for each theme. Its other columns are keys of `Theme`."""

    label = values()
    # The lexicon row of its most distinctive word, or -1.
    term = numbers()
    # The row of `Posts` that is its quote, or -1.
    quote_row = numbers()


@dataclass(frozen=True)
class ThemeFindings(Output):
    """What is said of the themes, whichever posts are picked."""

    themes: ThemeRows
    parents: list[Headed]
    checks: CheckFacts
    # Of themes and parents alike.
    differences: list[Difference]
    set_aside: list[SetAside]
    banners: list[Banner]
    words_by_group: list[float]
    effective_size: float | None
    proposal: SideFindings | None
    suggested: list[Suggestion]
    # With `--trend`, and what changed in the last.
    periods: list[Period] | None
    changes: dict[str, list[int]]
    # Only with a kept coder, which a job has.
    tally: Tally | None
    notices: list[str]


def describe_themes(
    inputs: CodedPosts,
    lacking: Suggestions,
    settings: CountSettings,
    scope: Scope,
    space: Workspace,
) -> ThemeFindings:
    posts, themes, codebook = inputs.posts, inputs.themes, inputs.codebook
    sampled = Sampled.load(posts.content, inputs.features, inputs.graph, space.map)
    members = themes.members.take(sampled.sample.row, space.map)
    shown = sampled.shown(inputs.edits)
    key_terms = key_terms_of(sampled, members.theme, themes.count, shown)
    words = [sampled.lexicon.word.take(terms).to_pylist() for terms in key_terms]
    # A row that is left out for having no group is no example of what was counted.
    allowed = shown & (inputs.writers.rows.cell[sampled.sample.row] >= 0)
    typical = [
        sampled.varied(_typical(members, n, allowed), 1 + EXAMPLES) for n in range(themes.count)
    ]
    texts = [sampled.texts.take(rows).to_pylist() for rows in typical]
    # No post is typical of "other".
    texts[NO_THEME] = [None, *texts[NO_THEME][:EXAMPLES]]

    answers = Answers.of(inputs, settings.seed, space.map)
    counts = Counts(answers, space.map)
    overall, said, table = counts.overall, counts.said, _counted(counts)
    columns = {
        **dict(zip(table.column_names, table[: themes.count].columns, strict=True)),
        "words": pa.array(words, _STRINGS),
        "term": [int(terms[0]) if len(terms) else -1 for terms in key_terms],
        "quote_row": [int(sampled.sample.row[own[0]]) if len(own) else -1 for own in typical],
        "quote": pa.array([own[0] if own else None for own in texts], pa.string()),
        "examples": pa.array([own[1:] for own in texts], _STRINGS),
    }
    notices = [*_about_fit(inputs, float(overall.share[NO_THEME])), *_about_order(answers)]
    if codebook.model_written or inputs.model_codes.facts:
        columns["model_written"] = np.isin(np.arange(themes.count), codebook.model_written)
    if settings.careful and inputs.features.languages[0] == "en":
        columns["tone"] = pa.array(describe_tones(inputs, sampled, members, allowed, space.map))
    elif settings.careful:
        notices.append("The themes have no tone, since the model that reads it knows only English.")
    sides = side_counts(inputs, settings.seed, space.map) if inputs.sides else None
    proposal = describe_sides(sides, answers, sampled, allowed) if sides else None
    banners = Banners(counts.shares, sides.answers if sides else None, space.map)
    differences, aside = _compare(counts, banners)
    periods, changes = None, dict[str, list[int]]()
    if settings.trend:
        spans = periods_of(posts.rows, settings.trend, settings.input_timezone, scope)
        periods, changes = by_period(answers, spans, table["id"].to_pylist(), banners, space.map)
        if not spans.is_sorted:
            notices.append(
                "--trend takes the periods as they first come in the input. If that is not their "
                "order in time, sort the input, or name them like 2025-03."
            )
        if undated := len(answers.rows) - sum(each["rows"] for each in periods):
            notices.append(f"--trend leaves out {counted(undated, 'post')} without a period.")
    return ThemeFindings(
        themes=ThemeRows.of(pa.table(columns), space.keep),
        parents=table[themes.count :].to_pylist(),
        checks=answers.facts(),
        differences=differences,
        set_aside=aside,
        banners=banners.finished(settings.redact),
        words_by_group=(said.groups.total(said.words) / said.groups.total(said.weights)).tolist(),
        effective_size=round(overall.size, 1) if posts.layout.weighted else None,
        proposal=proposal,
        suggested=lacking.suggested,
        periods=periods,
        changes=changes,
        tally=counts.tally() if inputs.coder else None,
        notices=notices,
    )


def _compare(counts: Counts, banners: Banners) -> tuple[list[Difference], list[SetAside]]:
    """Gives what is found of the groups. One correction covers them and all breakdowns."""
    writers = counts.answers.inputs.writers
    if len(counts.said.groups.names) > 1:
        banners.add_groups("group", counts.said)
    others = [
        Counts(by_breakdown(counts.answers, at), counts.run).said
        for at in range(len(writers.breakdowns))
    ]
    # Groups that were read off the texts differ in their texts by construction.
    found = differences_of([*others, *[counts.said] * (not writers.from_texts)])
    for said, own in zip(others, found, strict=False):
        banner = banners.add_groups("breakdown", said)
        banner["differences"], banner["set_aside"] = own
    return ([], []) if writers.from_texts else found[-1]


def _counted(counts: Counts) -> pa.Table:
    """The keys that themes and parents share."""
    codebook = counts.answers.inputs.codebook
    ids, parents = [theme_id(OTHER), *codebook.ids][: codebook.counted], codebook.parents
    descriptions = ["", *codebook.descriptions, *(each["description"] for each in parents)]
    parent_ids = [ids[each] if each else None for each in codebook.parent_of[: len(ids)]]
    columns = {
        "number": np.arange(len(ids)),
        "id": ids,
        "parent_id": pa.array(parent_ids, pa.string()),
        "label": [OTHER, *codebook.names, *(each["name"] for each in parents)],
        "description": pa.array([each or None for each in descriptions], pa.string()),
    }
    return pa.table(columns | counts.totals() | counts.by_group())


def _about_fit(inputs: CodedPosts, other: float) -> list[str]:
    codebook = inputs.codebook
    if set(range(1, len(codebook.names) + 1)) <= set(codebook.kept) or other <= _BAD_FIT:
        return []
    if inputs.coder and inputs.coder.is_found:
        return [f"{other:.0%} of the answers raise none of the kept themes, and are under “other”."]
    return [
        f"The codebook fits badly: {other:.0%} of the answers raise none of its themes, and are "
        "under “other”. If it is meant for another question, name that question in a column "
        "“part”; else add themes or descriptions."
    ]


def _about_order(answers: Answers) -> list[str]:
    """What keeps checks from correcting the shares."""
    if not answers.order:
        return []
    facts = answers.facts()
    is_done = answers.order.checked(answers.inputs.themes.members.check >= 0)
    said = []
    if not is_done[1:].all():
        following = (
            f"Turn {is_done[1:].argmin() + 1:,} of check_order is next; take it from a new --coded "
            "file if the input or --seed has changed."
        )
        if chosen := facts["checked"] - facts["random"]:
            said.append(
                f"The random order has a gap before {counted(chosen, 'check')}. Such checks bind "
                f"and teach, but correct no share. {following}"
            )
        elif facts["agreement"] is None and facts["random"] < FEWEST_CHECKS + answers.order.heavy:
            said.append(f"Intervals need at least {FEWEST_CHECKS} random checks. {following}")
        elif not is_done[1 : 1 + answers.order.heavy].all():
            said.append(
                f"An answer of great weight is unchecked, and widens the intervals. {following}"
            )
    return said


def _typical(members: Assignments, number: int, allowed: Array) -> Array:
    """The best fit first. Rows for which it is a further theme serve only if no others do."""
    order = descending(members.fit)
    order, themes = order[allowed[order]], members.themes
    rows = order[members.theme[order] == number]
    if not len(rows):
        raising = order[members.raises(number)[order]]
        rows = raising[np.argsort(themes.lengths[raising], kind="stable")]
    return np.asarray(rows)
