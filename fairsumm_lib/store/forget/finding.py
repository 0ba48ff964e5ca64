"""Finds the posts to erase among those that the store or the input holds."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.read.duplicates.ids import ID_FROM_TEXT, SUFFIX, without_suffix
from fairsumm_lib.read.posts import POST_TABLES
from fairsumm_lib.store.forget.traces import tokens
from fairsumm_lib.store.forgotten import Forgotten, name_marks, text_marks
from fairsumm_lib.store.store import Store, StoredShard
from fairsumm_lib.tables.shards import Shard

# A text under this many words is anybody's words, as is one that this many rows have. It then
# goes only from the rows that were named, or one signature would silence a whole campaign.
OWN_WORDS = 5
CAMPAIGN_ROWS = 10
# A longer post that holds a text of this many words quotes it; a shorter match may be chance.
QUOTED_WORDS = 8
_COLUMNS = ("id", "author", "text", "original", "passage", "time")
# Each call starts a new pass over the posts, a shard at a time.
Passes = Callable[[], Iterable[pa.Table]]


@dataclass(frozen=True)
class FoundPosts:
    forgotten: Forgotten
    # The texts of the named posts, by id.
    posts: dict[str, set[str]]
    # The ids of other rows that repeat or quote one of them, and so go too.
    copies: set[str]
    # The ids and writers that were met, now or by an earlier request.
    seen: Forgotten
    # When the posts and their copies were written; None where that is not known.
    times: set[datetime | None]

    @property
    def texts(self) -> set[str]:
        return {text for texts in self.posts.values() for text in texts}

    def may_lie_in(self, since: datetime | None, until: datetime | None) -> bool:
        return any(
            not time or ((not since or since <= time) and (not until or time < until))
            for time in self.times
        )

    def is_named(self, pick: dict[str, Any]) -> bool:
        """Whether a summary's pick is one of the posts, even if others wrote the same words."""
        texts = self.posts.get(without_suffix(pick["id"]), ())
        return any(pick["text"].strip() in text for text in texts)


def posts_of(store: Store, record: dict[str, Any]) -> Iterator[pa.Table]:
    """The posts in a stage's record, if it has any. Format 1 has them in a single table."""
    tables = record.get("tables", {})
    names = POST_TABLES if {*POST_TABLES} <= tables.keys() else {"posts"} & tables.keys()
    for listed in zip(*(tables[name] for name in names), strict=True):
        shards = [StoredShard(store.folder, **shard) for shard in listed]
        if all(shard.is_intact() for shard in shards):
            yield posts_in(shards)


def posts_in(shards: Sequence[Shard]) -> pa.Table:
    """The columns that matter here, from shards that hold the same rows, with posts whole."""
    tables = [shard.load() for shard in shards]
    rows = pa.table({n: table[n] for table in tables for n in _COLUMNS if n in table.column_names})
    if "passage" not in rows.column_names:
        return rows
    starts = np.flatnonzero(rows["passage"].to_numpy() == 0)
    pieces = pa.ListArray.from_arrays([*starts.tolist(), len(rows)], rows["text"].combine_chunks())
    posts = rows.drop_columns(["passage", "text"]).take(starts)
    return posts.append_column("text", pc.binary_join(pieces, ""))


def plain_ids(rows: pa.Table) -> pa.Table:
    """The rows with the ids that their files give them."""
    ids = pc.replace_substring_regex(rows["id"], SUFFIX, "")
    return rows.set_column(rows.column_names.index("id"), "id", ids)


def find(
    ids: Sequence[str], writers: Sequence[str], before: Forgotten, passes: Passes
) -> FoundPosts:
    marks = name_marks(pa.array(writers, pa.string()))
    named = _named(ids, marks, passes)
    seen = before.adding(
        ids=name_marks(_strings(row[column] for row in named for column in ("id", "given"))),
        writers=name_marks(_strings(row["author"] for row in named if row["author"])),
    )
    posts: dict[str, set[str]] = defaultdict(set)
    for row in named:
        posts[row["id"]].update(filter(None, (row["text"], row.get("original"))))
    repeats = _repeats({text for texts in posts.values() for text in texts}, passes)
    own, pairs, copies = [], [], set[str]()
    for name, texts in posts.items():
        for text in texts:
            if text in repeats and len({id for id, _ in repeats[text]}) < CAMPAIGN_ROWS:
                own += [text, *(repeat for _, repeat in repeats[text])]
                copies.update(id for id, _ in repeats[text])
            elif name in ids and ID_FROM_TEXT.fullmatch(name):
                own.append(text)
            else:
                pairs.append((name, text))
    gone = [*posts, *copies, *(row["given"] for row in named)]
    forgotten = before.adding(
        writers=marks,
        texts=text_marks(_strings(own)),
        posts=name_marks(_strings(n for n, _ in pairs)) ^ text_marks(_strings(t for _, t in pairs)),
        ids=name_marks(_strings(gone)),
    )
    return FoundPosts(
        forgotten, dict(posts), copies - posts.keys(), seen, _times(forgotten, before, passes)
    )


