"""Hashes that are the same in every process. They stand in for row order wherever ties break."""

import numpy as np
import pyarrow as pa
from xxhash import xxh3_64_intdigest

from fairsumm_lib.tables.arrays import Array, Ragged

_HEX = np.frombuffer(b"0123456789abcdef", np.uint8)


def hash_strings(strings: pa.Array | pa.ChunkedArray) -> Array:
    values = strings.cast(pa.binary()).to_numpy(zero_copy_only=False)
    return np.fromiter(map(xxh3_64_intdigest, values), np.uint64, len(values))


def mix(values: Array, seed: int = 0) -> Array:
    """The SplitMix64 finaliser: a different uniform order of the values for each seed."""
    mixed = values.astype(np.uint64) + np.uint64((seed + 1) * 0x9E3779B97F4A7C15 % 2**64)
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB
    return np.asarray(mixed ^ (mixed >> 31))


def hash_sequences(hashes: Ragged) -> Array:
    """One hash for each row of hashes; order matters."""
    lengths = hashes.lengths
    places = np.arange(len(hashes.values)) - np.repeat(hashes.starts[:-1], lengths)
    odd = mix(np.arange(lengths.max(initial=0))) | 1
    return mix(hashes.sums(hashes.values * np.take(odd, places)))


def to_hex(hashes: Array) -> pa.Array:
    shifts = np.arange(60, -4, -4, dtype=np.uint64)
    digits = _HEX[(hashes[:, None] >> shifts).astype(np.uint8) & 15]
    return pa.array(digits.view("S16").ravel(), pa.binary()).cast(pa.string())
