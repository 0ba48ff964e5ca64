"""The ways to word a theme's heading: a phrase from its posts, or a short list of them."""

import re
from collections import Counter, defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fairsumm_lib.algebra.key_words import KeyWords, Quotable
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.text.key_phrases import Phrase, Shape, phrases_of

# Phrases are sought in the most typical posts with each of the commonest telling words.
_POSTS_FOR_A_WORD, _WORDS_SOUGHT = 6, 10
# So many posts show what is true of a theme, or of the rest.
_JUDGED = 400
# A heading should be true of this share of its posts; below it, its score falls steeply.
_MOST = 0.55
# What a phrase gains by having one, two, or more telling words, and by being a statement.
_FULLNESS, _STATEMENT = (1.0, 2.1, 2.5), 1.55
# A phrase in a list is held by this share of the posts. A longer one gains for what it loses.
_LEAST_PART, _LONGER_PART = 0.08, 1.35
# It loses, as a statement does, if the theme has less than this share of the posts that hold it.
_OWNED = 0.6
# What a list keeps of its score for each further phrase, so that each must add to what is true.
_FURTHER = 0.87
# A phrase of the first form is no heading at all, and one of the second can stand in a list.
_BROKEN, _WHOLE = 0.3, 0.55
_SHORTLIST, _WORDS_IN_PART, _LETTERS_IN_LIST = 10, 3, 36
# What a plural counts among the spellings of a lone word, and what a lone singular keeps.
_PLURAL, _SINGULAR = 4, 0.95


class Wording(NamedTuple):
    score: float
    label: str
    # Each phrase's `terms` are its content words.
    parts: tuple[Phrase, ...]


def wordings(posts: Quotable, words: KeyWords, glue: set[int], fit: Array) -> list[Wording]:
    """The best first. Lists serve a theme that no one phrase covers."""
    phrases = _phrases(posts, words, glue, fit)
    if not phrases:
        return []
    rows, others = words.rows[:_JUDGED], words.others[:_JUDGED]
    uses, spelled = words.uses(phrases), words.spelled(phrases, rows)
    # The words that writers use beat those that are merely close to theirs.
    inside = words.truth(phrases, rows) * (1 + spelled) / 2
    outside = words.truth(phrases, others) * (1 + words.spelled(phrases, others)) / 2
    forms, shapes = np.array([p.form for p in phrases]), np.array([p.shape for p in phrases])
    telling = (uses * words.owned > 0).sum(axis=1)
    owned = np.minimum((uses * words.owned).max(axis=1) / _OWNED, 1)
    scores = _merit(inside, outside) * forms * np.take(_FULLNESS, telling - 1, mode="clip")
    scores *= np.where(shapes == Shape.STATEMENT, _STATEMENT * owned, 1)
    found = [Wording(score, p.spelling, (p,)) for score, p in zip(scores, phrases, strict=True)]

    style, shares = forms * _LONGER_PART ** (telling - 1) * np.sqrt(owned), spelled.mean(axis=1)
    listable = (shares >= max(_LEAST_PART, 2.5 / len(rows))) & (forms >= _WHOLE)
    listable &= (shapes == Shape.THING) | (shapes == Shape.QUALITY)
    listable &= uses.sum(axis=1) == telling
    listable &= [phrase.spelling.count(" ") < _WORDS_IN_PART for phrase in phrases]
    order = descending(shares * style)
    parts = order[listable[order]][:_SHORTLIST]
    parts = parts[descending(shares[parts])]
    lists = _lists([phrases[at] for at in parts], uses[parts] @ words.alike @ uses[parts].T)
    for length in (2, 3):
        at = parts[np.array([each for each in lists if len(each) == length], int)]
        at = at.reshape(-1, length)
        scores = _merit(inside[at].max(axis=1), outside[at].max(axis=1))
        scores *= style[at].mean(axis=1) * _FURTHER ** (length - 1)
        for best in descending(scores)[:_SHORTLIST]:
            listed = tuple(phrases[part] for part in at[best])
            found.append(Wording(scores[best], _listed(listed, english=words.english), listed))
    return sorted(found, key=lambda wording: -wording.score)


