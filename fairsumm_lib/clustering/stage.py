"""Clusters and themes are fitted on a sample, and every post is assigned shard by shard."""

import math
from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.clustering import kmeans
from fairsumm_lib.clustering.themes import MOST_THEMES, assign_themes, fit_themes, name_themes
from fairsumm_lib.ingest.sampling import sample_rows
from fairsumm_lib.settings.meaning import ClusterSettings
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.vectors import from_table, unit_rows
from fairsumm_lib.tables.arrays import Array, Ragged, column
from fairsumm_lib.tables.shards import Keep, Output, Shard, Workspace, gather

SAMPLE = 15_000


def cluster(
    posts: Output,
    features: Output,
    settings: ClusterSettings,
    space: Workspace,
    theme_limit: int = MOST_THEMES,
) -> Output:
    """`clusters` has each row's `cluster` and `theme`; `themes` names them."""
    rows, width = sample_rows(posts, SAMPLE, settings.seed), features.facts["width"]
    sample = from_table(gather(features["vectors"], rows, space.map), width)
    # A term of one post alone cannot bring two posts together.
    columns = np.flatnonzero((sample != 0).sum(axis=0) > 1)
    sample = sample[:, columns]
    clusters = kmeans.fit(
        unit_rows(sample), min(settings.clusters, math.ceil(len(rows) / 2)), settings.seed
    )
    themes = fit_themes(sample, theme_limit, settings.seed)

    assign = partial(_assign, space.keep, width, columns, clusters, themes)
    made = space.map(assign, features["vectors"], posts["copies"])
    terms = Ragged.from_arrow(gather(features["terms"], rows, space.map)["terms"])
    labels = name_themes(terms, assign_themes(sample, themes), themes.shape[1], Crowd.of(features))
    table = labels.append_column("posts", pa.array(sum(sizes for _, sizes in made)))
    return Output({"clusters": [shard for shard, _ in made], "themes": [space.keep(table)]})


def _assign(
    keep: Keep,
    width: int,
    columns: Array,
    clusters: Array,
    themes: Array,
    vectors: Shard,
    copies: Shard,
) -> tuple[Shard, Array]:
    matrix = from_table(vectors.load(), width)[:, columns]
    theme = assign_themes(matrix, themes)
    table = pa.table(
        {"cluster": kmeans.nearest(matrix, clusters)[0].astype(np.int16), "theme": theme}
    )
    counted = column(copies.load("counted"), "counted")
    return keep(table), np.bincount(theme[counted], minlength=themes.shape[1] + 1)
