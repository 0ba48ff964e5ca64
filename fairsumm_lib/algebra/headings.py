"""Heads each theme with a phrase from its posts that is true of most of them.

A phrase is true of a post that holds each of its content words, or words close to it in meaning.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.distinctive import distinctive_terms
from fairsumm_lib.algebra.vectors import one_thread, unit_rows
from fairsumm_lib.tables.arrays import Array, Ragged, descending
from fairsumm_lib.text.key_phrases import VAGUE, Phrase, is_chatter, phrases_of
from fairsumm_lib.text.negation import is_negator
from fairsumm_lib.text.stance import Stances
from fairsumm_lib.text.word_vectors import word_vectors

OTHER = "other"
_WORDS = 8
# Phrases are made of a theme's commonest words, and are sought in its most typical posts.
_KEY_WORDS, _POSTS_SEARCHED = 20, 30
# So many posts show what is true of the input at large.
_BACKGROUND = 400
# Another word starts to count for a word at the first cosine, and counts fully at the second.
# Outside English, vectors are close only if the spellings are.
_RELATED, _RELATED_ELSEWHERE = (0.2, 0.5), (0.5, 0.8)
# A heading should be true of this share of its posts; below it, its score falls steeply.
_MOST = 0.55
# What a phrase gains by having no, one, two, or more telling words.
_FULLNESS = (0.3, 1.0, 1.9, 2.3)
# Two phrases may share a heading, if this share of the posts holds each, and each is so many times
# truer of the theme than of other posts. Each further word of theirs gains a little.
_LEAST_PART, _PART_LEAD, _LONGER_PART = 0.15, 3, 1.3
# What a pair keeps of its score, so that the second phrase must add to what is true.
_PAIR = 0.94
_SHORTLIST = 20
_PLURAL = 4
_AND = {"en": "and", "es": "y", "fr": "et", "de": "und", "it": "e", "pt": "e", "nl": "en"}


class Heading(NamedTuple):
    label: str
    # The theme's most distinctive words, and the lexicon row of the first, or -1.
    words: list[str]
    term: int
    # From 0 to 1: how far the label is true of each post, in the theme or not.
    truth: Array
    # The terms that the label would best be made of, if no other theme had taken them.
    subject: frozenset[int]


class _Option(NamedTuple):
    score: float
    label: str
    # The words of each of its phrases.
    parts: tuple[frozenset[int], ...]

    @property
    def terms(self) -> frozenset[int]:
        return frozenset[int]().union(*self.parts)


@dataclass(frozen=True)
class Quotable:
    """The posts that headings may be taken from, in a random order."""

    texts: pa.Array
    terms: Ragged
    crowd: Crowd
    # The commonest, as an ISO 639-1 code.
    language: str

    @property
    def english(self) -> bool:
        return self.language == "en"


def headings(posts: Quotable, themes: Array, fit: Array, count: int) -> list[Heading]:
    """For theme 0 and `count` others, all different. The earlier theme has the first choice."""
    crowd, present = posts.crowd, posts.terms.counts(len(posts.crowd.content)).sign()
    used = np.unique(present.indices)
    words = crowd.words.take(used)
    numeric = pc.utf8_is_numeric(words).to_numpy(zero_copy_only=False)
    subjects = used[crowd.content[used] & ~numeric & ~is_chatter(words)]
    members = [np.flatnonzero(themes == theme) for theme in range(count + 1)]
    keys = [_key_words(present[rows], subjects) for rows in members]
    reader = _Reader(posts, present, used, np.unique(np.concatenate(keys)))
    found = [Heading(OTHER, [], -1, np.zeros(len(themes)), frozenset())]
    taken: set[object] = {OTHER}
    for number, (rows, own) in enumerate(zip(members[1:], keys[1:], strict=True), 1):
        options = reader.options(rows, rows[descending(fit[rows])[:_POSTS_SEARCHED]], own)
        nameless = _Option(0, f"Theme {number}", ())
        best = next((o for o in options if not {o.terms, o.label.casefold()} & taken), nameless)
        taken |= {best.label.casefold(), best.terms}
        distinct = distinctive_terms(present, themes == number, crowd, _WORDS)
        distinct = distinct if len(distinct) else own[:_WORDS]
        # "iPhone" keeps its small first letter.
        plain = best.label.split()[0].islower()
        found.append(
            Heading(
                best.label[0].upper() + best.label[1:] if plain else best.label,
                crowd.words.take(distinct).to_pylist(),
                int(distinct[0]) if len(distinct) else -1,
                reader.truth(best, own),
                (options or [nameless])[0].terms,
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
        words, content = crowd.words.take(used), used[crowd.content[used]]
        self._negators = set(used[is_negator(words) & ~crowd.content[used]].tolist())
        self._glue = set(used[~crowd.content[used]].tolist())
        self._vague = {
            t for t, w in zip(used.tolist(), words.to_pylist(), strict=True) if w in VAGUE
        }
        stances = Stances.of(crowd.words, crowd.content, used)
        related = _related(posts, stances, content, keys)
        denied = posts.terms.where(stances.denied(posts.terms)).counts(len(crowd.content))
        # Keys × posts: how far a post holds the word, holds just that word, and denies it.
        self._holds, self._denies = (
            np.minimum((held[:, content] @ related).T.toarray(), 1) for held in (present, denied)
        )
        self._spells = present[:, keys].T.toarray()
        self._row = {term: at for at, term in enumerate(keys.tolist())}

    def options(self, rows: Array, searched: Array, keys: Array) -> list[_Option]:
        """Single phrases, and pairs of them for a theme that no one phrase covers; best first."""
        phrases = self._phrases(searched, keys)
        if not phrases:
            return []
        others = np.delete(np.arange(len(self._posts.terms)), rows)[:_BACKGROUND]
        sets, wordings = list(phrases), list(phrases.values())
        uses, own = _uses(sets, keys), self._cells(keys, rows)
        inside, outside = self._truth(sets, keys, rows), self._truth(sets, keys, others)
        # The word that writers use beats one that is merely close to theirs.
        literal = self._spells[own].sum(axis=1) / self._holds[own].sum(axis=1)
        forms = np.array([w.form for w in wordings]) * (uses @ literal / uses.sum(axis=1)) ** 0.35
        telling = np.array([min(len(terms - self._vague), len(_FULLNESS) - 1) for terms in sets])
        scores = _merit(inside, outside) * forms * np.take(_FULLNESS, telling)
        order = descending(scores)
        found = [
            _Option(scores[at], wordings[at].spelling, (sets[at],)) for at in order[:_SHORTLIST]
        ]

        spelled = (uses @ self._spells[own] == uses.sum(axis=1, keepdims=True)).mean(axis=1)
        marked = inside.mean(axis=1) * len(others) >= _PART_LEAD * outside.sum(axis=1)
        plain = [w.nominal and not terms & self._negators for terms, w in phrases.items()]
        listable = np.array(plain) & (telling > 0) & marked
        parts = order[(listable & (spelled >= max(_LEAST_PART, 2.5 / len(rows))))[order]][
            :_SHORTLIST
        ]
        parts = parts[descending(spelled[parts])]
        if pairs := [(a, b) for a, b in combinations(parts, 2) if not sets[a] & sets[b]]:
            first, second = np.array(pairs).T
            either, elsewhere = (np.maximum(t[first], t[second]) for t in (inside, outside))
            style = forms * _LONGER_PART ** (telling - 1)
            scores = _merit(either, elsewhere) * np.sqrt(style[first] * style[second]) * _PAIR
            joiner = f" {word} " if (word := _AND.get(self._posts.language)) else ", "
            for at in descending(scores)[:_SHORTLIST]:
                label = joiner.join(wordings[part].spelling for part in pairs[at])
                found.append(_Option(scores[at], label, tuple(sets[part] for part in pairs[at])))
        return sorted(found, key=lambda option: -option.score)

    def truth(self, option: _Option, keys: Array) -> Array:
        rows = np.arange(len(self._posts.terms))
        if not option.parts:
            return np.zeros(len(rows))
        return np.asarray(self._truth(list(option.parts), keys, rows).max(axis=0))

    def _cells(self, keys: Array, rows: Array) -> tuple[Array, ...]:
        return np.ix_(np.array([self._row[key] for key in keys.tolist()], dtype=int), rows)

    def _truth(self, sets: list[frozenset[int]], keys: Array, rows: Array) -> Array:
        """Phrases × posts. A post that has only some of a phrase's words gets little for them."""
        at, uses = self._cells(keys, rows), _uses(sets, keys)
        negated = np.array([[bool(terms & self._negators)] for terms in sets])
        held = uses @ self._holds[at] / uses.sum(axis=1, keepdims=True)
        truth = np.where(uses.sum(axis=1, keepdims=True) > 1, held * held * np.sqrt(held), held)
        return np.asarray(truth * np.where(negated, np.minimum(uses @ self._denies[at], 1), 1))

    def _phrases(self, rows: Array, keys: Array) -> dict[frozenset[int], Phrase]:
        """For each set of words, its best wording."""
        posts, ends = self._posts, set(keys.tolist())
        allowed = ends | self._glue
        uses: dict[tuple[int, ...], list[Phrase]] = defaultdict(list)
        for row, text in zip(rows, posts.texts.take(rows).to_pylist(), strict=True):
            terms = posts.terms[row].tolist()
            for phrase in phrases_of(
                text, terms, ends, allowed, self._negators, english=posts.english
            ):
                uses[phrase.terms].append(phrase)
        best: dict[frozenset[int], Phrase] = {}
        for sequence, seen in uses.items():
            claimed = frozenset(t for t in sequence if t in ends or t in self._negators)
            # A wording that several writers chose is more likely to stand on its own.
            form = sum(phrase.form for phrase in seen) / len(seen) * (1 - 0.3 / len(seen))
            form *= 0.96 ** (len(sequence) - len(claimed))
            if claimed not in best or form > best[claimed].form:
                best[claimed] = _usual(seen)._replace(form=form)
        return best