def _phrases(posts: Quotable, words: KeyWords, glue: set[int], fit: Array) -> list[Phrase]:
    """For each set of content words, the usual phrase."""
    keys, telling = set(words.terms), set(np.array(words.terms)[words.owned > 0].tolist())
    typical = words.rows[descending(fit[words.rows])]
    searched = (
        typical[held[typical] > 0] for held in words.spells[words.owned > 0][:_WORDS_SOUGHT]
    )
    rows = sorted({row for holders in searched for row in holders[:_POSTS_FOR_A_WORD].tolist()})
    uses: dict[frozenset[int], list[Phrase]] = defaultdict(list)
    for row in rows:
        text, terms = posts.texts[row].as_py(), posts.terms[row].tolist()
        for phrase in phrases_of(text, terms, keys, glue, english=words.english):
            # Without a grammar to go by, a phrase must start with what it is about.
            if telling.intersection(phrase.terms if words.english else phrase.terms[:1]):
                uses[frozenset(keys.intersection(phrase.terms))].append(phrase)
    usual = (_usual(seen)._replace(terms=tuple(sorted(own))) for own, seen in uses.items())
    return [phrase for phrase in usual if phrase.form >= _BROKEN]


def _usual(uses: list[Phrase]) -> Phrase:
    """The commonest wording, denied if most uses are. "Jobs" is better than "Job"."""
    denials, doubts = sum(p.denied for p in uses), sum(p.doubted for p in uses)
    denied = denials > 0 and denials + 0.75 * doubts >= len(uses) / 2
    ways: dict[str, list[Phrase]] = defaultdict(list)
    for phrase in uses:
        if phrase.denied == denied:
            ways[phrase.spelling.lower()].append(phrase)

    def weight(way: list[Phrase]) -> float:
        total = sum(phrase.form for phrase in way) * 0.97 ** way[0].spelling.count(" ")
        return total * (_PLURAL if _is_plural(way[0]) else 1)

    commonest = max(ways.values(), key=weight)
    spellings = Counter(phrase.spelling for phrase in commonest)
    # Only a name has its capitals nearly every time.
    best = max(commonest, key=lambda p: spellings[p.spelling] * (1 + 3 * p.spelling.islower()))
    shouted = best.spelling.isupper() and len(best.spelling) > 5
    # A wording that several writers chose is more likely to stand on its own.
    form = sum(phrase.form for phrase in uses) / len(uses) * (1 - 0.25 / len(uses))
    form *= 1 if " " in best.spelling or _is_plural(best) else _SINGULAR
    return best._replace(spelling=best.spelling.lower() if shouted else best.spelling, form=form)


def _is_plural(phrase: Phrase) -> bool:
    return phrase.shape is Shape.THING and bool(re.fullmatch(r"\w+[^isu]s", phrase.spelling))


def _merit(inside: Array, outside: Array) -> Array:
    """High for a phrase that is true of most of the theme's posts, and of few others."""
    truth, elsewhere = inside.mean(axis=1), outside.sum(axis=1) / max(outside.shape[1], 1)
    return np.asarray(truth * (1 - elsewhere) ** 2 * np.minimum(truth / _MOST, 1) ** 2)


def _lists(phrases: list[Phrase], overlap: Array) -> list[tuple[int, ...]]:
    """The short lists whose phrases are of one kind, and share no word."""
    places, kinds = range(len(phrases)), [(phrase.shape, phrase.denied) for phrase in phrases]
    pairs = {
        (a, b) for a, b in combinations(places, 2) if kinds[a] == kinds[b] and not overlap[a, b]
    }
    return [
        each
        for each in (*combinations(places, 2), *combinations(places, 3))
        if pairs.issuperset(combinations(each, 2))
        and sum(len(phrases[at].spelling) for at in each) <= _LETTERS_IN_LIST
    ]


def _listed(phrases: tuple[Phrase, ...], *, english: bool) -> str:
    first, *rest = (phrase.spelling for phrase in phrases)
    joiner = " and " if english else ", "
    if phrases[0].denied:
        rest, joiner = [spelling.partition(" ")[2] for spelling in rest], " or "
    return ", ".join([first, *rest[:-1]]) + joiner + rest[-1]
