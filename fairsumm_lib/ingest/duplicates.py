"""Families of posts that say the same thing."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.ingest.near_duplicates import leaders
from fairsumm_lib.outputs.posts import Copies, Fingerprints, Rows, Vocabulary, WordIds
from fairsumm_lib.tables.arrays import Array, run_heads, run_starts
from fairsumm_lib.tables.shards import Map


def find_copies(
    marks: Fingerprints, words: WordIds, vocabulary: Vocabulary, mode: str, run: Map
) -> pa.Table:
    """The columns of `Copies`.

    A family is named by the exact hash of its leader: an original before a retweet, then the text
    with most copies. With mode "none" every row counts, but a summary still shows a text once.
    """
    exact, key = marks.exact, marks.key
    order = np.argsort(exact)
    first = run_starts(exact[order])
    leader = np.empty(len(exact), np.int64)
    leader[order] = order[run_heads(first)]

    if mode == "near":
        texts = order[first]
        leader = _by_words(texts, leader, key, marks)[leader]
        heads = np.flatnonzero(leader == np.arange(len(leader)))
        ranks = np.full(len(leader), -1, np.int32)
        ranks[_ranked(heads[np.argsort(key[heads])], leader, marks)] = np.arange(len(heads))
        leader = leaders(marks, words, vocabulary, ranks, run)[leader]
    counted = np.ones(len(leader), bool) if mode == "none" else leader == np.arange(len(leader))
    return pa.table({"key": key, "exact": exact, "family": exact[leader], "counted": counted})


def line_up(copies: Copies, posts: Rows, run: Map) -> Array:
    """The column of `Turns`: the copy with the highest score comes first, then the leading text,
    then the lowest id."""
    family, exact = copies.family, copies.exact
    ordered = np.sort(family)
    repeated = pa.array(np.unique(ordered[~run_starts(ordered)]))
    rows = np.flatnonzero(pc.is_in(family, repeated).to_numpy(zero_copy_only=False))
    found = posts.take(rows, run, "id", "author", "score")
    keys = {
        "family": family[rows],
        "score": np.nan_to_num(-found.score, nan=np.inf),
        "edited": exact[rows] != family[rows],
        "exact": exact[rows],
        "digits": pc.binary_length(found.id),
        "id": found.id,
        "author": found.author,
    }
    order = pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys]).to_numpy()
    turns = np.full(len(family), -1, np.int32)
    turns[rows[order]] = np.arange(len(rows))
    return turns


def _ranked(rows: Array, leader: Array, marks: Fingerprints) -> Array:
    """Whole originals first, then by number of copies, then the plainest; else as given."""
    copies = np.minimum(np.bincount(leader, minlength=len(leader))[rows], 2**14 - 1)
    words = np.minimum(marks.size + marks.head + marks.tail, 2**15 - 1)[rows]
    second_hand = (marks.retweet | marks.cut)[rows]
    merit = (second_hand * 2**14 - copies) * 2**15 + words
    return np.asarray(rows[np.argsort((merit << 32) + np.arange(len(rows)))])


def _by_words(texts: Array, leader: Array, key: Array, marks: Fingerprints) -> Array:
    """For each distinct text, the best one that has the same words."""
    ranked = _ranked(texts, leader, marks)
    order = np.argsort(key[ranked])
    first = run_starts(key[ranked][order])
    best = np.minimum.reduceat(order, np.flatnonzero(first))
    heads = np.arange(len(leader))
    heads[ranked[order]] = ranked[best][np.cumsum(first) - 1]
    return heads
