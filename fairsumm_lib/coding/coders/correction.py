"""What checks teach the coder: a ridge regression on what it got wrong, by words and their parts.

Ridge gives in closed form what it would have said of each check had that been left out. Shares
and the rate of agreement rest on those figures, so no check vouches for itself.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array
from scipy.special import expit

from fairsumm_lib.coding.assignments import CERTAIN
from fairsumm_lib.coding.coders.vocabulary import CoderVocabulary
from fairsumm_lib.coding.coders.word_table import WordRows, WordTable
from fairsumm_lib.tables.arrays import Array, Ragged, starts_of
from fairsumm_lib.tables.vectors import inverse_document_frequency, unit_rows

# The work grows with the cube of this. Further checks still bind and correct the shares.
MOST_TAUGHT = 2_000
# What counts in the likeness of two posts, with a ridge penalty of 1: their words' vectors, their
# runs of three to five letters, their lengths, and being posts at all.
_VECTORS = 0.8
_LETTERS = 2.6
_LENGTH = 0.35
_CONSTANT = 0.35
# What the multilingual encoder's vectors count besides.
_MEANINGS = 1.0
# The penalty for a language model's label, which so counts less than a person's.
_MODEL_LABEL_PENALTY = 1.5
# The score of a theme that the coder gave.
_GIVEN = 0.8
# A score's chance is one half at the first, and rises with the second.
_MIDDLE = 0.45
_SLOPE = 7
# Later letters of a word make no runs.
_LONGEST_WORD = 30


@dataclass(frozen=True)
class Examples:
    """Checked posts. All but the first two and the last are posts × themes."""

    words: Ragged
    # Centred vectors from the multilingual encoder; without it, of no width.
    meanings: Array
    # What the coder said.
    raised: Array
    scores: Array
    # What is right, where the person was asked.
    truth: Array
    is_asked: Array
    # An answer that the analyst chose says nothing of how common a theme is.
    is_random: Array

    def __add__(self, more: "Examples") -> "Examples":
        (words, *arrays), (more_words, *more_arrays) = vars(self).values(), vars(more).values()
        joined = map(np.concatenate, zip(arrays, more_arrays, strict=True))
        return Examples(Ragged.concat([words, more_words]), *joined)


@dataclass(frozen=True, eq=False)
class Correction:
    """A post's score is the coder's, plus a row of `table` for each of its words."""

    table: WordTable
    # For each theme: what is added to all posts, and for the logarithm of their length.
    offset: Array
    by_length: Array
    # How far the coder's scores are to be trusted above its decisions, from 0 to 1.
    trust: float

    def chances(
        self, known: WordRows, words: Ragged, raised: Array, scores: Array, more: Array | int = 0
    ) -> Array:
        """`known` is from the table, for the posts' vocabulary. `more` is added to the scores."""
        posts, lengths = _features(known.of(words), known.weights)
        learned = posts @ known.rows + self.offset + np.outer(lengths, self.by_length) + more
        return _chances(_prior(raised, scores, self.trust) + learned)


class Lesson(NamedTuple):
    correction: Correction
    # What the encoder's vector of a post adds to its scores.
    by_meaning: Array
    # Each example's chances without itself.
    left_out: Array


