"""Slack's exports: a JSON file for each channel and day, with texts in Slack's own marks."""

import re
from dataclasses import replace

from fairsumm_lib.reading.grid import Grid, LeftOut, Marks, with_blank_columns
from fairsumm_lib.reading.platforms.web_pages import unescaped

_CLEAR = (
    r"<([@#][UWBCG][A-Z0-9]+|!(here|channel|everyone|subteam)[^<>|]*)(\|[^<>]*)?>"
    r"|<(https?|mailto):[^\s<>|]+\|[^<>]+>"
)
_LINK = re.compile(r"<([@#!]|(?=https?:|mailto:|tel:))([^<>|]+)(?:\|([^<>]*))?>")
_STYLED = re.compile(
    r"(?<![^\s(\"'*_~])([*_~`])(?=\S)([^\n]{1,2000}?)(?<=\S)\1(?![^\s.,;:!?)\"'*_~])"
)
# What Slack itself writes into a channel.
_EVENTS = frozenset(
    f"{place}_{event}"
    for place in ("channel", "group")
    for event in ("join", "leave", "topic", "purpose", "name", "archive", "unarchive")
) | {"bot_add", "bot_remove", "pinned_item", "unpinned_item", "reminder_add", "tombstone"}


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
    return replace(
        grid,
        marks=MARKS,
        posts=grid.columns.index("text"),
        aliases={grid.columns.index("ts"): "timestamp"},
        bookkeeping=frozenset(range(len(grid.columns))),
        left_out=LeftOut(grid.columns.index("subtype"), _EVENTS, "non_answer"),
    )
