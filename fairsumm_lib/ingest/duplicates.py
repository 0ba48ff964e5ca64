"""Families of posts that say the same thing."""

import numpy as np
import pyarrow as pa

from fairsumm_lib.ingest.near_duplicates import leaders
from fairsumm_lib.tables.arrays import Array, column, run_heads, run_starts
from fairsumm_lib.tables.shards import Map, Output


def find_copies(posts: Output, mode: str, run: Map) -> pa.Table:
    """For each row: `key`, `exact`, its `family`, and whether it is `counted` in statistics.

    A family is named by the exact hash of its leader: an original before a retweet, then the text
    with most copies. With mode "none" every row counts, but a summary still shows a text once.
    """
    table = posts.whole("fingerprints", "exact", "key", "retweet")
    exact, key, retweet = (column(table, name) for name in table.column_names)
    order = np.argsort(exact)
    first = run_starts(exact[order])
    leader = np.empty(len(exact), np.int64)
    leader[order] = order[run_heads(first)]

    if mode == "near":
        texts = order[first]
        leader = _by_words(texts, leader, key, retweet)[leader]
        heads = np.flatnonzero(leader == np.arange(len(leader)))
        ranks = np.full(len(leader), -1, np.int32)
        ranks[_ranked(heads[np.argsort(key[heads])], leader, retweet)] = np.arange(len(heads))
        leader = leaders(posts, ranks, run)[leader]
    counted = np.ones(len(leader), bool) if mode == "none" else leader == np.arange(len(leader))
    return pa.table({"key": key, "exact": exact, "family": exact[leader], "counted": counted})


def _ranked(rows: Array, leader: Array, retweet: Array) -> Array:
    """Originals first, then by number of copies; otherwise in the given order."""
    copies = np.minimum(np.bincount(leader, minlength=len(leader))[rows], 2**14)
    return np.asarray(
        rows[np.argsort((retweet[rows] * 2**14 - copies).astype(np.int16), kind="stable")]
    )


def _by_words(texts: Array, leader: Array, key: Array, retweet: Array) -> Array:
    """For each distinct text, the best one that has the same words."""
    ranked = _ranked(texts, leader, retweet)
    order = np.argsort(key[ranked])
    first = run_starts(key[ranked][order])
    best = np.minimum.reduceat(order, np.flatnonzero(first))
    heads = np.arange(len(leader))
    heads[ranked[order]] = ranked[best][np.cumsum(first) - 1]
    return heads
