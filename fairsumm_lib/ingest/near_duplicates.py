"""Copies with small edits, found in near-linear time.

Posts that agree in a band of MinHash values are candidates, and each is checked exactly against
the leader of its band. A family is a star around its leader, so that it cannot drift by chaining.
"""

from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.ingest.alignment import FEWEST_WORDS, are_copies
from fairsumm_lib.ingest.fingerprints import BANDS, analysed, message_of
from fairsumm_lib.outputs.posts import Fingerprints, Posts, Vocabulary, WordIds
from fairsumm_lib.tables.arrays import Array, column, run_heads, run_starts
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.words import Words

# Of 32 hashes. Copies share 70% of their words or more, and so rarely fall below this.
_FEWEST_AGREEING = 19
# Keeps the temporaries of one check near 50 MB.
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
    words = Words.concat(run(_messages, marks.parts, ids.parts, vocabulary.parts, ids.split(rows)))
    cut = marks.cut | marks.retweet

    def alike(copies: Array, originals: Array) -> Array:
        blocks = np.array_split(
            np.stack([copies, originals]), len(copies) // _PAIRS_AT_ONCE + 1, axis=1
        )
        sides = [words.take(np.searchsorted(rows, block.ravel())) for block in blocks]
        return np.concatenate(run(are_copies, sides, [cut[block[0]] for block in blocks]))

    same = alike(member, leader)
    member, leader = member[same], leader[same]
    order = np.lexsort((ranks[leader], member))
    best = order[run_starts(member[order])]
    parents[member[best]] = leader[best]

    roots = parents
    while not np.array_equal(roots, roots[roots]):
        roots = roots[roots]
    indirect = np.flatnonzero(roots != parents)
    strays = indirect[~alike(indirect, roots[indirect])]
    roots[strays] = strays
    return roots


def copies_of(texts: pa.Array, posts: Posts, run: Map) -> Array:
    """The rows that have the words of one of these texts, or nearly. The texts may be any."""
    words, _, wanted = analysed(texts)
    own = Words(
        message_of(words, column(wanted, "head"), column(wanted, "tail"))[0], words.vocabulary
    )
    content = posts.content
    found = run(
        partial(_copies_in_shard, wanted, own),
        posts.fingerprints.parts,
        content.words.parts,
        content.vocabulary.parts,
    )
    return np.flatnonzero(np.concatenate(found))


def _copies_in_shard(
    wanted: pa.Table, words: Words, marks: Fingerprints, ids: WordIds, vocabulary: Vocabulary
) -> Array:
    table = marks.load()
    found = np.isin(column(table, "key"), column(wanted, "key"))
    own, other = (
        np.column_stack([column(t, f"band_{b}") ^ column(t, "claim") for b in range(BANDS)])
        for t in (table, wanted)
    )
    rows = np.flatnonzero(np.isin(own, other).any(axis=1) & (column(table, "size") >= FEWEST_WORDS))
    row, text = np.nonzero((own[rows, None] == other).any(axis=2))
    sides = [_messages(marks, ids, vocabulary, rows[row]), words.take(text)]
    # In doubt a post is withheld, so either of the two may be the one that was cut short.
    for pair in (sides, sides[::-1]):
        found[rows[row[are_copies(Words.concat(pair), np.ones(len(row), bool))]]] = True
    return found


def _candidates(marks: Fingerprints, ranks: Array, band: int) -> Array:
    """Pairs that share this band and most other hashes, as member × rows + leader."""

    def load(name: str) -> Array:
        return np.concatenate([column(shard.load(name), name) for shard in marks.shards])

    rows = np.flatnonzero((ranks >= 0) & (load("size") >= FEWEST_WORDS))
    buckets = (load(f"band_{band}") ^ load("claim"))[rows]
    order = np.argsort(buckets)
    rows, first = rows[order], run_starts(buckets[order])
    shared = ~(first & np.roll(first, -1))
    rows, first = rows[shared], first[shared]
    rows = rows[np.argsort((np.cumsum(first) << 32) | ranks[rows])]
    # Rival texts, "... should be 20" and "... 50", share their bands; each leads its own copies.
    heads, places = run_heads(first), np.arange(len(rows))
    later = places - heads > 1
    member = np.concatenate([rows[~first], rows[later]])
    leader = np.concatenate([rows[heads[~first]], rows[heads[later] + 1]])
    agreeing = np.zeros(len(member), np.int8)
    for other in range(BANDS):
        values = load(f"band_{other}")
        equal = (values[member] ^ values[leader]).view(np.uint16) == 0
        agreeing += np.bitwise_count(equal.view(np.uint32)).astype(np.int8)
    return np.asarray((member * len(ranks) + leader)[agreeing >= _FEWEST_AGREEING])


def _messages(marks: Fingerprints, ids: WordIds, vocabulary: Vocabulary, rows: Array) -> Words:
    words = Words(ids.words, vocabulary.word).take(rows)
    return Words(message_of(words, marks.head[rows], marks.tail[rows])[0], words.vocabulary)
