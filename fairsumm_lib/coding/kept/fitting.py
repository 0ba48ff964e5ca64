"""Fits a coder that is to be kept, teaches it, and adds new themes to it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.checks.checks import Checks, PlacedChecks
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
from fairsumm_lib.tables.arrays import Array, find
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.themes.find import FoundThemes, SampleThemes
from fairsumm_lib.themes.post_vectors import PostVectors, members_of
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
        return KeptCoder(
            unbound(codebook), columns.tolist(), asked, fitted, vectors, content.lines, columns
        )

    def taught(
        self,
        kept: KeptCoder,
        codebook: Codebook,
        checks: PlacedChecks,
        by_model: Checks,
        lesson: str,
    ) -> KeptCoder:
        judged = checks.rows.in_memory()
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
        names = named_subjects(self.posts, sampled, subjects, sampled.shown(edits), careful)[0]
        # The found themes vie with them.
        found = self.found.sampled.theme
        themes = np.where(subjects, subjects, (len(names) + found) * (found != NO_THEME))
        book = plain_codebook(list(map(str, range(len(names) + found.max()))))
        book = replace(book, kept=list(range(1 + len(book.names))))
        found_too = FoundThemes(SampleThemes.of(pa.table({"theme": themes})))
        wider = self._with_columns(kept, found_too, book, np.arange(len(names)))
        return replace(wider, codebook=_with_themes(kept.codebook, names))

    def extended(self, kept: KeptCoder, codebook: Codebook) -> KeptCoder | None:
        """For a codebook that has only gained themes, on posts that it was not fitted on. To fit it
        anew would lose what it knows from those."""
        columns, size = np.array(kept.columns_for(codebook), int), len(kept.codebook.names)
        texts = self.posts.content.hashes.exact[self._sampled.sample.row]
        is_familiar = (kept.fitted.memory.find(texts) >= 0).sum() > len(kept.vectors) / 2
        if not size or is_familiar or sorted(columns[columns >= 0]) != list(range(size)):
            return None
        added = np.flatnonzero(columns < 0)
        columns[added] = size + np.arange(len(added))
        wider = self._with_columns(kept, self.found, codebook, added)
        return replace(wider, codebook=unbound(codebook), order=columns.tolist(), columns=columns)

    def _with_columns(
        self, kept: KeptCoder, found: FoundThemes, codebook: Codebook, added: Array
    ) -> KeptCoder:
        """Untaught, and with a column for each of the codebook's themes at these places."""
        sampled, old, size = self._sampled, kept.fitted, len(kept.codebook.names)
        assert old.student
        with one_thread():
            coder = SampleCoder.of(sampled, found, codebook)
            main, raised, scores = coder.code()
            fit = relative(PostVectors.stored_in(sampled.sample).fit(main), main)
            main = find(main - 1, added) + 1
            coding, cues = Coding(main, raised[:, added], scores[:, added]), coder.cues()[:, added]
            student = old.student.taught(coder.vocabulary.words, coder.posts, coding, cues)
            vectors = vectors_of(sampled, student.table)

        # Their own posts are remembered under them alone, and no post as without a theme.
        rows, wider = np.flatnonzero(main), ((0, 0), (0, len(added)))
        members = members_of(size + main[rows], size + len(added))
        has_theme = old.main[old.memory.rows] != NO_THEME
        remembered = Memory(old.memory.texts[has_theme], old.memory.rows[has_theme])
        memory = Memory.of_copies(self.posts.content, sampled.sample.duplicate_group[rows])
        fitted = Fitted(
            memory.before(remembered, len(rows)),
            np.append(size + main[rows], old.main),
            np.vstack([members > 0, np.pad(old.raised, wider)]),
            np.vstack([members, np.pad(old.scores, wider)]),
            np.append(fit[rows], old.fit),
            student,
            old.strength,
        )
        order = [*kept.order, *range(size, size + len(added))]
        vectors = np.vstack([vectors[rows], kept.vectors])
        return KeptCoder(
            kept.codebook, order, kept.asked, fitted, vectors, kept.lines, np.array(order)
        )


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
        ids=ids,
        parent_of=[*parents[: 1 + size], *[NO_THEME] * len(headings), *parents[1 + size :]],
    )
