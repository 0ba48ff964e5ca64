"""The settings of similarity, clusters and themes."""

from typing import Literal, TypedDict

from fairsumm_lib.settings.section import Path, Seeded, Text, option

# The settings here that name a file or folder.
MEANING_PATHS = ("vectors",)


class SimilaritySettings(Seeded):
    """Similarity and clusters"""

    language: str | None = option(None, "CODE", "Language, such as de. Default: detected by post.")
    similarity: Literal["tfidf", "word2vec", "glove"] = option(
        "tfidf",
        None,
        "What makes posts alike; word2vec trains on the input unless given --vectors.",
    )
    vectors: Text | None = option(None, "FILE", "Word vectors in GloVe or word2vec format.")


class ClusterSettings(Seeded):
    """Similarity and clusters"""

    clusters: int = option(50, "K", "Clusters of the diversity reward.", ge=1, le=2000)


class MeaningOptions(TypedDict, total=False):
    language: str | None
    similarity: Literal["tfidf", "word2vec", "glove"]
    vectors: Path | None
    clusters: int
