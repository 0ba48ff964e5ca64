"""The outputs of reading and of ingest. Most tables have one row for each row of the input."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.tables.arrays import Array, run_heads, run_starts
from fairsumm_lib.tables.hashing import mix
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, lists, numbers, values


class Rows(Table):
    """Where each post stands, and what its file says about it."""

    file = values()
    row = numbers()
    id = values()
    time = values()
    author = values()
    # The value of `--by`.
    part = values()
    score = numbers()


class Texts(Table):
    text = values()
    # Words as a reader counts them.
    length = numbers()


class GroupValues(Table):
    """The cells of the group columns as they were read: `group_0`, `group_1` and so on."""


class WordIds(Table):
    # Indices into the `Vocabulary` shard of the same number.
    words = lists()


class Vocabulary(Table):
    word = values()


class Fingerprints(Table):
    """Hashes from which copies are found without the text; `ingest.fingerprints` has them all."""

    id = numbers()
    exact = numbers()
    key = numbers()
    retweet = numbers()
    # Whether a platform cut the text short.
    cut = numbers()
    # The words before the message, in it and after it.
    head = numbers()
    size = numbers()
    tail = numbers()


class Copies(Table):
    # Hashes of the text as it stands, and of its words.
    exact = numbers()
    key = numbers()
    # A family is a text and its copies. It is named by the `exact` hash of its leading text.
    family = numbers()
    # Whether the row counts in word statistics; as a rule, one row of each family does.
    counted = numbers()


class Turns(Table):
    # The row's place when all repeated rows line up by family, best copy first; else -1.
    turn = numbers()


class Dropped(Table):
    file = values()
    row = numbers()
    reason = values()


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
    # The names of the group columns; or, if none is obvious, of the columns that could be one.
    attributes: list[str]
    group_candidates: list[str]
    has_authors: bool
    # The value of `--text`.
    text_column: str | None
    notices: list[str]


@dataclass(frozen=True)
class Content(Output):
    """What the posts say. Similarity and clustering see no more, so they outlive new labels."""

    texts: Texts
    words: WordIds
    vocabulary: Vocabulary
    copies: Copies

    def sample(self, size: int, seed: int = 0, among: Array | None = None) -> Array:
        """Up to `size` rows in a random order that depends on their words, not on their places.

        They come from the counted rows, unless `among` marks others.
        """
        rows = np.flatnonzero(self.copies.counted if among is None else among)
        draws = mix(self.copies.key[rows], seed)
        if len(rows) > size:
            drawn = draws <= np.partition(draws, size - 1)[size - 1]
            rows, draws = rows[drawn], draws[drawn]
        return np.asarray(rows[np.lexsort((self.copies.exact[rows], draws))][:size])


@dataclass(frozen=True)
class Posts(Output):
    """The rows that one summary covers, copies included."""

    content: Content
    rows: Rows
    groups: GroupValues
    fingerprints: Fingerprints
    turns: Turns
    # The other rows that this summary accounts for, and their number by reason.
    dropped: Dropped
    reasons: dict[str, int]
    attributes: list[str]
    has_authors: bool
    text_column: str | None
    # The value of `--duplicates`.
    duplicates: str
    # The value of `--by` that these posts have.
    part: str | None
    notices: list[str]

    def repeated(self) -> Array:
        """The rows that have copies, family by family, each family's best copy first."""
        turn = self.turns.turn
        rows = np.flatnonzero(turn >= 0)
        lined_up = np.empty_like(rows)
        lined_up[turn[rows]] = rows
        return lined_up

    def speakers(self, cells: Array) -> Array:
        """For each row, the row that speaks for it: the best copy in its cell, or -1 without one.

        This is the one place where copies collapse. They do so cell by cell, since a text that two
        groups wrote can take a place of either.
        """
        speakers = np.where(cells >= 0, np.arange(len(cells)), -1)
        rows = self.repeated()
        rows = rows[cells[rows] >= 0]
        keys = np.cumsum(run_starts(self.content.copies.family[rows])) << 32 | cells[rows]
        order = np.argsort(keys, kind="stable")
        speakers[rows[order]] = rows[order][run_heads(run_starts(keys[order]))]
        return speakers


@dataclass(frozen=True)
class Edits(Output):
    """What `--pin` and `--exclude` mean for one summary's rows."""

    # Hashes of the families that no reader may see.
    excluded: list[int]
    # For each pin that lies in this summary, the rows that hold its post.
    pinned: list[list[int]]
    notices: list[str]
