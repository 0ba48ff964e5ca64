"""Groups by what posts say, for input that has no labels."""

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.apply import code_posts
from fairsumm_lib.coding.checks.checks import PlacedChecks
from fairsumm_lib.coding.make_codebook import headed
from fairsumm_lib.coding.model.reading import ModelCodes
from fairsumm_lib.coding.sides import Sides
from fairsumm_lib.document import OTHER, SIDES
from fairsumm_lib.read.groups.writers import DerivedGroups, DerivedRows
from fairsumm_lib.read.posts import Content, Texts
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.stance import sentiments
from fairsumm_lib.themes.find import find_themes
from fairsumm_lib.themes.sample import Graph, Sampled

# VADER's authors' own cut-off (Hutto and Gilbert 2014).
_NEUTRAL = 0.05
# Few enough for each opinion to get places in a short summary.
_OPINIONS = 4


def derive_groups(
    kind: str,
    posts: Content,
    features: Features,
    graph: Graph,
    sides: Sides | None,
    space: Workspace,
) -> DerivedGroups:
    """`kind` is the value of `--derive-groups`."""
    if kind == "opinion":
        names, codes = _opinions(posts, features, graph, space)
        source = "clusters of what posts say"
    elif sides and kind == "side":
        names, codes = list(SIDES), sides.themes.members.theme
        source = "a model's reading of each post's side, and from any checks"
    else:
        names = ["negative", "neutral", "positive"]
        codes = np.concatenate(space.map(_sentiments, posts.texts.parts))
        source = "an English sentiment lexicon (VADER)"
    rows = DerivedRows.cut_like(posts.texts, pa.table({"code": codes}), space.keep)
    notice = f"The groups come from {source}. They describe the posts, not their writers."
    return DerivedGroups(rows, kind, names, [notice])


def _sentiments(posts: Texts) -> Array:
    scores = sentiments(posts.text.to_pylist())
    return np.asarray(1 + (scores >= _NEUTRAL) - (scores <= -_NEUTRAL))


def _opinions(
    posts: Content, features: Features, graph: Graph, space: Workspace
) -> tuple[list[str], Array]:
    found, unchecked = find_themes(graph, _OPINIONS, space), PlacedChecks.none()
    sampled = Sampled.load(posts, features, graph, space.map)
    codebook = headed(sampled, found, np.ones(len(sampled.sample), bool), statements=False)
    themes = code_posts(
        posts, features, graph, found, codebook, unchecked, ModelCodes.none(), space
    )
    return [OTHER, *codebook.names], themes.members.theme
