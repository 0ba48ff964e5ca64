"""Heads each theme with a phrase from its posts that is true of most of them.

A phrase is true of a post that holds each of its content words, or words close to it in meaning.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.distinctive import distinctive_terms
from fairsumm_lib.algebra.vectors import one_thread, unit_rows
from fairsumm_lib.tables.arrays import Array, Ragged, descending
from fairsumm_lib.text.key_phrases import VAGUE, is_chatter, phrases_of
from fairsumm_lib.text.negation import is_negator
from fairsumm_lib.text.stance import Stances
from fairsumm_lib.text.word_vectors import word_vectors

OTHER = "other"
_WORDS = 8
# Phrases are made of a theme's commonest words, and are sought in its most typical posts.
_KEY_WORDS, _POSTS_SEARCHED = 25, 60
# Another word starts to count for a word at the first cosine, and counts fully at the second.
# Outside English, vectors are close only if the spellings are.
_RELATED, _RELATED_ELSEWHERE = (0.2, 0.5), (0.5, 0.8)
# A heading should be true of this share of its posts; below it, its score falls steeply.
_MOST = 0.6
# What a phrase gains by having one, two, three or more telling words.
_FULLNESS = (0.3, 1.0, 1.45, 1.65)
# What a heading keeps of its score for each further phrase that it lists, up to three.
_LISTING, _MOST_PHRASES = 0.85, 3
_SHORTLIST = 40


class Heading(NamedTuple):
    label: str
    # The theme's most distinctive words, and the lexicon row of the first, or -1.
    words: list[str]
    term: int
    # The share of the theme's posts that the label is true of.
    truth: float
    # The terms that the label would best be made of, if no other theme had taken them.
    subject: frozenset[int]


class _Option(NamedTuple):
    phrases: tuple[str, ...]
    terms: frozenset[int]
    # How far it is true of each post inside the theme, and of some outside.
    inside: Array
    outside: Array
    style: float

    @property
    def score(self) -> float:
        truth = float(self.inside.mean())
        lead = max(truth - float(self.outside.sum()) / max(len(self.outside), 1), 0.01)
        return float(lead * self.style * min(truth / _MOST, 1) ** 2)


@dataclass(frozen=True)
class Quotable:
    """The posts that headings may be taken from, in a random order."""

    texts: pa.Array
    terms: Ragged
    crowd: Crowd
    english: bool


def headings(posts: Quotable, themes: Array, fit: Array, count: int) -> list[Heading]:
    """For theme 0 and `count` others, all different. The earlier theme has the first choice."""
    crowd, present = posts.crowd, posts.terms.counts(len(posts.crowd.content)).sign()
    used = np.unique(present.indices)
    words = crowd.words.take(used)
    numeric = pc.utf8_is_numeric(words).to_numpy(zero_copy_only=False)
    subjects = used[crowd.content[used] & ~numeric & ~is_chatter(words)]
    members = [np.flatnonzero(themes == theme) for theme in range(1, count + 1)]
    keys = [_key_words(present[rows], subjects) for rows in members]
    reader = _Reader(posts, present, used, np.unique(np.concatenate([used[:0], *keys])))
    found = [Heading(OTHER, [], -1, 0, frozenset())]
    taken: set[object] = {OTHER}
    for number, (rows, own) in enumerate(zip(members, keys, strict=True), 1):
        options = reader.options(rows[descending(fit[rows])], own) if len(own) else []
        free = [o for o in options if not {o.terms, reader.label(o).casefold()} & taken]
        label = reader.label(free[0]) if free else f"Theme {number}"
        taken |= {label.casefold(), *(option.terms for option in free[:1])}
        distinct = distinctive_terms(present, themes == number, crowd, _WORDS)
        distinct = distinct if len(distinct) else own[:_WORDS]
        found.append(
            Heading(
                label,
                crowd.words.take(distinct).to_pylist(),
                int(distinct[0]) if len(distinct) else -1,
                float(free[0].inside.mean()) if free else 0,
                options[0].terms if options else frozenset(),
            )
        )
    return found


def _key_words(present: csr_array, subjects: Array) -> Array:
    holders = np.bincount(present.indices, minlength=present.shape[1])[subjects]
    best = descending(holders)[:_KEY_WORDS]
    return np.asarray(subjects[best[holders[best] >= min(2, max(holders.max(initial=0), 1))]])


class _Reader:
    """Finds a theme's phrases, and knows of which posts each is true."""

    def __init__(self, posts: Quotable, present: csr_array, used: Array, keys: Array) -> None:
        crowd, self._posts = posts.crowd, posts
        words = crowd.words.take(used)
        negators = used[is_negator(words) & ~crowd.content[used]]
        self._negators = set(negators.tolist())
        self._glue = set(used[~crowd.content[used]].tolist())
        self._vague = {
            t for t, w in zip(used.tolist(), words.to_pylist(), strict=True) if w in VAGUE
        }
        content = used[crowd.content[used]]
        held = (present[:, content] @ _related(posts, content, keys)).toarray()
        negated = present[:, negators].sum(axis=1)
        self._holds = np.minimum(np.vstack([held.T, negated]), 1)
        self._row = {term: at for at, term in enumerate(keys.tolist())}
        self._row |= dict.fromkeys(self._negators, len(keys))

    def label(self, option: _Option) -> str:
        *first, last = option.phrases
        label = (" and " if self._posts.english else ", ").join(
            [", ".join(first), last][not first :]
        )
        return label[0].upper() + label[1:] if label.split()[0].islower() else label

    def options(self, rows: Array, keys: Array) -> list[_Option]:
        """Single phrases, and lists of them for a theme that no one phrase covers; best first."""
        others = np.setdiff1d(np.arange(len(self._posts.terms)), rows)[:1000]
        inside, outside = self._holds[:, rows], self._holds[:, others]
        singles = []
        for terms, (spelling, style) in self._phrases(rows[:_POSTS_SEARCHED], keys).items():
            at = [self._row[term] for term in terms]
            singles.append(
                _Option((spelling,), terms, inside[at].min(axis=0), outside[at].min(axis=0), style)
            )
        singles.sort(key=lambda option: -option.score)
        del singles[_SHORTLIST:]
        found, longer = list(singles), singles[:5]
        for _ in range(_MOST_PHRASES - 1):
            lists = [
                _listed(first, second)
                for first in longer
                for second in singles
                if first.inside.mean() < _MOST and not first.terms & second.terms
            ]
            longer = sorted(lists, key=lambda option: -option.score)[:5]
            found += longer
        return sorted(found, key=lambda option: -option.score)

    def _phrases(self, rows: Array, keys: Array) -> dict[frozenset[int], tuple[str, float]]:
        """For each set of words, its best wording and how well that reads."""
        posts, ends = self._posts, set(keys.tolist())
        allowed = ends | self._glue
        forms: dict[tuple[int, ...], list[float]] = defaultdict(list)
        spellings: dict[tuple[int, ...], Counter[str]] = defaultdict(Counter)
        for row, text in zip(rows, posts.texts.take(rows).to_pylist(), strict=True):
            terms = posts.terms[row].tolist()
            for phrase in phrases_of(
                text, terms, ends, allowed, self._negators, english=posts.english
            ):
                forms[phrase.terms].append(phrase.form)
                spellings[phrase.terms][phrase.spelling] += phrase.form  # type: ignore[assignment]
        best: dict[frozenset[int], tuple[str, float]] = {}
        for sequence, seen in forms.items():
            claimed = frozenset(t for t in sequence if t in ends or t in self._negators)
            telling = min(len(claimed - self._vague), len(_FULLNESS) - 1)
            # A wording that several writers chose is more likely to stand on its own.
            style = _FULLNESS[telling] * sum(seen) / len(seen) * (1 - 0.3 / len(seen))
            style *= 0.96 ** (len(sequence) - len(claimed))
            if style > best.get(claimed, ("", 0))[1]:
                best[claimed] = _usual(spellings[sequence]), style
        return best


