"""The coder before any check. It remembers the texts of its sample, and estimates any other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.coders.student import Student
from fairsumm_lib.coding.coders.word_table import WordRows
from fairsumm_lib.coding.coders.words import Coding, SampleCoder
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.read.posts import Content
from fairsumm_lib.tables.arrays import Array, Ragged, find
from fairsumm_lib.themes.find import strength
from fairsumm_lib.themes.post_vectors import PostVectors
from fairsumm_lib.themes.sample import SampleValues


@dataclass(frozen=True, eq=False)
class Memory:
    """Ascending `exact` hashes of texts, each with a row of something."""

    texts: Array
    rows: Array

    @staticmethod
    def of(texts: Array, rows: Array) -> "Memory":
        """Of a text's rows, the first counts."""
        distinct, firsts = np.unique(texts.astype(np.uint64), return_index=True)
        return Memory(distinct, rows[firsts].astype(np.int32))

    @staticmethod
    def of_copies(posts: Content, duplicate_groups: Array) -> "Memory":
        """Every text of each duplicate group, with that group's place."""
        places = SampleValues(duplicate_groups, np.arange(len(duplicate_groups), dtype=np.int32))
        rows = places.over(np.full(len(posts.texts), -1, np.int32), posts.copies.duplicate_group)
        return Memory.of(posts.hashes.exact[rows >= 0], rows[rows >= 0])

    def before(self, other: "Memory", offset: int) -> "Memory":
        """With the texts of the other, whose rows start at `offset`."""
        return Memory.of(
            np.append(self.texts, other.texts), np.append(self.rows, other.rows + offset)
        )

    def find(self, texts: Array) -> Array:
        """-1 for a text that it lacks."""
        return np.asarray(np.append(self.rows, -1)[find(texts, self.texts)])


@dataclass(frozen=True, eq=False)
class Fitted:
    memory: Memory
    # For each of its rows: the `Coding`, and how good an example of its main theme it is.
    main: Array
    raised: Array
    scores: Array
    fit: Array
    # None if no post outside the sample will come.
    student: Student | None
    strength: float

    @staticmethod
    def of(coder: SampleCoder, posts: Content, generalises: bool) -> "Fitted":
        sampled, coding, student = coder.sampled, coder.code(), None
        fit = PostVectors.stored_in(sampled.sample).fit(coding.main)
        if generalises:
            student = Student.untaught(coder.vocabulary, sampled.features.languages[0])
        if student and coder.codebook.names:
            student = student.taught(coder.vocabulary.words, coder.posts, coding, coder.cues())
        memory = Memory.of_copies(posts, sampled.sample.duplicate_group)
        return Fitted(memory, *coding, relative(fit, coding.main), student, strength(fit))


@dataclass(frozen=True)
class Reading:
    """Codes posts that are given as places in `words`."""

    fitted: Fitted
    words: pa.Array

    def __call__(self, posts: Ragged, texts: Array) -> tuple[Coding, Array]:
        """Also gives each post's fit. `texts` are their `exact` hashes."""
        own, at = self.fitted, self.fitted.memory.find(texts)
        remembered = [own.main, own.raised, own.scores, own.fit]
        found = [np.zeros((len(at), *each.shape[1:]), each.dtype) for each in remembered]
        for values, known in zip(found, remembered, strict=True):
            values[at >= 0] = known[at[at >= 0]]
        if own.student and own.raised.shape[1] and len(new := np.flatnonzero(at < 0)):
            coding, fit = own.student.coding(self._known, posts.take(new))
            for values, estimated in zip(found, [*coding, fit], strict=True):
                values[new] = estimated
        return Coding(*found[:3]), found[3]

    @cached_property
    def _known(self) -> WordRows:
        assert self.fitted.student
        return self.fitted.student.table.over(self.words)


def relative(fit: Array, themes: Array) -> Array:
    """Against the best of the theme, so that a broad theme has good examples too."""
    best = np.zeros(themes.max() + 1)
    np.maximum.at(best, themes, fit)
    shares = np.divide(fit, best[themes], out=np.ones(len(fit)), where=best[themes] > 0)
    return np.asarray(np.maximum(shares, 0) * (themes != NO_THEME))
