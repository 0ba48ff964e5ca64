"""The posts: those of one file, and those that one summary covers.

Most tables have one row for each row of the input or, with `--split`, for each of its passages.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.notices import Notice
from fairsumm_lib.tables.arrays import Array, column, run_heads, run_starts, spans, starts_of
from fairsumm_lib.tables.hashing import hash_strings, mix
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import DerivedShard, Map, map_in_threads
from fairsumm_lib.tables.table import Table, lists, numbers, values
from fairsumm_lib.text.spelling import canonical

# `forget` finds the posts of any release's cached stages under these names of `File` and `Posts`.
POST_TABLES = ("rows", "texts")
# Enough for any statistic of words, so a sample of long texts stops short of its size.
_MOST_WORDS_SAMPLED = 2_000_000
# Many people write "Yes" or "Too expensive" without having agreed on it.
_CAMPAIGN_WORDS = 3
_CAMPAIGN_ROWS = 5


class Rows(Table):
    """Where each post stands, and what its file says about it."""

    file = values()
    row = numbers()
    id = values()
    time = values()
    author = values()
    # The value of `--by`.
    part = values()
    # The value of the column of `--trend`; null if that goes by the times.
    period = values()
    score = numbers()
    weight = numbers()
    # Whether it matches `--no-quote`.
    no_quote = numbers()
    # With `--split`, the passage's place in its post; otherwise 0.
    passage = numbers()
    # The text with its markup, where it had any.
    original = values()

    def author_hashes(self) -> Array:
        """0 for a post without an author."""
        encoded = pc.dictionary_encode(self.author.fill_null(""))
        names = pa.array([canonical(name) for name in encoded.dictionary.to_pylist()], pa.string())
        hashes = hash_strings(names) * pc.not_equal(names, "").to_numpy(zero_copy_only=False)
        return np.asarray(hashes[encoded.indices.to_numpy()])


class Texts(Table):
    text = values()
    # Words as a reader counts them.
    length = numbers()


class Embeddings(Table):
    """The user's own vectors, which share the shards of `Texts`."""

    embedding = lists()

    def matrix(self) -> Array:
        return self.embedding.values.reshape(len(self), -1)


class GroupValues(Table):
    """The cells of the group columns as they were read: `group_0`, `breakdown_0` and so on."""


class WordIds(Table):
    # Indices into the `Vocabulary` shard of the same number.
    words = lists()


class Vocabulary(Table):
    word = values()


class Fingerprints(Table):
    """Hashes that find copies without the text; `duplicates.fingerprints` has them all."""

    id = numbers()
    # Of the whole post as its file has it, of this text as a reader sees it, and of its message.
    post = numbers()
    exact = numbers()
    key = numbers()
    # Of all its words. It orders the row in samples and ties.
    tie_break_hash = numbers()
    # Whether it is a retweet, or a platform cut it short.
    second_hand = numbers()
    # Two bits of each of its MinHash values.
    sketch = numbers()
    # The words before the message, in it and after it.
    head = numbers()
    size = numbers()
    tail = numbers()


class Hashes(Table):
    """The columns of `Fingerprints` that later stages use. None depends on a post's id."""

    exact = numbers()
    tie_break_hash = numbers()


class Links(Table):
    """What new posts can change in `Copies`. Nearly all its rows are alike, so it stores small."""

    # The `duplicate_group` of a row that has copies; else 0.
    shared_group = numbers()
    counted = numbers()


class Copies(Hashes):
    # A text and its copies, named by the `exact` hash of the leading text.
    duplicate_group = numbers()
    # Whether the row counts in word statistics; as a rule, one row of each duplicate group does.
    counted = numbers()


def _copies(hashes: pa.Table, links: pa.Table) -> pa.Table:
    shared = column(links, "shared_group")
    duplicate_group = np.where(shared, shared, column(hashes, "exact"))
    return hashes.append_column("duplicate_group", [duplicate_group]).append_column(
        "counted", links["counted"]
    )


class CopyRanks(Table):
    # The row's place when all repeated rows line up by duplicate group, best copy first; else -1.
    rank = numbers()


class Dropped(Table):
    file = values()
    row = numbers()
    reason = values()


