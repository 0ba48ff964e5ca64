"""The part of the similarity stage's output that says what posts mean."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.algebra.graph import GRID, Evidence, on_grid
from fairsumm_lib.algebra.projection import Projection
from fairsumm_lib.tables.arrays import Array, Ragged, find
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, lists, numbers, values


class Sample(Table):
    """The distinct posts from which themes are worked out, in a random order."""

    row = numbers()
    family = numbers()
    # How many rows of the input hold this post.
    copies = numbers()
    # As an ISO 639-1 code.
    language = values()
    # `algebra.graph` explains the rest: the place times `GRID`, the evidence, and the links.
    place = lists()
    dense = lists()
    sparse_columns = lists()
    sparse_values = lists()
    neighbours = lists()
    links = lists()

    def places(self) -> Array:
        return _matrix(self.place) / GRID

    def evidence(self) -> Evidence:
        columns = self.sparse_columns
        shape = (len(self), columns.values.max(initial=0) + 1)
        sparse = csr_array((self.sparse_values.values, columns.values, columns.starts), shape)
        return Evidence(_matrix(self.dense), sparse)

    def graph(self) -> csr_array:
        ends = self.neighbours
        return csr_array((self.links.values, ends.values, ends.starts), (len(self), len(self)))


class Known(Table):
    """One row for each of the commonest terms, which are all that meaning goes by."""

    term = numbers()
    weight = numbers()
    # What the term adds to the place of a post outside the sample; empty if there is none.
    pull = lists()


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
class Atlas:
    """Gives any post's place."""

    sampled: SampleValues
    projection: Projection | None

    def places(self, terms: Ragged, families: Array) -> Array:
        if self.projection:
            return self.sampled.over(on_grid(self.projection(terms)), families)
        blank = np.zeros((len(families), self.sampled.values.shape[1]), np.float32)
        return self.sampled.over(blank, families)


@dataclass(frozen=True)
class Meaning(Output):
    sample: Sample
    known: Known
    # Whether the sample holds every distinct post.
    whole: bool
    # Whether the user's own vectors are part of the evidence.
    given: bool

    def atlas(self) -> Atlas:
        sampled, known = SampleValues(self.sample.family, self.sample.places()), self.known
        if self.whole:
            return Atlas(sampled, None)
        return Atlas(sampled, Projection(known.term, known.weight, _matrix(known.pull)))


def _matrix(rows: Ragged) -> Array:
    return rows.values.reshape(len(rows), rows.lengths.max(initial=0)).astype(np.float32)
