"""The sample in memory, with its texts and terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from fairsumm_lib.outputs.features import Features, Lexicon
from fairsumm_lib.outputs.posts import Content
from fairsumm_lib.outputs.themes import Graph, Known, Sample
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.words import LINK, words_of


@dataclass(frozen=True)
class Sampled:
    sample: Sample
    texts: pa.Array
    terms: Ragged
    # For each row, a number that the passages of one post share.
    writers: Array
    known: Known
    lexicon: Lexicon
    features: Features

    @staticmethod
    def load(posts: Content, features: Features, graph: Graph, run: Map) -> "Sampled":
        graph = graph.in_memory()
        texts = posts.texts.take(graph.sample.row, run, "text").text
        terms = features.terms.take(graph.sample.row, run).terms
        lexicon = features.lexicon.in_memory()
        return Sampled(graph.sample, texts, terms, graph.sample.row, graph.known, lexicon, features)

    def quoted(self, examples: Sequence[Sequence[str]]) -> list[list[int]]:
        """For each list of texts, the rows that hold one of them."""
        if not any(examples):
            return [[] for _ in examples]
        rows = {_plain_words(text): row for row, text in enumerate(self.texts.to_pylist())}
        return [[rows[key] for key in map(_plain_words, own) if key in rows] for own in examples]


def _plain_words(text: str) -> tuple[str, ...]:
    """Its words, without those that `--redact` masks and the masks."""
    words = words_of(text)
    plain = [w for w in words if w[0] != "@" and w not in (LINK, "link", "handle")]
    return tuple(plain or words or [text])
