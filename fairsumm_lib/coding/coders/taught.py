"""What a coder has learned from checks, and from a language model's labels."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.coding.assignments import LIKELY
from fairsumm_lib.coding.checks.binding import Binding
from fairsumm_lib.coding.checks.checks import Checks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.correction import MOST_TAUGHT, Correction, Examples, teach
from fairsumm_lib.coding.coders.fitted import Fitted, Memory, Reading
from fairsumm_lib.coding.coders.vocabulary import CoderVocabulary
from fairsumm_lib.coding.coders.word_table import WordRows
from fairsumm_lib.coding.coders.words import Coding, with_main
from fairsumm_lib.read.duplicates.fingerprints import exact_hashes
from fairsumm_lib.read.posts import Content
from fairsumm_lib.tables.arrays import Array, Ragged, descending
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.text.words import split_at_spaces
from fairsumm_lib.themes.encoder import multilingual
from fairsumm_lib.themes.sample import Sampled, SampleValues


@dataclass(frozen=True, eq=False)
class Taught:
    correction: Correction
    # The checked texts, with their checks' themes and the chances that they would have had without.
    # Under the multilingual encoder also the sample, for which alone it is run.
    memory: Memory
    main: Array
    raised: Array
    chances: Array

    def corrected(self, known: WordRows, posts: Ragged, texts: Array, coding: Coding) -> Coding:
        """With chances as its scores. `known` is from the correction's table."""
        chances = self.correction.chances(known, posts, coding.raised, coding.scores)
        found, at = [coding.main.copy(), chances >= LIKELY, chances], self.memory.find(texts)
        for values, own in zip(found, (self.main, self.raised, self.chances), strict=True):
            values[at >= 0] = own[at[at >= 0]]
        return with_main(Coding(*found))


def taught_by(
    judged: Checks,
    by_model: Checks,
    codebook: Codebook,
    fitted: Fitted,
    columns: Array,
    posts: Content,
    sampled: Sampled,
    run: Map,
) -> Taught:
    """`columns` has the column of `fitted` for each of the codebook's themes."""
    themes, inside = np.argsort(columns), np.flatnonzero(judged.row >= 0)
    # Of a duplicate group's checks, the first speaks for the copies that have none.
    groups, firsts = np.unique(posts.copies.duplicate_group[judged.row[inside]], return_index=True)
    order = descending(judged.is_random[inside[firsts]] * 1)[:MOST_TAUGHT]
    groups, inside = groups[order], inside[firsts[order]]
    outside = np.flatnonzero(judged.row < 0)[::-1][: MOST_TAUGHT - len(inside)]
    others = judged.text.take(outside)
    vocabulary, other_words = CoderVocabulary.of(sampled, others.to_pylist())
    other_texts = exact_hashes(split_at_spaces(others))
    read, meanings = Reading(fitted, vocabulary.words), _meanings(sampled)

    def examples(rows: Array, checks: Checks, at: Array, with_others: bool) -> Examples:
        words = sampled.features.terms.take(rows, run).terms.mapped(vocabulary.places)
        texts, more = posts.hashes.exact[rows], len(at) - len(rows)
        if with_others:
            words, texts = Ragged.concat([words, other_words]), np.append(texts, other_texts)
        _, raised, scores = read(words, texts)[0]
        meant = meanings.or_zeros(posts.copies.duplicate_group[rows])
        truth, is_asked = (each[at][:, themes] for each in checks.taught(codebook))
        meant = np.pad(meant, ((0, more), (0, 0)))
        return Examples(words, meant, raised, scores, truth, is_asked, checks.is_random[at])

    checks = np.append(inside, outside)
    given = examples(judged.row[inside], judged, checks, with_others=True)
    # A model's label stays beside a post's check, so the coder is judged as on any other post.
    if len(by_model):
        given += examples(by_model.row, by_model, np.arange(len(by_model)), with_others=False)
    usual = sampled.terms.mapped(vocabulary.places)
    lesson = teach(vocabulary, sampled.features.languages[0], usual, given, len(by_model))

    binding, chances = Binding.of(judged, codebook), lesson.left_out[: len(checks)]
    raised = binding.raised(checks, chances[:, columns] >= LIKELY, chances[:, columns])[:, themes]
    known = Coding(np.append(0, columns + 1)[binding.main[checks]], raised, chances)
    memory = Memory.of_copies(posts, groups)
    memory = memory.before(Memory.of(other_texts, np.arange(len(outside))), len(inside))
    if sampled.multilingual:
        main, raised, scores = read(usual, posts.hashes.exact[sampled.sample.row])[0]
        rows, more = (
            lesson.correction.table.over(vocabulary.words),
            meanings.values @ lesson.by_meaning,
        )
        chances = lesson.correction.chances(rows, usual, raised, scores, more)
        known = Coding(
            *map(np.concatenate, zip(known, (main, chances >= LIKELY, chances), strict=True))
        )
        memory = memory.before(Memory.of_copies(posts, sampled.sample.duplicate_group), len(checks))
    return Taught(lesson.correction, memory, *known)


def _meanings(sampled: Sampled) -> SampleValues:
    vectors = np.zeros((len(sampled.texts), 0), np.float32)
    if sampled.multilingual:
        vectors = multilingual(sampled.texts.to_pylist())
    return SampleValues(sampled.sample.duplicate_group, unit_rows(vectors - vectors.mean(axis=0)))
