"""Decides whether one message is a copy of another, by laying the two side by side.

Where they overlap, every word must be the same or a respelling. Either may run on at one end, as
long as those words do not go on with the claim.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array, Ragged, run_starts, spans, starts_of
from fairsumm_lib.text.negation import affirmed
from fairsumm_lib.text.respelling import is_respelling
from fairsumm_lib.text.words import Words

# Shorter messages are copies only if they have the very same words.
FEWEST_WORDS = 6
# The part of the longer message that the two must share.
_LEAST_OVERLAP = 0.7
# One word in this many may be respelled.
_WORDS_FOR_A_SLIP = 4
# Words that come and go without changing a claim, and the stumps of a link that was cut.
_FILLERS = "a an the please pls really very so just also and ht htt http https rt"
# A sentence does not end at one of these words, nor does a signature begin with one.
_LINKS = """
about after at be because before but by except for from if in is are of on only or than to unless
until was when with
"""


def are_copies(words: Words, cut: Array) -> Array:
    """`words` has the messages that may be copies, and then as many originals.

    `cut` marks the copies that a platform may have cut short, even within a word.
    """
    vocabulary, count = words.vocabulary, len(cut)
    ids = words.ids.where(~_among(vocabulary, _FILLERS)[words.ids.values])
    # A mention that only one of the two has is an addition; one in place of another is not.
    mention = _flags(pc.starts_with(vocabulary, "@"))[ids.values]
    mentions = ids.sums(mention)
    added = np.tile(mentions[:count] != mentions[count:], 2)
    ids = ids.where(~(mention & np.repeat(added, ids.lengths)))

    same = np.zeros(count, bool)
    pairs = np.flatnonzero(np.minimum(ids.lengths[:count], ids.lengths[count:]) > 2)
    # A respelling may sit on the first anchor, so a pair that lacks it gets a second.
    for fraction in (0.6, 0.2):
        copy, original = ids.take(pairs), ids.take(pairs + count)
        shift, found = _shifts(copy, original, fraction)
        at = np.flatnonzero(found)
        same[pairs[at]] = _agree(
            copy.take(at), original.take(at), shift[at], cut[pairs[at]], vocabulary
        )
        pairs = pairs[~found]
    return same


def _shifts(copy: Ragged, original: Ragged, fraction: float) -> tuple[Array, Array]:
    """How much later two words from within each copy stand in its original, if they do."""
    place = ((copy.lengths - 1) * fraction).astype(np.int64)
    anchor, rows = copy.starts[:-1] + place, original.rows
    hits = np.flatnonzero(original.values[:-1] == copy.values[anchor][rows[:-1]])
    hits = hits[original.values[hits + 1] == copy.values[anchor + 1][rows[hits]]]
    row = rows[hits]
    shifts = hits - original.starts[row] - place[row]
    order = np.lexsort((abs(shifts), row))
    nearest = order[run_starts(row[order])]
    shift, found = np.zeros(len(copy), np.int64), np.zeros(len(copy), bool)
    shift[row[nearest]], found[row[nearest]] = shifts[nearest], True
    return shift, found


def _agree(copy: Ragged, original: Ragged, shift: Array, cut: Array, vocabulary: pa.Array) -> Array:
    firsts = np.maximum(-shift, 0), np.maximum(shift, 0)
    overlap = np.minimum(copy.lengths - firsts[0], original.lengths - firsts[1])
    longer = np.maximum(copy.lengths, original.lengths)
    sides = [
        spans(side.starts[:-1] + first, overlap)
        for side, first in zip((copy, original), firsts, strict=True)
    ]
    own, other = Ragged(starts_of(overlap), copy.values[sides[0]]), original.values[sides[1]]
    differs = own.values != other
    agree = (overlap >= _LEAST_OVERLAP * longer) & (
        own.sums(differs) * _WORDS_FOR_A_SLIP <= overlap
    )

    cut = cut & (firsts[0] + overlap == copy.lengths)
    at = np.flatnonzero(differs & np.repeat(agree, overlap))
    rows = own.rows[at]
    stumps = (cut[rows] & ~own.has_next[at]).tolist()
    spelled = zip(
        *(vocabulary.take(ids[at]).to_pylist() for ids in (own.values, other)), stumps, strict=True
    )
    harmless = [
        (stump and one.isalpha() and two.startswith(one)) or is_respelling(one, two)
        for one, two, stump in spelled
    ]
    agree[rows[~np.array(harmless, bool)]] = False
    agree &= ~_goes_on(copy, firsts[0], overlap, vocabulary)
    # What a platform cut off is no addition.
    return np.asarray(
        agree
        & ~_goes_on(
            original, firsts[1], np.where(cut, original.lengths - firsts[1], overlap), vocabulary
        )
    )


def _goes_on(words: Ragged, first: Array, overlap: Array, vocabulary: pa.Array) -> Array:
    """Whether the words outside the overlap hold a figure or a "no", or carry on a sentence."""
    # A long number is a reference or a telephone number; a short one is a demand.
    figure = _flags(pc.match_substring_regex(vocabulary, r"^\D*\d{1,3}\D*$"))
    figure &= ~_flags(pc.starts_with(vocabulary, "@"))
    weighty = (figure | _flags(pc.not_equal(affirmed(vocabulary), vocabulary)))[words.values]
    weighty[spans(words.starts[:-1] + first, overlap)] = False
    link, start = _among(vocabulary, _LINKS)[words.values], words.starts[:-1] + first
    end = start + overlap
    after = (end < words.starts[1:]) & (link[end - 1] | link[np.minimum(end, len(link) - 1)])
    return np.asarray((words.sums(weighty) > 0) | after | ((first > 0) & link[start]))


def _among(vocabulary: pa.Array, words: str) -> Array:
    return _flags(pc.is_in(vocabulary, pa.array(words.split())))


def _flags(mask: pa.Array) -> Array:
    return np.array(mask.to_numpy(zero_copy_only=False))
