"""Which pick speaks for each post, and how close in wording the summary is to all posts."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import Assignments
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.document import AGAINST, FOR, NO_THEME
from fairsumm_lib.read.groups.writers import RowLabels
from fairsumm_lib.read.posts import Copies
from fairsumm_lib.report.measures.evaluation import Representatives
from fairsumm_lib.select.selection import Selection
from fairsumm_lib.similarity.features import Terms
from fairsumm_lib.tables.arrays import Array, dense, rank_within
from fairsumm_lib.tables.shards import Keep, Workspace
from fairsumm_lib.tables.vectors import tfidf
from fairsumm_lib.text.stance import Stances, Views
from fairsumm_lib.themes.sample import Embedder

# A pick stands for a post of its theme whose embedding has this cosine with its own, unless the two
# take opposite sides. On people's coding, three such posts in four make the pick's point.
NEAR = 0.75
# Outside its theme, or in none, the post must be this close in wording: a TF-IDF cosine.
SAME_WORDS = 0.7
EXAMPLES = 3
_MILLION = 1e6


@dataclass(frozen=True)
class Representation:
    coding: Representatives
    # By cell: summed similarity of rows to their nearest pick, fair and unconstrained.
    closeness: Array
    # For each pick, the rows of its nearest other posts.
    examples: list[Array]
    # Picks × picks.
    between: Array
    # With `--careful`, for each row that the model had no time for: the chance that it opposes its
    # pick, times `CERTAIN`. -1 for the others.
    doubt: Array | None = None


class _Picks(NamedTuple):
    # The terms that any pick has, and those terms × the picks, fair and then unconstrained.
    columns: Array
    vectors: Array
    duplicate_groups: Array
    themes: Array
    is_checked: Array
    sides: Array
    embeddings: Array
    views: Views
    # Duplicate groups that an editor excluded, which must not return as examples.
    hidden: Array


class _Part(NamedTuple):
    coding: Representatives
    closeness: Array
    # Candidates for examples: their rows, picks, similarities, duplicate groups and exact hashes.
    examples: tuple[Array, Array, Array, Array, Array]


def represent(inputs: CodedPosts, selection: Selection, space: Workspace) -> Representation:
    features, copies, members = inputs.features, inputs.posts.content.copies, inputs.themes.members
    picks, free = selection.picks.row, selection.unconstrained.row
    terms = features.terms.take(np.concatenate([picks, free]), space.map).terms
    idf = features.lexicon.idf
    chosen = tfidf(terms, idf)
    columns = np.unique(chosen.indices)
    matrix = np.ascontiguousarray(dense(chosen[:, columns]).T)

    hidden = np.array(inputs.edits.excluded, np.uint64)
    embed, stances = inputs.graph.embedder(), features.stances()
    duplicate_groups, terms = copies.duplicate_group[picks], terms.take(np.arange(len(picks)))
    embeddings, views = embed(terms, duplicate_groups), stances.views(terms)
    own = members.take(picks, space.map, "theme", "check")
    sides = inputs.sides.themes.members.theme if inputs.sides else np.zeros(len(copies), np.int8)
    about = _Picks(
        columns,
        matrix,
        duplicate_groups,
        own.theme,
        (own.check >= 0) | inputs.themes.by_model,
        sides[picks],
        embeddings,
        views,
        hidden,
    )
    parts = space.map(
        partial(_in_shard, space.keep, idf, embed, stances, about, len(inputs.writers.cells)),
        features.terms.parts,
        inputs.writers.rows.parts,
        members.parts,
        copies.parts,
        np.split(sides, copies.starts[1:-1]),
    )
    rows, pick, score, duplicate_group, exact = map(
        np.concatenate, zip(*(part.examples for part in parts), strict=True)
    )
    rows += np.repeat(copies.starts[:-1], [len(part.examples[0]) for part in parts])
    order = np.lexsort((exact, -score))
    order = order[np.sort(np.unique(duplicate_group[order], return_index=True)[1])]
    fair = matrix[:, : len(picks)].astype(np.float64)
    return Representation(
        coding=Representatives.joined(part.coding for part in parts),
        closeness=np.sum([part.closeness for part in parts], axis=0) / _MILLION,
        examples=[rows[order[pick[order] == at][:EXAMPLES]] for at in range(len(picks))],
        between=fair.T @ fair,
    )


def _in_shard(
    keep: Keep,
    idf: Array,
    embed: Embedder,
    stances: Stances,
    about: _Picks,
    cell_count: int,
    shard: Terms,
    writers: RowLabels,
    members: Assignments,
    copies: Copies,
    sides: Array,
) -> _Part:
    (
        columns,
        picks,
        duplicate_groups,
        own_themes,
        own_checked,
        own_sides,
        own_embeddings,
        own_views,
        hidden,
    ) = about
    k, cells, themes, duplicate_group = (
        len(duplicate_groups),
        writers.cell,
        members.theme,
        copies.duplicate_group,
    )
    terms, is_checked = shard.terms, members.check >= 0
    vectors = tfidf(terms, idf)[:, columns]
    embeddings = embed(terms, duplicate_group)
    nearest, score = np.zeros(len(cells), np.int32), np.zeros(len(cells))
    best, step = np.zeros((len(cells), 2)), max(1, 2**20 // picks.shape[1])
    for at in range(0, len(cells), step):
        block = slice(at, at + step)
        wording, near = vectors[block] @ picks, embeddings[block] @ own_embeddings.T
        best[block] = np.column_stack([wording[:, :k].max(axis=1), wording[:, k:].max(axis=1)])
        in_theme = (themes[block, None] == own_themes) & (own_themes != NO_THEME)
        # Where a person or a language model put the two apart, their words do not join them.
        is_open = in_theme | ~(is_checked[block, None] | own_checked)
        alike = (in_theme & (near >= NEAR)) | (is_open & (wording[:, :k] >= SAME_WORDS))
        rows = np.flatnonzero(alike.any(axis=1))
        agree = alike[rows] & ~stances.views(terms.take(at + rows)).opposed(own_views)
        agree &= sides[at + rows, None] * own_sides != FOR * AGAINST
        scores = (1 + near[rows] + wording[rows, :k]) * agree
        nearest[at + rows], score[at + rows] = scores.argmax(axis=1), scores.max(axis=1)
    is_copy = np.isin(duplicate_group, duplicate_groups)
    nearest[is_copy] = np.argsort(duplicate_groups)[
        np.searchsorted(np.sort(duplicate_groups), duplicate_group[is_copy])
    ]
    close = (score > 0) | is_copy
    included = cells >= 0
    coding = pa.table({"pick": np.where(close & included, nearest, -1)})

    # Whole numbers add up the same in any order.
    closeness = [
        np.bincount(cells[included], np.rint(s[included] * _MILLION), cell_count) for s in best.T
    ]
    others = np.flatnonzero(close & included & ~is_copy & ~np.isin(duplicate_group, hidden))
    exact = copies.exact
    others = others[np.lexsort((exact[others], -score[others]))]
    others = others[np.sort(np.unique(duplicate_group[others], return_index=True)[1])]
    others = others[rank_within(nearest[others], np.arange(len(others))) < 4 * EXAMPLES]
    return _Part(
        Representatives.of(coding, keep),
        np.column_stack(closeness),
        (others, nearest[others], score[others], duplicate_group[others], exact[others]),
    )
