"""Which columns could hold the writers' groups. `inspect` and a summary judge them alike."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import pyarrow.compute as pc

from fairsumm_lib.read.cells import comparable
from fairsumm_lib.read.columns import roles
from fairsumm_lib.read.columns.consent import is_consent
from fairsumm_lib.read.columns.names import GROUP_NAMES, key_of, name_parts, question_of
from fairsumm_lib.read.columns.roles import MOST_CATEGORIES
from fairsumm_lib.read.grid import Grid, usable

# Codes such as hashes are longer than a word.
_WORD_CHARACTERS = 20
# Where one label has more of the rows, the others are slips or tests.
_LOPSIDED = 0.99
_WORDS_TO_ASK_A_NAME = 5
_WORDS_TO_ASK_WHO = 12
# fmt: off
_WHO_OR_WHERE = GROUP_NAMES | {
    "age", "old", "area", "region", "district", "ward", "country", "city", "town", "live", "site",
    "state", "province", "location", "role", "department", "team", "occupation", "education",
    "income", "language", "lang", "subreddit", "political", "ethnic", "employment", "responding",
    "describes", "alter", "geschlecht", "bezirk", "âge", "genre", "sexe", "région", "edad",
    "género", "sexo", "región", "idade", "età", "leeftijd", "性別", "性别", "年齢", "年代", "年龄",
}
# "How satisfied are you with your area?" does not ask where the writer lives.
_OPINION = frozenset({
    "satisfied", "satisfaction", "agree", "rate", "rating", "important", "likely", "think", "feel",
    "support", "should", "would", "recommend",
})
# The last word of "Name", "What is your full name?" or "Postal address".
_NAME_OR_ADDRESS = frozenset({
    "name", "surname", "address", "email", "phone", "vorname", "nachname", "adresse", "anschrift",
    "nom", "prénom", "nombre", "dirección", "nome", "endereço", "naam", "adres", "名前", "お名前",
    "氏名", "姓名", "username", "telephone",
})
# "Team name" names no person.
_THINGS = _WHO_OR_WHERE | {
    "channel", "chat", "product", "service", "school", "organisation", "organization", "company",
    "store", "branch", "course", "category", "airline", "hotel", "brand", "hospital",
}
_PEOPLE = frozenset({
    "manager", "supervisor", "leader", "lead", "teacher", "tutor", "instructor", "lecturer",
    "agent", "assignee", "reporter", "creator", "owner", "reviewer", "advisor", "adviser", "coach",
    "doctor", "vorgesetzter", "responsable",
})
_STATES = frozenset({
    "complete", "completed", "incomplete", "partial", "partially completed", "finished",
    "unfinished", "in progress", "started", "not started", "submitted", "abandoned",
    "disqualified", "screened out", "deleted",
})
# fmt: on
_CONTACT = re.compile(r"[^@\s]+@[^@\s]+\.\w+|\d{1,3}(\.\d{1,3}){3}")
# Kobo and ODK start their own columns with `_`.
_MEASURED = re.compile(
    r"(?i)^_|(lat|long|alt)itude|(gps|geo|location).*(accuracy|precision)|^enumerator|^interviewer"
    # REDCap's, for each of its forms.
    r"|^redcap_(?!data_access)|\w_complete$"
    r"|^(user|author|creator)[-_ ]?id$|_count$|user[-_ ]?agent$|^browser[-_ ]?(id|info)"
)


def says_who(heading: str) -> bool:
    """Whether a column's name or question asks who or where the writers are."""
    words = name_parts(heading)
    is_plain = len(words) <= _WORDS_TO_ASK_WHO and _OPINION.isdisjoint(words)
    return is_plain and not _WHO_OR_WHERE.isdisjoint(words)


