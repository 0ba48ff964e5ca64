"""The outputs of the themes stage."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.algebra.projection import Projection
from fairsumm_lib.algebra.vectors import GRID, on_grid
from fairsumm_lib.outputs.document import Difference
from fairsumm_lib.tables.arrays import Array, Ragged, find
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, lists, numbers, values

# The number and name of the theme for posts that fit no other.
NO_THEME = 0
OTHER = "other"


class Sample(Table):
    """The distinct posts from which themes are worked out, in a random order."""

    row = numbers()
    family = numbers()
    # How many rows of the input hold this post.
    copies = numbers()
    # As an ISO 639-1 code.
    language = values()
    # The post's `themes.evidence`.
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

    families: Array
    values: Array

    def over(self, estimates: Array, families: Array) -> Array:
        order = np.argsort(self.families)
        at = find(families, self.families[order])
        estimates[at >= 0] = self.values[order[at[at >= 0]]]
        return estimates


@dataclass(frozen=True)
class Embedder:
    """Gives any post's embedding."""

    sampled: SampleValues
    projection: Projection | None

    def __call__(self, terms: Ragged, families: Array) -> Array:
        if self.projection:
            return self.sampled.over(on_grid(self.projection(terms)), families)
        blank = np.zeros((len(families), self.sampled.values.shape[1]), np.float32)
        return self.sampled.over(blank, families)


@dataclass(frozen=True)
class Graph(Output):
    """Which posts mean much the same."""

    sample: Sample
    known: Known
    # Whether the sample holds every distinct post.
    whole: bool

    def embedder(self) -> Embedder:
        sampled, known = SampleValues(self.sample.family, self.sample.embeddings()), self.known
        if self.whole:
            return Embedder(sampled, None)
        return Embedder(sampled, Projection(known.term, known.weight, known.coefficients.matrix()))


class Members(Table):
    """One row for each row of `Posts`."""

    theme = numbers()
    # From 0 to 100: how good an example of its theme the post is.
    fit = numbers()


@dataclass(frozen=True)
class Themes(Output):
    """Each post's theme."""

    members: Members
    # With `NO_THEME`.
    count: int
    # By number, if the themes are named already, as a codebook's are; else empty.
    names: list[str]
    descriptions: list[str | None]
    # From 0 to 1: how sure it is that the themes are more than chance.
    strength: float


class ThemeRows(Table):
    """One row for each theme. Its other columns are keys of `Theme`."""

    label = values()
    # The lexicon row of its most distinctive word, or -1.
    term = numbers()


@dataclass(frozen=True)
class ThemeFindings(Output):
    """What is said of the themes, whichever posts are picked."""

    themes: ThemeRows
    differences: list[Difference]
    effective_size: float | None
