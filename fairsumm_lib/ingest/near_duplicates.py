"""Copies with small edits, found in near-linear time.

Posts that agree in a band of MinHash values are candidates, and each is checked exactly against
the leader of its band. A family is a star around its leader, so that it cannot drift by chaining.
"""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.ingest.fingerprints import (
    BANDS,
    NEGATED,
    NUMBER,
    fingerprints,
    own_words,
    word_hashes,
)
from fairsumm_lib.outputs.posts import Fingerprints, Posts, Vocabulary, WordIds
from fairsumm_lib.tables.arrays import Array, Ragged, column, run_heads, run_starts
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.words import Words, split_at_spaces, tokenize

# Jaccard similarity of words and word pairs: one changed word in 9, or two in 18.
ALIKE = 0.7
# What the copy of a copy must still share with the family's leader.
_RELATED = 0.5
_FEWEST_WORDS = 6
# How many words a "not" may move, beyond the change in length, and still negate the same thing.
_SHIFT = 3
_FEWEST_AGREEING = 19
_PAIRS_AT_ONCE = 50_000


def leaders(
    marks: Fingerprints, ids: WordIds, vocabulary: Vocabulary, ranks: Array, run: Map
) -> Array:
    """For each row, the row that leads its family. Rows with a negative rank take no part."""
    found = run(partial(_candidates, marks, ranks), range(BANDS))
    member, leader = np.divmod(np.unique(np.concatenate(found)), len(ranks))
    parents = np.arange(len(ranks))
    if not len(member):
        return parents
    rows = np.union1d(member, leader)
    words = Ragged.concat(run(_hashed_words, ids.parts, vocabulary.parts, ids.split(rows)))

    def alike(a: Array, b: Array, least: float) -> Array:
        blocks = np.array_split(np.searchsorted(rows, [a, b]), len(a) // _PAIRS_AT_ONCE + 1, axis=1)
        sides = [[words.take(block[side]) for block in blocks] for side in (0, 1)]
        return np.asarray(np.concatenate(run(similarity, *sides)) >= least)

    same = alike(member, leader, ALIKE)
    member, leader = member[same], leader[same]
    order = np.lexsort((ranks[leader], member))
    best = order[run_starts(member[order])]
    parents[member[best]] = leader[best]

    roots = parents
    while not np.array_equal(roots, roots[roots]):
        roots = roots[roots]
    indirect = np.flatnonzero(roots != parents)
    strays = indirect[~alike(indirect, roots[indirect], _RELATED)]
    roots[strays] = strays
    return roots


def copies_of(texts: pa.Array, posts: Posts, run: Map) -> Array:
    """The rows that have the words of one of these texts, or nearly. The texts may be any."""
    chunks = split_at_spaces(texts)
    words = tokenize(chunks)[0]
    wanted = fingerprints(words, pc.binary_join(chunks, " "))
    content = posts.content
    found = run(
        partial(_copies_in_shard, wanted, _hashed(words)),
        posts.fingerprints.parts,
        content.words.parts,
        content.vocabulary.parts,
    )
    return np.flatnonzero(np.concatenate(found))


def _copies_in_shard(
    wanted: pa.Table, words: Ragged, marks: Fingerprints, ids: WordIds, vocabulary: Vocabulary
) -> Array:
    table = marks.load()
    found = np.isin(column(table, "key"), column(wanted, "key"))
    own, other = (
        np.column_stack([column(t, f"band_{b}") ^ column(t, "negation") for b in range(BANDS)])
        for t in (table, wanted)
    )
    rows = np.flatnonzero(
        np.isin(own, other).any(axis=1) & (column(table, "size") >= _FEWEST_WORDS)
    )
    row, text = np.nonzero((own[rows, None] == other).any(axis=2))
    near = _hashed_words(ids, vocabulary, rows)
    found[rows[row[similarity(near.take(row), words.take(text)) >= ALIKE]]] = True
    return found


def _candidates(marks: Fingerprints, ranks: Array, band: int) -> Array:
    """Pairs that share this band and most other hashes, as member × rows + leader."""

    def load(name: str) -> Array:
        return np.concatenate([column(shard.load(name), name) for shard in marks.shards])

    sizes = load("size")
    rows = np.flatnonzero((ranks >= 0) & (sizes >= _FEWEST_WORDS))
    buckets = (load(f"band_{band}") ^ load("negation"))[rows]
    order = np.argsort(buckets)
    rows, first = rows[order], run_starts(buckets[order])
    shared = ~(first & np.roll(first, -1))
    rows, first = rows[shared], first[shared]
    rows = rows[np.argsort((np.cumsum(first) << 32) | ranks[rows])]
    member, leader = rows[~first], rows[run_heads(first)][~first]
    agreeing = np.zeros(len(member), np.int8)
    for other in range(BANDS):
        values = load(f"band_{other}")
        equal = (values[member] ^ values[leader]).view(np.uint16) == 0
        agreeing += np.bitwise_count(equal.view(np.uint32)).astype(np.int8)
    places = load("negation_place")
    unmoved = abs(places[member] - places[leader]) <= _SHIFT + abs(sizes[member] - sizes[leader])
    return np.asarray((member * len(ranks) + leader)[unmoved & (agreeing >= _FEWEST_AGREEING)])


def _hashed_words(words: WordIds, vocabulary: Vocabulary, rows: Array) -> Ragged:
    return _hashed(Words.from_tables(words.load(), vocabulary.load()).take(rows))


def _hashed(words: Words) -> Ragged:
    return own_words(words)[0].mapped(word_hashes(words.vocabulary).astype(np.uint32))


def similarity(a: Ragged, b: Ragged) -> Array:
    """Row by row, the Jaccard similarity of words and word pairs; 0 if the claim differs."""
    words, word_union = _overlap(a, b)
    pairs, pair_union = _overlap(_pairs(a), _pairs(b))
    affirmed, _ = _overlap(
        Ragged(a.starts, a.values | NEGATED), Ragged(b.starts, b.values | NEGATED)
    )
    figures = _figures(a), _figures(b)
    same_figures, _ = _overlap(*figures)
    fewer = np.minimum(*(_overlap(side, side)[0] for side in figures))
    differs = (affirmed > words) | (same_figures < fewer)
    return np.where(differs, 0, (words + pairs) / np.maximum(word_union + pair_union, 1))


def _figures(words: Ragged) -> Ragged:
    """Numbers within the text, as in "8 dead". At its end they are references, or cut short."""
    return words.where((words.values & NUMBER > 0) & words.has_next)


def _pairs(words: Ragged) -> Ragged:
    joined = Ragged(words.starts, words.values * np.uint32(0x9E3779B1) + np.roll(words.values, -1))
    return joined.where(words.has_next)


def _overlap(a: Ragged, b: Ragged) -> tuple[Array, Array]:
    """Sizes of the intersection and the union of each pair of rows, as sets."""
    sides = [np.sort((side.rows.astype(np.int64) << 32) | side.values) for side in (a, b)]
    both = np.sort(np.concatenate([keys[run_starts(keys)] for keys in sides]))
    first = run_starts(both)
    return (
        np.bincount(both[~first] >> 32, minlength=len(a)),
        np.bincount(both[first] >> 32, minlength=len(a)),
    )
