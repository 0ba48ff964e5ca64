"""Gives every post its themes: the coder's, as the checks teach it, and a checked post's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import LIKELY, Assignments, Cues, Themes
from fairsumm_lib.coding.checks.binding import Binding
from fairsumm_lib.coding.checks.checks import Checks, PlacedChecks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.correction import MOST_TAUGHT, Correction, Examples, teach
from fairsumm_lib.coding.coders.words import Coder, Coding, leading
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.read.posts import Content, Copies
from fairsumm_lib.similarity.features import Features, Terms
from fairsumm_lib.tables.arrays import Array, Ragged, descending, starts_of
from fairsumm_lib.tables.shards import Keep, Map, Workspace
from fairsumm_lib.tables.vectors import one_thread, unit_rows
from fairsumm_lib.themes.encoder import multilingual
from fairsumm_lib.themes.find import FoundThemes, strength
from fairsumm_lib.themes.post_vectors import PostVectors, members_of
from fairsumm_lib.themes.projection import Projection
from fairsumm_lib.themes.sample import Graph, Sampled, SampleValues

# A post outside the sample needs this score for its main theme, where a sure member would have 1.
_LEAST_SCORE = 0.2
# What a further theme counts in that score.
_FURTHER = 0.7
# One in so many posts of the sample is held out, to learn what score a further theme needs.
_HELD_OUT = 4
# A word with a lower score is no sign of a theme.
_LEAST_CUE = 0.15


@dataclass(frozen=True)
class FittedCoder:
    """All of the coding that owes nothing to what the checks say."""

    coder: Coder
    base: "_BaseCoder"
    # Of the checked texts that are not among the posts.
    outside: Coding
    cues: pa.Table
    strength: float


def fit_coder(
    posts: Content,
    features: Features,
    graph: Graph,
    found: FoundThemes,
    codebook: Codebook,
    outside: list[str],
    has_checks: bool,
    run: Map,
) -> FittedCoder:
    sampled = Sampled.load(posts, features, graph, run)
    coder, size = Coder.of(sampled, found, codebook, outside), len(sampled.sample)
    coding = coder.code()
    own, others = Coding(*(each[:size] for each in coding)), Coding(*(e[size:] for e in coding))
    fit = PostVectors.stored_in(sampled.sample).fit(own.main)
    base = _BaseCoder.of(coder, own, fit, graph.whole, with_scores=has_checks)
    return FittedCoder(coder, base, others, _cues(coder), strength(fit))


def code_posts(
    posts: Content,
    features: Features,
    graph: Graph,
    found: FoundThemes,
    codebook: Codebook,
    checks: PlacedChecks,
    model_labels: PlacedChecks,
    space: Workspace,
    fit_coder: Callable[..., FittedCoder] = fit_coder,
) -> Themes:
    """`model_labels` are a language model's, and only teach.

    A caller that codes again after each check gives a `fit_coder` that remembers its result.
    """
    judged, by_model = checks.rows.in_memory(), model_labels.rows.in_memory()
    is_taught = len(judged) + len(by_model) > 0
    outside = judged.text.filter(judged.row < 0).to_pylist()
    with one_thread():
        fitted = fit_coder(posts, features, graph, found, codebook, outside, is_taught, space.map)
        taught = (
            _CorrectedCoder.of(posts, fitted, judged, by_model, space.map) if is_taught else None
        )
        assign = partial(_assign, space.keep, fitted.base, taught)
        parts = space.map(
            assign, features.terms.parts, posts.copies.parts, posts.copies.starts[:-1]
        )
    cues = Cues.of(fitted.cues, space.keep)
    return Themes(Assignments.joined(parts), cues, 1 + len(codebook.names), fitted.strength)


def _cues(coder: Coder) -> pa.Table:
    terms = coder.sampled.known.term
    scores = coder.cues()[coder.vocabulary.places[terms]]
    strengths = np.rint(100 * scores.clip(0, 1) * (scores >= _LEAST_CUE)).astype(np.uint8)
    tells = strengths.any(axis=1)
    columns = {"term": terms[tells], "strengths": Ragged.of_matrix(strengths[tells]).to_arrow()}
    return pa.table(columns)


@dataclass(frozen=True)
class _BaseCoder:
    """The coding of any post: looked up if it is in the sample, and else estimated by its words."""

    # Each duplicate group's row in `coding` and `fit`.
    sample: SampleValues
    coding: Coding
    fit: Array
    # To a score for "other" and each theme, and then perhaps `Coding.scores`.
    projection: Projection | None
    further_score: float

    @staticmethod
    def of(
        coder: Coder, coding: Coding, fit: Array, whole: bool, with_scores: bool
    ) -> "_BaseCoder":
        sampled, count = coder.sampled, coding.raised.shape[1]
        sample = SampleValues(sampled.sample.duplicate_group, np.arange(len(fit)))
        if whole or not count:
            return _BaseCoder(sample, coding, _relative(fit, coding.main), None, 1)
        known, targets = sampled.known, members_of(coding.main + 1, 1 + count)
        targets[:, 1:] = np.maximum(targets[:, 1:], _FURTHER * coding.raised)
        vectors = coder.vocabulary.vectors[coder.vocabulary.places[known.term]]
        fitted = partial(Projection.fit, known.term, known.weight, vectors)

        # As many further themes as the coder gives, or a large input would have fewer of them.
        held = np.arange(len(fit)) % _HELD_OUT == 0
        trial = fitted(sampled.terms.take(np.flatnonzero(~held)), targets[~held])
        scores = trial(sampled.terms.take(np.flatnonzero(held)))
        is_main = members_of(_main(scores), count) > 0
        rest = np.append(1, np.sort(scores[:, 1:][~is_main])[::-1])
        missing = np.clip(coding.raised[held].sum() - is_main.sum(), 0, len(rest) - 1)
        projection = fitted(sampled.terms, np.hstack([targets, coding.scores][: 1 + with_scores]))
        further = max(float(rest[missing]), _LEAST_SCORE / 2)
        return _BaseCoder(sample, coding, _relative(fit, coding.main), projection, further)

    def __call__(self, terms: Ragged, duplicate_groups: Array) -> tuple[Coding, Array]:
        size, count = len(duplicate_groups), self.coding.raised.shape[1]
        main, fit = np.full(size, NO_THEME), np.zeros(size)
        raised, scores = np.zeros((size, count), bool), np.zeros((size, count), np.float32)
        if self.projection:
            estimates, more = np.hsplit(self.projection(terms), [1 + count])
            scores[:, : more.shape[1]] = more
            raised, main = estimates[:, 1:] >= self.further_score, _main(estimates)
            main = leading(main, raised, estimates[:, 1:], stays=main != NO_THEME)
            raised[main != NO_THEME, main[main != NO_THEME] - 1] = True
            fit = estimates[np.arange(size), main].clip(0, 1) * (main != NO_THEME)
        at = self.sample.over(np.full(size, -1), duplicate_groups)
        estimated: list[Array] = [main, raised, scores, fit]
        for values, known in zip(estimated, (*self.coding, self.fit), strict=True):
            values[at >= 0] = known[at[at >= 0]]
        return Coding(main, raised, scores), fit


@dataclass(frozen=True)
class _CorrectedCoder:
    correction: Correction
    # As in `CoderVocabulary`.
    places: Array
    meanings: SampleValues
    # The chances of the duplicate groups that taught it, had each been left out.
    left_out: SampleValues
    # The check that binds each checked duplicate group, and each checked row.
    of_duplicate_group: SampleValues
    of_row: SampleValues
    binding: Binding

    @staticmethod
    def of(
        posts: Content, fitted: FittedCoder, judged: Checks, by_model: Checks, run: Map
    ) -> "_CorrectedCoder":
        coder, base, outside = fitted.coder, fitted.base, fitted.outside
        count, places = len(coder.codebook.names), coder.vocabulary.places
        truth, is_asked = (each[:, :count] for each in judged.taught(coder.codebook))
        inside = np.flatnonzero(judged.row >= 0)
        duplicate_groups = posts.copies.duplicate_group[judged.row[inside]]
        # Of a duplicate group's checks, the first speaks for the copies that have none.
        distinct, firsts = np.unique(duplicate_groups, return_index=True)
        taught = descending(judged.is_random[inside[firsts]] * 1)[:MOST_TAUGHT]
        terms = coder.sampled.features.terms.take(judged.row[inside[firsts[taught]]], run).terms
        coding = base(terms, distinct[taught])[0]

        others = np.arange(len(outside.main))[::-1][: MOST_TAUGHT - len(taught)]
        checks = np.append(inside[firsts[taught]], np.flatnonzero(judged.row < 0)[others])
        size = len(coder.sampled.sample)
        meanings = _meanings(coder.sampled)
        examples = Examples(
            words=Ragged.concat([terms.mapped(places), coder.posts.take(size + others)]),
            meanings=np.pad(meanings.or_zeros(distinct[taught]), ((0, len(others)), (0, 0))),
            raised=np.vstack([coding.raised, outside.raised[others]]),
            scores=np.vstack([coding.scores, outside.scores[others]]),
            truth=truth[checks],
            is_asked=is_asked[checks],
            is_random=judged.is_random[checks],
        )
        # A model's label stays beside a post's check, so the coder is judged as on any other post.
        if len(by_model):
            terms = coder.sampled.features.terms.take(by_model.row, run).terms
            own = posts.copies.duplicate_group[by_model.row]
            _, raised, scores = base(terms, own)[0]
            truth, is_asked = (each[:, :count] for each in by_model.marks(coder.codebook))
            examples += Examples(
                terms.mapped(places),
                meanings.or_zeros(own),
                raised,
                scores,
                truth,
                is_asked,
                by_model.is_random,
            )
        correction, left_out = teach(coder.vocabulary, coder.posts, examples, len(by_model))
        return _CorrectedCoder(
            correction,
            places,
            meanings,
            SampleValues(distinct[taught], left_out[: len(taught)]),
            SampleValues(distinct, inside[firsts]),
            SampleValues(judged.row[inside], inside),
            Binding.of(judged, coder.codebook),
        )

    def __call__(
        self, coding: Coding, terms: Ragged, duplicate_groups: Array, start: int
    ) -> tuple[Coding, Array]:
        """With chances as its scores, and the check that binds each row."""
        words, meanings = terms.mapped(self.places), self.meanings.or_zeros(duplicate_groups)
        chances = self.correction.chances(words, meanings, coding.raised, coding.scores)
        chances = self.left_out.over(chances, duplicate_groups)
        check = self.of_duplicate_group.over(
            np.full(len(duplicate_groups), -1, np.int32), duplicate_groups
        )
        check = self.of_row.over(check, start + np.arange(len(duplicate_groups)))

        raised, main, bound = chances >= LIKELY, coding.main.copy(), check >= 0
        raised[bound] = self.binding.raised(check[bound], raised[bound], chances[bound])
        main[bound] = self.binding.main[check[bound]]
        stays = (raised * members_of(main, raised.shape[1])).sum(axis=1) > 0
        return Coding(leading(main, raised, chances, stays), raised, chances), check


def _meanings(sampled: Sampled) -> SampleValues:
    vectors = np.zeros((len(sampled.texts), 0), np.float32)
    if sampled.multilingual:
        vectors = multilingual(sampled.texts.to_pylist())
    return SampleValues(sampled.sample.duplicate_group, unit_rows(vectors - vectors.mean(axis=0)))


def _main(scores: Array) -> Array:
    return np.where(scores.max(axis=1) >= _LEAST_SCORE, scores.argmax(axis=1), NO_THEME)


def _relative(fit: Array, themes: Array) -> Array:
    """Against the best of the theme, so that a broad theme has good examples too."""
    best = np.zeros(themes.max() + 1)
    np.maximum.at(best, themes, fit)
    shares = np.divide(fit, best[themes], out=np.ones(len(fit)), where=best[themes] > 0)
    return np.asarray(np.maximum(shares, 0) * (themes != NO_THEME))


def _assign(
    keep: Keep,
    base: _BaseCoder,
    taught: _CorrectedCoder | None,
    shard: Terms,
    copies: Copies,
    start: int,
) -> Assignments:
    terms, duplicate_groups = shard.terms, copies.duplicate_group
    coding, fit = base(terms, duplicate_groups)
    check, more = np.full(len(fit), -1, np.int32), {}
    if taught:
        before = coding.main
        coding, check = taught(coding, terms, duplicate_groups, start)
        # The fit was that to another theme.
        fit = np.where(coding.main == before, fit, 0.25 * (coding.main != NO_THEME))
        more = {"chances": Ragged.of_matrix(coding.scores).to_arrow()}
    rows, columns = np.nonzero(coding.raised)
    order = np.argsort(2 * rows + (columns + 1 != coding.main[rows]), kind="stable")
    themes = Ragged(starts_of(coding.raised.sum(axis=1)), (columns[order] + 1).astype(np.int16))
    table = {
        "theme": coding.main.astype(np.int16),
        "fit": np.rint(100 * fit).astype(np.int8),
        "themes": themes.to_arrow(),
        "check": check,
    }
    return Assignments.of(pa.table(table | more), keep)
