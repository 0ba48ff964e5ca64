"""Heads each theme in its writers' words: a clause that most would agree with, or a subject.

The heading is the candidate that is most like the theme's posts, of those that they bear out.
`docs/research/quality.md` says on which ratings the numbers here were chosen.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, combinations, compress
from typing import NamedTuple

import numpy as np
import regex

from fairsumm_lib.document import OTHER
from fairsumm_lib.tables.arrays import Array, Ragged, descending
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.models import pretrained
from fairsumm_lib.text.words import cut, words_of
from fairsumm_lib.themes.headings.candidates import MOST_CHARACTERS, capitalized, clauses, subjects
from fairsumm_lib.themes.headings.support import Judge, Support, ThemeJudge
from fairsumm_lib.themes.sample import Sampled

# Candidates come from so many of a theme's most typical posts. Reading them is slow, so many
# themes share the second number.
_SOURCES = 64
_ALL_SOURCES = 1_200
# What it adds to a candidate's likeness that all writers have its very words, or it is a clause.
_USAGE_BONUS = 0.1
_CLAUSE_BONUS = 0.08
# What it adds to a clause that all posts have each of its words.
_SUPPORT_BONUS = 0.15
# So many of each kind are judged, and so many subjects are tried in pairs.
_JUDGED = 20
_PAIRED = 5
# So many head a theme that has no such candidate.
_KEY_WORDS = 3
# The share of a theme that must have each word of its subject, or a synonym. Subjects that add up
# to less than the second tell only a part of it, and the heading says so.
_LEAST_SUPPORT, _ENOUGH_SUPPORT = 0.14, 0.4
ETC = " etc."
# Shares of a theme: enough to dispute a clause, and to bear one out.
_DIVIDED = 0.2
_MOST = 0.6
_NEARLY_ALL = 0.8
# So many of the best clauses may contradict no heading.
_TYPICAL_CLAUSES = 6
# The posts of a theme that a model reads; and in characters, how much of each and of all.
_READ, _LONGEST_READ, _MOST_READ = 12, 250, 15_000

# As in "more cycle lanes".
_WISH = regex.compile(r"(?i)\b(?:more|less|fewer|better|cheaper|safer|lower|higher|improved)\b")
_WORD = regex.compile(r"\w+")
_INNER_WORD = regex.compile(r"(?<=\w[ ,'’-]+|#)\w+")


def headings(
    sampled: Sampled,
    themes: Array,
    fit: Array,
    shown: Array,
    *,
    statements: bool = True,
    careful: bool = False,
) -> list[str]:
    """For each theme, all different. Only posts that are `shown` lend their words.

    If `careful`, a model reads whether the posts of the largest themes dispute their clause.
    """
    count = 1 + int(themes.max())
    found, sources = [OTHER], int(np.clip(_ALL_SOURCES / count, _SOURCES / 2, _SOURCES))
    left = _MOST_READ if careful else 0
    with one_thread():
        judge = Judge(sampled)
        for number in range(1, count):
            rows = np.flatnonzero((themes == number) & shown)
            theme = _Theme(sampled, judge, rows[descending(fit[rows])], sources)
            taken = [heading.casefold() for heading in found]
            free = (each for each in theme.options(statements) if each[0].casefold() not in taken)
            heading, is_clause = next(free, (f"Theme {number}", False))
            if is_clause and left > 0:
                # The most typical posts are the least likely to dispute it.
                spread = rows[len(rows) // (2 * _READ) :: max(1, len(rows) // _READ)][:_READ]
                posts = [
                    cut(text, _LONGEST_READ) for text in sampled.texts.take(spread).to_pylist()
                ]
                left -= sum(len(post + heading) for post in posts)
                if _is_disputed(heading, posts, sampled.features.languages[0]):
                    heading = next((text for text, is_clause in free if not is_clause), heading)
            found.append(heading)
    return found[1:]


def _is_disputed(heading: str, posts: list[str], language: str) -> bool:
    against = pretrained.contradicted([(post, heading) for post in posts], language)
    return bool(against.mean() > _DIVIDED)


class _Candidate(NamedTuple):
    text: str
    terms: tuple[int, ...]
    # The number and share of the sources' rows that have these very words.
    rows: int
    usage: float
    score: float = 0
    # Of subjects, the share of the theme that bears them out.
    support: float = 1


class _Theme:
    def __init__(self, sampled: Sampled, judge: Judge, rows: Array, read: int) -> None:
        self._judge, sources = ThemeJudge(judge, rows), rows[:read]
        self._texts: list[str] = sampled.texts.take(sources).to_pylist()
        self._languages: list[str] = sampled.sample.language.take(sources).to_pylist()
        self._copies = sampled.sample.copies[sources]
        self._language = max(sorted(set(self._languages)), key=self._languages.count, default="en")
        self._is_english = self._language == "en"
        self._forms = Counter(
            word for text in self._texts for word in _INNER_WORD.findall(text[:MOST_CHARACTERS])
        )

    def options(self, statements: bool) -> Iterator[tuple[str, bool]]:
        """The possible headings, best first, and whether each is a clause."""
        named = self._subjects()
        said = _best_first(self._statements(named)) if statements else []
        stated = {each.text for each in said}
        # Two subjects are more like the posts than one, but are no reason to pass over a clause.
        leading = [each for each in said if not named or each.score >= named[0].score]
        rest = _best_first([*said, *named, *self._pairs(named, _best_first(said + named))])
        for each in leading + rest:
            is_partial = bool(each.support < _ENOUGH_SUPPORT)
            yield self._cased(each.text) + ETC * is_partial, each.text in stated
        words = self._judge.key_words()
        for count in range(min(_KEY_WORDS, len(words)), len(words) + 1) if words else []:
            yield self._cased(", ".join(words[:count])) + ETC, False

    def _statements(self, named: list[_Candidate]) -> list[_Candidate]:
        """The clauses that most would agree with. None is, where the writers are divided."""
        found = self._found(clauses, fewest=1)
        # A question heads only a theme of questions.
        asks = sum("?" in text for text in self._texts) > _DIVIDED * len(self._texts)
        found = [each for each in found if asks or not each.text.endswith("?")]
        found = self._scored(found, _CLAUSE_BONUS)[:_JUDGED]
        support = self._judge.support(_terms(found))
        is_question = np.array([each.text.endswith("?") for each in found], bool)
        agreed = (support.least >= _MOST) & (is_question | _undisputed(support))
        # In "the food was so-so", nothing but the subject is borne out.
        nouns = {each.terms[0] for each in named if len(each.terms) == 1}
        is_bare = [not nouns.isdisjoint(each.terms) and each.rows == 1 for each in found]
        agreed &= (support.words > 1) | ~np.array(is_bare, bool)
        return [
            each._replace(score=each.score + _SUPPORT_BONUS * least)
            for each, least, ok in zip(found, support.least, agreed, strict=True)
            if ok or each.usage > 0.5
        ]

    def _subjects(self) -> list[_Candidate]:
        """Recurring noun phrases of enough posts, negated if most of those negate them."""
        found = self._scored(self._found(subjects, max(2, self._copies.sum() // 30)))[:_JUDGED]
        support = self._judge.support(_terms(found))
        is_true = np.where(support.negative, support.negating > _DIVIDED, support.negating <= 0.5)
        found = [each._replace(support=n) for each, n in zip(found, support.least, strict=True)]
        return list(compress(found, is_true & (support.least >= _LEAST_SUPPORT)))

    def _pairs(self, named: list[_Candidate], whole: list[_Candidate]) -> Iterator[_Candidate]:
        """Two subjects, or else the `whole` candidate in which writers join them."""
        # Only in these languages are subjects known to be nouns.
        if self._language not in ("en", "de", "ja"):
            return
        best = [each for each in named if each.text[0] != "#"][:_PAIRED]
        joiner = " and " if self._is_english else " / "
        pairs = [
            b._replace(
                text=a.text + joiner + b.text,
                terms=a.terms + b.terms,
                support=a.support + b.support,
            )
            for a, b in combinations(sorted(best, key=lambda each: -each.usage), 2)
            if _go_together(a.text, b.text)
        ]
        for pair in self._scored(pairs):
            joined = (each for each in whole if set(pair.terms) <= set(each.terms))
            yield next(joined, pair)._replace(score=pair.score)

    def _cased(self, heading: str) -> str:
        """With a capital at the start, and elsewhere only where the writers mostly have one."""

        def usual(word: str) -> str:
            forms = [word.lower(), word.title(), word]
            return max(forms if self._is_english else forms[::-1], key=self._forms.__getitem__)

        heading = _WORD.sub(lambda word: usual(word[0]), heading)
        heading = regex.sub(r"\bi\b", "I", heading) if self._is_english else heading
        return capitalized(heading)

    def _found(self, extract: Callable[[str, str], Iterator[str]], fewest: int) -> list[_Candidate]:
        """What `extract` finds in at least `fewest` rows, and may be printed."""
        uses = Counter[str]()
        for text, language, copies in zip(self._texts, self._languages, self._copies, strict=True):
            uses.update(dict.fromkeys(extract(text, language), copies))
        words = {found: words_of(found) for found in uses}
        # A wish takes a side, so most of the writers must make one.
        if (
            self._copies @ [bool(_WISH.search(text)) for text in self._texts]
            <= self._copies.sum() / 2
        ):
            uses = Counter({found: n for found, n in uses.items() if not _WISH.match(found)})
        term_of = self._judge.printable.terms_of([*{*chain(*words.values())}], self._language)
        spellings: dict[tuple[int, ...], Counter[str]] = defaultdict(Counter)
        for found, rows in uses.items():
            spellings[tuple(term_of.get(word, -1) for word in words[found])][found] = rows
        return [
            _Candidate(_usual_spelling(own), terms, own.total(), own.total() / self._copies.sum())
            for terms, own in spellings.items()
            if terms and -1 not in terms and own.total() >= fewest
        ]

    def _scored(self, found: list[_Candidate], bonus: float = 0) -> list[_Candidate]:
        likeness = self._judge.likeness(_terms(found))
        return _best_first(
            [
                each._replace(score=alike + _USAGE_BONUS * each.usage**0.5 + bonus)
                for each, alike in zip(found, likeness, strict=True)
            ]
        )


def _undisputed(support: Support) -> Array:
    """No typical clause contradicts it, and few posts negate its words or have the opposite tone.
    If it negates, so must most posts."""
    unrivalled = ~support.conflicts[:_TYPICAL_CLAUSES].any(axis=0)
    affirmed = unrivalled & (np.maximum(support.negating, support.other_tone) <= _DIVIDED)
    denied = (support.negating > _MOST) | (unrivalled & (support.denying >= _NEARLY_ALL))
    return np.where(support.negative, denied, affirmed)


def _best_first(found: list[_Candidate]) -> list[_Candidate]:
    return sorted(found, key=lambda each: -round(each.score, 4))


def _terms(found: list[_Candidate]) -> Ragged:
    return Ragged.of_lists([each.terms for each in found])


def _usual_spelling(spellings: Counter[str]) -> str:
    """The commonest, or its plural: "Schools" is a subject, and "School" a place."""
    usual = max(spellings, key=spellings.__getitem__)
    plurals = (usual + "s", usual + "es", usual[:-1] + "ies")
    return next((each for each in plurals if 3 * spellings[each] > spellings[usual]), usual)


def _go_together(one: str, other: str) -> bool:
    """Whether two subjects make a short heading that repeats nothing, as "Bus and buses" would."""
    starts = [word[:3] for word in f"{one} {other}".lower().split()]
    return len(set(starts)) == len(starts) <= 4
