"""Lines that most letters share, such as "Re: docket 17". They stay only in the texts."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.posts import Content, Copies, Fingerprints, Vocabulary, WordIds
from fairsumm_lib.tables.arrays import Array, Ragged, spans
from fairsumm_lib.tables.shards import Keep, Map, Workspace
from fairsumm_lib.text.negation import TAKES_A_SIDE
from fairsumm_lib.text.words import Words, words_of

# Like a link, it is a word without content.
_BLANK = "<line>"
_LETTERS_READ = 300
_FEWEST_LETTERS = 5
# More than this in common is a form letter.
_MOST_WORDS = 40
_LINE_END = re.compile(r"\s*\n\s*|(?<=[.!?])(?<!\bNo\.) +")
_VIEW = re.compile(
    rf"{TAKES_A_SIDE.pattern}|(?i:\b(?:should|must|urge|want|need|save|keep|love|like|hate)\b)"
)
_NUMBER_SIGN = re.compile(r"(?i)\bno\.? ?(?=\S*\d)")


def shared_lines(content: Content, marks: Fingerprints, run: Map) -> list[str]:
    """The lines or sentences that over half of the different letters have, but for views."""
    posts = marks.post
    bar = min(1, 2 * _LETTERS_READ / len(posts)) * (2**64 - 1)
    rows = np.flatnonzero(posts <= bar)
    texts = content.texts.take(rows, run, "text").text.to_pylist()
    duplicate_groups = content.copies.take(rows, run, "duplicate_group").duplicate_group
    passages: dict[int, dict[int, str]] = defaultdict(dict)
    for post, duplicate_group, text in zip(
        posts[rows].tolist(), duplicate_groups.tolist(), texts, strict=True
    ):
        passages[post][duplicate_group] = text
    # Copies of one letter share every line.
    letters = {frozenset(own): "".join(own.values()) for own in passages.values()}
    counts = Counter(line for text in letters.values() for line in {*_LINE_END.split(text.strip())})
    least = max(_FEWEST_LETTERS, len(letters) // 2 + 1)
    # A single word would be blanked wherever it stands.
    lines = sorted(
        line for line, count in counts.items() if count >= least and len(words_of(line)) > 1
    )
    if sum(len(words_of(line)) for line in lines) > _MOST_WORDS:
        return []
    return [line for line in lines if not _VIEW.search(_NUMBER_SIGN.sub("", line))]


def without(lines: list[str], content: Content, space: Workspace) -> Content:
    """The same posts, with a blank for each word of these lines."""
    blank = partial(_blanked, space.keep, lines)
    made = space.map(blank, content.words.parts, content.vocabulary.parts, content.copies.parts)
    words, vocabularies, emptied = zip(*made, strict=True)
    return replace(
        content,
        words=WordIds.joined(words),
        vocabulary=Vocabulary.joined(vocabularies),
        lines=lines,
        boilerplate=np.unique(np.concatenate(emptied)).tolist(),
    )


def blanked(lines: list[str], words: Words) -> Words:
    """The blank is the last word of the vocabulary."""
    if not lines:
        return words
    known, values = words.vocabulary, words.ids.values.copy()
    for line in sorted(map(words_of, lines), key=len, reverse=True):
        wanted = pc.index_in(pa.array(line), known).fill_null(-1).to_numpy()
        starts = np.arange(len(values) - len(line) + 1)
        for offset, word in enumerate(wanted):
            starts = starts[values[starts + offset] == word]
        values[spans(starts, np.full(len(starts), len(line)))] = len(known)
    return Words(Ragged(words.ids.starts, values), pa.concat_arrays([known, pa.array([_BLANK])]))


def _blanked(
    keep: Keep, lines: list[str], words: WordIds, vocabulary: Vocabulary, copies: Copies
) -> tuple[WordIds, Vocabulary, Array]:
    """Also gives the duplicate groups of the rows that have nothing left."""
    own = blanked(lines, Words(words.words, vocabulary.word))
    tables, ids = own.to_tables(), own.ids
    is_empty = ids.sums(ids.values != len(vocabulary)) == 0
    return (
        WordIds.of(tables["words"], keep),
        Vocabulary.of(tables["vocabulary"], keep),
        copies.duplicate_group[is_empty & (ids.lengths > 0)],
    )
