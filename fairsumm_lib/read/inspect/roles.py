"""What each column is for. A column has one role: the first of these that fits it."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal

from fairsumm_lib.read.columns import groups
from fairsumm_lib.read.columns.consent import is_consent
from fairsumm_lib.read.columns.multi import looks_multi
from fairsumm_lib.read.columns.names import is_borrowed, name_parts, names_ids, names_text
from fairsumm_lib.read.columns.roles import MOST_CATEGORIES, answers, has_write_ins, is_prose
from fairsumm_lib.read.inspect.profiles import Profile
from fairsumm_lib.settings.reading import MOST_PARTS

Role = Literal[
    # A person's codes for the answers, for --checked.
    "coding",
    # Whether the writer may be quoted, for --no-quote.
    "consent",
    # What was asked or commented on, for --by.
    "context",
    # What the platform recorded; names and addresses; staff's notes; another rendering.
    "bookkeeping",
    # The writers' own words, for --text.
    "answer",
    # Anything else may say who the writers are, for --group, --multi or --weight.
    "attribute",
]

_QUESTION_CODE = re.compile(r"(?i)q ?\d+\w{0,3}")
_QUESTION_WORDS = frozenset(
    {"question", "frage", "pregunta", "pergunta", "domanda", "vraag", "質問"}
)
# fmt: off
_TITLES = frozenset({
    "title", "subject", "headline", "project", "proposal", "product", "article", "thread", "prompt",
    "titel", "betreff", "projekt", "titre", "projet", "título", "asunto", "proyecto", "titolo",
})
# fmt: on
# What staff wrote beside a response, or what was not written for a report.
_ASIDE = re.compile(
    r"(internal|private|confidential|interne[rs]?) (note|comment|remark|vermerk|notiz|kommentar)"
    r"|(staff|analyst|agent|admin|officer) notes?\b"
    r"|(developer|owner|business|seller|agent|management) (reply|response)\b"
)
_TICK_ALL = re.compile(r"(?i)\b(all|any) (that|which) appl(y|ies)\W*$")
# German prose has about half as many.
_CAPITALS_IN_NAMES = 0.8


def roles_of(columns: Iterable[Profile]) -> dict[Profile, Role]:
    roles = {column: _role(column) for column in columns}
    asked = [column for column, role in roles.items() if role == "answer"]
    # Where titles are all that people wrote, those are the posts.
    if not all(_is_by_others(column) or _is_subject(column) for column in asked):
        for column in (column for column in asked if not column.holds_posts):
            if _is_by_others(column):
                roles[column] = "bookkeeping"
            elif _is_subject(column):
                roles[column] = "context"
    return roles


def _role(column: Profile) -> Role:
    heading = column.wording or column.name
    if column.holds_codes:
        return "coding"
    if column.holds_posts:
        return "answer"
    if is_consent(heading, column.sample):
        return "consent"
    if names_questions(column):
        return "context"
    is_recorded = column.is_bookkeeping or groups.is_bookkeeping(column.name, column.values or ())
    if is_recorded or column.is_rendering or is_personal(column):
        return "bookkeeping"
    return "answer" if _is_open(column) else "attribute"


def is_personal(column: Profile) -> bool:
    return groups.is_personal(column.wording or column.name, set(column.sample))


def names_questions(column: Profile) -> bool:
    """With one answer on each row, a column says which question it answers."""
    values = column.values or Counter()
    most = min(MOST_PARTS, values.total() / 2)
    if column.is_multi or column.holds_posts or not 1 < len(values) <= most:
        return False
    words = [word for word in name_parts(column.name) if word not in ("text", "id", "title", "no")]
    if len(words) <= 2 and not _QUESTION_WORDS.isdisjoint(words[-1:]):
        return True
    asked = [v for v in values if _QUESTION_CODE.fullmatch(v) or re.search("[?？؟]", v)]
    # "Not sure?" may be an option of a closed question, and `Q1` a quarter of the year.
    is_other = column.wording or "quarter" in words
    return not is_other and 2 * len(asked) >= len(values) and len(asked) > 1


def says_tick_all(column: Profile) -> bool:
    """In a short file, the cells cannot show that they hold ticked options."""
    return bool(_TICK_ALL.search(column.wording or ""))


def _is_by_others(column: Profile) -> bool:
    heading = " ".join(name_parts(column.wording or column.name))
    return is_borrowed(column.name) or bool(_ASIDE.match(heading))


def _is_subject(column: Profile) -> bool:
    """It is named as a title, or each of its texts stands beside several posts."""
    if column.wording or column.holds_posts or names_text(column.name):
        return False
    said = Counter(cell for cell in answers(column.sample) if " " in cell)
    recurring = [count for count in said.values() if count > 2]
    is_shared = len(recurring) > 1 and 5 * sum(recurring) > 4 * said.total()
    return is_shared or not _TITLES.isdisjoint(name_parts(column.name)[-1:])


def _is_open(column: Profile) -> bool:
    if column.is_multi or column.is_file or not column.may_hold_posts:
        return False
    if names_ids(column.name) or says_tick_all(column):
        return False
    if is_prose(column.sample):
        return not _are_names(column.sample)
    return bool(column.wording) and _are_words(column.sample)


def _are_names(cells: list[str]) -> bool:
    """Of people, firms or jobs, in which nearly every word has a capital."""
    said = [cell for cell in answers(cells) if not cell.isupper()]
    words = [word for cell in said for word in cell.split()[1:] if word[0].isalpha()]
    return sum(word[0].isupper() for word in words) > _CAPITALS_IN_NAMES * len(words)


def _are_words(cells: list[str]) -> bool:
    """The answers to "Describe it in a word": too many kinds for groups, and no contact details."""
    said = answers(cells)
    words = [cell for cell in said if not re.search(r"[\d@/]", cell)]
    is_varied = len(set(words)) > MOST_CATEGORIES and 2 * len(words) > len(said)
    return is_varied and not (has_write_ins(said) or looks_multi(said))
