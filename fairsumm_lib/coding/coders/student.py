"""Codes any post by its own words alone, as the coder of a sample would.

A theme's strength in a post is a ridge regression on the sample's coding, plus the post's strongest
cues. The numbers were set by `benchmarks/tracker.py`.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from fairsumm_lib.coding.coders.vocabulary import CoderVocabulary
from fairsumm_lib.coding.coders.word_table import WordRows, WordTable
from fairsumm_lib.coding.coders.words import Coding, leading
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import map_in_threads
from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.themes.post_vectors import members_of
from fairsumm_lib.themes.projection import ridge, weighted

# What a further theme counts beside a main one, a stop word beside others, and the ridge penalty.
_FURTHER = 0.7
_STOP_WORD = 0.5
_PENALTY = 3.0
# What cues count, and the most that they add up to.
_CUES = 0.7
_MOST_CUED = 1.2
# A theme loses this share of the strength of its best rival.
_RIVAL = 0.2
# Each of so many parts of the sample is held out in turn, to learn how strong a theme must be.
_FOLDS = 5
# A theme's threshold is the mean of its own posts' and of so many with that of all themes.
_BORROWED = 3
# Even if the whole sample has themes, a post fits none if its best regression is among this share
# of the lowest, and under the second share of the usual one.
_MISFITS = 0.05
_OF_THE_USUAL = 0.6


@dataclass(frozen=True, eq=False)
class Student:
    # Two columns for each theme: the regression, and the word's cue.
    table: WordTable
    thresholds: Array
    least_fit: float
    # The slope and offset by which strengths become `Coding.scores`.
    to_scores: Array

    @staticmethod
    def untaught(vocabulary: CoderVocabulary, language: str) -> "Student":
        weights = vocabulary.weights * np.where(vocabulary.content, 1, _STOP_WORD)
        rows = (np.zeros((size, 0)) for size in vocabulary.vectors.shape)
        table = WordTable.of(replace(vocabulary, weights=weights), language, *rows)
        return Student(table, np.zeros(0), 0, np.zeros(0))

    def taught(self, words: pa.Array, posts: Ragged, coding: Coding, cues: Array) -> "Student":
        """With further themes. `posts` have places in `words`, and `cues` a row for each word."""
        table = self.table.with_words(words)
        places = table.places(words)
        own = posts.mapped(np.append(places, -1))
        own, each = own.where(own.values >= 0), np.arange(len(table.words))
        directions = unit_rows(word_vectors(pa.array(table.words, pa.string())))
        known = directions[places[places >= 0]]
        spread = known.T @ known + 0.1 * np.eye(known.shape[1])
        cue_by_vector = np.linalg.solve(spread, known.T @ cues[places >= 0])
        cue_rows = directions @ cue_by_vector
        cue_rows[places[places >= 0]] = cues[places >= 0]

        features = weighted(each, np.maximum(table.weights, 1e-6), own)
        main = members_of(coding.main, coding.raised.shape[1])
        targets = np.maximum(main, _FURTHER * coding.raised)

        def learned(rows: Array) -> WordTable:
            found, by_vector = ridge(features[rows], directions, targets[rows], _PENALTY)
            return replace(
                table,
                rows=_beside(table.rows, found, cue_rows),
                by_vector=_beside(table.by_vector, by_vector, cue_by_vector),
            )

        folds = np.arange(len(own)) % _FOLDS
        held, fits = np.zeros((2, len(own), len(self.thresholds) + targets.shape[1]), np.float32)
        taught_on = [np.flatnonzero(folds != fold) for fold in range(min(_FOLDS, len(own)))]
        whole, *trials = map_in_threads(learned, [np.arange(len(own)), *taught_on])
        for fold, trial in enumerate(trials):
            rows = np.flatnonzero(folds == fold)
            held[rows], fits[rows] = _strengths(
                own.take(rows), _summands(trial.weights, trial.rows)
            )
        new = slice(len(self.thresholds), None)
        thresholds = np.append(self.thresholds, _thresholds(_leads(held)[:, new], coding.raised))
        student = replace(self, table=whole, thresholds=thresholds)
        if new.start:
            return student
        line = np.column_stack([held.ravel(), np.ones(held.size)])
        lowest, usual = np.quantile(fits.max(axis=1), [_MISFITS, 0.5])
        least_fit = float(min(lowest, _OF_THE_USUAL * usual))
        to_scores = np.linalg.lstsq(line, coding.scores.ravel())[0]
        return replace(student, least_fit=least_fit, to_scores=to_scores)

    def coding(self, known: WordRows, posts: Ragged) -> tuple[Coding, Array]:
        """Also gives each post's fit. `known` is from the table, for the posts' vocabulary."""
        strengths, fits = _strengths(known.of(posts), _summands(known.weights, known.rows))
        leads, nothing = _leads(strengths), np.full(len(posts), NO_THEME)
        raised = (leads > self.thresholds) & (strengths > 0)
        raised &= fits.max(axis=1, keepdims=True) > self.least_fit
        main = leading(nothing, raised, strengths + fits, stays=raised.sum(axis=1) == 0)
        scores = (np.float32(self.to_scores[0]) * strengths + np.float32(self.to_scores[1])).clip(
            0, 1
        )
        best = np.where(raised, strengths, 0).max(axis=1, initial=0)
        return Coding(main, raised, scores), (best / (1 + _CUES)).clip(0, 1)

    def cues(self, words: pa.Array) -> Array:
        """Words × themes, as `SampleCoder.cues` gives them."""
        known = self.table.over(words)
        return np.pad(known.rows[:, 1::2], ((0, 1), (0, 0)))[known.row_of[:-1]]


def _beside(old: Array, regression: Array, cues: Array) -> Array:
    """Half the precision is plenty, and halves the file."""
    new = np.stack([regression, cues], axis=2).reshape(len(old), -1)
    return np.hstack([old, new]).astype(np.float16)


def _summands(weights: Array, rows: Array) -> Array:
    rows, weights = rows.astype(np.float32), weights[:, None]
    cues = np.maximum(rows[:, 1::2], 0)
    return np.hstack([weights * rows[:, ::2], cues * cues * cues, weights * weights])


def _strengths(posts: Ragged, summands: Array) -> tuple[Array, Array]:
    """Also gives the regression alone. A post's words are summed in their own order, so other
    posts change no bit of either."""
    ones = np.ones(len(posts.values), np.float32)
    sums = csr_array((ones, posts.values, posts.starts), (len(posts), len(summands))) @ summands
    regression, cues = np.hsplit(sums[:, :-1], 2)
    # The cube root, three times as fast as by `np.cbrt`.
    with np.errstate(divide="ignore"):
        cued = np.minimum(np.exp(np.log(cues) / 3), _MOST_CUED)
    regression = regression / np.sqrt(np.maximum(sums[:, -1:], 1e-6))
    return regression + _CUES * cued, regression


def _leads(strengths: Array) -> Array:
    second, best = np.partition(np.pad(strengths, ((0, 0), (2, 0))), -2, axis=1)[:, -2:].T
    rival = np.where(strengths == best[:, None], second[:, None], best[:, None])
    return np.asarray(strengths - np.float32(_RIVAL) * rival)


def _thresholds(leads: Array, raised: Array) -> Array:
    """Those under which unseen posts get each theme as often as the sample's did. Otherwise a
    share would change as soon as the posts are new."""

    def passed_by(values: Array, count: int) -> float:
        ranked = np.sort(values, axis=None)[::-1]
        return float(ranked[max(count - 1, 0) : count + 1].mean())

    counts = raised.sum(axis=0)
    own = np.array(list(map(passed_by, leads.T, counts)))
    usual = passed_by(leads, counts.sum()) if counts.any() else 1
    return np.asarray((counts * own + _BORROWED * usual) / (counts + _BORROWED))
