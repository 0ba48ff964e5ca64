"""Clusters and themes are fitted on a sample, and every post is assigned shard by shard."""

import math
from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.algebra import kmeans
from fairsumm_lib.algebra.vectors import unit_rows
from fairsumm_lib.clustering.themes import MOST_THEMES, assign_themes, fit_themes, name_themes
from fairsumm_lib.outputs.clusters import Clusters, Members, Themes
from fairsumm_lib.outputs.features import Features, Vectors
from fairsumm_lib.outputs.posts import Content, Copies
from fairsumm_lib.settings.meaning import ClusterSettings
from fairsumm_lib.settings.section import Seeded
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Keep, Workspace

SAMPLE = 15_000
# Few enough for each opinion to get places in a short summary.
OPINIONS = 4


def opinions(posts: Content, features: Features, settings: Seeded, space: Workspace) -> Clusters:
    """A few broad themes, to serve as groups under `--derive-groups opinion`."""
    return cluster(
        posts, features, ClusterSettings(seed=settings.seed, clusters=1), space, OPINIONS
    )


def cluster(
    posts: Content,
    features: Features,
    settings: ClusterSettings,
    space: Workspace,
    theme_limit: int = MOST_THEMES,
) -> Clusters:
    rows, width = posts.sample(SAMPLE, settings.seed), features.width
    sample = features.vectors.take(rows, space.map).matrix(width)
    # A term of one post alone cannot bring two posts together.
    columns = np.flatnonzero((sample != 0).sum(axis=0) > 1)
    sample = sample[:, columns]
    clusters = kmeans.fit(
        unit_rows(sample), min(settings.clusters, math.ceil(len(rows) / 2)), settings.seed
    )
    themes = fit_themes(sample, theme_limit, settings.seed)

    assign = partial(_assign, space.keep, width, columns, clusters, themes)
    made = space.map(assign, features.vectors.parts, posts.copies.parts)
    terms = features.terms.take(rows, space.map).terms
    labels = name_themes(terms, assign_themes(sample, themes), themes.shape[1], features.crowd())
    table = labels.append_column("posts", pa.array(sum(sizes for _, sizes in made)))
    return Clusters(Members.joined(part for part, _ in made), Themes.of(table, space.keep))


def _assign(
    keep: Keep,
    width: int,
    columns: Array,
    clusters: Array,
    themes: Array,
    vectors: Vectors,
    copies: Copies,
) -> tuple[Members, Array]:
    matrix = vectors.matrix(width)[:, columns]
    theme = assign_themes(matrix, themes)
    table = pa.table(
        {"cluster": kmeans.nearest(matrix, clusters)[0].astype(np.int16), "theme": theme}
    )
    return Members.of(table, keep), np.bincount(
        theme[copies.counted], minlength=themes.shape[1] + 1
    )
