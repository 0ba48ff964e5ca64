"""YouTube's API gives each comment twice: as it was typed, and as HTML."""

from dataclasses import replace

from fairsumm_lib.reading.grid import Grid


def adapted(grid: Grid) -> Grid:
    fields = [name.rpartition(".")[2] for name in grid.columns]
    for field in ("textOriginal", "textDisplay"):
        if field in fields:
            nested = (at for at, name in enumerate(grid.columns) if "snippet." in name)
            return replace(grid, posts=fields.index(field), bookkeeping=frozenset(nested))
    return grid
