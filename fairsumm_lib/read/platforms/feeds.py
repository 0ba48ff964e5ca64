"""What the exports of chats and social platforms share."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.cells import map_distinct, trimmed
from fairsumm_lib.read.columns.names import key_of
from fairsumm_lib.read.grid import Derived, Grid, with_notice

_NOTE = "(note|comment|reply|message)"
# By the key of a column: the cells that mark a row as private.
_FLAGS = {
    f"public|ispublic{_NOTE}?": "false|no|0",
    f"private|internal|is(private|internal){_NOTE}?": "true|yes|1",
    "visibility": f"(private|internal)( {_NOTE})?",
    f"{_NOTE}?type": f"(private|internal)[ _]{_NOTE}",
}
_OF_MESSAGES = re.compile(r"author.*|creat(ed(at|on)|or|iontime)")


def as_feed(grid: Grid, posts: str, author: str | None = None, time: str | None = None) -> Grid:
    """One column holds the posts, and all the others are the platform's own."""
    at = {name: position for position, name in enumerate(grid.columns)}
    return replace(
        grid,
        posts=at[posts],
        author=at.get(author or ""),
        aliases={**grid.aliases, at[time]: "timestamp"} if time in at else grid.aliases,
        bookkeeping=frozenset(at.values()),
    )


def private_if(grid: Grid, names: list[str], test: Callable[[str], bool]) -> Grid:
    """The rows whose cell passes the test in any of these columns, of those that the file has."""
    positions = [at for at, name in enumerate(grid.columns) if name in names]

    def marked(batch: pa.Table) -> pa.Array:
        tested = (
            map_distinct(batch[str(at)], lambda cell: test(cell or ""), pa.bool_())
            for at in positions
        )
        return reduce(pc.or_, tested)

    return replace(grid, private=Derived("private", positions, marked)) if positions else grid


def with_private_flag(grid: Grid) -> Grid:
    """Help desks and trackers keep their staff's notes among the comments, as `public: false`."""
    keys = list(map(key_of, grid.columns))
    flags = {
        at: cells
        for at, key in enumerate(keys)
        for name, cells in _FLAGS.items()
        if re.fullmatch(name, key)
    }
    # In a survey, "Private" may well be a kind of school.
    if grid.private or not flags or not any(map(_OF_MESSAGES.fullmatch, keys)):
        return grid

    def is_private(batch: pa.Table) -> pa.Array:
        marks = (
            pc.match_substring_regex(trimmed(batch[str(at)]), f"(?i)^({cells})$")
            for at, cells in flags.items()
        )
        return reduce(pc.or_, marks)

    private = Derived("private", list(flags), is_private)
    # The other types may well be groups.
    own = (at for at in flags if not keys[at].endswith("type"))
    return replace(grid, private=private, bookkeeping=grid.bookkeeping.union(own))


def all_private(grid: Grid) -> Grid:
    return replace(grid, private=Derived("private", [], lambda batch: pa.repeat(True, len(batch))))


def perhaps_private(grid: Grid, listing: str) -> Grid:
    return with_notice(
        grid,
        f"Without the export's {listing}, there is no telling whether these messages were public. "
        "Name the whole export, or make sure before you quote them.",
    )


def companion(name: str, content: bytes) -> Any:
    """A companion's JSON, which may stand in a script. Without it, private posts could slip in."""
    try:
        text = content.decode(json.detect_encoding(content))
        return json.loads(text.partition("=")[2] if name.endswith(".js") else text)
    except (ValueError, RecursionError):
        raise InputError(
            f"{name} is damaged, and the posts beside it cannot be read without it. "
            "Fetch the export again."
        ) from None


def objects_in(value: object) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
