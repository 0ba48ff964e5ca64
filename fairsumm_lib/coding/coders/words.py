"""Gives each post of the sample its themes, before any check.

A theme is a direction among word vectors, and some words that mark it. Both come from its posts
if it was found, and else from what the codebook says. A post has a main theme, and every further
one that a clause of it plainly raises. The numbers were set by `benchmarks/counts.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from fairsumm_lib.coding.codebook.codebook import Codebook, NamedTheme
from fairsumm_lib.coding.coders.splits import Splits
from fairsumm_lib.coding.coders.vocabulary import Clauses, CoderVocabulary, Embedded, with_meanings
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.post_vectors import PostVectors, members_of
from fairsumm_lib.themes.sample import Sampled

# What all examples together count beside a name or a description.
_EXAMPLES = 1.5
# What the name of its parent counts, which tells the "Cost" of buses from that of parking.
_PARENT = 0.25
# A word marks a theme by its cosine with a word of the name, to this power.
_SHARPNESS = 2.5
# What marking words count beside the direction: in a score, and while directions are learned.
_MARKERS = 0.85
_MARKERS_IN_LEARNING = 0.2
# What words count that mark a found theme, and the most that a clause's words add up to.
_FOUND_MARKERS = 0.5
_MOST_MARKED = 1.2
# Words with this cosine are forms of one, as "bus" and "buses".
_SAME_WORD = 0.8
_LEARNING_ROUNDS = 2
# A clause with this score shows how writers put its best theme.
_TEACHING_SCORE = 0.14
# A theme whose likest posts have only the first cosine is absent, and learns from none.
_ABSENT_TO_PRESENT = (0.22, 0.37)
# A post's score is this much its neighbours', and the rest its own.
_FROM_NEIGHBOURS = 0.75
_SPREADING_ROUNDS = 6
# What the posts that a theme has won count beside its name, in the choice of a main theme.
_WON = 2
# The scores that a main theme and a further one need.
_MAIN_SCORE = 0.23
_FURTHER_SCORE = 0.42
# The mean score with which the codebook covers the posts of a found theme.
_COVERED = 0.25
# A further theme loses this share of its lag behind its clause's best, and of its cosine with the
# main theme: one point must not count under two like themes.
_LAG = 1.2
_OVERLAP = 0.4


class Coding(NamedTuple):
    main: Array
    # Posts × themes, without `NO_THEME`: whether it is raised, and roughly how likely that is.
    raised: Array
    scores: Array


@dataclass(frozen=True)
class SampleCoder:
    """Its posts are those of the sample, and then some checked texts from elsewhere.

    Its themes are all that were found, and then those that only the codebook names. So a found
    theme has the same posts, whichever others are merged with it or deleted.
    """

    sampled: Sampled
    codebook: Codebook
    vocabulary: CoderVocabulary
    posts: Ragged
    clauses: Clauses
    # Each post's found theme, and each theme's number in the codebook, from `NO_THEME` on.
    found: Array
    numbers: Array
    # What the codebook says, as texts × words, and what each text counts for each theme.
    said: csr_array
    mix: Array
    # Those texts' vectors, to compare with the clauses'.
    meant: Array
    splits: Splits

    @staticmethod
    def of(
        sampled: Sampled, found: FoundThemes, codebook: Codebook, others: Sequence[str] = ()
    ) -> "SampleCoder":
        said, mix = _statements(codebook.named)
        of_pieces, pieces_mix = _statements(codebook.pieces)
        vocabulary, words = CoderVocabulary.of(sampled, [*others, *said, *of_pieces])
        held, end = vocabulary.held(words), len(others) + len(said)
        own = sampled.terms.mapped(vocabulary.places)
        posts = Ragged.concat([own, words.take(np.arange(len(others)))])
        texts = pa.concat_arrays([sampled.texts, pa.array(others, sampled.texts.type)])
        pieces = pieces_mix.T @ vocabulary.embedded(held[end:])
        # Found themes owe enough to the encoder already, through the graph.
        encodes = sampled.multilingual and bool(said)
        meant = vocabulary.embedded(held[len(others) : end])
        return SampleCoder(
            sampled=sampled,
            codebook=codebook,
            vocabulary=vocabulary,
            posts=posts,
            clauses=Clauses(vocabulary, texts, posts, encodes),
            found=np.pad(found.sampled.theme, (0, len(others))),
            numbers=np.array([*codebook.kept, *(each["theme"] for each in codebook.named)]),
            said=held[len(others) : end],
            mix=np.pad(mix, ((0, 0), (len(codebook.kept) - 1, 0))),
            meant=with_meanings(meant, said) if encodes else meant,
            splits=Splits(codebook.pieces, vocabulary, posts, pieces),
        )

    def code(self) -> Coding:
        """By the numbers of the codebook."""
        clauses, into = self.clauses, members_of(self.numbers[1:], self._count)
        if not self.codebook.names:
            nothing = np.zeros((len(self.found), 0), np.float32)
            return Coding(np.full(len(nothing), NO_THEME), nothing > 0, nothing)
        directions, by_clause = self._learned
        scores = clauses.best(by_clause)
        is_live, spread = self._live(scores), self._spread(scores)
        found = np.where(np.append(False, is_live)[self.found], self.found, NO_THEME)
        main = self._main(found, scores, np.maximum(scores, spread))
        quoted = self._quoted()[:, self.numbers[1:]]
        is_free = (quoted * members_of(main, len(into))).sum(axis=1) >= quoted.any(axis=1)
        main = leading(main, quoted, scores, stays=is_free)

        lag = (by_clause * is_live).max(axis=1, keepdims=True) - by_clause
        members = members_of(main, len(into))
        overlap = members @ np.maximum(directions @ directions.T, 0)
        further = clauses.best(by_clause - _LAG * lag) - _OVERLAP * overlap
        raised = ((members > 0) | quoted | (further > _FURTHER_SCORE)) & into.any(axis=1)
        main = leading(main, raised, further, stays=self.numbers[main] != NO_THEME)
        likely = (1 - _FROM_NEIGHBOURS) * scores.clip(0, 1) + _FROM_NEIGHBOURS * spread.clip(0, 1)
        main, likely = self.numbers[main], self._merged(likely)
        raised = np.pad(raised @ into > 0, ((0, 0), (1, 0)))
        self.splits.divide(main, raised, likely)
        return with_main(Coding(main, raised[:, self._listed], likely[:, self._listed]))

    def cues(self) -> Array:
        """Words × the codebook's themes: roughly the score of a clause that is just this word."""
        if not self.codebook.names:
            return np.zeros((len(self.vocabulary.words), 0))
        vectors = self.vocabulary.vectors
        # Without the encoder's part of each direction.
        alike = vectors @ unit_rows(self._learned[0][:, : vectors.shape[1]]).T
        cues = self._merged(alike * self.vocabulary.content[:, None] + _MARKERS * self._markers)
        self.splits.inherit(cues)
        return cues[:, self._listed]

    @property
    def _count(self) -> int:
        """Of the codebook's themes, with their parents and those that were split."""
        return len(self.codebook.ids)

    @property
    def _listed(self) -> slice:
        """The numbers that are neither `NO_THEME` nor a parent."""
        return slice(1, 1 + len(self.codebook.names))

    def _merged(self, scores: Array) -> Array:
        """For each number from `NO_THEME` on, the best score of the themes that make it up."""
        parts = (scores[:, self.numbers[1:] == number] for number in range(1 + self._count))
        return np.column_stack([each.max(axis=1, initial=0) for each in parts])

    @property
    def _is_named(self) -> Array:
        """Marks the themes that are known only by what the codebook says."""
        return np.asarray(self.mix.any(axis=0))

    def _live(self, scores: Array) -> Array:
        """Marks the codebook's themes, and the found ones that no named one covers. These vie for
        posts like any other, so that a subject which the codebook lacks goes to "other"."""
        members = members_of(self.found, scores.shape[1])
        best = (scores * self._is_named).max(axis=1)
        is_covered = best @ members > _COVERED * members.sum(axis=0)
        return np.asarray((self.numbers[1:] != NO_THEME) | ~is_covered)

    def _quoted(self) -> Array:
        """Posts × the codebook's themes from `NO_THEME` on: whether it is given as an example."""
        quoted = np.zeros((len(self.found), 1 + self._count), bool)
        for number, rows in enumerate(self.codebook.quoted, 1):
            quoted[rows, number] = True
        return quoted

    @cached_property
    def _markers(self) -> Array:
        members = members_of(self.found, len(self._is_named))
        return np.asarray(self._named_markers() + _FOUND_MARKERS * self._found_markers(members))

    @cached_property
    def _learned(self) -> tuple[Array, Array]:
        """Each theme's direction, and each clause's score for each theme."""
        clauses, vectors, is_named = self.clauses, self.clauses.vectors, self._is_named
        members = members_of(self.found, len(is_named))
        marked = np.minimum(clauses.held @ self._markers, _MOST_MARKED)
        said = self.meant
        likest = np.quantile(clauses.best(vectors.plain(unit_rows(self.mix.T @ said))), 0.99, 0)
        presence = np.where(is_named, np.interp(likest, _ABSENT_TO_PRESENT, (0, 1)), 1)

        own, is_listed = members[clauses.owners], self.numbers[1:] != NO_THEME
        named = unit_rows(self.mix.T @ unit_rows(said - vectors.centre))
        directions = named + vectors.directions(own)
        for _ in range(_LEARNING_ROUNDS):
            scores = presence * vectors.centred(directions) + _MARKERS_IN_LEARNING * marked
            scores[self._yields(scores)] = 0
            best = (scores * is_listed).max(axis=1, keepdims=True)
            is_won = scores >= np.maximum(best, _TEACHING_SCORE)
            moved = vectors.directions(np.where(is_named, is_won, own) * np.maximum(scores, 0))
            directions = np.where(moved.any(axis=1, keepdims=True), moved, directions)
        scores = presence * vectors.centred(directions) + _MARKERS * marked
        return directions, np.where(self._yields(scores), 0, scores)

    def _yields(self, scores: Array) -> Array:
        """Marks where a theme gives way to one that says the same and more."""
        return np.asarray((scores > _MAIN_SCORE) @ self._narrower.T > 0)

    @cached_property
    def _narrower(self) -> Array:
        """Themes × themes. The first has no word but those that several others, as the second,
        have too: "Parking" beside "Parking charges" and "Parking spaces"."""
        used = np.unique(self.said.indices)
        used = used[self.vocabulary.content[used] > 0]
        words, vectors = np.sign(self.mix.T @ self.said[:, used]), self.vocabulary.vectors[used]
        lacks = words @ (vectors @ vectors.T > _SAME_WORD) == 0
        is_within = (words @ lacks.T == 0) & words.any(axis=1, keepdims=True)
        says_more = is_within & ~is_within.T
        return np.asarray(says_more & (says_more.sum(axis=1, keepdims=True) > 1), np.float32)

    def _named_markers(self) -> Array:
        """Words × themes: how like the word is to those of the codebook."""
        vocabulary, used = self.vocabulary, np.unique(self.said.indices)
        said = self.said[:, used].toarray() * vocabulary.content[used]
        # A word of many themes tells little about which one a post raises.
        themes = np.maximum((said.T @ self.mix > 0).sum(axis=1), 1)
        weights = unit_rows(
            unit_rows(said * vocabulary.idf[used] / np.sqrt(themes)).T.dot(self.mix).T
        )
        alike = np.maximum(vocabulary.vectors @ vocabulary.vectors[used].T, 0) ** _SHARPNESS
        return np.asarray(alike @ weights.T * vocabulary.content[:, None])

    def _found_markers(self, members: Array) -> Array:
        """Words × themes: the share of the word's posts that the theme has, beyond chance, and
        less for a word that few of the theme's posts hold."""
        held, sizes = self.vocabulary.held(self.posts), members.sum(axis=0)
        both, chance = held.T @ members, sizes / (len(members) + 1)
        precision = np.maximum((both - 1) / (held.sum(axis=0)[:, None] + 2) - chance, 0) / (
            1 - chance
        )
        return np.asarray(
            precision * (both / np.maximum(sizes, 1)) ** 0.25 * self.vocabulary.content[:, None]
        )

    def _main(self, found: Array, scores: Array, support: Array) -> Array:
        """A post keeps its `found` theme, unless a named one fits it better."""
        named, each = np.flatnonzero(self._is_named), np.arange(len(scores))
        if not len(named):
            return found
        posts = Embedded(self.vocabulary, self.vocabulary.held(self.posts))
        said = unit_rows(self.vocabulary.embedded(self.said) - posts.centre)
        alike = posts.centred(said) @ self.mix[:, named]
        # A broad name is a little like every post, and must not win them all for that.
        given = _standard(alike / np.sqrt(np.maximum(alike.std(axis=0), 1e-6)))
        post_vectors, won = PostVectors.stored_in(self.sampled.sample), np.zeros_like(given)
        to_beat = np.where(found == NO_THEME, -np.inf, scores[each, found - 1])
        for _ in range(1 + _LEARNING_ROUNDS):
            likeness = self._spread(given + _WON * _standard(won))
            best = named[np.where(self._yields(scores)[:, named], -np.inf, likeness).argmax(axis=1)]
            fits = (support[each, best] > _MAIN_SCORE) & (scores[each, best] > to_beat)
            main = np.where(fits, best + 1, found)
            members = members_of(main[: len(post_vectors)], scores.shape[1])
            won[: len(post_vectors)] = post_vectors.cosines_with(members[:, named])
        return main

    def _spread(self, scores: Array) -> Array:
        """Blended with those of the post's neighbours, if it has any."""
        ends, size = self.sampled.sample.neighbours, len(scores)
        starts = np.pad(ends.starts, (0, size - len(ends)), "edge")
        links = csr_array((self.sampled.sample.links.values, ends.values, starts), (size, size))
        both = links + links.T
        sums = both.sum(axis=1)[:, None]
        walk, spread = both / np.maximum(sums, 1e-9), scores
        for _ in range(_SPREADING_ROUNDS):
            spread = scores + _FROM_NEIGHBOURS * (sums > 0) * (walk @ spread - scores)
        return spread


