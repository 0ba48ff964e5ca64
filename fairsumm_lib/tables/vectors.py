"""Unit vectors: how they are made from terms, and how they are stored."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array
from threadpoolctl import ThreadpoolController

from fairsumm_lib.tables.arrays import Array, Matrix, Ragged

# Values are multiples of this, so that their sums are exact in 64 bits, whatever the order.
_GRAIN = np.float32(2**22)
# An embedding's values are multiples of 1 / GRID, so that products are exact in 32 bits.
GRID = 128


def one_thread() -> AbstractContextManager[Any]:
    """BLAS splits a sum among its threads, so their number would change the last bits."""
    limits: AbstractContextManager[Any] = _thread_pools().limit(limits=1, user_api="blas")
    return limits


@cache
def _thread_pools() -> Any:
    """Finding them is slow, so it is done once: after SciPy has loaded its own BLAS."""
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()


def inverse_document_frequency(frequency: Array, size: int) -> Array:
    """ln((N + 1) / df): next to nothing for a word that every post has, such as a search term."""
    return np.asarray(np.log((size + 1) / np.maximum(frequency, 1)), np.float32)


def tfidf(terms: Ragged, idf: Array) -> csr_array:
    vectors = terms.where(np.take(idf, terms.values) > 0).counts(len(idf))
    vectors.data *= np.take(idf, vectors.indices)
    return unit_rows(vectors)


def unit_rows(matrix: Matrix) -> Matrix:
    """Rows scaled to length 1; zero rows stay zero."""
    if isinstance(matrix, np.ndarray):
        norms = np.sqrt(np.square(matrix).sum(axis=1, keepdims=True))
        return _grained(matrix / np.where(norms > 0, norms, 1))
    rows = Ragged(matrix.indptr, matrix.data)
    norms = np.sqrt(rows.sums(np.square(matrix.data)))
    values = _grained(matrix.data / np.repeat(norms, rows.lengths))
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def _grained(values: Array) -> Array:
    """Overwrites the values."""
    values *= _GRAIN
    np.rint(values, out=values)
    values /= _GRAIN
    return np.asarray(values, np.float32)


def on_grid(rows: Array) -> Array:
    """Rows of about unit length, as embeddings; zero rows stay zero."""
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    scaled = rows * (GRID / np.maximum(lengths, 1e-12))[:, None]
    np.rint(scaled, out=scaled)
    scaled *= 1 / GRID
    return np.asarray(scaled, np.float32)


def column_sums(matrix: Matrix) -> Array:
    if isinstance(matrix, np.ndarray):
        return np.asarray(matrix.sum(axis=0, dtype=np.float64))
    return np.bincount(matrix.indices, matrix.data, matrix.shape[1])


def to_table(vectors: Matrix) -> pa.Table:
    if isinstance(vectors, np.ndarray):
        values = pa.FixedSizeListArray.from_arrays(vectors.ravel(), vectors.shape[1])
        return pa.table({"values": values})
    return pa.table(
        {
            "indices": Ragged(vectors.indptr, vectors.indices.astype(np.int32)).to_arrow(),
            "values": Ragged(vectors.indptr, vectors.data).to_arrow(),
        }
    )


def from_table(table: pa.Table, width: int) -> Matrix:
    if "indices" not in table.column_names:
        return table["values"].combine_chunks().flatten().to_numpy().reshape(-1, width)
    indices, values = Ragged.from_arrow(table["indices"]), Ragged.from_arrow(table["values"])
    return csr_array((values.values, indices.values, indices.starts), shape=(len(values), width))
