"""Themes are worked out on the sample, and every post is given its own shard by shard."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.algebra.projection import Projection
from fairsumm_lib.algebra.vectors import one_thread
from fairsumm_lib.outputs.features import Features, Terms
from fairsumm_lib.outputs.posts import Content, Copies
from fairsumm_lib.outputs.themes import NO_THEME, OTHER, Graph, Members, SampleValues, Themes
from fairsumm_lib.settings.meaning import ThemeSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Keep, Workspace
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.themes.codebook import read_codebook
from fairsumm_lib.themes.coding import apply_codebook
from fairsumm_lib.themes.evidence import Evidence, members_of
from fairsumm_lib.themes.grouping import group, group_into, strength
from fairsumm_lib.themes.headings import headings
from fairsumm_lib.themes.sampled import Sampled

# Few enough for each opinion to get places in a short summary.
OPINIONS = 4
# A post outside the sample needs this score for its theme, where a sure member would have 1.
_LEAST_SCORE = 0.2


def find_themes(
    posts: Content, features: Features, graph: Graph, settings: ThemeSettings, space: Workspace
) -> Themes:
    codes = read_codebook(settings.themes) if isinstance(settings.themes, str) else []
    sampled = Sampled.load(posts, features, graph, space.map)
    sample, evidence = sampled.sample, Evidence.stored_in(sampled.sample)
    with one_thread():
        if isinstance(settings.themes, int):
            themes = group_into(settings.themes, sample.embeddings(), evidence, sample.copies)
        else:
            themes = group(sample.embeddings(), evidence, sample.copies)
        if codes:
            themes = apply_codebook(codes, sampled, evidence, themes)
        count, fit = 1 + (len(codes) or int(themes.max())), evidence.fit(themes)
        projection = None if graph.whole else _projection(sampled, members_of(themes + 1, count))
    coded = SampleValues(sample.family, np.column_stack([themes, _relative(fit, themes)]))
    assign = partial(_assign, space.keep, coded, projection)
    return Themes(
        members=Members.joined(space.map(assign, features.terms.parts, posts.copies.parts)),
        count=count,
        names=[OTHER, *(code.name for code in codes)] if codes else [],
        descriptions=[None, *(code.description or None for code in codes)] if codes else [],
        strength=strength(fit),
    )


def find_opinions(posts: Content, features: Features, graph: Graph, space: Workspace) -> Themes:
    """A few broad themes, to serve as groups under `--derive-groups opinion`."""
    found = find_themes(posts, features, graph, ThemeSettings(themes=OPINIONS), space)
    sampled = Sampled.load(posts, features, graph, space.map)
    members = found.members.take(sampled.sample.row, space.map)
    shown = np.ones(len(members), bool)
    return replace(found, names=headings(sampled, members, found.count, shown, statements=False))


def _relative(fit: Array, themes: Array) -> Array:
    """Against the best of the theme, so that a broad theme has good examples too."""
    best = np.zeros(themes.max() + 1)
    np.maximum.at(best, themes, fit)
    shares = np.divide(fit, best[themes], out=np.ones(len(fit)), where=best[themes] > 0)
    return np.asarray(np.maximum(shares, 0) * (themes != NO_THEME))


def _projection(sampled: Sampled, members: Array) -> Projection:
    known = sampled.known
    vectors = word_vectors(sampled.lexicon.word.take(known.standard))
    return Projection.fit(known.term, known.weight, vectors, sampled.terms, members)


def _assign(
    keep: Keep, coded: SampleValues, projection: Projection | None, terms: Terms, copies: Copies
) -> Members:
    estimates = np.zeros((len(terms), 2))
    if projection:
        scores = projection(terms.terms)
        themes = scores.argmax(axis=1)
        best = scores[np.arange(len(themes)), themes]
        fits = (best >= _LEAST_SCORE) & (themes != NO_THEME)
        estimates[fits] = np.column_stack([themes, np.minimum(best, 1)])[fits]
    theme, fit = coded.over(estimates, copies.family).T
    table = {"theme": theme.astype(np.int16), "fit": np.rint(100 * fit).astype(np.int8)}
    return Members.of(pa.table(table), keep)
