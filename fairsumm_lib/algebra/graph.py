"""The graph that links each post to its nearest neighbours, and each post's place in it.

Two posts that make one point often share no word, but they share neighbours. A post's place is its
diffusion map (Coifman and Lafon 2006): the cosine of two places tells how far short random walks
from the two posts end up at the same posts.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array

from fairsumm_lib.algebra.vectors import unit_rows
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.hashing import mix
from fairsumm_lib.tables.shards import map_in_threads

# A place has this many coordinates, each a whole multiple of 1 / GRID. Products of places are then
# exact, in whatever order a processor adds them.
DIMENSIONS, GRID = 64, 128
# A post has 1.1 √N neighbours, within these limits. With more, small themes dissolve in large ones.
_NEIGHBOURS, _FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 1.1, 4, 30
# Posts that are less alike than this are no neighbours, however few others there are.
_UNRELATED = 0.05
_STEPS = 4
# Up to this size, all eigenvectors cost less than iterating for the first few.
_SOLVED_WHOLE = 400
_SPARE_VECTORS, _ROUNDS, _DEGREE = 16, 4, 6
_BLOCK = 200


@dataclass(frozen=True)
class Evidence:
    """A unit vector for each post, in two parts whose products add up to a cosine."""

    dense: Array
    sparse: csr_array

    def __len__(self) -> int:
        return len(self.dense)

    def summed_cosines(self, members: Array) -> Array:
        """Posts × sets: each post's cosines with the posts of a set, summed."""
        parts = (part @ (part.T @ members) for part in (self.dense, self.sparse))
        return np.asarray(sum(parts))


def neighbours(evidence: Evidence) -> csr_array:
    """Links weigh by their lead over the first post that is left out, so none comes or goes with
    a jolt when the input changes a little. Each row sums to 1, or to 0."""
    size = len(evidence)
    wanted = np.clip(round(_NEIGHBOURS * size**0.5), _FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS)
    count = min(int(wanted) + 1, size)
    nearest, cosines = np.zeros((size, count), np.int32), np.zeros((size, count), np.float32)
    transposed = evidence.sparse.T.tocsr()
    columns = np.ascontiguousarray(evidence.dense.T)

    def search(at: int) -> None:
        rows = slice(at, at + _BLOCK)
        block = (evidence.sparse[rows] @ transposed).toarray()
        block += evidence.dense[rows] @ columns
        np.fill_diagonal(block[:, at:], -1)
        nearest[rows] = np.argpartition(block, -count, axis=1)[:, -count:]
        cosines[rows] = np.take_along_axis(block, nearest[rows], axis=1)

    map_in_threads(search, range(0, size, _BLOCK))
    # The hundredth keeps posts linked whose neighbours are all equally near.
    lead = cosines - np.maximum(cosines.min(axis=1, keepdims=True) - 0.01, _UNRELATED)
    lead = np.maximum(lead, 0)
    lead /= np.maximum(lead.sum(axis=1, keepdims=True), 1e-9)
    return csr_array((lead.ravel(), nearest.ravel(), count * np.arange(size + 1)), (size, size))


def places(links: csr_array, keys: Array) -> Array:
    """A row of about unit length for each post; zero for one without neighbours."""
    both = (links + links.T).tocsr()
    root = np.sqrt(both.sum(axis=1))
    scale = np.divide(1, root, out=np.zeros_like(root), where=root > 0)
    walk = csr_array(both * scale[:, None] * scale)
    # Every long walk ends alike; that direction tells no posts apart.
    even = unit_rows(root[None])[0]
    basis = np.eye(len(keys)) if len(keys) <= _SOLVED_WHOLE else _leading_span(walk, keys)
    along = basis.T @ even
    values, vectors = np.linalg.eigh(basis.T @ (walk @ basis) - np.outer(along, along))
    values, vectors = values[::-1][:DIMENSIONS], vectors[:, ::-1][:, :DIMENSIONS]
    weights = np.where(values > 1e-3, values, 0) ** _STEPS
    found = np.zeros((len(keys), DIMENSIONS), np.float32)
    found[:, : len(values)] = basis @ vectors * weights * (root > 0)[:, None]
    return on_grid(found)


def on_grid(rows: Array) -> Array:
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    scaled = rows * (GRID / np.maximum(lengths, 1e-12))[:, None]
    np.rint(scaled, out=scaled)
    scaled *= 1 / GRID
    return np.asarray(scaled, np.float32)


def _leading_span(walk: csr_array, keys: Array) -> Array:
    """Subspace iteration with a Chebyshev filter that damps eigenvalues between -1 and 1/2.

    Unlike Lanczos's method, it finds an eigenvalue as often as it occurs, and a graph in several
    pieces has 1 several times. Each post's start depends on its own words alone.
    """
    draws = [mix(keys, column) for column in range(DIMENSIONS + _SPARE_VECTORS)]
    basis = (np.column_stack(draws) / 2**64 - 0.5).astype(np.float32)

    shifted = csr_array((4 * walk + eye_array(len(keys))) * (2 / 3), dtype=np.float32)

    def filtered(vectors: Array) -> Array:
        before, vectors = vectors, shifted @ vectors / 2
        for _ in range(_DEGREE - 1):
            before, vectors = vectors, shifted @ vectors - before
        return vectors

    for _ in range(_ROUNDS):
        wide = np.hstack(map_in_threads(filtered, np.hsplit(basis, 2))).astype(np.float64)
        # Orthonormal again, at a fraction of the cost of QR.
        values, axes = np.linalg.eigh(wide.T @ wide)
        basis = (wide @ (axes / np.sqrt(np.maximum(values, 1e-14 * values[-1])))).astype(np.float32)
    return np.asarray(basis)
