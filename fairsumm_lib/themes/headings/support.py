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
    """What all themes of a sample are judged by. Texts are given as rows of the lexicon."""

    def __init__(self, sampled: Sampled) -> None:
        lexicon, known = sampled.lexicon, sampled.known
        standard = np.arange(len(lexicon))
        standard[known.term] = known.standard
        self.terms, self.copies = sampled.terms.mapped(standard), sampled.sample.copies
        self.writers = np.unique(sampled.writers, return_inverse=True)[1]
        self.lexicon, self.stances = lexicon, sampled.features.stances()
        # All that follows has a row or column for each term that the sample uses.
        self.used = np.unique(self.terms.values)
        words = lexicon.word.take(self.used)
        self.noise = is_noise(words)
        self.content = lexicon.content[self.used] & ~self.noise
        self.vectors = word_vectors(words) * ~self.noise[:, None]
        self.is_ascii = flags(pc.string_is_ascii(words))
        self.meanings = unit_rows(self.vectors) * is_english(words)[:, None]
        self.holds = self.present(self.terms)
        self.posts = unit_rows(self.holds @ self.vectors)
        self.centre = self.posts.mean(axis=0)
        self.centred = unit_rows(self.posts - self.centre)

    def present(self, texts: Ragged) -> csr_array:
        columns = Ragged(texts.starts, np.searchsorted(self.used, texts.values))
        present = columns.counts(len(self.used))
        present.data[:] = 1
        return present


class ThemeJudge:
    """Judges texts by one theme, which is given as rows of the sample."""

    def __init__(self, judge: Judge, rows: Array) -> None:
        self._all, posts, stances = judge, judge.terms.take(rows), judge.stances
        self._shares = shares = judge.copies[rows] / max(judge.copies[rows].sum(), 1)
        self._holds = judge.holds[rows]
        self._means = shares @ judge.posts[rows], shares @ judge.centred[rows]
        self._negated = judge.present(posts.where(stances.denied(posts)))
        self._denying = float(shares @ (posts.sums(stances.negates[posts.values]) > 0))
        self._tones = stances.views(posts).tone
        self.printable = self._printable(rows)

    def _printable(self, rows: Array) -> Printable:
        """All terms but swearing, misspellings, and what one writer alone says, such as a name."""
        judge, holds, size = self._all, self._holds, len(self._all.writers)
        pairs = np.unique(
            holds.indices.astype(np.int64) * size
            + np.repeat(judge.writers[rows], np.diff(holds.indptr))
        )
        users = np.bincount(pairs // size, minlength=len(judge.used))
        alone = judge.content & (users + (judge.copies[rows] - 1) @ holds < 2)
        allowed = judge.used[~judge.noise & ~alone]
        return Printable(
            allowed, judge.lexicon.word.take(allowed), judge.lexicon.term.take(allowed)
        )

    def key_words(self) -> list[str]:
        """Printable words, by how much more often the theme has them than all posts do."""
        judge = self._all
        at = np.searchsorted(judge.used, self.printable.terms)
        everyone = judge.copies / judge.copies.sum() @ judge.holds
        own = (self._shares @ self._holds)[at] * judge.content[at]
        best = at[descending(own * np.log1p(own / everyone[at]))][: np.count_nonzero(own)]
        return list(judge.lexicon.word.take(judge.used[best]).to_pylist())

    def likeness(self, texts: Ragged) -> Array:
        """Each text's mean cosine with the theme's posts."""
        vectors = unit_rows(self._all.present(texts) @ self._all.vectors)
        plain, centred = self._means
        return np.asarray(
            unit_rows(vectors - self._all.centre) @ centred + _PLAIN_COSINE * vectors @ plain
        )

    def support(self, texts: Ragged) -> Support:
        judge, present, shares = self._all, self._all.present(texts), self._shares
        words = np.unique(present.indices)
        has = present.toarray()[:, words]
        # Stop words count only in a text that has no others, such as "Nothing", and in scripts
        # whose stop lists also hold verbs and verdicts.
        counts = judge.content[words] | ~judge.is_ascii[words]
        has *= counts | (has @ counts == 0)[:, None]
        # Terms × words. Only the terms of the theme can matter.
        same = np.zeros((len(judge.used), len(words)), np.float32)
        theirs = np.unique(self._holds.indices)
        same[theirs] = judge.meanings[theirs] @ judge.meanings[words].T >= _SYNONYMS
        same[words, np.arange(len(words))] = 1
        by_word = shares @ (self._holds @ same > 0)

        is_denied = judge.stances.denied(texts)
        denied = judge.present(texts.where(is_denied)).toarray()[:, words] * has
        contradicts = denied @ (has - denied).T > 0
        return Support(
            least=np.where(has, by_word, 1).min(axis=1, initial=1),
            words=has.sum(axis=1),
            negative=texts.sums(is_denied) > 0,
            negating=shares @ (self._negated @ same @ has.T > 0),
            denying=self._denying,
            conflicts=contradicts | contradicts.T,
            other_tone=shares @ (np.outer(self._tones, judge.stances.views(texts).tone) < 0),
        )
