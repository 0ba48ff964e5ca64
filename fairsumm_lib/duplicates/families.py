"""Families: texts and their copies. The calling process hears only of rows that have a copy."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.duplicates.near_duplicates import leaders
from fairsumm_lib.duplicates.partitions import Partition
from fairsumm_lib.duplicates.ranking import Repeats, ranks_of
from fairsumm_lib.outputs.posts import Fingerprints, Hashes, Links, Rows, Turns, Vocabulary, WordIds
from fairsumm_lib.tables.arrays import Array, find, run_heads, run_starts
from fairsumm_lib.tables.shards import Keep, Map, Workspace, map_in_turn


def find_copies(
    posts: Rows,
    marks: Fingerprints,
    words: WordIds,
    vocabulary: Vocabulary,
    mode: str,
    space: Workspace,
) -> tuple[Hashes, Links, Turns]:
    """With mode "none" every row counts, but a summary still shows a text once."""
    partitions = Partition.all_of(marks, "key" if mode == "near" else "exact")
    rows, heads = np.concatenate(space.map(partial(_repeats, marks), partitions), axis=1)
    if mode == "near":
        members, roots = leaders(marks, words, vocabulary, Repeats.of(rows, heads), space.map)
        everyone = np.union1d(rows, np.append(members, roots))
        rows, heads = everyone, _followed(_followed(everyone, rows, heads), members, roots)
    order = np.argsort(rows)
    rows, heads = rows[order], heads[order]
    exact = marks.take(rows, space.map, "exact").exact
    family = exact[np.searchsorted(rows, heads)]
    columns = (
        family,
        (rows == heads) | (mode == "none"),
        _turns(posts, rows, family, exact, space.map),
    )
    cuts = np.searchsorted(rows, marks.starts[1:-1])
    made = space.map(
        partial(_in_shard, space.keep),
        marks.parts,
        marks.split(rows),
        *(np.split(c, cuts) for c in columns),
    )
    hashes, links, turns = zip(*made, strict=True)
    return Hashes.joined(hashes), Links.joined(links), Turns.joined(turns)


def _repeats(marks: Fingerprints, partition: Partition) -> Array:
    """The rows that share their hash, and for each the row that leads them."""
    rows, hashes = partition.shared(marks)
    found = marks.take(rows, map_in_turn, "exact", "second_hand", "head", "size", "tail")
    _, text, copies = np.unique(found.exact, return_inverse=True, return_counts=True)
    order = np.lexsort((ranks_of(found, copies[text], found.exact), hashes))
    return np.stack([rows[order], rows[order][run_heads(run_starts(hashes[order]))]])


def _followed(rows: Array, followers: Array, leading: Array) -> Array:
    """Each row's leader, or the row itself if it is not among the followers."""
    order = np.argsort(followers)
    at = find(rows, followers[order])
    return np.where(at >= 0, np.append(leading[order], 0)[at], rows)


def _turns(posts: Rows, rows: Array, family: Array, exact: Array, run: Map) -> Array:
    """In a family, the highest score comes first, then the leading text, then the lowest id."""
    found = posts.take(rows, run, "id", "author", "score")
    keys = {
        "family": family,
        "score": np.nan_to_num(-found.score, nan=np.inf),
        "edited": exact != family,
        "exact": exact,
        "digits": pc.binary_length(found.id),
        "id": found.id,
        "author": found.author,
    }
    order = pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys]).to_numpy()
    return np.argsort(order).astype(np.int32)


def _in_shard(
    keep: Keep, marks: Fingerprints, rows: Array, families: Array, counts: Array, turns: Array
) -> tuple[Hashes, Links, Turns]:
    size = len(marks)
    family, counted, turn = np.zeros(size, np.uint64), np.ones(size, bool), np.full(size, -1, "i4")
    family[rows], counted[rows], turn[rows] = families, counts, turns
    return (
        Hashes.of(marks.load("tie_break_hash", "exact"), keep),
        Links.of(pa.table({"shared_family": family, "counted": counted}), keep),
        Turns.of(pa.table({"turn": turn}), keep),
    )