def with_main(coding: Coding) -> Coding:
    """A main theme that is not raised gives way to the best that is."""
    main, raised, scores = coding
    stays = (raised * members_of(main, raised.shape[1])).sum(axis=1) > 0
    return Coding(leading(main, raised, scores, stays), raised, scores)


def leading(main: Array, raised: Array, scores: Array, stays: Array) -> Array:
    """The main theme where it `stays`, and else the raised one with the best score, if any."""
    rows, chosen = np.flatnonzero(~stays), main.copy()
    ranked = np.where(raised[rows], scores[rows], -np.inf)
    chosen[rows] = np.pad(ranked, ((0, 0), (1, 0)), constant_values=-np.inf).argmax(axis=1)
    return chosen


def _statements(themes: Sequence[NamedTheme]) -> tuple[list[str], Array]:
    """What is said of these themes, and texts × themes: what each counts."""
    texts: list[str] = []
    mix = []
    for theme, column in zip(themes, np.eye(len(themes)), strict=True):
        own = {text: _EXAMPLES / len(theme["examples"]) for text in theme["examples"]}
        said = filter(None, [theme["name"].replace("_", " "), theme["description"]])
        own |= dict.fromkeys(said, 1)
        own = ({theme["parent"]: _PARENT} if theme["parent"] else {}) | own
        texts += own
        mix += [column * weight / sum(own.values()) for weight in own.values()]
    return texts, np.array(mix, np.float32).reshape(len(texts), len(themes))


def _standard(scores: Array) -> Array:
    return np.asarray(scores / max(scores.std(), 1e-6))
