"""Reddit's dumps and API, whose texts are Markdown with `&`, `<` and `>` escaped."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

from fairsumm_lib.reading.grid import Grid, Marks
from fairsumm_lib.reading.platforms.web_pages import tidy_lines, unescaped

_FIELDS = {"subreddit", "subreddit_id", "selftext", "link_id", "created_utc"}
_CLEAR = (
    r"\[[^\[\]]+\] ?\((https?://|/[ru]/)[^\s]+\)|(^|[\s(])(\*\*[^\s*][^*]*\*\*|~~[^\s~][^~]*~~)"
    r"|(>|&gt;)![^!]+!(<|&lt;)|(^|\n)&gt; ?\pL|&amp;#x200B;"
)
_POSSIBLE = r"[*_`^\\&]|~~|\]\(|(^|\n) *[>#]|>!"
# Stands in for a star while Markdown is parsed; Unicode keeps it free for such use.
_TIMES = "\ufdd0"
_SPOILER = re.compile(r">!([^\n]{1,2000}?)!<")
_RAISED = re.compile(r"(?<!\S)\^+(?:\(([^()\n]*)\)|(?=\w))")


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    # Lists keep their numbers and dashes, which a reader sees too.
    return MarkdownIt("js-default").disable(["list", "table", "code", "reference"])


def _plain(text: str) -> str:
    source = _RAISED.sub(lambda match: match[1] or "", _SPOILER.sub(r"\1", unescaped(text)))
    # Reddit takes `>50%` for a quotation too, but its writer did not.
    source = re.sub(r"(?m)^>(?=[\d=])", r"\\>", source)
    # Nor did the writer of `2*3*4` mean 234.
    source = re.sub(r"(?<=\d)\*(?=\d)", _TIMES, source)
    parts, depth = [], 0
    for block in _parser().parse(source):
        depth += block.nesting if block.type.startswith("blockquote") else 0
        inline = block.children or [block]
        words = "".join("\n" if t.type.endswith("break") else t.content for t in inline).strip()
        # A quotation is somebody else's words, which must stay evident without the bar beside it.
        parts.append(f"“{words}”" if depth and words else words)
    return tidy_lines("\n\n".join(parts)).replace(_TIMES, "*")


MARKS = Marks(_CLEAR, _POSSIBLE, _plain)


def adapted(grid: Grid) -> Grid:
    # The API wraps each comment in `data`.
    names = [name.lower().removeprefix("data.") for name in grid.columns]
    if _FIELDS.isdisjoint(names):
        return grid
    return replace(grid, marks=MARKS, posts=names.index("body") if "body" in names else None)
