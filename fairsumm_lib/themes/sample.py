"""The sample that themes are found in: as it is stored, and in memory with its texts and terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.posts import Content
from fairsumm_lib.similarity.features import Features, Lexicon
from fairsumm_lib.tables.arrays import Array, Ragged, find, flags
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.table import Table, lists, numbers, values
from fairsumm_lib.tables.vectors import GRID, on_grid
from fairsumm_lib.text.words import LINK, among, split_at_spaces, tokenize
from fairsumm_lib.themes.projection import Projection

# Versions of one letter share so many terms, and half of the shorter one's.
_LETTER_TERMS = 8


class Sample(Table):
    """The distinct posts from which themes are worked out, in a random order."""

    row = numbers()
    duplicate_group = numbers()
    # How many rows of the input hold this post.
    copies = numbers()
    # As an ISO 639-1 code.
    language = values()
    # The post's `themes.post_vectors`.
    dense = lists()
    sparse_columns = lists()
    sparse_values = lists()
    # Its links in `themes.graph`, and its embedding times `GRID`.
    neighbours = lists()
    links = lists()
    embedding = lists()

    def embeddings(self) -> Array:
        return self.embedding.matrix() / GRID


class Known(Table):
    """One row for each of the commonest terms, which are all that themes go by."""

    # Rows of the `Lexicon`: the term's own, and that of its usual spelling.
    term = numbers()
    standard = numbers()
    weight = numbers()
    # What the term adds to the embedding of a post outside the sample; empty if there is none.
    coefficients = lists()


@dataclass(frozen=True)
class SampleValues:
    """Values that are known for the sample. Copies share them, and other posts get an estimate."""

    duplicate_groups: Array
    values: Array

    def over(self, estimates: Array, duplicate_groups: Array) -> Array:
        order = np.argsort(self.duplicate_groups)
        at = find(duplicate_groups, self.duplicate_groups[order])
        estimates[at >= 0] = self.values[order[at[at >= 0]]]
        return estimates

    def or_zeros(self, duplicate_groups: Array) -> Array:
        return self.over(
            np.zeros((len(duplicate_groups), self.values.shape[1]), np.float32), duplicate_groups
        )


@dataclass(frozen=True)
class Embedder:
    """Gives any post's embedding."""

    sampled: SampleValues
    projection: Projection | None

    def __call__(self, terms: Ragged, duplicate_groups: Array) -> Array:
        if self.projection:
            return self.sampled.over(on_grid(self.projection(terms)), duplicate_groups)
        return self.sampled.or_zeros(duplicate_groups)


@dataclass(frozen=True)
class Graph(Output):
    """Which posts mean much the same."""

    sample: Sample
    known: Known
    # Whether the sample holds every distinct post.
    whole: bool
    # Whether the coder also goes by the multilingual encoder.
    multilingual: bool

    def embedder(self) -> Embedder:
        sampled, known = (
            SampleValues(self.sample.duplicate_group, self.sample.embeddings()),
            self.known,
        )
        if self.whole:
            return Embedder(sampled, None)
        return Embedder(sampled, Projection(known.term, known.weight, known.coefficients.matrix()))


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
    multilingual: bool

    @staticmethod
    def load(posts: Content, features: Features, graph: Graph, run: Map) -> "Sampled":
        graph = graph.in_memory()
        texts = posts.texts.take(graph.sample.row, run, "text").text
        terms = features.terms.take(graph.sample.row, run).terms
        lexicon = features.lexicon.in_memory()
        sample, known = graph.sample, graph.known
        return Sampled(
            sample, texts, terms, sample.row, known, lexicon, features, graph.multilingual
        )

    def shown(self, edits: PinsAndExclusions) -> Array:
        """Marks the rows that are not withheld."""
        return ~np.isin(self.sample.duplicate_group, np.array(edits.excluded, np.uint64))

    def varied(self, rows: Array, count: int) -> Array:
        """The first rows. A version of an earlier one's letter serves only if no others do."""
        taken: dict[int, set[int]] = {}
        for at, row in enumerate(rows):
            if len(taken) == count:
                break
            own = set(self.terms[row].tolist())
            shared = ((len(own & other), min(len(own), len(other))) for other in taken.values())
            if not any(both >= max(_LETTER_TERMS, fewer / 2) for both, fewer in shared):
                taken[at] = own
        return rows[np.argsort(~np.isin(np.arange(len(rows)), list(taken)), kind="stable")[:count]]

    def quoted(self, examples: Sequence[Sequence[str]]) -> list[list[int]]:
        """For each list of texts, the rows that hold one of them."""
        if not any(examples):
            return [[] for _ in examples]
        given = [text for own in examples for text in own]
        keys = _plain_words([*given, *self.texts.to_pylist()])
        key_of = dict(zip(given, keys, strict=False))
        rows = {key: row for row, key in enumerate(keys[len(given) :])}
        return [[rows[key_of[text]] for text in own if key_of[text] in rows] for own in examples]


def _plain_words(texts: list[str]) -> list[bytes | str]:
    """For each text, a key of its words, without those that `--redact` masks and the masks."""
    words = tokenize(split_at_spaces(pa.array(texts, pa.string())))[0]
    is_masked = flags(pc.starts_with(words.vocabulary, "@"))
    is_masked |= among(words.vocabulary, f"{LINK} link handle")
    plain = words.ids.where(~is_masked[words.ids.values])
    return [plain[at].tobytes() or words.ids[at].tobytes() or text for at, text in enumerate(texts)]
