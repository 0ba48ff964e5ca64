"""A first summary worth making of a table, as the options that make it."""

from dataclasses import dataclass
from math import sqrt
from statistics import median

from fairsumm_lib.reading.columns.names import GROUP_NAMES, name_parts
from fairsumm_lib.reading.columns.roles import NEARLY_EMPTY
from fairsumm_lib.reading.overview import Grouping, Overview

# As many questions, and picks for each, as a reader of one report takes in.
_MOST_QUESTIONS = 5
_MOST_PICKS = 20
# Characters to an answer, below which they are names or single words rather than sentences.
_SHORTEST = 20
# Past this, most groups would get one place whatever their size.
_FEW_GROUPS = 8
# fmt: off
_WHO_OR_WHERE = GROUP_NAMES | {
    "age", "old", "area", "region", "district", "ward", "country", "city", "town", "live", "site",
    "location", "role", "department", "team", "occupation", "education", "income", "language",
    "lang", "subreddit", "alter", "geschlecht", "bezirk", "âge", "genre", "sexe", "région", "edad",
    "género", "sexo", "región", "idade", "età", "leeftijd",
}
# fmt: on


@dataclass(frozen=True)
class Advice:
    text: list[str]
    by: str | None
    group: str | None
    multi: str | None
    weight: str | None
    author: str | None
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
    # With one answer on each row, a column says which question it answers.
    by = next(
        (g for g in asked if all("?" in value for value in g.values) or _names_questions(g)), None
    )
    asked = [g for g in asked if g is not by and not _names_questions(g)]
    group = max((g for g in asked if not g.multi), key=merit, default=None)
    multi = max((g for g in asked if g.multi), key=merit, default=None)
    sizes = [list(g.values.values()) for g in (group, multi) if g]
    groups = max((len(each) - each.count(1) for each in sizes), default=1)
    answers = median(question.answers for question in main) / (len(by.values) if by else 1)
    # Themes grow about with the root of the answers, and a summary is at most half of them.
    k = min(max(round(sqrt(answers)), groups), _MOST_PICKS, max(1, int(answers // 2)))
    return Advice(
        [question.column for question in found.questions if question in main],
        by.column if by else None,
        group.column if group else None,
        multi.column if multi else None,
        found.weights[0].column if len(found.weights) == 1 else None,
        next(iter(found.authors), None),
        # Several groups of one writer are the words of an "Other" box.
        2 if any(each.count(1) > 2 for each in sizes) else None,
        k,
    )


def _names_questions(group: Grouping) -> bool:
    return name_parts(group.column) in (["question"], ["question", "text"], ["question", "id"])


def merit(group: Grouping) -> tuple[bool, ...]:
    """Who the writers are comes before what they ticked, and words before codes."""
    words = name_parts(f"{group.column} {group.wording or ''}")
    return (
        words in (["group"], ["group", "id"]),
        # Columns that are only numbered are the cells of a matrix, such as votes.
        bool(group.wording) or not group.column.isdecimal(),
        len(group.values) <= _FEW_GROUPS,
        not _WHO_OR_WHERE.isdisjoint(words),
        not all(value.isdecimal() for value in group.values),
    )
