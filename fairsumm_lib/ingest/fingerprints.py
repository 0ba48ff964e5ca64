"""Fixed-size marks of a post, from which duplicates are found without its text."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.hashing import hash_sequences, hash_strings, mix
from fairsumm_lib.text.negation import affirmed, is_negator
from fairsumm_lib.text.words import LINK, Words

BANDS = 8
_HASHES = 4 * BANDS
_MOST_WORDS = 256
_FEW_WORDS = 3
_NO_SIGN = r"https?://\S*|[^-+<>=$€£%()]"
NEGATED, NUMBER = 1, 2


def word_hashes(vocabulary: pa.Array) -> Array:
    """A word and its negation ("safe", "unsafe") differ in the bit `NEGATED` alone."""
    base = affirmed(vocabulary)
    negated = pc.not_equal(base, vocabulary).to_numpy(zero_copy_only=False)
    number = pc.utf8_is_numeric(vocabulary).to_numpy(zero_copy_only=False)
    return np.asarray(
        hash_strings(base) << 2 | (negated * NEGATED | number * NUMBER).astype(np.uint64)
    )


def own_words(words: Words) -> tuple[Ragged, Array]:
    """The words without links and credits ("RT @name", "via @name"), and who gave a credit."""
    ids = words.ids

    def marked(mask: pa.Array) -> Array:
        return np.take(mask.to_numpy(zero_copy_only=False), ids.values)

    credit = marked(pc.is_in(words.vocabulary, pa.array(["rt", "mt", "via"])))
    credit[:-1] &= marked(pc.starts_with(words.vocabulary, "@"))[1:]
    credit &= ids.has_next
    foreign = credit | np.roll(credit, 1) | marked(pc.equal(words.vocabulary, LINK))
    return ids.where(~foreign), ids.sums(credit) > 0


def fingerprints(words: Words, texts: pa.Array) -> pa.Table:
    """`exact` hashes the texts, which have single spaces; `key` hashes what they say."""
    own, retweet = own_words(words)
    hashes, exact = word_hashes(words.vocabulary), hash_strings(texts)
    key = hash_sequences(own.mapped(hash_strings(words.vocabulary)))
    # In a very short answer the signs are the message: +1 and -1, :) and :(.
    short = np.flatnonzero(own.lengths <= _FEW_WORDS)
    key[short] += hash_strings(pc.replace_substring_regex(texts.take(short), _NO_SIGN, ""))
    negation, place = _negation(own, hashes, is_negator(words.vocabulary))
    bands = _min_hashes(own, hashes).view(np.uint64)
    return pa.table(
        {
            "exact": exact,
            "key": np.where(own.lengths > 0, key, exact),
            "negation": negation,
            "negation_place": place.astype(np.int32),
            "retweet": retweet,
            "size": own.lengths.astype(np.int32),
            **{f"band_{band}": bands[:, band] for band in range(BANDS)},
        }
    )


def _negation(own: Ragged, hashes: Array, negators: Array) -> tuple[Array, Array]:
    """A hash of the negators and the word after each, and their mean place in the text."""
    marks = np.take(negators, own.values)
    at, negating = np.flatnonzero(marks), own.where(marks)
    following = hashes[own.values[np.minimum(at + 1, len(marks) - 1)]] * own.has_next[at]
    places = negating.sums(at - own.starts[negating.rows]) // np.maximum(negating.lengths, 1)
    return negating.sums(mix(hashes[negating.values]) ^ following), places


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
