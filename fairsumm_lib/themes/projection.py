"""Carries what was worked out for a sample over to any other post, by its words alone."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.tables.vectors import unit_rows

# WordLlama's vectors are trained so that their first part serves on its own.
_DIMENSIONS = 128
# What a word's own identity counts beside its vector, and the ridge penalty.
_OWN, _PENALTY = 0.7, 1.0
_ROUNDS = 20


@dataclass(frozen=True)
class Projection:
    """A post's values are a weighted sum of one row for each of its terms."""

    # Ascending rows of the lexicon, and a weight and a row of values for each.
    terms: Array
    weights: Array
    table: Array

    @staticmethod
    def fit(
        terms: Array, weights: Array, vectors: Array, sample: Ragged, targets: Array
    ) -> "Projection":
        directions = unit_rows(vectors[:, :_DIMENSIONS])
        table = ridge(weighted(terms, weights, sample), directions, targets, _PENALTY)[0]
        return Projection(terms, weights, table)

    def __call__(self, posts: Ragged) -> Array:
        return np.asarray(weighted(self.terms, self.weights, posts) @ self.table)


def ridge(
    posts: csr_array, directions: Array, targets: Array, penalty: float
) -> tuple[Array, Array]:
    """Ridge regression by conjugate gradients. Gives a row for each word, and the part of it that
    comes from the word's direction, which so also serves words that the posts lack."""
    dense = posts @ directions
    solution = np.zeros_like(targets, np.float32)
    residual = step = targets.astype(np.float32)
    error = np.square(residual).sum(axis=0)
    for _ in range(_ROUNDS):
        image = dense @ (dense.T @ step) + _OWN * (posts @ (posts.T @ step)) + penalty * step
        length = error / np.maximum((step * image).sum(axis=0), 1e-20)
        solution += length * step
        residual = residual - length * image
        before, error = error, np.square(residual).sum(axis=0)
        step = residual + error / np.maximum(before, 1e-20) * step
    by_direction = dense.T @ solution
    return directions @ by_direction + _OWN * (posts.T @ solution), by_direction


def known_only(terms: Array, posts: Ragged) -> Ragged:
    """The posts as places in the ascending `terms`, without their other terms."""
    place = np.full(max(terms.max(initial=0), posts.values.max(initial=0)) + 1, -1, np.int32)
    place[terms] = np.arange(len(terms))
    found = posts.mapped(place)
    return found.where(found.values >= 0)


def weighted(terms: Array, weights: Array, posts: Ragged) -> csr_array:
    """Rows of about unit length. A repeated term stays two entries, which saves a sort."""
    held = known_only(terms, posts)
    values = np.take(weights, held.values)
    values /= np.repeat(np.sqrt(held.sums(np.square(values))), held.lengths)
    return csr_array((values, held.values, held.starts), (len(posts), len(terms)))
