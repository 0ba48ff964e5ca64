"""The sample in memory, with its texts and terms."""

from dataclasses import dataclass

import pyarrow as pa

from fairsumm_lib.outputs.features import Features, Lexicon
from fairsumm_lib.outputs.posts import Content
from fairsumm_lib.outputs.themes import Graph, Known, Sample
from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.shards import Map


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
