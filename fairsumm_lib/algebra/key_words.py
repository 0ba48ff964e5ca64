"""A theme's key words, and of which posts a phrase of them is true.

A phrase is true of a post that holds each of its content words, or words close to it in meaning.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.vectors import unit_rows
from fairsumm_lib.tables.arrays import Array, Ragged, descending
from fairsumm_lib.text.key_phrases import VAGUE, Phrase, Shape, is_chatter
from fairsumm_lib.text.stance import Stances
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.text.words import words_of

_KEY_WORDS = 20
# A theme is compared with the other posts in its language, if there are so many.
_FEWEST_OTHERS = 30
# Another word starts to count for a word at the first cosine, and counts fully at the second.
# Outside English, vectors are close only if the spellings are.
_RELATED, _RELATED_ELSEWHERE = (0.2, 0.5), (0.5, 0.8)
# At this cosine, a word that differs in length by no more than an ending is a variant of another.
_VARIANT, _ENDING = 0.7, 3
# A word tells of a theme if it is so many times as common there as in other posts, or so many times
# less often missing, with at least this lead.
_TELLING, _LEAST_LEAD = 2, 0.2
# A word that does not tell is the subject of the whole input if it is in this share of posts.
_UNDERSTOOD = 0.3


@dataclass(frozen=True)
class Quotable:
    """The posts that headings may be taken from, in a random order."""

    texts: pa.Array
    terms: Ragged
    crowd: Crowd
    # Each post's, as an ISO 639-1 code.
    languages: Array
    # The question that they answer, if it is known.
    asked: str


@dataclass(frozen=True)
class KeyWords:
    terms: list[int]
    english: bool
    # The theme's posts, and those that it is compared with.
    rows: Array
    others: Array
    # Words × posts: how far a post holds the word or its like, holds that very word, or denies it.
    holds: Array
    spells: Array
    denies: Array
    # The posts with a negator.
    negative: Array
    # The theme's share of the posts with the word, if it is a telling one; otherwise 0.
    owned: Array
    # Words × words: those that one list should not hold both of.
    alike: Array

    def uses(self, phrases: Sequence[Phrase]) -> Array:
        return np.array([[term in p.terms for term in self.terms] for p in phrases], bool)

    def truth(self, phrases: Sequence[Phrase], rows: Array | slice = slice(None)) -> Array:
        """Phrases × posts. A post that has only some of a phrase's words gets little for them."""
        uses = csr_array(self.uses(phrases), dtype=np.float32)
        sizes = uses.sum(axis=1)[:, None]
        held = uses @ self.holds[:, rows] / sizes
        truth = np.where(sizes > 1, held * held * np.sqrt(held), held)
        # A thing is a subject for both sides, but a claim is false of those who deny it.
        denied = np.array([[phrase.denied] for phrase in phrases])
        claims = np.array([[phrase.shape is not Shape.THING] for phrase in phrases])
        agree = 1 - claims * np.minimum(uses @ self.denies[:, rows], 1)
        return np.asarray(truth * np.where(denied, self.negative[rows], agree))

    def spelled(self, phrases: Sequence[Phrase], rows: Array) -> Array:
        """Phrases × posts: whether a post has the phrase's very words."""
        uses = csr_array(self.uses(phrases), dtype=np.float32)
        return np.asarray(uses @ self.spells[:, rows] == uses.sum(axis=1)[:, None])


