"""Twitter's archive and API. Both cut a long tweet short, and give the whole of it elsewhere.

Checked against the archive in github.com/ajitg25/twitter-analytics, and the types of the libraries
twitter-archive-reader 7.3.3 and twitter-api-v2 1.31.0.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import pyarrow as pa

from fairsumm_lib.read.cells import strings
from fairsumm_lib.read.columns.times import looks_like_time, read_time
from fairsumm_lib.read.grid import Derived, Grid, with_rewritten
from fairsumm_lib.read.platforms.feeds import (
    all_private,
    as_feed,
    companion,
    objects_in,
    private_if,
)
from fairsumm_lib.read.platforms.web_pages import unescaped

# The fields of the API that hold a text, fullest first.
_TEXTS = ("note_tweet.text", "extended_tweet.full_text", "full_text", "text")
_API_MARKS = {"truncated", "extended_tweet.full_text", "note_tweet.text", "edit_history_tweet_ids"}
_ABOUT_THE_WRITER = {"lang", "user.lang", "user.location", "user.verified"}
_RETWEET = re.compile(r"RT @\w+: ")
# A note has no id of its tweet, and those of a thread share their time.
_LETTERS_ALIKE = 40
_SAME_TIME = timedelta(minutes=1)


def rows_in(document: Any) -> list[dict[str, Any]] | None:
    """The direct messages of an archive, in the form of its tweets."""
    talks = objects_in([each.get("dmConversation") for each in objects_in(document)])
    events = (event for talk in talks for event in objects_in(talk.get("messages")))
    messages = objects_in([event.get("messageCreate") for event in events])
    names = {"id_str": "id", "full_text": "text", "created_at": "createdAt", "direct": "senderId"}
    rows = [{"tweet": {new: each.get(old) for new, old in names.items()}} for each in messages]
    return rows if talks else None


def adapted(grid: Grid) -> Grid:
    if "tweet.full_text" in grid.columns and all(n.startswith("tweet.") for n in grid.columns):
        names = [name.removeprefix("tweet.") for name in grid.columns]
        return _archive(replace(grid, columns=names, aliases=dict(enumerate(grid.columns))))
    texts = [name for name in ("full_text", "text") if name in grid.columns]
    is_api = "user.protected" in grid.columns or not _API_MARKS.isdisjoint(grid.columns)
    return _api(grid, texts) if texts and is_api else grid


def _api(grid: Grid, texts: Sequence[str]) -> Grid:
    at = {name: position for position, name in enumerate(grid.columns)}
    own = [at[name] for name in _TEXTS if name in at]
    retweeted = [at[name] for text in _TEXTS if (name := f"retweeted_status.{text}") in at]

    def whole(batch: pa.Table) -> pa.Array:
        def fullest(positions: list[int]) -> list[str]:
            columns = [batch[str(position)].to_pylist() for position in positions]
            return [next(filter(None, row), "") for row in zip(*columns, strict=True)]

        pairs = zip(fullest(own), fullest(retweeted) or [""] * len(batch), strict=True)
        return strings([_with_original(text, original) for text, original in pairs])

    for name in texts:
        grid = with_rewritten(
            grid, {grid.columns.index(name): Derived(name, own + retweeted, whole)}
        )
    # A file with only a few of the API's fields may have a researcher's own beside them.
    fields = at.keys() - _ABOUT_THE_WRITER if "user.id_str" in at else at.keys() & _API_MARKS
    grid = replace(
        grid,
        posts=at[texts[0]],
        author=next((at[n] for n in ("user.screen_name", "author_id") if n in at), None),
        bookkeeping=frozenset(at[name] for name in fields),
    )
    protected = ["user.protected", "author.protected", "retweeted_status.user.protected"]
    return private_if(grid, protected, lambda cell: cell.lower() == "true")


def _with_original(text: str, original: str) -> str:
    start = _RETWEET.match(text)
    return start[0] + original if start and original else text


def _archive(grid: Grid) -> Grid:
    grid = as_feed(grid, "full_text")
    if (notes := _entries(grid, "note-tweet.js", "noteTweet")) and "created_at" in grid.columns:
        grid = _with_notes(grid, notes)
    # It covers only the six months before the export.
    changes = _entries(grid, "protected-history.js", "protectedHistory")
    last = max(changes, key=lambda change: str(change.get("protectedAt")), default={})
    if "direct" in grid.columns or last.get("action") == "Protect":
        return all_private(grid)
    circle = {tweet.get("id_str") for tweet in _entries(grid, "twitter-circle-tweet.js", "tweet")}
    return private_if(grid, ["id_str"], circle.__contains__) if circle else grid


def _entries(grid: Grid, name: str, wrapper: str) -> list[dict[str, Any]]:
    entries = objects_in(companion(name, grid.companions[name])) if name in grid.companions else []
    return objects_in([entry.get(wrapper) for entry in entries])


def _with_notes(grid: Grid, notes: list[dict[str, Any]]) -> Grid:
    by_start: dict[str, list[tuple[datetime, str]]] = defaultdict(list)
    for note in notes:
        text, time = str((note.get("core") or {}).get("text", "")), str(note.get("createdAt"))
        if looks_like_time(time):
            by_start[_start(text)].append((read_time(time), text))

    def whole(text: str | None, time: str | None) -> str | None:
        alike = by_start.get(_start(unescaped(text or "")), [])
        if not (alike and time and looks_like_time(time)):
            return text
        gap, note = min((abs(read_time(time) - written), note) for written, note in alike)
        return note if gap <= _SAME_TIME else text

    needs = [grid.columns.index(name) for name in ("full_text", "created_at")]

    def rewritten(batch: pa.Table) -> pa.Array:
        return strings(list(map(whole, *(batch[str(at)].to_pylist() for at in needs))))

    return with_rewritten(
        grid, {grid.columns.index("full_text"): Derived("full_text", needs, rewritten)}
    )


def _start(text: str) -> str:
    """A tweet has the names that it replies to and links that its note lacks."""
    return re.sub(r"@\w+|https?://\S+|\W", "", text)[:_LETTERS_ALIKE]
