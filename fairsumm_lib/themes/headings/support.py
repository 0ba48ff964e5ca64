"""How far a theme's posts bear out each text that could head it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fairsumm_lib.tables.arrays import Array, Ragged, descending, flags
from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.text.languages import stems_of
from fairsumm_lib.text.stop_words import is_noise
from fairsumm_lib.text.word_classes import is_english
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.themes.sample import Sampled

# English words whose vectors have this cosine say the same.
_SYNONYMS = 0.45
# What a text's plain cosine with posts counts beside the one that leaves out what all posts share.
_PLAIN_COSINE = 0.7


@dataclass(frozen=True)
class Support:
    """One row for each text. Shares are of the theme's rows, so copies count."""

    # The least share that has one of its content words, or a synonym.
    least: Array
    # How many such words it has.
    words: Array
    # Whether it negates a word, and the share that negates one of its words.
    negative: Array
    negating: Array
    # For all texts: the share that negates anything.
    denying: float
    # Texts × texts: whether one negates a word that the other affirms.
    conflicts: Array
    # The share with the opposite tone; 0 if it has none.
    other_tone: Array


@dataclass(frozen=True)
class Printable:
    """The terms that a theme's heading may have: as rows of the lexicon, spelt, and as stems."""

    terms: Array
    words: pa.Array
    stems: pa.Array

    def terms_of(self, words: list[str], language: str) -> dict[str, int]:
        spelt = pa.array(words, pa.string())
        by_stem = pc.index_in(stems_of(spelt, language), self.stems)
        places = zip(
            words, pc.coalesce(pc.index_in(spelt, self.words), by_stem).to_pylist(), strict=True
        )
        return {word: int(self.terms[at]) for word, at in places if at is not None}


class Judge:
    """Takes texts as rows of the lexicon, and a theme as rows of the sample."""

    def __init__(self, sampled: Sampled) -> None:
        lexicon, known = sampled.lexicon, sampled.known
        standard = np.arange(len(lexicon))
        standard[known.term] = known.standard
        self._terms, self._copies = sampled.terms.mapped(standard), sampled.sample.copies
        self._writers = np.unique(sampled.writers, return_inverse=True)[1]
        self._lexicon, self._stances = lexicon, sampled.features.stances()
        # All that follows has a row or column for each term that the sample uses.
        self._used = np.unique(self._terms.values)
        words = lexicon.word.take(self._used)
        self._noise = is_noise(words)
        self._content = lexicon.content[self._used] & ~self._noise
        self._vectors = word_vectors(words) * ~self._noise[:, None]
        self._is_ascii = flags(pc.string_is_ascii(words))
        self._meanings = unit_rows(self._vectors) * is_english(words)[:, None]
        self._holds = self._present(self._terms)
        self._posts = unit_rows(self._holds @ self._vectors)
        self._centre = self._posts.mean(axis=0)
        self._centred = unit_rows(self._posts - self._centre)

    def printable(self, rows: Array) -> "Printable":
        """All terms but swearing, misspellings, and what one writer alone says, such as a name."""
        holds, writers = self._holds[rows], self._writers[rows]
        pairs = np.unique(
            holds.indices.astype(np.int64) * len(self._writers)
            + np.repeat(writers, np.diff(holds.indptr))
        )
        users = np.bincount(pairs // len(self._writers), minlength=len(self._used))
        alone = self._content & (users + (self._copies[rows] - 1) @ holds < 2)
        allowed = self._used[~self._noise & ~alone]
        return Printable(
            allowed, self._lexicon.word.take(allowed), self._lexicon.term.take(allowed)
        )

    def key_words(self, rows: Array) -> list[str]:
        """Printable words, by how much more often the theme has them than all posts do."""
        at = np.searchsorted(self._used, self.printable(rows).terms)
        everyone = self._shares(np.arange(len(self._copies))) @ self._holds
        own = (self._shares(rows) @ self._holds[rows])[at] * self._content[at]
        best = at[descending(own * np.log1p(own / everyone[at]))][: np.count_nonzero(own)]
        return list(self._lexicon.word.take(self._used[best]).to_pylist())

    def likeness(self, texts: Ragged, rows: Array) -> Array:
        """Each text's mean cosine with the theme's posts."""
        vectors, shares = unit_rows(self._present(texts) @ self._vectors), self._shares(rows)
        centred = unit_rows(vectors - self._centre) @ (shares @ self._centred[rows])
        return np.asarray(centred + _PLAIN_COSINE * vectors @ (shares @ self._posts[rows]))

    def support(self, texts: Ragged, rows: Array) -> Support:
        present, shares, posts = self._present(texts), self._shares(rows), self._terms.take(rows)
        words = np.unique(present.indices)
        has = present.toarray()[:, words]
        # Stop words count only in a text that has no others, such as "Nothing", and in scripts
        # whose stop lists also hold verbs and verdicts.
        counts = self._content[words] | ~self._is_ascii[words]
        has *= counts | (has @ counts == 0)[:, None]
        # Terms × words. Only the terms of the theme can matter.
        holds, same = self._holds[rows], np.zeros((len(self._used), len(words)), np.float32)
        theirs = np.unique(holds.indices)
        same[theirs] = self._meanings[theirs] @ self._meanings[words].T >= _SYNONYMS
        same[words, np.arange(len(words))] = 1
        by_word = shares @ (holds @ same > 0)

        negated = self._present(posts.where(self._stances.denied(posts))) @ same
        is_denied = self._stances.denied(texts)
        denied = self._present(texts.where(is_denied)).toarray()[:, words] * has
        contradicts = denied @ (has - denied).T > 0
        tones = np.outer(self._stances.views(posts).tone, self._stances.views(texts).tone)
        return Support(
            least=np.where(has, by_word, 1).min(axis=1, initial=1),
            words=has.sum(axis=1),
            negative=texts.sums(is_denied) > 0,
            negating=shares @ (negated @ has.T > 0),
            denying=float(shares @ (posts.sums(self._stances.negates[posts.values]) > 0)),
            conflicts=contradicts | contradicts.T,
            other_tone=shares @ (tones < 0),
        )

    def _shares(self, rows: Array) -> Array:
        return np.asarray(self._copies[rows] / max(self._copies[rows].sum(), 1))

    def _present(self, texts: Ragged) -> csr_array:
        columns = Ragged(texts.starts, np.searchsorted(self._used, texts.values))
        present = columns.counts(len(self._used))
        present.data[:] = 1
        return present