class Index:
    """The content words of some posts."""

    def __init__(self, posts: Quotable) -> None:
        crowd, self._languages = posts.crowd, posts.languages
        self.present = posts.terms.counts(len(crowd.content)).sign()
        used = np.unique(self.present.indices)
        self.glue = set(used[~crowd.content[used]].tolist())
        self.terms = used[crowd.content[used]]
        self._words = words = crowd.words.take(self.terms)
        numeric = pc.match_substring_regex(words, r"^\d").to_numpy(zero_copy_only=False)
        self._subjects = ~numeric & ~is_chatter(words)
        self._vague = pc.is_in(words, pa.array(sorted(VAGUE))).to_numpy(zero_copy_only=False)
        self._lengths = pc.utf8_length(words).to_numpy()
        self._vectors = unit_rows(word_vectors(words))
        asked = unit_rows(word_vectors(pa.array(words_of(posts.asked), pa.string())))
        self._asked = (self._vectors @ asked.T).max(axis=1, initial=0) >= _VARIANT
        stances = Stances.of(crowd.words, crowd.content, used)
        self._claim, self._valence = stances.claim[self.terms], stances.valence[self.terms]
        self._negative = posts.terms.sums(stances.negates[posts.terms.values]) > 0
        denied = posts.terms.where(stances.denied(posts.terms)).counts(len(crowd.content))
        # Words × posts.
        self._holders, self._deniers = (
            each[:, self.terms].T.tocsr() for each in (self.present, denied)
        )

    def commonest(self, inside: Array) -> Array:
        """Places in `terms`. A word of one post counts only in a theme of one or two."""
        holders = self._holders @ inside * self._subjects
        keys = np.flatnonzero(holders >= (2 if inside.sum() > 2 else 1))
        return np.asarray(keys[descending(holders[keys])[:_KEY_WORDS]])

    def key_words(self, inside: Array) -> KeyWords:
        keys, rows = self.commonest(inside), np.flatnonzero(inside)
        spoken = Counter(self._languages[rows].tolist()).most_common(1)
        language = spoken[0][0] if spoken else "en"
        # "Earthquake" would otherwise tell of every English theme in a Spanish input.
        others = np.flatnonzero(~inside & (self._languages == language))
        others = others if len(others) >= _FEWEST_OTHERS else np.flatnonzero(~inside)
        related, same = self._related(keys, others, english=language == "en")
        holds, spells, denies = (
            np.minimum((words @ posts).toarray(), 1)
            for words, posts in (
                (related, self._holders),
                (same, self._holders),
                (related, self._deniers),
            )
        )
        mine, theirs = spells[:, rows].sum(axis=1), spells[:, others].sum(axis=1)
        within, outside = mine / max(len(rows), 1), theirs / max(len(others), 1)
        owned = mine / (mine + theirs)
        telling = (1 - outside >= _TELLING * (1 - within)) & (within >= outside + _LEAST_LEAD)
        telling |= within >= _TELLING * outside
        # A word of the question tells only of the theme that has most of its uses.
        telling &= ~self._asked[keys] | (owned > 0.5)
        # What every theme speaks of goes without saying, so a statement may name it.
        understood = ~telling & (np.minimum(within, outside) >= _UNDERSTOOD)
        holds[understood] = spells[understood] = 1
        words = self._words.take(keys).to_pylist()
        stems = np.array([[a.startswith(b[:5]) for a in words] for b in words], bool)
        stems = stems.reshape(len(keys), len(keys))
        return KeyWords(
            self.terms[keys].tolist(),
            language == "en",
            rows,
            others,
            holds,
            spells,
            denies,
            self._negative,
            owned * (telling & ~self._vague[keys]),
            (self._vectors[keys] @ self._vectors[keys].T >= _VARIANT) | stems | stems.T,
        )

    def _related(self, keys: Array, others: Array, *, english: bool) -> tuple[csr_array, csr_array]:
        """Keys × words: how far a word stands for a key, and whether it is the same word."""
        low, high = _RELATED if english else _RELATED_ELSEWHERE
        cosines = self._vectors[keys] @ self._vectors.T
        cosines[np.arange(len(keys)), keys] = 1
        at, word = np.nonzero(cosines > low)
        key, cosine = keys[at], cosines[at, word]
        # A word's opposite does not stand for it, however close.
        counts = self._claim[word] ^ 1 != self._claim[key]
        counts &= self._valence[word] * self._valence[key] >= 0
        # Nor does the subject of the whole input, or "wildfire" would make "fireworks" true of all.
        marks = np.bincount(others, minlength=len(self._negative))
        common = self._holders @ marks > _UNDERSTOOD * len(others)
        variant = (cosine >= _VARIANT) & (abs(self._lengths[word] - self._lengths[key]) <= _ENDING)
        counts &= variant | ~common[word]
        # "Bus" and "buses" are one word to a reader. "Flood" and "floor" are not.
        one = variant.copy()
        pairs = zip(
            *(self._words.take(each[variant]).to_pylist() for each in (word, key)), strict=True
        )
        one[variant] = [a.startswith(b) or b.startswith(a) for a, b in pairs]
        shares = np.minimum((cosine - low) / (high - low), 1)
        related, same = (
            csr_array((values[kept], (at[kept], word[kept])), cosines.shape, np.float32)
            for values, kept in ((shares, counts), (counts, counts & one))
        )
        return related, same
