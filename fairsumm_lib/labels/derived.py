"""Groups by what posts say, for input that has no labels."""

import numpy as np

from fairsumm_lib.clustering.stage import cluster
from fairsumm_lib.labels.attribute import Attribute, from_names
from fairsumm_lib.settings.meaning import ClusterSettings, SimilaritySettings
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.similarity.stage import featurize
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Output, Shard, Workspace
from fairsumm_lib.text.words import readable

OPINIONS = 4
# VADER's authors' own cut-off (Hutto and Gilbert 2014).
_NEUTRAL = 0.05


def derive(
    posts: Output, settings: LabelSettings, space: Workspace
) -> tuple[list[Attribute], list[str]]:
    if settings.derive_groups == "sentiment":
        codes = np.concatenate(space.map(_sentiments, posts["posts"]))
        names, source = ["negative", "neutral", "positive"], "an English sentiment lexicon (VADER)"
    else:
        features = featurize(posts, SimilaritySettings(), space)
        found = cluster(
            posts, features, ClusterSettings(seed=settings.seed, clusters=1), space, OPINIONS
        )
        codes, names = found.column("clusters", "theme"), found.column("themes", "label").tolist()
        source = "clusters of the words that posts use"
    notice = f"The groups come from {source}. They describe the posts, not their writers."
    return [from_names(str(settings.derive_groups), names, codes)], [notice]


def _sentiments(posts: Shard) -> Array:
    from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

    analyzer = SentimentIntensityAnalyzer()
    texts = posts.load("text")["text"].to_pylist()
    # VADER is quadratic in the length of a text.
    scores = np.array([analyzer.polarity_scores(readable(t[:2000]))["compound"] for t in texts])
    return np.asarray(1 + (scores >= _NEUTRAL) - (scores <= -_NEUTRAL))
