"""Gives every post its themes: the word coder's, a language model's, and a checked post's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import Assignments, Cues, Themes
from fairsumm_lib.coding.checks.binding import Binding
from fairsumm_lib.coding.checks.checks import Checks, PlacedChecks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.coder import MOVED_FIT, Coder, assignments
from fairsumm_lib.coding.coders.fitted import Fitted
from fairsumm_lib.coding.coders.taught import taught_by
from fairsumm_lib.coding.coders.words import Coding, SampleCoder, with_main
from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.coding.model.overlay import Overlay
from fairsumm_lib.coding.model.reading import ModelCodes
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.read.ingest.boilerplate import blanked
from fairsumm_lib.read.posts import Content, Hashes, Texts, Vocabulary, WordIds
from fairsumm_lib.similarity.features import Features, Terms
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Keep, Workspace
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.words import Words, split_at_spaces, tokenize
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.sample import Graph, Sampled, SampleValues

# A word with a lower score is no sign of a theme.
_LEAST_CUE = 0.15


def code_posts(
    posts: Content,
    features: Features,
    graph: Graph,
    found: FoundThemes,
    codebook: Codebook,
    checks: PlacedChecks,
    model_codes: ModelCodes,
    space: Workspace,
) -> Themes:
    """By a coder that is fitted for these posts alone."""
    judged, by_model = checks.rows.in_memory(), model_codes.to_teach()
    sampled, columns = (
        Sampled.load(posts, features, graph, space.map),
        np.arange(len(codebook.names)),
    )
    with one_thread():
        of_sample, taught = SampleCoder.of(sampled, found, codebook), None
        fitted = Fitted.of(of_sample, posts, not graph.whole or bool((judged.row < 0).any()))
        if len(judged) + len(by_model):
            taught = taught_by(
                judged, by_model, codebook, fitted, columns, posts, sampled, space.map
            )
        vocabulary, terms = of_sample.vocabulary, sampled.known.term
        coder = Coder(fitted, taught, columns, vocabulary.words)
        assign = partial(_by_terms, space.keep, coder, vocabulary.places)
        coded = Assignments.joined(space.map(assign, features.terms.parts, posts.hashes.parts))
        cues = _cues(terms, of_sample.cues()[vocabulary.places[terms]], space.keep)
    themes = Themes(coded, cues, 1 + len(columns), fitted.strength)
    return _settled(themes, posts, graph, codebook, judged, model_codes, space)


def _by_terms(keep: Keep, coder: Coder, places: Array, shard: Terms, hashes: Hashes) -> Assignments:
    return Assignments.of(coder(shard.terms.mapped(places), hashes.exact), keep)


@dataclass(frozen=True)
class Wording(Output):
    """One shard of the posts, as far as it owes nothing to the others."""

    texts: Texts
    words: WordIds
    vocabulary: Vocabulary
    hashes: Hashes
    # Whether `words` lacks lines that most of the posts share.
    has_blanks: bool

    @staticmethod
    def each_of(posts: Content) -> list["Wording"]:
        tables = posts.texts.parts, posts.words.parts, posts.vocabulary.parts, posts.hashes.parts
        return [Wording(*own, bool(posts.lines)) for own in zip(*tables, strict=True)]


@dataclass(frozen=True)
class CodedShard(Output):
    members: Assignments


def code_shard(kept: KeptCoder, shard: Wording, keep: Keep) -> CodedShard:
    words = Words(shard.words.words, shard.vocabulary.word)
    if shard.has_blanks:
        words = tokenize(split_at_spaces(shard.texts.text))[0]
    words = blanked(kept.lines, words)
    with one_thread():
        table = kept.for_words(words.vocabulary)(words.ids, shard.hashes.exact)
    return CodedShard(Assignments.of(table, keep))


def join_shards(
    shards: Sequence[CodedShard],
    kept: KeptCoder,
    posts: Content,
    features: Features,
    graph: Graph,
    codebook: Codebook,
    checks: PlacedChecks,
    model_codes: ModelCodes,
    space: Workspace,
) -> Themes:
    """The themes that a kept coder gave."""
    assert kept.fitted.student
    coded, known = Assignments.joined(each.members for each in shards), graph.known
    scores = kept.fitted.student.cues(features.lexicon.word.take(known.standard))[:, kept.columns]
    cues = _cues(known.term, scores * features.lexicon.content[known.standard, None], space.keep)
    themes = Themes(coded, cues, 1 + len(codebook.names), kept.fitted.strength)
    return _settled(themes, posts, graph, codebook, checks.rows.in_memory(), model_codes, space)


def _settled(
    themes: Themes,
    posts: Content,
    graph: Graph,
    codebook: Codebook,
    judged: Checks,
    model_codes: ModelCodes,
    space: Workspace,
) -> Themes:
    """A language model overrules the word coder, and a check overrules both."""
    if len(model_codes.labels):
        overlay = Overlay.of(
            model_codes.labels.in_memory(), codebook, posts, graph.sample.in_memory()
        )
        warnings = overlay.warnings(themes.members, judged, codebook, posts, space.map)
        members = overlay.over(themes.members, posts, space)
        themes = Themes(members, themes.cues, themes.count, 1, model_codes.read, True, warnings)
    return replace(themes, members=_bound(themes.members, posts, judged, codebook, space))


def _cues(terms: Array, scores: Array, keep: Keep) -> Cues:
    strengths = np.rint(100 * scores.clip(0, 1) * (scores >= _LEAST_CUE)).astype(np.uint8)
    tells = strengths.any(axis=1)
    columns = {"term": terms[tells], "strengths": Ragged.of_matrix(strengths[tells]).to_arrow()}
    return Cues.of(pa.table(columns), keep)


def _bound(
    coded: Assignments, posts: Content, judged: Checks, codebook: Codebook, space: Workspace
) -> Assignments:
    """Of a duplicate group's checks, the first binds the copies that have none."""
    if not len(inside := np.flatnonzero(judged.row >= 0)):
        return coded
    groups = posts.copies.duplicate_group
    distinct, firsts = np.unique(groups[judged.row[inside]], return_index=True)
    check = SampleValues(distinct, inside[firsts]).over(np.full(len(groups), -1, np.int32), groups)
    check[judged.row[inside]] = inside
    bind = partial(_bind, space.keep, Binding.of(judged, codebook))
    return Assignments.joined(space.map(bind, coded.parts, np.split(check, coded.starts[1:-1])))


def _bind(keep: Keep, binding: Binding, shard: Assignments, check: Array) -> Assignments:
    if not (bound := check >= 0).any():
        return shard
    shard, count = shard.in_memory(), binding.truth.shape[1]
    main, chances = shard.theme.copy(), shard.chances.values.reshape(len(shard), count)
    raised = shard.themes.counts(1 + count).astype(bool).toarray()[:, 1:]
    raised[bound] = binding.raised(check[bound], raised[bound], chances[bound])
    main[bound] = binding.main[check[bound]]
    main[bound] = with_main(Coding(main[bound], raised[bound], chances[bound])).main
    fit = np.where(main == shard.theme, shard.fit, 100 * MOVED_FIT * (main != NO_THEME))
    return Assignments.of(assignments(main, raised, chances, fit, check), keep)