def teach(
    vocabulary: CoderVocabulary, language: str, usual: Ragged, examples: Examples, model_labels: int
) -> Lesson:
    """`usual` posts set the centre. The last examples may be `model_labels` of a language model."""
    posts, lengths = _features(examples.words, vocabulary.weights)
    others, other_lengths = _features(usual, vocabulary.weights)
    centre, usual_length = others.mean(axis=0), other_lengths.mean()
    letters = _letter_runs(vocabulary.words)

    def like(words: Array) -> Array:
        """From columns of words' weights to each word's likeness with them."""
        by_vectors = vocabulary.vectors @ (vocabulary.vectors.T @ words)
        return np.asarray(_VECTORS * by_vectors + _LETTERS * (letters @ (letters.T @ words)))

    vectors, runs = posts @ vocabulary.vectors, posts @ letters
    kernel = _VECTORS * vectors @ vectors.T + _LETTERS * (runs @ runs.T).toarray()
    with_centre = like(centre)
    kernel += centre @ with_centre - np.add.outer(posts @ with_centre, posts @ with_centre)
    kernel += _MEANINGS * examples.meanings @ examples.meanings.T
    general = np.column_stack([np.ones(len(lengths)), lengths - usual_length])
    seen = general * examples.is_random[:, None]
    amounts = np.array([_CONSTANT, _LENGTH])
    penalties = np.repeat([1, _MODEL_LABEL_PENALTY], [len(kernel) - model_labels, model_labels])
    kernel = kernel + seen * amounts @ seen.T + np.diag(penalties)

    trust = _trust(kernel, examples)
    prior = _prior(examples.raised, examples.scores, trust)
    duals, left_out = _solved(kernel, examples.truth - prior, examples.is_asked)
    effects = amounts[:, None] * (seen.T @ duals)
    by_word = posts.T @ duals - np.outer(centre, duals.sum(axis=0))
    table, by_vector = like(by_word), _VECTORS * vocabulary.vectors.T @ by_word
    offset = effects[0] - usual_length * effects[1] - centre @ table
    by_meaning = _MEANINGS * examples.meanings.T @ duals
    words = WordTable.of(vocabulary, language, table, by_vector)
    chances = _chances(prior + left_out + (general - seen) @ effects)
    return Lesson(Correction(words, offset, effects[1], trust), by_meaning, chances)


def _solved(kernel: Array, errors: Array, is_asked: Array) -> tuple[Array, Array]:
    """The dual weights, and each error as the other examples predict it."""
    duals, left_out = np.zeros(errors.shape), np.zeros(errors.shape)
    patterns, of_theme = np.unique(is_asked, axis=1, return_inverse=True)
    for number, rows in enumerate(patterns.T):
        themes = of_theme.ravel() == number
        inverse, own = np.linalg.inv(kernel[np.ix_(rows, rows)]), np.ix_(rows, themes)
        duals[own] = inverse @ errors[own]
        left_out[:, themes] = kernel[:, rows] @ duals[own]
        left_out[own] = errors[own] - duals[own] / np.diag(inverse)[:, None]
    return duals, left_out


def _trust(kernel: Array, examples: Examples) -> float:
    """By generalised least squares on the typical examples, pulled a little towards 0."""
    own = np.ix_(examples.is_random, examples.is_asked[examples.is_random].all(axis=0))
    decided = _GIVEN * examples.raised[own]
    gaps = examples.scores[own] - decided
    solved = np.linalg.solve(kernel[np.ix_(examples.is_random, examples.is_random)], gaps)
    slope = (solved * (examples.truth[own] - decided)).sum() / ((solved * gaps).sum() + 0.5)
    return float(np.clip(slope, 0, 1))


def _prior(raised: Array, scores: Array, trust: float) -> Array:
    return np.asarray(np.float32((1 - trust) * _GIVEN) * raised + trust * scores)


def _chances(scores: Array) -> Array:
    return np.asarray(np.rint(CERTAIN * expit(_SLOPE * (scores - _MIDDLE))), np.uint8)


def _features(words: Ragged, weights: Array) -> tuple[csr_array, Array]:
    """Unit rows of the posts' words, and the logarithm of their number."""
    held = words.where(words.values >= 0).counts(len(weights)).sign()
    return unit_rows(csr_array(held * np.maximum(weights, 1e-6))), np.log1p(np.diff(held.indptr))


def _letter_runs(words: pa.Array) -> csr_array:
    """A unit row of TF-IDF for each word. It ties "Radweg" to "Fahrrad", and slips to words."""
    padded = pa.array([f" {word[:_LONGEST_WORD]} " for word in words.to_pylist()], pa.string())
    lengths = pc.utf8_length(padded).to_numpy()
    cuts = [(at, at + size) for size in (3, 4, 5) for at in range(_LONGEST_WORD)]
    holders = [np.flatnonzero(lengths >= end) for _, end in cuts]
    runs = pa.concat_arrays(
        pc.utf8_slice_codeunits(padded.take(own), *cut)
        for own, cut in zip(holders, cuts, strict=True)
    )
    owners = np.concatenate(holders)
    encoded = pc.dictionary_encode(runs.take(np.argsort(owners, kind="stable")))
    starts = starts_of(np.bincount(owners, minlength=len(words)))
    counts = Ragged(starts, encoded.indices.to_numpy()).counts(len(encoded.dictionary))
    idf = 1 + inverse_document_frequency(counts.sign().sum(axis=0), len(words))
    return csr_array(unit_rows(csr_array(counts * idf)))