def _uses(sets: list[frozenset[int]], keys: Array) -> Array:
    return np.array([[key in terms for key in keys.tolist()] for terms in sets], np.float32)


def _merit(inside: Array, outside: Array) -> Array:
    """How much truer each phrase is of the theme than of other posts, if it is true of most."""
    truth = inside.mean(axis=1)
    lead = np.maximum(truth - outside.sum(axis=1) / max(outside.shape[1], 1), 0.01)
    return np.asarray(lead * np.minimum(truth / _MOST, 1) ** 3)


def _usual(uses: list[Phrase]) -> Phrase:
    """The commonest spelling. Of a lone word, the plural is better: "Jobs", not "Job"."""
    ways: dict[str, list[Phrase]] = defaultdict(list)
    for phrase in uses:
        ways[phrase.spelling.lower()].append(phrase)

    def weight(way: str) -> float:
        plural = way.endswith("s") and " " not in way and ways[way][0].nominal
        return sum(phrase.form for phrase in ways[way]) * (_PLURAL if plural else 1)

    commonest = ways[max(ways, key=weight)]
    spellings = Counter(phrase.spelling for phrase in commonest)
    # Only a name has its capitals nearly every time.
    plainest = max(commonest, key=lambda p: spellings[p.spelling] * (1 + 3 * p.spelling.islower()))
    shouted = plainest.spelling.isupper() and len(plainest.spelling) > 5
    return plainest._replace(spelling=plainest.spelling.lower()) if shouted else plainest


def _related(posts: Quotable, stances: Stances, terms: Array, keys: Array) -> csr_array:
    """Terms × keys: how far a term stands for a key. Its opposite does not, however close."""
    crowd, at = posts.crowd, np.searchsorted(terms, keys)
    vectors = unit_rows(word_vectors(crowd.words.take(terms)))
    low, high = _RELATED if posts.english else _RELATED_ELSEWHERE
    with one_thread():
        cosines = vectors @ vectors[at].T
    rows, columns = np.nonzero(cosines > low)
    term, key = terms[rows], keys[columns]
    opposite = (stances.claim[term] ^ 1 == stances.claim[key]) | (
        stances.valence[term] * stances.valence[key] < 0
    )
    shares = np.minimum((cosines[rows, columns] - low) / (high - low), 1) * ~opposite
    return csr_array((shares, (rows, columns)), cosines.shape)
