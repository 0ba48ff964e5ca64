"""Slack's exports: a JSON file for each channel and day, with texts in Slack's own marks.

Checked against Slack's help article "How to read Slack data exports", `reader.py` of the library
slack-export-viewer 3.5.0, and the export in github.com/houstondatavis/slack-export.
"""

import re
from dataclasses import replace
from functools import lru_cache
from unicodedata import normalize

from fairsumm_lib.read.grid import Grid, LeftOut, Marks, with_blank_columns
from fairsumm_lib.read.platforms.feeds import (
    all_private,
    as_feed,
    companion,
    objects_in,
    perhaps_private,
)
from fairsumm_lib.read.platforms.web_pages import unescaped

_CLEAR = (
    r"<([@#][UWBCG][A-Z0-9]+|!(here|channel|everyone|subteam)[^<>|]*)(\|[^<>]*)?>"
    r"|<(https?|mailto):[^\s<>|]+\|[^<>]+>"
)
_LINK = re.compile(r"<([@#!]|(?=https?:|mailto:|tel:))([^<>|]+)(?:\|([^<>]*))?>")
_STYLED = re.compile(
    r"(?<![^\s(\"'*_~])([*_~`])(?=\S)([^\n]{1,2000}?)(?<=\S)\1(?![^\s.,;:!?)\"'*_~])"
)
# The subtypes that a person wrote. Slack keeps adding others, for its own notes, bots and edits.
_WRITTEN = frozenset(
    {"", "me_message", "thread_broadcast", "reply_broadcast", "file_share", "file_comment"}
)
_LISTS = {"channels.json", "groups.json", "dms.json", "mpims.json"}
_DIRECT = re.compile(r"D(?=.*\d)[A-Z0-9]{7,}|mpdm-.+")


def _link(match: re.Match[str]) -> str:
    sign, target, words = match.groups("")
    if not sign:
        return words or target.removeprefix("mailto:")
    return ("#" if sign == "#" else "@") + (words or target).lstrip("@")


def _plain(text: str) -> str:
    from rich.emoji import Emoji

    text, count = _LINK.sub(_link, text.replace("```", "")), 1
    while count:
        text, count = _STYLED.subn(r"\2", text)
    text = re.sub(r"(?m)^&gt; ?(.+)", r"“\1”", re.sub(r":skin-tone-\d:", "", text))
    # Not within `10:100:5` or a link.
    text = re.sub(r"(?<![\w/])(:[\w+-]+:)+", lambda codes: Emoji.replace(codes[0]), text)
    return unescaped(text)


MARKS = Marks(_CLEAR, r"[<&*_~`]|:[\w+-]+:", _plain)


def adapted(grid: Grid) -> Grid:
    if not (grid.is_sparse and {"type", "ts"} <= set(grid.columns)):
        return grid
    # A day on which only bots wrote has no `user`.
    grid = with_blank_columns(
        grid, [n for n in ("text", "user", "subtype") if n not in grid.columns]
    )
    events = LeftOut(grid.columns.index("subtype"), _WRITTEN, "non_answer", keeps=True)
    grid = as_feed(replace(grid, marks=MARKS, left_out=events), "text", "user", "ts")
    if _LISTS.isdisjoint(grid.companions) and not _DIRECT.fullmatch(grid.folder):
        return perhaps_private(grid, "channels.json")
    public = _channels(grid.companions.get("channels.json", b"[]"))
    return grid if normalize("NFC", grid.folder) in public else all_private(grid)


@lru_cache(maxsize=1)
def _channels(content: bytes) -> set[str]:
    public = (c for c in objects_in(companion("channels.json", content)) if not c.get("is_private"))
    return {normalize("NFC", str(channel.get(key))) for channel in public for key in ("name", "id")}
