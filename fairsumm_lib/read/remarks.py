"""What `inspect` and a summary both say of the rows that were left out, or perhaps should be."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np

from fairsumm_lib.phrases import counted, quoted, shown
from fairsumm_lib.read.platforms.tick_boxes import NO, YES
from fairsumm_lib.read.posts import Content
from fairsumm_lib.tables.arrays import descending
from fairsumm_lib.tables.shards import Map

# "Respondent chose not to answer this".
PLACEHOLDER_WORDS = 6
# Fewer than one row in twenty, or than five, hardly move a share.
_MANY_SHARE = 0.05
_MANY = 5
_NAMED = 5
# A program writes its placeholder one way, while people vary in case and punctuation.
_SPELLED_ALIKE = 0.9
# Enough to hold the rarer spellings of any common text.
_MOST_TEXTS = 200
_NEVER_AN_ANSWER = re.compile(r"(?i)[\W\d]*(n\W*a\W*)?$|[\[<]")

KEEP_PRIVATE = "If their writers agree to be quoted, include them with --private keep."


def on_private(count: int) -> list[str]:
    notice = f"Left out {counted(count, 'private post')}, such as direct messages. {KEEP_PRIVATE}"
    return [notice] if count else []


def _many(rows: int) -> float:
    return max(_MANY, _MANY_SHARE * rows)


def _wording(text: str) -> str:
    return text.casefold().strip(" .!")


def _by_wording(counts: Mapping[str, int]) -> list[tuple[str, int, int]]:
    """Each wording's usual spelling, its count, and that of all spellings; commonest first."""
    spellings: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for text, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        spellings[_wording(text)].append((text, count))
    found = [(*own[0], sum(count for _, count in own)) for own in spellings.values()]
    return sorted(found, key=lambda wording: -wording[2])


def on_non_answers(dropped: Mapping[str, int], answers: int) -> list[str]:
    """Whether "None" is an answer depends on the question, which only the user can judge."""
    total = sum(dropped.values())
    worded = sum(count for text, count in dropped.items() if not _NEVER_AN_ANSWER.match(text))
    if worded < _many(total + answers):
        return []
    wordings = _by_wording(dropped)
    commonest = ", ".join(f"{shown(text)} ({count:,})" for text, _, count in wordings[:_NAMED])
    return [
        f"Left out {counted(total, 'non-answer')}: {commonest}"
        f"{' and others' * (len(wordings) > _NAMED)}. If some of these answer the question, give "
        "--non-answers keep, and each of the rest as --non-answer TEXT."
    ]


def on_placeholders(short: Mapping[str, int], answers: int) -> list[str]:
    """`short` counts the short answers, or at least those that recur."""
    wordings = _by_wording(short)
    # Where most answers recur, as the options of a closed question do, none stands out.
    counts = [count for _, _, count in wordings]
    usual = median(counts + [1] * (answers - sum(counts))) if counts else 0
    return [
        f"{count:,} rows say only {shown(text)}. If that is a placeholder and no answer, give "
        f"--non-answer {quoted(text)}."
        for text, alike, count in wordings[:_NAMED]
        if count >= max(_many(answers), _MANY * usual) and alike >= _SPELLED_ALIKE * count
        if _wording(text) not in YES | NO
    ]


def on_placeholders_in(content: Content, withheld: Sequence[int], run: Map) -> list[str]:
    """The notice quotes a text, so it is silent about the duplicate groups `withheld`."""
    lengths = content.texts.length
    short = np.flatnonzero(lengths <= PLACEHOLDER_WORDS)
    if withheld:
        short = short[
            ~np.isin(content.copies.duplicate_group[short], np.array(withheld, np.uint64))
        ]
    _, first, counts = np.unique(content.hashes.exact[short], return_index=True, return_counts=True)
    # Texts are slow to fetch from a large input, in which no short one is common as a rule.
    if counts.max(initial=0) < _many(len(lengths)) * _SPELLED_ALIKE:
        return []
    commonest = descending(counts)[:_MOST_TEXTS]
    texts = content.texts.take(short[first[commonest]], run, "text").text.to_pylist()
    found = zip((" ".join(text.split()) for text in texts), counts[commonest].tolist(), strict=True)
    return on_placeholders(dict(found), len(lengths))