@dataclass(frozen=True)
class Layout(Output):
    """What the columns of the input are."""

    # The names of the group columns, and for each whether a writer can tick several values.
    attributes: list[str]
    multi: list[bool]
    breakdowns: list[str]
    # The value of `--text`, and what the writers were asked, if the file says.
    text_column: str | None
    question: str | None
    # The same for the attributes whose name is only a code.
    wordings: dict[str, str]
    has_authors: bool
    weighted: bool
    split: bool


@dataclass(frozen=True)
class File(Output):
    """One file, read and tokenised."""

    rows: Rows
    texts: Texts
    groups: GroupValues
    words: WordIds
    vocabulary: Vocabulary
    fingerprints: Fingerprints
    dropped: Dropped
    name: str
    layout: Layout
    # The columns that could hold the groups, when no one of them is obvious.
    group_candidates: list[str]
    # The named keys that no record of this JSON file has.
    absent: list[str]
    words_in_post: float
    has_embeddings: bool
    notices: list[Notice]


@dataclass(frozen=True)
class Content(Output):
    """What the posts say. Similarity and themes see no more, so they outlive new labels."""

    texts: Texts
    words: WordIds
    vocabulary: Vocabulary
    hashes: Hashes
    links: Links
    has_embeddings: bool
    # The question and the value of `--by`, which answers tend to repeat.
    asked: str
    # Lines that most letters share, which `words` lacks, and the duplicate groups of the passages
    # that are nothing else.
    lines: list[str]
    boilerplate: list[int]

    @property
    def copies(self) -> Copies:
        pairs = zip(self.hashes.shards, self.links.shards, strict=True)
        return Copies(DerivedShard(_copies, pair) for pair in pairs)

    @property
    def embeddings(self) -> Embeddings | None:
        return Embeddings(self.texts.shards) if self.has_embeddings else None

    def sample(self, size: int, seed: int = 0, among: Array | None = None) -> Array:
        """Up to `size` rows in a random order that depends on their words, not on their places.

        They come from the counted rows, unless `among` marks others.
        """
        marks = self.copies.counted if among is None else among
        # Draws are uniform, so the lowest lie below this, unless chance leaves too few there.
        for share in (2 * (size + 20) / max(int(marks.sum()), 1), 1):
            draw = partial(_drawn, seed, int(min(share, 1) * (2**64 - 1)))
            found = map_in_threads(
                draw, self.copies.parts, self.texts.parts, np.split(marks, self.copies.starts[1:-1])
            )
            rows, draws, exact, lengths = map(np.concatenate, zip(*found, strict=True))
            if len(rows) >= size or share >= 1:
                break
        rows += np.repeat(self.copies.starts[:-1], [len(each[0]) for each in found])
        order = np.lexsort((exact, draws))[:size]
        rows, lengths = rows[order], lengths[order]
        return np.asarray(rows[np.cumsum(lengths) - lengths < _MOST_WORDS_SAMPLED])


def _drawn(
    seed: int, highest: int, copies: Copies, texts: Texts, among: Array
) -> tuple[Array, ...]:
    draws = mix(copies.tie_break_hash, seed)
    rows = np.flatnonzero(among & (draws <= highest))
    return rows, draws[rows], copies.exact[rows], texts.length[rows]