def is_personal(heading: str, values: Collection[str]) -> bool:
    """Names and addresses, which must not end up in a report."""
    if 2 * sum(bool(_CONTACT.fullmatch(value)) for value in values) > len(values):
        return True
    words = name_parts(heading.rstrip("0123456789"))
    if words and words[-1].removesuffix("s") in _PEOPLE and _OPINION.isdisjoint(words):
        named = [value for value in values if re.fullmatch(r"\S+(,? \S+){1,3}", value)]
        named = [name for name in named if name[0].isupper() and name.split()[-1][0].isupper()]
        # "Senior Manager" is a rank.
        if 3 * sum(_PEOPLE.isdisjoint(name_parts(name)) for name in named) > 2 * len(values):
            return True
    # "What should we address?" is an open question.
    is_other = not (_THINGS | {"we", "to", "you"}).isdisjoint(words[-2:-1])
    is_short = len(words) <= _WORDS_TO_ASK_A_NAME
    return is_short and not is_other and not _NAME_OR_ADDRESS.isdisjoint(words[-1:])


def is_bookkeeping(name: str, values: Collection[str]) -> bool:
    """What any survey tool may record of a response: how far it got, and how it was taken."""
    return bool(_MEASURED.search(name)) or (bool(values) and {*map(comparable, values)} <= _STATES)


def is_lopsided(heading: str, counts: Mapping[str, int]) -> bool:
    """A small minority is a group all the same, if the column says who the writers are."""
    return max(counts.values()) > _LOPSIDED * sum(counts.values()) and not says_who(heading)


def are_groups(distinct: int, filled: int) -> bool:
    return 2 <= distinct <= min(MOST_CATEGORIES, roles.DISTINCT_LABELS * filled)


def are_codes(values: Collection[str]) -> bool:
    """Hashes, addresses and links, which name no group that a reader would know."""
    codes = [len(v) > _WORD_CHARACTERS and " " not in v and not v.isalpha() for v in values]
    return bool(codes) and all(codes)


def may_be_labels(values: Collection[str]) -> bool:
    distinct = list({value.casefold() for value in values if value})
    if len(distinct) > 2 * MOST_CATEGORIES or roles.is_numeric(distinct):
        return False
    is_short = sum(map(len, distinct)) <= roles.LABEL_CHARACTERS * len(distinct)
    return is_short and not (roles.is_temporal(distinct) or are_codes(distinct))


def guess_groups(
    grid: Grid, sample: roles.Sample, free: Sequence[int], fixed: set[int]
) -> list[int]:
    """The columns that could hold the groups. Those in `fixed` have only one value left."""
    if named := [at for at in free if key_of(grid.columns[at]) == "group"]:
        return named
    asked = set(free) - fixed - grid.bookkeeping
    few = _count_labels(grid, [at for at in asked - grid.multi if may_be_labels(sample[at])])
    found = [at for at, counts in few.items() if counts and _holds_groups(grid, at, counts)]
    return sorted([*found, *(asked & grid.multi)])


def _holds_groups(grid: Grid, at: int, counts: Counter[str]) -> bool:
    name = grid.columns[at]
    heading = question_of(grid, at) or name
    if not may_be_labels(counts) or is_personal(heading, counts) or is_bookkeeping(name, counts):
        return False
    if is_consent(heading, counts):
        return False
    if GROUP_NAMES & set(name_parts(name)[-1:]):
        return True
    return are_groups(len(counts), counts.total()) and not is_lopsided(heading, counts)


def _count_labels(grid: Grid, positions: Sequence[int]) -> dict[int, Counter[str]]:
    """Of the columns that have only a few. All rows count, as files are often sorted."""
    labels = {at: Counter[str]() for at in positions}
    for batch in map(usable, grid.read(positions)) if labels else ():
        for at in list(labels):
            # Even with ten spellings each, so many values are too many labels.
            for entry in pc.value_counts(batch[str(at)])[: 10 * MOST_CATEGORIES].to_pylist():
                if value := comparable(entry["values"]):
                    labels[at][value] += entry["counts"]
            if len(labels[at]) > MOST_CATEGORIES:
                del labels[at]
        if not labels:
            break
    return labels
