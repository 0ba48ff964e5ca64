"""A first summary worth making of a table, as the options that make it."""

import re
from dataclasses import dataclass
from math import ceil, sqrt
from statistics import median

from fairsumm_lib.read.cells import comparable
from fairsumm_lib.read.columns.groups import is_lopsided, says_who
from fairsumm_lib.read.columns.names import FILE, name_parts
from fairsumm_lib.read.columns.roles import NEARLY_EMPTY, is_numeric
from fairsumm_lib.read.inspect.overview import Grouping, Overview
from fairsumm_lib.settings.summary import DEFAULT_AUTHOR_CAP

# As many questions, and picks for each, as a reader of one report takes in.
_MOST_QUESTIONS = 5
_MOST_PICKS = 20
# Characters to an answer, below which they are names or single words rather than sentences.
_SHORTEST = 20
# Past this, most groups would get one place whatever their size.
_FEW_GROUPS = 8
# Each makes the correction for the number of comparisons stricter.
_MOST_BREAKDOWNS = 3


@dataclass(frozen=True)
class Advice:
    text: list[str]
    by: str | None
    group: str | None
    bins: str | None
    multi: str | None
    leave_out: list[str]
    no_quote: list[str]
    weight: str | None
    author: str | None
    max_per_author: int | None
    pool_rare: int | None
    k: int


def advice_on(found: Overview) -> Advice | None:
    """None if there is no open question."""
    answered = [q for q in found.questions if q.answers >= NEARLY_EMPTY * found.rows]
    answered = [q for q in answered if q.characters >= _SHORTEST * q.answers] or answered
    answered = answered or [q for q in found.questions if q.answers]
    main = sorted(answered, key=lambda question: -question.characters)[:_MOST_QUESTIONS]
    if not main:
        return None
    # With a group for most writers, "unlabelled" is not the largest.
    asked = [g for g in found.groups if not g.bookkeeping and 2 * g.filled > found.rows]
    # Of a question's wording and its number, the wording makes the better title.
    by = max((g for g in asked if g.questions), key=lambda g: max(map(len, g.values)), default=None)
    asked = [g for g in asked if not (g.questions or is_lopsided(g.heading, g.values))]
    single = [g for g in asked if not g.multi and g.column != FILE]
    # Files whose names differ only in numbers are pages or days.
    files = [
        g for g in asked if g.column == FILE and len({re.sub(r"\d", "", v) for v in g.values}) > 1
    ]
    group = _clear_one(single) or next((g for g in single if g.bins), None) or _clear_one(files)
    multi = _clear_one([g for g in asked if g.multi])
    sizes = [list(g.values.values()) for g in (group, multi) if g and not g.bins]
    groups = max((len(each) - each.count(1) for each in sizes), default=1)
    answers = median(question.answers for question in main) / (len(by.values) if by else 1)
    # Themes grow about with the root of the answers, and a summary is at most half of them.
    k = min(max(round(sqrt(answers)), groups), _MOST_PICKS, max(1, int(answers // 2)))
    # A few writers must have room for twice the summary, as some of them wrote little.
    cap = ceil(2 * k / found.writers) if found.authors else 0
    return Advice(
        [question.column for question in found.questions if question in main],
        by.column if by else None,
        group.column if group else None,
        f"{group.column}={group.bins}" if group and group.bins else None,
        multi.column if multi else None,
        [name for each in found.context if by and each.column == by.column for name in each.closed],
        [condition for each in found.consent for condition in each.no_quote],
        found.weights[0].column if len(found.weights) == 1 else None,
        next(iter(found.authors), None),
        cap if cap > DEFAULT_AUTHOR_CAP else None,
        # Several groups of one writer are the words of an "Other" box.
        2 if any(each.count(1) > 2 for each in sizes) else None,
        k,
    )


def breakdowns_for(found: Overview, advice: Advice) -> list[str]:
    """A few further columns that are worth comparing by."""
    candidates = [
        each
        for each in found.groups
        if each.column not in (advice.group, advice.multi, advice.by, FILE)
        if not (each.bookkeeping or each.questions or is_lopsided(each.heading, each.values))
        if 2 * each.filled > found.rows and len(each.values) <= _FEW_GROUPS and merit(each)[2]
    ]
    return [each.column for each in sorted(candidates, key=merit, reverse=True)[:_MOST_BREAKDOWNS]]


def _clear_one(candidates: list[Grouping]) -> Grouping | None:
    """The best that says who the writers are, or else the only one. A guess would mislead."""
    if who := [group for group in candidates if _says_who(group)]:
        return max(who, key=merit)
    worded = [group for group in candidates if not is_numeric(list(group.values))]
    # In an export, such a flag is the platform's, as `is_pinned` is.
    worded = [group for group in worded if group.wording or set(group.values) != {"true", "false"}]
    return worded[0] if len(worded) == 1 else None


def _says_who(group: Grouping) -> bool:
    """Whole numbers may be codes for groups; other numbers are measurements."""
    values = list(group.values)
    is_measured = is_numeric(values) and not all(comparable(v).isdecimal() for v in values)
    return (says_who(group.column) or says_who(group.heading)) and not is_measured


def merit(group: Grouping) -> tuple[bool, ...]:
    """Who the writers are comes before what they ticked, and words before codes."""
    return (
        name_parts(group.column) in (["group"], ["group", "id"]),
        _says_who(group),
        # Columns that are only numbered are the cells of a matrix, such as votes.
        bool(group.wording) or not group.column.isdecimal(),
        len(group.values) <= _FEW_GROUPS,
        not all(value.isdecimal() for value in group.values),
    )
