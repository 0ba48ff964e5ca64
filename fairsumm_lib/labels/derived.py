"""Groups by what posts say, for input that has no labels."""

import numpy as np

from fairsumm_lib.labels.attribute import Attribute, from_names
from fairsumm_lib.outputs.posts import Posts, Texts
from fairsumm_lib.outputs.themes import Opinions
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.words import readable

# VADER's authors' own cut-off (Hutto and Gilbert 2014).
_NEUTRAL = 0.05


def derive(
    posts: Posts, opinions: Opinions | None, space: Workspace
) -> tuple[list[Attribute], list[str]]:
    """Groups by opinion if such themes are given, and otherwise by sentiment."""
    if opinions:
        attribute = from_names("opinion", opinions.names, opinions.themes.members.theme)
        source = "clusters of what posts say"
    else:
        codes = np.concatenate(space.map(_sentiments, posts.content.texts.parts))
        attribute = from_names("sentiment", ["negative", "neutral", "positive"], codes)
        source = "an English sentiment lexicon (VADER)"
    return [attribute], [
        f"The groups come from {source}. They describe the posts, not their writers."
    ]


def _sentiments(posts: Texts) -> Array:
    from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

    analyzer = SentimentIntensityAnalyzer()
    texts = posts.text.to_pylist()
    # VADER is quadratic in the length of a text.
    scores = np.array([analyzer.polarity_scores(readable(t[:2000]))["compound"] for t in texts])
    return np.asarray(1 + (scores >= _NEUTRAL) - (scores <= -_NEUTRAL))
