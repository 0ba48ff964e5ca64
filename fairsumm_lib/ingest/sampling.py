"""Samples that depend on what the posts say, not on their order or on how they are sharded."""

import numpy as np

from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.hashing import mix
from fairsumm_lib.tables.shards import Output


def sample_rows(posts: Output, size: int, seed: int = 0, among: Array | None = None) -> Array:
    """Up to `size` rows in a fixed random order, from the counted rows unless told otherwise."""
    rows = np.flatnonzero(posts.column("copies", "counted") if among is None else among)
    draws = mix(posts.column("copies", "key")[rows], seed)
    if len(rows) > size:
        drawn = draws <= np.partition(draws, size - 1)[size - 1]
        rows, draws = rows[drawn], draws[drawn]
    return np.asarray(rows[np.lexsort((posts.column("copies", "exact")[rows], draws))][:size])
