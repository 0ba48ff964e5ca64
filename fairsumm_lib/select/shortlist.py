"""Cuts a large input down to the posts that have a chance, shard by shard."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fairsumm_lib.arrays import Array, Matrix, Ragged, rank_within
from fairsumm_lib.hashing import mix
from fairsumm_lib.select.pool import DEFAULT_AUTHOR_CAP, Inputs, author_hashes
from fairsumm_lib.settings import SelectSettings
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.vectors import from_table
from fairsumm_lib.tables import Map, Output, Shard

# Above this many posts, an objective sees only the most promising of each cell and cluster.
SIZE = 30_000
Promise = Callable[[Ragged, Matrix, Crowd], Array]


def best_rows(
    inputs: Inputs, rows: Array, promise: Promise, k: int, settings: SelectSettings, run: Map
) -> Array:
    """The best of each cell within each cluster, and enough of each cell to fill any quota."""
    features = inputs.features
    rate = partial(_rate, promise, features.only(["lexicon", "pairs", "centroid", "size", "width"]))
    scores = np.concatenate(run(rate, features["terms"], features["vectors"]))[rows]
    jitter = mix(inputs.posts.column("copies", "exact")[rows]) / 2**64
    rows = rows[np.argsort(-(scores.astype(np.float64) + 1e-8 * jitter))]
    cells = inputs.labels.column("labels", "cell").astype(np.int64)
    cell_count = cells.max() + 1

    def best(within: Array, count: int, order: Array | None = None) -> Array:
        small = within.astype(np.min_scalar_type(within.max()))
        return rank_within(small, np.arange(len(rows)) if order is None else order) < count

    if inputs.posts.facts["authors"]:
        authors = np.concatenate(run(_authors, inputs.posts["posts"]))[rows]
        codes = np.unique(authors, return_inverse=True)[1] * cell_count + cells[rows]
        rows = rows[
            best(codes, 2 * (settings.max_per_author or DEFAULT_AUTHOR_CAP)) | (authors == 0)
        ]
    strata = inputs.clusters.column("clusters", "cluster")[rows] * cell_count + cells[rows]
    each = max(2, SIZE // int(np.count_nonzero(np.bincount(strata))))
    keep = best(strata, each) | best(cells[rows], 4 * k)
    if settings.max_words:
        lengths = inputs.posts.column("posts", "words")[rows]
        keep |= best(cells[rows], k, np.argsort(lengths, kind="stable"))
    return np.asarray(rows[keep])


def _rate(promise: Promise, model: Output, terms: Shard, vectors: Shard) -> Array:
    loaded = Ragged.from_arrow(terms.load()["terms"])
    matrix = from_table(vectors.load(), model.facts["width"])
    return promise(loaded, matrix, Crowd.of(model)).astype(np.float32)


def _authors(posts: Shard) -> Array:
    return author_hashes(posts.load("author")["author"])
