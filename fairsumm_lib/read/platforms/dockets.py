"""The bulk download of regulations.gov, whose `Title` only says who sent each comment.

Checked against the READMEs of github.com/thoppe/regulations_gov_archive and
github.com/willjobs/public-comments-project, and the header of public downloads.
"""

from dataclasses import replace

import pyarrow as pa

from fairsumm_lib.read.cells import comparable, map_distinct
from fairsumm_lib.read.columns.names import key_of
from fairsumm_lib.read.grid import Derived, Grid, with_rewritten
from fairsumm_lib.read.platforms.feeds import private_if

_ABOUT_THE_WRITER = {"stateprovince", "country", "category", "governmentagencytype"}


def adapted(grid: Grid) -> Grid:
    keys = list(map(key_of, grid.columns))
    if not {"documentid", "docketid", "comment"} <= set(keys):
        return grid
    own = frozenset(at for at, key in enumerate(keys) if key not in _ABOUT_THE_WRITER)
    names = {"documentid": "id", "posteddate": "posted"}
    aliases = {at: names[key] for at, key in enumerate(keys) if key in names}
    grid = replace(grid, posts=keys.index("comment"), aliases=aliases, bookkeeping=own)
    if "duplicatecomments" in keys:
        grid = _with_senders(grid, keys.index("duplicatecomments"))
    return private_if(grid, ["Is Withdrawn?"], lambda cell: comparable(cell) == "true")


def _with_senders(grid: Grid, at: int) -> Grid:
    """Agencies that do not count a campaign's letters write 0 or nothing for a single one."""

    def senders(batch: pa.Table) -> pa.Array:
        return map_distinct(batch[str(at)], _at_least_one, pa.string())

    return replace(with_rewritten(grid, {at: Derived(grid.columns[at], [], senders)}), senders=at)


def _at_least_one(cell: str | None) -> str:
    return "1" if (count := comparable(cell).replace(",", "")) in ("", "0") else count