@dataclass(frozen=True)
class Posts(Output):
    """The rows that one summary covers, copies included."""

    content: Content
    rows: Rows
    groups: GroupValues
    fingerprints: Fingerprints
    copy_ranks: CopyRanks
    # The other rows that this summary accounts for, and their number by reason.
    dropped: Dropped
    reasons: dict[str, int]
    # The groups of the rows in scope that have no answer, with `reason`.
    unanswered: GroupValues
    layout: Layout
    # What a weight of 1 comes to in `weights`.
    unit: float
    # The value of `--duplicates`.
    duplicates: str
    # The value of `--by` that these posts have, and what tells them from a run's other summaries.
    part: str | None
    title: str | None
    notices: list[Notice]

    def weights(self) -> Array:
        """Each row's weight as a whole number, so that sums are exact in any order."""
        if not self.layout.weighted:
            return np.broadcast_to(np.int64(1), len(self.rows))
        return np.asarray(np.maximum(np.rint(self.rows.weight * self.unit), 1), np.int64)

    def each(self) -> Array:
        """The numbers of the rows. Here and below, four bytes a row keep large runs small."""
        return np.arange(len(self.rows), dtype=np.int32)

    def first_passages(self) -> Array:
        """For each row, the first row of its post. Without `--split`, that is itself."""
        return self.each() - self.rows.passage if self.layout.split else self.each()

    def answers(self) -> Array:
        """For each row, a hash that its post shares with that post's copies."""
        return self.fingerprints.post if self.layout.split else self.content.copies.duplicate_group

    def once(self, kinds: Array) -> Array:
        """The kinds, with -1 where an earlier passage of the same post has the same one."""
        if not self.layout.split:
            return kinds
        first = np.unique(
            self.first_passages().astype(np.int64) << 32 | kinds + 1, return_index=True
        )[1]
        marked = np.full_like(kinds, -1)
        marked[first] = kinds[first]
        return marked

    def whole_texts(self, rows: Array, run: Map) -> list[str]:
        """The texts of the posts that these rows are, or are passages of."""
        firsts = self.first_passages()
        starts, ends = (np.searchsorted(firsts, firsts[rows], side) for side in ("left", "right"))
        found = self.content.texts.take(spans(starts, ends - starts), run, "text").text.to_pylist()
        return ["".join(found[at:end]) for at, end in pairwise(starts_of(ends - starts))]

    def repeated(self) -> Array:
        """The rows that have copies, by duplicate group, each with its best copy first."""
        rank = self.copy_ranks.rank
        rows = np.flatnonzero(rank >= 0)
        lined_up = np.empty_like(rows)
        lined_up[rank[rows]] = rows
        return lined_up

    def sent_by_many(self) -> Array:
        """Of `repeated`, the rows that make up a post which others sent too.

        With `--split`, that leaves out a stock sentence in letters that otherwise differ: a passage
        that is over twice as common as most of its post.
        """
        rows = self.repeated()
        if lines := self.content.boilerplate:
            rows = rows[
                ~np.isin(self.content.copies.duplicate_group[rows], np.array(lines, np.uint64))
            ]
        if not self.layout.split or not len(rows):
            return rows
        _, duplicate_group, sizes = np.unique(
            self.content.copies.duplicate_group, return_inverse=True, return_counts=True
        )
        sizes, firsts = sizes[duplicate_group], self.first_passages()
        words = self.content.texts.length + 1
        # The size of duplicate group that half of each post's words reach.
        order = np.lexsort((-sizes, firsts))
        reached = np.cumsum(words[order])
        halves = np.append(0, reached)[firsts[rows]] + np.bincount(firsts, words)[firsts[rows]] / 2
        usual = sizes[order][np.searchsorted(reached, halves)]
        return np.asarray(rows[(usual > 1) & (sizes[rows] <= 2 * usual)])

    def in_campaigns(self) -> Array:
        """Of `sent_by_many`, the rows of texts that are too common and too long for chance."""
        rows = self.sent_by_many()
        heads = np.flatnonzero(run_starts(self.content.copies.duplicate_group[rows]))
        sizes = np.diff(heads, append=len(rows))
        is_long = self.content.texts.length[rows[heads]] >= _CAMPAIGN_WORDS
        return np.asarray(rows[np.repeat((sizes >= _CAMPAIGN_ROWS) & is_long, sizes)])

    def representatives(self, cells: Array) -> Array:
        """For each row, the row that speaks for it: the best copy in its cell, or -1 without one.

        This is the one place where copies collapse. They do so cell by cell, since a text that two
        groups wrote can take a place of either.
        """
        representatives = np.where(cells >= 0, self.each(), -1)
        rows = self.repeated()
        rows = rows[cells[rows] >= 0]
        keys = np.cumsum(run_starts(self.content.copies.duplicate_group[rows])) << 32 | cells[rows]
        order = np.argsort(keys, kind="stable")
        representatives[rows[order]] = rows[order][run_heads(run_starts(keys[order]))]
        return representatives
