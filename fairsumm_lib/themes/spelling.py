"""Reads a misspelt word as the word that was meant, so that it makes no theme of its own."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array, descending, flags
from fairsumm_lib.text.word_classes import is_english

# Shorter words that differ in a letter are mostly different words.
_FEWEST_LETTERS = 5
# The share of two words' letters that need no edit: two slips in seven letters, or one in four.
_ALIKE = 0.7
# Only the commonest words are worth matching: a rarer one makes no theme.
_TARGETS = 300


def usual_spellings(words: pa.Array, stems: pa.Array, uses: Array) -> Array:
    """For each word, the index of the word that it stands for: as a rule, its own.

    A word that is not English stands for a like one with its first letter and twice its uses.
    """
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import cdist

    usual = np.arange(len(words))
    spelt = flags(pc.match_substring_regex(words, rf"^\pL{{{_FEWEST_LETTERS},}}$")) & (uses > 0)
    doubtful = np.flatnonzero(spelt & ~is_english(words))
    targets = descending(uses * spelt)[: min(_TARGETS, spelt.sum())]
    if not len(doubtful):
        return usual

    def likeness(texts: pa.Array) -> Array:
        mine, theirs = texts.take(doubtful).to_pylist(), texts.take(targets).to_pylist()
        alike = cdist(mine, theirs, scorer=OSA.normalized_similarity, score_cutoff=_ALIKE)
        return np.asarray(alike * (np.array(mine, "U1")[:, None] == np.array(theirs, "U1")))

    # A slip may spoil the ending that the stemmer goes by, or lie in another form of the word.
    alike = np.maximum(likeness(words), likeness(stems))
    alike *= 2 * uses[doubtful, None] <= uses[targets]
    matched = alike.any(axis=1)
    usual[doubtful[matched]] = targets[alike.argmax(axis=1)[matched]]
    return usual[usual]