def _times(forgotten: Forgotten, before: Forgotten, passes: Passes) -> set[datetime | None]:
    """A job without a time range reads no times, so a post has one if any job knows it."""
    times: dict[tuple[str, str], set[datetime]] = defaultdict(set)
    for rows in map(plain_ids, passes()):
        for row in rows.filter(forgotten.covers(rows) & ~before.covers(rows)).to_pylist():
            times[row["id"], row["text"]].update(filter(None, [row.get("time")]))
    return {time for own in times.values() for time in own or [None]} or {None}


def mentions(writers: Sequence[str], forgotten: Forgotten, passes: Passes) -> list[str]:
    """The ids of the posts that stay and name one of these writers."""
    names = "|".join(re.escape(name.lstrip("@ ")) for name in writers)
    found = set()
    for rows in map(plain_ids, passes() if writers else ()):
        pattern = rf"(?:^|[^\pL\pN_])(?:{names})(?:$|[^\pL\pN_])"
        others = rows.filter(~forgotten.covers(rows))
        found.update(
            others["id"]
            .filter(pc.match_substring_regex(others["text"], pattern, ignore_case=True))
            .to_pylist()
        )
    return sorted(found)


def _strings(values: Iterable[str]) -> pa.Array:
    return pa.array(list(values), pa.string())


def _named(ids: Sequence[str], writers: Any, passes: Passes) -> list[dict[str, Any]]:
    """The rows with these ids or writers."""
    named: list[dict[str, Any]] = []
    for rows in passes():
        rows = plain_ids(rows.append_column("given", rows["id"]))
        wanted = pc.is_in(name_marks(rows["author"]), pa.array(writers))
        for column in ("id", "given"):
            wanted = pc.or_(wanted, pc.is_in(rows[column], _strings(ids)))
        named += rows.filter(wanted).to_pylist()
    return named


def _repeats(texts: set[str], passes: Passes) -> dict[str, set[tuple[str, str]]]:
    """For each text that is long enough to be someone's own, the rows that hold it: id and text."""
    repeats: dict[str, set[tuple[str, str]]] = {
        text: set() for text in texts if len(tokens(text)) >= OWN_WORDS
    }
    wanted = dict(zip(repeats, _letters(_strings(repeats)).to_pylist(), strict=True))
    for rows in passes() if repeats else ():
        letters = _letters(rows["text"])
        for text, own in wanted.items():
            holds = pc.match_substring if len(tokens(text)) >= QUOTED_WORDS else pc.equal
            held = plain_ids(rows.filter(holds(letters, own)))
            repeats[text].update(zip(held["id"].to_pylist(), held["text"].to_pylist(), strict=True))
    return repeats


def _letters(texts: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(pc.utf8_lower(texts), r"^\s*rt @\w+|[^\pL\pN]+", "")


def check_found(
    ids: list[str], writers: list[str], searches: Sequence[FoundPosts], has_input: bool
) -> None:
    """A name that matches nothing is more likely a slip than a success."""
    for found in searches:
        ids = found.seen.without(ids)
    if ids:
        more = ", and nor has the input." if has_input else "."
        advice = "." if has_input else ", or name the input or --config too, to look it up there."
        raise InputError(
            f"The store has no post {shown(ids[0])}{more} Copy the id from a summary{advice}"
        )
    for name, mark in zip(writers, name_marks(_strings(writers)).tolist(), strict=True):
        if not any(mark in found.seen.writers for found in searches):
            raise InputError(
                f"The store has no post by {shown(name)}. Check the name. Writers are known only "
                "from runs with --author, and from an input that is named here with --author COL."
            )
