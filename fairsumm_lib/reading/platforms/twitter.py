"""The `tweets.js` of a Twitter archive, which wraps each post in an object `tweet`."""

from dataclasses import replace

from fairsumm_lib.reading.grid import Grid


def adapted(grid: Grid) -> Grid:
    if "tweet.full_text" not in grid.columns or not all(
        name.startswith("tweet.") for name in grid.columns
    ):
        return grid
    return replace(
        grid,
        columns=[name.removeprefix("tweet.") for name in grid.columns],
        aliases=dict(enumerate(grid.columns)),
        posts=grid.columns.index("tweet.full_text"),
        bookkeeping=frozenset(range(len(grid.columns))),
    )
