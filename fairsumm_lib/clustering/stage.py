"""Clusters and themes are fitted on a sample, and every post is assigned shard by shard."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from fairsumm_lib.algebra import kmeans
from fairsumm_lib.algebra.headings import OTHER, Headlines
from fairsumm_lib.algebra.key_words import Quotable
from fairsumm_lib.algebra.projection import Projection, known_only
from fairsumm_lib.algebra.vectors import one_thread, unit_rows
from fairsumm_lib.clustering.codebook import read_codebook
from fairsumm_lib.clustering.coding import apply_codebook
from fairsumm_lib.clustering.headed import headed, relative
from fairsumm_lib.clustering.themes import find_themes, fit_of, members_of
from fairsumm_lib.outputs.clusters import NO_THEME, Clusters, Members, Themes
from fairsumm_lib.outputs.features import Features, Terms, Vectors
from fairsumm_lib.outputs.meaning import SampleValues
from fairsumm_lib.outputs.posts import Content, Copies
from fairsumm_lib.settings.meaning import ClusterSettings
from fairsumm_lib.settings.section import Seeded
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import Keep, Workspace
from fairsumm_lib.text.word_vectors import word_vectors

CLUSTER_SAMPLE = 15_000
# Few enough for each opinion to get places in a short summary.
OPINIONS = 4
# A post outside the sample needs this score for its theme, where a sure member would have 1.
_LEAST_SCORE = 0.2


def opinions(posts: Content, features: Features, settings: Seeded, space: Workspace) -> Clusters:
    """A few broad themes, to serve as groups under `--derive-groups opinion`."""
    broad = ClusterSettings(seed=settings.seed, clusters=1, themes=OPINIONS)
    return cluster(posts, features, broad, space)


def cluster(
    posts: Content, features: Features, settings: ClusterSettings, space: Workspace
) -> Clusters:
    codes = read_codebook(settings.themes) if isinstance(settings.themes, str) else []
    wanted = settings.themes if isinstance(settings.themes, int) else None
    sample = features.meaning.sample.in_memory()
    terms = features.terms.take(sample.row, space.map).terms
    texts = posts.texts.take(sample.row, space.map).text
    languages = np.array(sample.language.to_pylist())
    quotable = Quotable(texts, terms, features.crowd(), languages, posts.asked)
    evidence = sample.evidence()
    with one_thread(), ThreadPoolExecutor(1) as beside:
        sorter = beside.submit(_Sorter.fit, posts, features, settings, space)
        themes = find_themes(sample.places(), evidence, sample.copies, wanted)
        reader = Headlines(quotable)
        themes, fit, labels = headed(
            themes,
            reader,
            evidence,
            sample.copies,
            exact=bool(wanted),
            whole=features.meaning.given,
        )
        descriptions: list[str | None] = [None] * len(labels)
        if codes:
            themes = apply_codebook(codes, quotable, features, (themes, fit, labels))
            fit = relative(fit_of(themes, evidence), themes)
            labels = [OTHER, *(code.name for code in codes)]
            descriptions = [None, *(code.description or None for code in codes)]
        marks = reader.marks(themes, len(labels) - 1)
        table = Themes.table(labels, descriptions, marks, quotable.crowd.words)
        projection = None
        if not features.meaning.whole:
            known = features.meaning.known.in_memory()
            vectors = word_vectors(quotable.crowd.words.take(known.term))
            targets = members_of(themes + 1, table.num_rows)
            projection = Projection.fit(known.term, known.weight, vectors, terms, targets)
    coder = _Coder(SampleValues(sample.family, np.column_stack([themes, fit])), projection)
    assign = partial(_assign, space.keep, coder, sorter.result())
    made = space.map(assign, features.vectors.parts, features.terms.parts, posts.copies.parts)
    return Clusters(Members.joined(made), Themes.of(table, space.keep), from_codebook=bool(codes))


@dataclass(frozen=True)
class _Sorter:
    """Gives any post's fine cluster."""

    width: int
    # The columns of a vector that count, and the centroids in those columns.
    columns: Array
    centroids: Array
    # That of each column, if vectors are TF-IDF.
    idf: Array | None

    @staticmethod
    def fit(
        posts: Content, features: Features, settings: ClusterSettings, space: Workspace
    ) -> "_Sorter":
        rows = posts.sample(CLUSTER_SAMPLE, settings.seed)
        sample = features.vectors.take(rows, space.map).matrix(features.width)
        # A term of one post alone cannot bring two posts together.
        columns = np.flatnonzero((sample != 0).sum(axis=0) > 1)
        count = min(settings.clusters, math.ceil(len(rows) / 2))
        centroids = kmeans.fit(unit_rows(sample[:, columns]), count, settings.seed)
        idf = features.lexicon.idf[columns] if features.similarity == "tfidf" else None
        return _Sorter(features.width, columns, centroids, idf)

    def __call__(self, vectors: Vectors, terms: Ragged) -> Array:
        if self.idf is None:
            return kmeans.nearest(vectors.matrix(self.width)[:, self.columns], self.centroids)[0]
        # A vector's length does not change its nearest centroid, so it need not be made.
        held = known_only(self.columns, terms)
        weighted = (np.take(self.idf, held.values), held.values, held.starts)
        return kmeans.nearest(csr_array(weighted, (len(held), len(self.idf))), self.centroids)[0]


@dataclass(frozen=True)
class _Coder:
    """Gives any post's theme and fit, as two columns."""

    sampled: SampleValues
    projection: Projection | None

    def __call__(self, terms: Ragged, families: Array) -> Array:
        found = np.zeros((len(families), 2))
        if self.projection:
            scores = self.projection(terms)
            themes = scores.argmax(axis=1)
            best = scores[np.arange(len(themes)), themes]
            fits = (best >= _LEAST_SCORE) & (themes != NO_THEME)
            found[fits] = np.column_stack([themes, np.minimum(best, 1)])[fits]
        return self.sampled.over(found, families)


def _assign(
    keep: Keep,
    coder: _Coder,
    sorter: _Sorter,
    vectors: Vectors,
    terms: Terms,
    copies: Copies,
) -> Members:
    loaded = terms.terms
    theme, fit = coder(loaded, copies.family).T
    table = {
        "cluster": sorter(vectors, loaded).astype(np.int16),
        "theme": theme.astype(np.int16),
        "fit": np.rint(100 * fit).astype(np.int8),
    }
    return Members.of(pa.table(table), keep)
