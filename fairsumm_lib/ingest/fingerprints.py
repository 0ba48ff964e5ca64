"""Fixed-size marks of a post, from which duplicates are found without its text."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.arrays import Array, Ragged
from fairsumm_lib.hashing import hash_sequences, hash_strings, mix
from fairsumm_lib.text.negation import affirmed, is_negator
from fairsumm_lib.text.words import LINK, Words

BANDS = 8
_HASHES = 4 * BANDS
_MOST_WORDS = 256


def word_hashes(vocabulary: pa.Array) -> Array:
    """A word and its negation ("safe", "unsafe") differ in the lowest bit alone."""
    base = affirmed(vocabulary)
    negated = pc.not_equal(base, vocabulary).to_numpy(zero_copy_only=False)
    return np.asarray((hash_strings(base) << 1) | negated)


def own_words(words: Words) -> tuple[Ragged, Array]:
    """The words without links and credits ("RT @name", "via @name"), and who gave a credit."""
    ids = words.ids

    def marked(mask: pa.Array) -> Array:
        return np.take(mask.to_numpy(zero_copy_only=False), ids.values)

    credit = marked(pc.is_in(words.vocabulary, pa.array(["rt", "mt", "via"])))
    credit[:-1] &= marked(pc.starts_with(words.vocabulary, "@"))[1:]
    credit[ids.starts[1:][ids.lengths > 0] - 1] = False
    foreign = credit | np.roll(credit, 1) | marked(pc.equal(words.vocabulary, LINK))
    return ids.where(~foreign), ids.sums(credit) > 0


def fingerprints(words: Words, exact: Array) -> pa.Table:
    own, retweet = own_words(words)
    hashes = word_hashes(words.vocabulary)
    hashed = own.mapped(hashes)
    bands = _min_hashes(own, hashes).view(np.uint64)
    return pa.table(
        {
            "exact": exact,
            "key": np.where(own.lengths > 0, hash_sequences(hashed), exact),
            "negation": _negation(own, hashed, is_negator(words.vocabulary)),
            "retweet": retweet,
            "size": own.lengths.astype(np.int32),
            **{f"band_{band}": bands[:, band] for band in range(BANDS)},
        }
    )


def _negation(own: Ragged, hashed: Ragged, negators: Array) -> Array:
    """A hash of the negators and of the word after each, so that a moved "not" shows too."""
    marks = np.take(negators, own.values)
    at = np.flatnonzero(marks)
    negating = own.where(marks)
    has_next = at + 1 < own.starts[1:][negating.rows]
    following = hashed.values[np.minimum(at + 1, len(marks) - 1)] * has_next
    return negating.sums(mix(hashed.values[at]) ^ following)


def _min_hashes(own: Ragged, hashes: Array) -> Array:
    """MinHash (Broder 1997), one word position at a time across all posts, longest post first."""
    table = np.column_stack([mix(hashes, seed) for seed in range(BANDS)]).view(np.uint16)
    lengths = np.minimum(own.lengths, _MOST_WORDS)
    order = np.argsort(-lengths)
    starts = own.starts[order]
    least = np.full((len(own), _HASHES), 0xFFFF, np.uint16)
    longer = len(own) - np.cumsum(np.bincount(lengths))
    for place, count in enumerate(longer[:-1]):
        found = np.take(table, np.take(own.values, starts[:count] + place), axis=0)
        np.minimum(least[:count], found, out=least[:count])
    return np.take(least, np.argsort(order), axis=0)
