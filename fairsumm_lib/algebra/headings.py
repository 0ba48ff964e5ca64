"""Gives each theme a heading of its own, and its most distinctive words."""

from typing import NamedTuple

import numpy as np

from fairsumm_lib.algebra.distinctive import distinctive_terms
from fairsumm_lib.algebra.key_words import Index, KeyWords, Quotable
from fairsumm_lib.algebra.wording import Wording, wordings
from fairsumm_lib.tables.arrays import Array

OTHER = "other"
_WORDS = 8


class Heading(NamedTuple):
    label: str
    # From 0 to 1: how far the label is true of each post, in the theme or not.
    truth: Array
    # The same for the label that the theme would have if no other had taken it, and the content
    # words of that label's phrases.
    gist: Array
    parts: tuple[frozenset[int], ...]


class Headlines:
    """Reads each set of posts once, however often the themes around it change."""

    def __init__(self, posts: Quotable) -> None:
        self._posts, self._index = posts, Index(posts)
        self._read: dict[bytes, tuple[KeyWords, list[Wording]]] = {}

    def headings(self, themes: Array, fit: Array, count: int) -> list[Heading]:
        """For theme 0 and `count` others, all different. The earlier theme has the first choice.

        A theme that no phrase tells from the rest has a number for a label, true of no post.
        """
        nothing = np.zeros(len(themes))
        found, taken = [Heading(OTHER, nothing, nothing, ())], set[object]([OTHER])
        for number in range(1, count + 1):
            words, options = self._options(themes == number, fit)
            if not options:
                found.append(Heading(f"Theme {number}", nothing, nothing, ()))
                continue
            first = options[0]
            gist = words.truth(first.parts).max(axis=0)
            label, truth = f"Theme {number}", nothing
            if best := next((each for each in options if not _claims(each) & taken), None):
                taken |= _claims(best)
                # "iPhone" keeps its small first letter.
                plain = best.label.split()[0].islower()
                label = best.label[0].upper() + best.label[1:] if plain else best.label
                truth = gist if best is first else words.truth(best.parts).max(axis=0)
            parts = tuple(frozenset(phrase.terms) for phrase in first.parts)
            found.append(Heading(label, truth, gist, parts))
        return found

    def marks(self, themes: Array, count: int) -> list[Array]:
        """The most distinctive terms of theme 0, which has none, and of each other."""
        found, index = [np.zeros(0, np.int64)], self._index
        for inside in (themes == number for number in range(1, count + 1)):
            terms = distinctive_terms(index.present, inside, self._posts.crowd, _WORDS)
            found.append(terms if len(terms) else index.terms[index.commonest(inside)[:_WORDS]])
        return found

    def _options(self, inside: Array, fit: Array) -> tuple[KeyWords, list[Wording]]:
        if (key := inside.tobytes()) not in self._read:
            words = self._index.key_words(inside)
            self._read[key] = words, wordings(self._posts, words, self._index.glue, fit)
        return self._read[key]


def _claims(wording: Wording) -> set[object]:
    """What no other heading may repeat: the label, and its words in any order."""
    return {wording.label.casefold(), frozenset(t for part in wording.parts for t in part.terms)}
