"""Puts themes that are twins or facets of one subject under that subject.

The headings of both name the subject. Twins also have like posts. Facets need not, as "Bus fares
are too high" and "The bus is late" show, but most of their posts name the subject too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.text.words import words_of
from fairsumm_lib.themes.headings.candidates import capitalized, subjects
from fairsumm_lib.themes.headings.choose import ETC
from fairsumm_lib.themes.headings.support import Printable
from fairsumm_lib.themes.post_vectors import PostVectors, members_of
from fairsumm_lib.themes.sample import Sampled

# The share of the facets' posts that must name the subject.
_LEAST_SHARE = 0.6
# Of two themes' mean vectors.
_TWINS_COSINE = 0.35

# A subject is the terms of its words. Each word has one, or two with its plural.
_Subject = frozenset[frozenset[int]]


def parents(
    sampled: Sampled, themes: Array, shown: Array, headings: Sequence[str]
) -> dict[str, list[int]]:
    """Each parent's heading, and the numbers of its themes. Only posts that are `shown` count."""
    with one_thread():
        members = members_of(themes * shown, len(headings))
        means = PostVectors.stored_in(sampled.sample).means(members)
        are_twins = np.pad((means @ means.T).round(4) >= _TWINS_COSINE, (1, 0))
    np.fill_diagonal(are_twins, False)
    posts, themes = sampled.terms.take(np.flatnonzero(shown)), themes[shown]
    options = []
    for subject, (name, numbers) in _shared_subjects(sampled, headings).items():
        is_named, is_inside = _naming(posts, subject), np.isin(themes, numbers)
        if _stands_out(is_named, is_inside):
            twins = [number for number in numbers if are_twins[number, numbers].any()]
            options.append((name, numbers if _are_facets(is_named, is_inside) else twins))
    sizes = np.bincount(themes, minlength=1 + len(headings))
    # The widest subject first, and of equally wide ones the fullest name.
    options.sort(key=lambda each: (-sizes[each[1]].sum(), -len(each[0]), each[0]))
    found: dict[str, list[int]] = {}
    for name, numbers in options:
        if len(free := sorted(set(numbers).difference(*found.values()))) > 1:
            is_taken = canonical(name) in map(canonical, headings)
            found[name + " (all)" * is_taken] = free
    return found


def _stands_out(is_named: Array, is_inside: Array) -> bool:
    """Whether the posts inside are at most half of all, and name a subject over twice as often as
    the rest. The subject of the whole input makes no parent."""
    inside, outside = is_named[is_inside], is_named[~is_inside]
    return 0 < len(inside) <= len(outside) and bool(inside.mean() > 2 * outside.mean())


def _are_facets(is_named: Array, is_inside: Array) -> bool:
    """Whether the posts inside are much the same as those that name the subject."""
    both = np.count_nonzero(is_named & is_inside)
    return bool(both > _LEAST_SHARE * is_inside.sum() and 2 * both > is_named.sum())


def _naming(posts: Ragged, subject: _Subject) -> Array:
    return np.asarray(
        np.all([posts.sums(np.isin(posts.values, list(word))) > 0 for word in subject], axis=0)
    )


def _shared_subjects(
    sampled: Sampled, headings: Sequence[str]
) -> dict[_Subject, tuple[str, list[int]]]:
    """Those that several headings name: each as it is spelt, and the numbers of those themes."""
    headings = [heading.removesuffix(ETC) for heading in headings]
    language, used = sampled.features.languages[0], np.unique(sampled.terms.values)
    known = Printable(used, sampled.lexicon.word.take(used), sampled.lexicon.term.take(used))
    forms = {form for each in headings for word in words_of(each) for form in _forms(word)}
    term_of = known.terms_of(sorted(forms), language)

    def terms(text: str) -> _Subject:
        words = (_forms(word) for word in words_of(text))
        return frozenset(frozenset(term_of[f] for f in own if f in term_of) for own in words)

    spellings: dict[_Subject, set[str]] = defaultdict(set)
    for piece in chain(headings, *map(str.split, headings)):
        for phrase in subjects(piece, language):
            spellings[terms(phrase)].add(capitalized(phrase))
    held, found = [set(chain(*terms(heading))) for heading in headings], {}
    for subject, spelt in spellings.items():
        numbers = [at for at, own in enumerate(held, 1) if all(word & own for word in subject)]
        if subject and len(numbers) > 1:
            # The longest is the plural.
            found[subject] = max(sorted(spelt), key=len), numbers
    return found


def _forms(word: str) -> Iterator[str]:
    """The stemmer does not know that "buses" is the plural of "bus"."""
    yield word
    if word.endswith("s"):
        yield word[:-2] if word.endswith("ses") else f"{word}es"
