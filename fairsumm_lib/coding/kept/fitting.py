"""Fits a coder that is to be kept, teaches it, and adds new themes to it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.checks.checks import PlacedChecks
from fairsumm_lib.coding.codebook.code import theme_id
from fairsumm_lib.coding.codebook.codebook import Codebook, plain_codebook
from fairsumm_lib.coding.coders.fitted import Fitted, Memory, Reading, relative
from fairsumm_lib.coding.coders.taught import taught_by
from fairsumm_lib.coding.coders.vocabulary import CoderVocabulary
from fairsumm_lib.coding.coders.words import Coding, SampleCoder
from fairsumm_lib.coding.kept.coder import KeptCoder, unbound
from fairsumm_lib.coding.kept.novelty import vectors_of
from fairsumm_lib.coding.kept.subjects import lacking_subjects, named_subjects
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.meaning import MOST_THEMES_ASKED
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.themes.find import FoundThemes, SampleThemes
from fairsumm_lib.themes.post_vectors import members_of
from fairsumm_lib.themes.sample import Graph, Sampled


@dataclass(frozen=True)
class Fitting:
    """On the posts of one summary."""

    posts: Posts
    features: Features
    graph: Graph
    found: FoundThemes
    run: Map

    @cached_property
    def _sampled(self) -> Sampled:
        return Sampled.load(self.posts.content, self.features, self.graph, self.run)

    def fitted(self, codebook: Codebook, asked: int) -> KeptCoder:
        content = self.posts.content
        with one_thread():
            fitted = Fitted.of(SampleCoder.of(self._sampled, self.found, codebook), content, True)
            assert fitted.student
            vectors = vectors_of(self._sampled, fitted.student.table)
        columns = np.arange(len(codebook.names))
        return KeptCoder(unbound(codebook), asked, fitted, vectors, content.lines, columns)

    def taught(
        self,
        kept: KeptCoder,
        codebook: Codebook,
        checks: PlacedChecks,
        model_labels: PlacedChecks,
        lesson: str,
    ) -> KeptCoder:
        judged, by_model = checks.rows.in_memory(), model_labels.rows.in_memory()
        if not len(judged) + len(by_model):
            return replace(kept, taught=None, lesson="") if kept.taught else kept
        own = kept.fitted, kept.columns, self.posts.content, self._sampled
        with one_thread():
            taught = taught_by(judged, by_model, codebook, *own, self.run)
        return replace(kept, taught=taught, lesson=lesson)

    def grown(self, kept: KeptCoder, edits: PinsAndExclusions, careful: bool) -> KeptCoder:
        """With a theme for each new subject. What it knows of the others stays."""
        sampled, old, size = self._sampled, kept.fitted, len(kept.codebook.names)
        texts = self.posts.content.hashes.exact[sampled.sample.row]
        vocabulary = CoderVocabulary.of(sampled, [])[0]
        main = Reading(old, vocabulary.words)(sampled.terms.mapped(vocabulary.places), texts)[
            0
        ].main
        subjects = lacking_subjects(
            sampled, texts, self.found.sampled.theme, main == NO_THEME, kept
        )
        subjects[subjects > MOST_THEMES_ASKED - size] = NO_THEME
        if not subjects.any():
            return kept
        names, fit = named_subjects(self.posts, sampled, subjects, sampled.shown(edits), careful)
        assert old.student
        with one_thread():
            student = old.student.taught(vocabulary.words, *self._lesson(subjects))
            vectors = vectors_of(sampled, student.table)

        # The subjects' own posts are remembered under them alone, and no post as without a theme.
        has_theme = old.main[old.memory.rows] != NO_THEME
        remembered = Memory(old.memory.texts[has_theme], old.memory.rows[has_theme])
        rows, wider = np.flatnonzero(subjects), ((0, 0), (0, len(names)))
        members = members_of(size + subjects[rows], size + len(names))
        memory = Memory.of_copies(self.posts.content, sampled.sample.duplicate_group[rows])
        fitted = Fitted(
            memory.before(remembered, len(rows)),
            np.append(size + subjects[rows], old.main),
            np.vstack([members > 0, np.pad(old.raised, wider)]),
            np.vstack([members, np.pad(old.scores, wider)]),
            np.append(relative(fit, subjects)[rows], old.fit),
            student,
            old.strength,
        )
        vectors = np.vstack([vectors[rows], kept.vectors])
        columns = np.arange(size + len(names))
        return KeptCoder(
            _with_themes(kept.codebook, names), kept.asked, fitted, vectors, kept.lines, columns
        )

    def _lesson(self, subjects: Array) -> tuple[Ragged, Coding, Array]:
        """The sample's words, and the coding and cues of the subjects beside the found themes."""
        found, count = self.found.sampled.theme, int(subjects.max())
        themes = np.where(subjects, subjects, (count + found) * (found != NO_THEME))
        book = plain_codebook(list(map(str, range(count + found.max()))))
        coder = SampleCoder.of(
            self._sampled,
            FoundThemes(SampleThemes.of(pa.table({"theme": themes}))),
            replace(book, kept=list(range(1 + len(book.names)))),
        )
        main, raised, scores = coder.code()
        coding = Coding(main * (main <= count), raised[:, :count], scores[:, :count])
        return coder.posts, coding, coder.cues()[:, :count]


def _with_themes(codebook: Codebook, headings: list[str]) -> Codebook:
    """The new themes come before the parents, whose numbers so rise."""
    size, names, ids = len(codebook.names), list(codebook.names), list(codebook.ids)
    for heading in headings:
        taken = set(map(canonical, [*codebook.labels, *names]))
        tried = (heading, *(f"{heading} ({n})" for n in range(2, len(taken) + 3)))
        names.append(next(name for name in tried if canonical(name) not in taken))
        ids.insert(len(names) - 1, theme_id(names[-1], taken=ids))
    parents = [n + len(headings) * (n > size) for n in codebook.parent_of]
    blanks = [""] * len(headings)
    return replace(
        codebook,
        names=names,
        descriptions=codebook.descriptions + blanks,
        found_as=codebook.found_as and codebook.found_as + blanks,
        ids=ids,
        parent_of=[*parents[: 1 + size], *[NO_THEME] * len(headings), *parents[1 + size :]],
    )
