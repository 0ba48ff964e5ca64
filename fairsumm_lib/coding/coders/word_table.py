"""A row of numbers for any word, whichever input it comes in."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.coding.coders.vocabulary import CoderVocabulary
from fairsumm_lib.tables.arrays import Array, Ragged, flags
from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.text import languages
from fairsumm_lib.text.stop_words import is_noise
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.themes.post_vectors import vector_weights

# Whole multiples of this add up exactly, so a product is the same beside any other words.
_STEP = 2.0**-16


class WordRows(NamedTuple):
    """Of some words, in alphabetical order and with one row for those that share a stem."""

    # For each given word its row, or -1; and a last -1.
    row_of: Array
    words: pa.Array
    weights: Array
    rows: Array

    def of(self, posts: Ragged) -> Ragged:
        own = posts.mapped(self.row_of)
        return own.where(own.values >= 0)


@dataclass(frozen=True, eq=False)
class WordTable:
    """A word has its own row, or that of a word with its stem, or one made from its vector."""

    words: list[str]
    weights: Array
    rows: Array
    by_vector: Array
    # Of a word that it lacks.
    rare_idf: float
    language: str

    @staticmethod
    def of(
        vocabulary: CoderVocabulary, language: str, rows: Array, by_vector: Array
    ) -> "WordTable":
        own = [each.astype(np.float32) for each in (vocabulary.weights, rows, by_vector)]
        rare = float(vocabulary.idf.max(initial=1))
        return WordTable(vocabulary.words.to_pylist(), own[0], own[1], own[2], rare, language)

    def over(self, words: pa.Array) -> WordRows:
        places, is_new = self._places(words)
        new = words.filter(is_new)
        places[is_new] = len(self.words) + np.arange(len(new))
        used = np.unique(places[places >= 0])
        spelled = pa.concat_arrays([self._words, new]).take(used)
        order = pc.sort_indices(spelled).to_numpy()
        index = np.full(len(self.words) + len(new) + 1, -1, np.int32)
        index[used[order]] = np.arange(len(used))

        vectors = word_vectors(new)
        weights = np.append(self.weights, vector_weights(vectors, np.array(self.rare_idf)))
        guessed = _in_steps(unit_rows(vectors)) @ _in_steps(self.by_vector)
        rows = np.vstack([self.rows, guessed], dtype=np.float32)
        return WordRows(
            index[np.append(places, -1)],
            spelled.take(order),
            weights[used[order]].astype(np.float32),
            rows[used[order]],
        )

    def with_words(self, words: pa.Array) -> "WordTable":
        """It gives the same rows, and has a place for each of these words."""
        known = self.over(pa.concat_arrays([self._words, words.filter(self._places(words)[1])]))
        return replace(self, words=known.words.to_pylist(), weights=known.weights, rows=known.rows)

    def without(self, words: set[str]) -> "WordTable":
        kept = np.array([word not in words for word in self.words], bool)
        left = [word for word in self.words if word not in words]
        return replace(self, words=left, weights=self.weights[kept], rows=self.rows[kept])

    def places(self, words: pa.Array) -> Array:
        """-1 for a word that it lacks."""
        return self._places(words)[0]

    def _places(self, words: pa.Array) -> tuple[Array, Array]:
        """Also marks the words that it lacks and that have content."""
        places = pc.index_in(words, self._words).fill_null(-1).to_numpy().copy()
        is_new = places < 0
        if is_new.any():
            rest = words.filter(is_new)
            stems = languages.terms_of(rest, languages.named(self.language))
            places[is_new] = own = pc.index_in(stems, self._stems).fill_null(-1).to_numpy()
            is_empty = flags(pc.starts_with(stems, languages.NO_CONTENT)) | is_noise(rest)
            is_new[is_new] = (own < 0) & ~is_empty
        return places, is_new

    @cached_property
    def _words(self) -> pa.Array:
        return pa.array(self.words, pa.string())

    @cached_property
    def _stems(self) -> pa.Array:
        return languages.terms_of(self._words, languages.named(self.language))


def _in_steps(values: Array) -> Array:
    return np.asarray(np.rint(values.astype(float) / _STEP) * _STEP)
