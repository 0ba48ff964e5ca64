"""Puts the language model's codes in place of the word coder's, for the posts that it read."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fairsumm_lib.coding.assignments import CERTAIN, LIKELY, Assignments
from fairsumm_lib.coding.checks.checks import Checks
from fairsumm_lib.coding.checks.order import FEWEST_CHECKS
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.coder import MOVED_FIT, assignments
from fairsumm_lib.coding.coders.fitted import relative
from fairsumm_lib.read.posts import Content, Copies
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Keep, Map, Workspace
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.themes.post_vectors import PostVectors
from fairsumm_lib.themes.sample import Sample, SampleValues

# By so much of F1 the model must lag, before the analyst is told.
_WORSE = 0.03


@dataclass(frozen=True)
class Overlay:
    # Each duplicate group's row in the others.
    places: SampleValues
    main: Array
    raised: Array
    fit: Array

    @staticmethod
    def of(labels: Checks, codebook: Codebook, posts: Content, sample: Sample) -> "Overlay":
        groups = posts.copies.duplicate_group[labels.row]
        places, main = SampleValues(groups, np.arange(len(groups))), labels.main()
        raised = labels.marks(codebook)[0][:, : len(codebook.names)]
        at = places.over(np.full(len(sample), -1), sample.duplicate_group)
        own = np.append(main, 0)[at]
        with one_thread():
            typical = relative(PostVectors.stored_in(sample).fit(own), own)
        fit = MOVED_FIT * (main > 0)
        fit[at[at >= 0]] = typical[at >= 0]
        # A post that makes only this point is the better example of it.
        return Overlay(places, main, raised, fit / np.maximum(raised.sum(axis=1), 1) ** 0.5)

    def over(self, coded: Assignments, posts: Content, space: Workspace) -> Assignments:
        return Assignments.joined(
            space.map(partial(self._shard, space.keep), coded.parts, posts.copies.parts)
        )

    def _shard(self, keep: Keep, shard: Assignments, copies: Copies) -> Assignments:
        at, count = self._at(copies.duplicate_group), self.raised.shape[1]
        shard, is_read = shard.in_memory(), at >= 0
        main, fit = shard.theme.copy(), shard.fit.astype(float)
        raised = shard.themes.counts(1 + count).astype(bool).toarray()[:, 1:]
        chances = shard.chances.values.reshape(len(shard), count).copy()
        own = at[is_read]
        main[is_read], raised[is_read], fit[is_read] = (
            self.main[own],
            self.raised[own],
            100 * self.fit[own],
        )
        chances[is_read] = CERTAIN * self.raised[own]
        return Assignments.of(assignments(main, raised, chances, fit, shard.check), keep)

    def _at(self, groups: Array) -> Array:
        return self.places.over(np.full(len(groups), -1), groups)

    def warnings(
        self, coded: Assignments, judged: Checks, codebook: Codebook, posts: Content, run: Map
    ) -> list[str]:
        """`coded` is by words, each checked post without its own check."""
        at = np.where(judged.row >= 0, self._at(posts.copies.duplicate_group[judged.row]), -1)
        if (is_read := (at >= 0) & judged.is_random).sum() < FEWEST_CHECKS:
            return []
        truth, is_asked = (each[is_read, : len(codebook.names)] for each in judged.marks(codebook))
        chances = coded.take(judged.row[is_read], run, "chances").chances.values
        by_model, by_words = (
            2 * (raised & truth & is_asked).sum() / max((is_asked * (1 * raised + truth)).sum(), 1)
            for raised in (self.raised[at[is_read]], chances.reshape(truth.shape) >= LIKELY)
        )
        said = (
            f"On your checks the language model codes worse than the word coder (F1 {by_model:.2f} "
            f"against {by_words:.2f}). Take a stronger model, or leave out --llm."
        )
        return [said] if by_model < by_words - _WORSE else []
