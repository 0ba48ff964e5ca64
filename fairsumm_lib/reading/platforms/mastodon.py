"""Mastodon's API and archives, which hold profiles and previews beside each post."""

from dataclasses import replace

from fairsumm_lib.reading.grid import Grid

# The field of the posts, by a field that only that form has.
_POSTS = {"account.acct": "content", "object.attributedTo": "object.content"}


def adapted(grid: Grid) -> Grid:
    for mark, posts in _POSTS.items():
        if grid.is_sparse and {mark, posts} <= set(grid.columns):
            everything = frozenset(range(len(grid.columns)))
            return replace(grid, posts=grid.columns.index(posts), bookkeeping=everything)
    return grid
