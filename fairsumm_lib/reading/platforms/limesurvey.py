"""LimeSurvey: headings are `Q2[SQ001]`, `Which parts? [Pool]`, or both with a dot between."""

import re
from collections import defaultdict
from dataclasses import replace

from fairsumm_lib.reading.columns.names import key_of
from fairsumm_lib.reading.grid import Grid
from fairsumm_lib.reading.platforms.tick_boxes import Block, with_blocks
from fairsumm_lib.reading.platforms.web_pages import unescaped

_CODE_AND_WORDING = re.compile(r"(\w+(?:\[\w+\])*)(?:\. |---)(.+)")
_OPTION = re.compile(r"(.+?) ?\[([^\[\]]+)\]")
# fmt: off
_BOOKKEEPING = frozenset({
    "id", "submitdate", "lastpage", "startlanguage", "seed", "token", "startdate", "datestamp",
    "ipaddr", "refurl", "responseid", "datesubmitted", "accesscode", "datestarted",
    "datelastaction", "ipaddress", "referrerurl",
})
# fmt: on


def adapted(grid: Grid) -> Grid:
    """Its tick boxes are told by their headings alone, as its own columns are often removed."""
    parts = {
        at: m for at, name in enumerate(grid.columns) if (m := _CODE_AND_WORDING.fullmatch(name))
    }
    if {match[1] for match in parts.values()} & _BOOKKEEPING:
        grid = replace(
            grid,
            columns=[parts[at][1] if at in parts else n for at, n in enumerate(grid.columns)],
            wordings={at: unescaped(match[2]) for at, match in parts.items()},
            aliases={at: match[0] for at, match in parts.items()},
        )
    keys = list(map(key_of, grid.columns))
    if {"lastpage", "startlanguage"} & set(keys):
        own = (at for at, key in enumerate(keys) if key in _BOOKKEEPING)
        grid = replace(grid, bookkeeping=grid.bookkeeping.union(own))
    options: dict[str, dict[int, str]] = defaultdict(dict)
    wordings: dict[str, str] = {}
    for at, name in enumerate(grid.columns):
        if (named := _OPTION.fullmatch(name)) and not named[2].lower().endswith("comment"):
            worded = _OPTION.fullmatch(grid.wordings.get(at, ""))
            options[named[1]][at] = unescaped((worded or named)[2]).strip()
            wordings |= {named[1]: worded[1]} if worded else {}
    blocks = [Block(n, wordings.get(n), its) for n, its in options.items() if n not in grid.columns]
    return with_blocks(grid, blocks)
