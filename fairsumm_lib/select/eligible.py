"""Which rows may be picked: one of each text in each cell, less what the editor excludes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.errors import NoPosts
from fairsumm_lib.read.groups.cells import Groups
from fairsumm_lib.read.posts import Posts, Rows
from fairsumm_lib.settings.summary import DEFAULT_K, SelectSettings
from fairsumm_lib.tables.arrays import Array, rank_within, run_heads, run_starts
from fairsumm_lib.tables.shards import Map


@dataclass(frozen=True)
class Eligible:
    groups: Groups
    rows: Array
    pins: list[int]
    # The rows of `--hold` that may be picked, in its order. Some may be pins.
    held: list[int]
    # For each group, the most places that it could fill.
    capacity: Array
    # For each row of the input: see `Posts.representatives` and `Rows.author_hashes`.
    representatives: Array
    authors: Array | None


def find_eligible(inputs: CodedPosts, settings: SelectSettings, run: Map) -> Eligible:
    posts, groups, cells = inputs.posts, inputs.writers.groups(), inputs.writers.rows.cell
    duplicate_group, representatives = (
        posts.content.copies.duplicate_group,
        posts.representatives(cells),
    )
    speaking = representatives == posts.each()
    held = _shown_rows(inputs.edits.held.values(), posts, cells)
    # A pin that is also held shows the passage that is held.
    pinned = ([row for row in rows if row in held] or rows for rows in inputs.edits.pinned)
    pins = _shown_rows(pinned, posts, cells)
    barred = np.array([*inputs.edits.excluded, *posts.content.boilerplate], np.uint64)
    free = ~np.isin(duplicate_group, np.append(barred, duplicate_group[pins]))
    allowed = speaking & free
    held = [row for row in dict.fromkeys(held) if free[row] or row in pins]
    allowed[[*pins, *held]] = True
    if not allowed.any():
        raise NoPosts("--exclude or --no-quote leaves no post to choose from. Withhold fewer.")
    distinct = posts.once(np.where(allowed, cells, -1))
    authors = None
    if posts.layout.has_authors:
        authors = np.concatenate(run(Rows.author_hashes, posts.rows.parts))
        allowed[_stand_ins(posts, np.where(free, representatives, -1), authors, settings)] = True
    capacity = groups.count(distinct[distinct >= 0])
    return Eligible(groups, np.flatnonzero(allowed), pins, held, capacity, representatives, authors)


def _shown_rows(named: Iterable[list[int]], posts: Posts, cells: Array) -> list[int]:
    """Of each post's rows, its longest passage in its first cell, if it has a group."""

    def best(rows: list[int]) -> int:
        lengths, rank = posts.content.texts.length, posts.copy_ranks.rank
        return min(rows, key=lambda r: (cells[r] < 0, -lengths[r], cells[r], rank[r]))

    return [row for row in map(best, named) if cells[row] >= 0]


def _stand_ins(
    posts: Posts, representatives: Array, authors: Array, settings: SelectSettings
) -> Array:
    """Copies by other writers, which can take a text's place when its first writer is capped.

    Each text needs them only up to its first writer who cannot reach the cap.
    """
    written = np.flatnonzero((representatives >= 0) & (authors != 0))
    written = written[np.lexsort((representatives[written], authors[written]))]
    names, texts = np.unique(
        authors[written[run_starts(authors[written], representatives[written])]], return_counts=True
    )
    # A pin takes up one of its writer's places too, and is not among these texts.
    prolific = np.isin(authors, names[texts + (representatives < 0).any() > settings.author_cap])

    rows = posts.repeated()
    rows = rows[(representatives[rows] >= 0) & prolific[representatives[rows]]]
    by_writer = np.lexsort((authors[rows], representatives[rows]))
    rows = rows[
        np.sort(by_writer[run_starts(representatives[rows][by_writer], authors[rows][by_writer])])
    ]
    rows = rows[np.argsort(representatives[rows], kind="stable")]
    uncapped: Array = np.cumsum(~prolific[rows]) - ~prolific[rows]
    needed = uncapped == uncapped[run_heads(run_starts(representatives[rows]))]
    # A summary of k posts cannot have capped more than k writers.
    most = settings.k or settings.max_words or 4 * DEFAULT_K
    return np.asarray(
        rows[needed & (rank_within(representatives[rows], np.arange(len(rows))) <= most)]
    )
