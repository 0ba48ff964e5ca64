"""The bulk download of regulations.gov, whose `Title` only says who sent each comment."""

from dataclasses import replace

from fairsumm_lib.reading.columns.names import key_of
from fairsumm_lib.reading.grid import Grid

_ABOUT_THE_WRITER = {"stateprovince", "country", "category", "governmentagencytype"}


def adapted(grid: Grid) -> Grid:
    keys = list(map(key_of, grid.columns))
    if not {"documentid", "docketid", "comment"} <= set(keys):
        return grid
    own = frozenset(at for at, key in enumerate(keys) if key not in _ABOUT_THE_WRITER)
    names = {"documentid": "id", "posteddate": "posted"}
    aliases = {at: names[key] for at, key in enumerate(keys) if key in names}
    return replace(grid, posts=keys.index("comment"), aliases=aliases, bookkeeping=own)