def _usual(spellings: Counter[str]) -> str:
    """The commonest wording, with capitals only where every writer of it has them."""
    folded: Counter[str] = Counter()
    for spelling, weight in spellings.items():
        folded[spelling.lower()] += weight
    lower = folded.most_common(1)[0][0]
    ways = [spelling for spelling in spellings if spelling.lower() == lower]
    plainest = min(ways, key=lambda way: sum(map(str.isupper, way)))
    return lower if plainest.isupper() and len(plainest) > 5 else plainest


def _listed(first: _Option, second: _Option) -> _Option:
    size = len(first.phrases)
    # Phrases in a list gain nothing by being long.
    style = min(first.style, second.style * _LISTING ** (size - 1), 1) * _LISTING
    return _Option(
        first.phrases + second.phrases,
        first.terms | second.terms,
        np.maximum(first.inside, second.inside),
        np.maximum(first.outside, second.outside),
        style,
    )


def _related(posts: Quotable, terms: Array, keys: Array) -> csr_array:
    """Terms × keys: how far a term stands for a key. Its opposite does not, however close."""
    crowd, at = posts.crowd, np.searchsorted(terms, keys)
    vectors = unit_rows(word_vectors(crowd.words.take(terms)))
    low, high = _RELATED if posts.english else _RELATED_ELSEWHERE
    with one_thread():
        cosines = vectors @ vectors[at].T
    rows, columns = np.nonzero(cosines > low)
    stances, term, key = Stances.of(crowd.words, crowd.content, terms), terms[rows], keys[columns]
    opposite = (stances.claim[term] ^ 1 == stances.claim[key]) | (
        stances.valence[term] * stances.valence[key] < 0
    )
    shares = np.minimum((cosines[rows, columns] - low) / (high - low), 1) * ~opposite
    return csr_array((shares, (rows, columns)), cosines.shape)
