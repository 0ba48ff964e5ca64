"""Which columns hold a person's coding of the answers. They are neither questions nor groups."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from fairsumm_lib.read.cells import comparable, is_missing
from fairsumm_lib.read.columns.groups import says_who
from fairsumm_lib.read.columns.names import (
    ID_NAMES,
    key_of,
    name_parts,
    names_ids,
    names_text,
    stem_of,
)
from fairsumm_lib.read.columns.roles import Sample, is_prose

# As `stem_of` spells them. The second kind are as often the writers' groups.
CODE_NAMES = ("checked", "code", "coding", "tag", "theme")
LABEL_NAMES = ("label", "category", "topic")
TICKS = frozenset({"1", "x", "true", "yes", "y"})
NO_TICKS = frozenset({"", "0", "false", "no", "n"})
AGREED = "final|agreed|consensus"
# "Country code" is no coding.
_QUALIFIER = re.compile(
    rf"|q\d+[a-z]?|manual|human|main|primary|secondary|first|second|third|{AGREED}"
)
_CODER = r"coder|rater|annotator|labell?er|tagger"
_WHO_CODED = re.compile(
    rf"({_CODER}|(coded|rated|annotated|labell?ed|tagged|checked)by)(id|name|no|number|initials)?"
)
_KINDS = "|".join((*CODE_NAMES, *LABEL_NAMES))
# "Coder 1", "rater_ann_code_2" or "Theme (coder B)", as `name_parts` spells them.
_CODERS_OWN = re.compile(
    rf"(?:(?:sub ?)?(?:{_KINDS})s? ?\d* )?((?:{_CODER})(?: ?\d+| (?!(?:{_KINDS})s?\b)[^\W\d]+))"
    rf"(?: (?:sub ?)?(?:{_KINDS})s?)?(?: ?\d+)?"
)
# A merged cell names only the first of its columns. pandas calls the others so.
_UNNAMED = re.compile(r"(Unnamed: \d+)?")
_OF_WRITER = frozenset({"is", "has", "male", "female", "gender", "sex"})
_COUNTS = frozenset({"count", "copies", "number", "total"})
# One or two columns of 0 and 1 more likely say yes or no of the writer.
_FEWEST_TICKED = 3
_SLIPS = 0.1


@dataclass(frozen=True)
class Coding:
    """The columns that code one question, by their positions."""

    text: int | None
    # With any that says who coded the row.
    columns: list[int]
    # Whether each column is one code, which is ticked; otherwise the cells name codes.
    is_ticked: bool


def codings_in(names: Sequence[str], sample: Sample, skip: Collection[int] = ()) -> list[Coding]:
    """Those that are plain to see in a table of answers."""
    free = [at for at in range(len(names)) if at not in skip]
    named = _named(names, sample, free, CODE_NAMES)
    if "seal" in map(key_of, names):
        # In our own coded file, the themes are no person's.
        named = [at for at in named if key_of(names[at]) == "checked"]
    cells = [cell for at in named for cell in sample[at] if cell]
    if len(set(cells)) < len(cells):
        # `code_101` may be the box of one code.
        are_boxes = len({names[at] for at in named}) > 1 and {*map(comparable, cells)} == {"0", "1"}
        are_boxes &= not any(coder_of(names[at]) for at in named)
        found = _by_question(names, sample, named, is_ticked=are_boxes)
    else:
        found = _by_question(names, sample, _ticked(names, sample, free), is_ticked=True)
        found = [own for own in found if own.text is not None and own.text < own.columns[0]]
    who = [at for at in free if says_who_coded(names[at])]
    return [replace(own, columns=own.columns + who) for own in found if own.text is not None]


def says_who_coded(name: str) -> bool:
    return bool(_WHO_CODED.fullmatch(key_of(name)))


def coder_of(name: str) -> str:
    """Whose codes a column holds, where each coder has their own; or blank."""
    match = _CODERS_OWN.fullmatch(" ".join(name_parts(name)))
    return match[1] if match and not says_who_coded(match[1]) else ""


def with_merged(names: Sequence[str]) -> list[str]:
    """A column without a name has that of the one before it."""
    heads: list[str] = []
    for name in names:
        heads.append(heads[-1] if heads and _UNNAMED.fullmatch(name) else name)
    return heads


def after(question: str, name: str) -> str:
    """What follows the question in the name of a column that is named after it; or blank."""
    match = re.fullmatch(rf"(?i){re.escape(question)}[\W_]+(.+)", name)
    return match[1] if match and question else ""


def any_codings_in(names: Sequence[str], sample: Sample) -> list[Coding]:
    """Of a table that is known to hold some."""
    every = [at for at, name in enumerate(names) if not says_who_coded(name)]
    named = [_named(names, sample, every, kind) for kind in (CODE_NAMES, LABEL_NAMES)]
    ticked = [at for at in every if names[at] and _holds(sample[at], TICKS | NO_TICKS)]
    return (
        codings_in(names, sample)
        or _by_question(names, sample, named[0] or named[1], is_ticked=False)
        or _by_question(names, sample, [n for n in ticked if any(sample[n])], is_ticked=True)
    )


def id_in(names: Sequence[str], sample: Sample, codings: Sequence[Coding]) -> int | None:
    """What tells the answers apart: a column with a usual name, or else the first, if it can."""
    taken = {at for coding in codings for at in (coding.text, *coding.columns)}
    free = [at for at in range(len(names)) if at not in taken]
    if usual := [at for name in ID_NAMES for at in free if key_of(names[at]) == name]:
        return usual[0]
    texts = () if codings[0].text is None else set(sample[codings[0].text])
    for at in [*(at for at in free if names_ids(names[at])), *{0} - taken]:
        ids = set(sample[at]) - {""}
        # The number of a question or a wave stands beside many answers.
        if 2 * len(ids) > len(texts) and all(re.fullmatch(r"\S*\d\S*", id) for id in ids):
            return at
    return None


def _named(
    names: Sequence[str], sample: Sample, free: Sequence[int], kinds: Sequence[str]
) -> list[int]:
    pattern, keys = re.compile(rf"(.*?)(sub)?({'|'.join(kinds)})"), list(map(key_of, names))

    def is_meant(before: str) -> bool:
        """`why_code` codes the answers under `why`, but `area_code` is the number of the area."""
        is_column = before and before in keys
        return (
            is_prose(sample[keys.index(before)])
            if is_column
            else bool(_QUALIFIER.fullmatch(before))
        )

    heads = with_merged(names)
    coders = {coder_of(heads[at]) for at in free} - {""}

    def is_coding(at: int) -> bool:
        match = pattern.fullmatch(stem_of(heads[at]))
        if not ((match and is_meant(match[1])) or (len(coders) > 1 and coder_of(heads[at]))):
            return False
        if heads[at] == names[at]:
            return True
        # Unless it is empty, or holds notes.
        own = set(sample[at]) - {""}
        return bool(own) and not (is_prose(sample[at]) and own.isdisjoint(sample[at - 1]))

    return list(filter(is_coding, free))


def _holds(cells: Sequence[str], values: Collection[str]) -> bool:
    """Most cells are enough. A slip must be reported, and not hide its column."""
    counts = {cell: n for cell, n in Counter(cells).items() if not is_missing(cell)}
    slips = sum(n for cell, n in counts.items() if comparable(cell) not in values)
    return slips <= _SLIPS * sum(counts.values())


def _ticked(names: Sequence[str], sample: Sample, free: Sequence[int]) -> list[int]:
    """Runs of 0 and 1 under names of their own, or named after an open question. A closed
    question's boxes share a first word."""
    words = {at: name_parts(names[at]) for at in free if "?" not in names[at]}

    def may_be(at: int) -> bool:
        is_named = bool(words.get(at)) and words[at][-1] not in _COUNTS
        return is_named and _holds(sample[at], ("", "0", "1"))

    found: list[int] = []
    for run in (list(run) for is_run, run in groupby(range(len(names)), may_be) if is_run):
        for end in (0, -1):
            while run and words[run[end]][0] in _OF_WRITER:
                del run[end]
        firsts = {words[at][0] for at in run}
        is_own = len(firsts) > 1 or not firsts.isdisjoint((*CODE_NAMES, *LABEL_NAMES))
        asked = sum(says_who(names[at]) or bool(re.search(r"\d", words[at][0])) for at in run)
        is_used = any("1" in map(comparable, set(sample[at])) for at in run)
        if not (is_own and 2 * asked < len(run)):
            heads = (
                n
                for n in range(min(run, default=0))
                if any(after(names[n], names[at]) for at in run)
            )
            questions = [names[n] for n in heads if is_prose(sample[n])]
            run = [at for at in run if any(after(each, names[at]) for each in questions)]
        if (found or len(run) >= _FEWEST_TICKED) and is_used:
            found += run
    return found


def _by_question(
    names: Sequence[str], sample: Sample, columns: list[int], is_ticked: bool
) -> list[Coding]:
    """Codes stand to the right of their answers, or are named after them."""
    others = [at for at in range(len(names)) if at not in columns] if columns else []
    texts = [at for at in others if is_prose(sample[at]) or key_of(names[at]) == "text"]
    texts = texts or [at for at in others if names_text(names[at])]
    found: dict[int | None, list[int]] = {}
    text, last = None, -1
    for at in columns:
        own = [n for n in texts if re.match(rf"{re.escape(key_of(names[n]))}\D", key_of(names[at]))]
        own = own or [n for n in texts if after(names[n], names[at])]
        left = [n for n in texts if last < n < at] or (texts if text is None else [text])
        best = [n for n in left if key_of(names[n]) == "text"]
        best = own or best or [n for n in left if names_text(names[n])][:1] or left
        text, last = best[-1] if best else None, at
        found.setdefault(text, []).append(at)
    return [Coding(text, own, is_ticked) for text, own in found.items()]
