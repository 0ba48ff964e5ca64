"""Which pick speaks for each post, and how well. Always by TF-IDF cosine."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.vectors import inverse_document_frequency, tfidf
from fairsumm_lib.outputs.clusters import NO_THEME, Members
from fairsumm_lib.outputs.evaluation import Coding
from fairsumm_lib.outputs.features import Terms, Vectors
from fairsumm_lib.outputs.labels import RowLabels
from fairsumm_lib.outputs.posts import Copies
from fairsumm_lib.outputs.selection import Prepared, Selection
from fairsumm_lib.tables.arrays import Array, Ragged, dense, rank_within
from fairsumm_lib.tables.shards import Keep, Workspace

# A pick stands for the posts to which it is the nearest pick and at least this similar; a shared
# theme is evidence too, and lowers the bar.
SIMILAR, SIMILAR_IN_THEME = 0.2, 0.1
EXAMPLES = 3
_MILLION = 1e6


@dataclass(frozen=True)
class Representation:
    coding: Coding
    # By cell: summed similarity of rows to their nearest pick, fair and unconstrained.
    closeness: Array
    # For each pick, the rows of its nearest other posts.
    examples: list[Array]
    # Picks × picks.
    between: Array


class _Picks(NamedTuple):
    # The terms that any pick has, and those terms × the picks, fair and then unconstrained.
    columns: Array
    vectors: Array
    families: Array
    themes: Array
    # Families that an editor excluded, which must not return as examples.
    hidden: Array


class _Part(NamedTuple):
    coding: Coding
    closeness: Array
    # Candidates for examples: their rows, picks, similarities, families and exact hashes.
    examples: tuple[Array, Array, Array, Array, Array]


def represent(
    inputs: Prepared, selection: Selection, crowd: Crowd, space: Workspace
) -> Representation:
    features, copies, members = (
        inputs.features,
        inputs.posts.content.copies,
        inputs.clusters.members,
    )
    picks, free = selection.picks.row, selection.unconstrained.row
    idf = inverse_document_frequency(crowd.frequency, crowd.size)
    terms = features.terms.take(np.concatenate([picks, free]), space.map).terms
    chosen = _tfidf(terms, crowd.content, idf)
    columns = np.unique(chosen.indices)
    matrix = np.ascontiguousarray(dense(chosen[:, columns]).T)

    hidden = np.array(inputs.edits.excluded, np.uint64)
    about = _Picks(columns, matrix, copies.family[picks], members.theme[picks], hidden)
    parts = space.map(
        partial(_in_shard, space.keep, crowd.content, idf, about, len(inputs.labels.cells)),
        features.vectors.parts if features.similarity == "tfidf" else features.terms.parts,
        inputs.labels.rows.parts,
        members.parts,
        copies.parts,
    )
    rows, pick, score, family, exact = map(
        np.concatenate, zip(*(part.examples for part in parts), strict=True)
    )
    rows += np.repeat(copies.starts[:-1], [len(part.examples[0]) for part in parts])
    order = np.lexsort((exact, -score))
    order = order[np.sort(np.unique(family[order], return_index=True)[1])]
    own = matrix[:, : len(picks)].astype(np.float64)
    return Representation(
        coding=Coding.joined(part.coding for part in parts),
        closeness=np.sum([part.closeness for part in parts], axis=0) / _MILLION,
        examples=[rows[order[pick[order] == at][:EXAMPLES]] for at in range(len(picks))],
        between=own.T @ own,
    )


def _tfidf(terms: Ragged, content: Array, idf: Array) -> csr_array:
    return tfidf(terms.where(np.take(content, terms.values)), idf)


def _in_shard(
    keep: Keep,
    content: Array,
    idf: Array,
    about: _Picks,
    cell_count: int,
    source: Vectors | Terms,
    labels: RowLabels,
    members: Members,
    copies: Copies,
) -> _Part:
    columns, picks, families, own_themes, hidden = about
    k, cells, themes, family = len(families), labels.cell, members.theme, copies.family
    vectors = (
        source.matrix(len(idf))
        if isinstance(source, Vectors)
        else _tfidf(source.terms, content, idf)
    )
    vectors = vectors[:, columns]
    nearest, best = np.zeros(len(cells), np.int32), np.zeros((len(cells), 2))
    step = max(1, 2**20 // picks.shape[1])
    for at in range(0, len(cells), step):
        block = vectors[at : at + step] @ picks
        nearest[at : at + step] = block[:, :k].argmax(axis=1)
        best[at : at + step, 0] = block[np.arange(len(block)), nearest[at : at + step]]
        best[at : at + step, 1] = block[:, k:].max(axis=1)
    is_copy = np.isin(family, families)
    nearest[is_copy] = np.argsort(families)[np.searchsorted(np.sort(families), family[is_copy])]
    in_theme = (themes == own_themes[nearest]) & (themes != NO_THEME)
    close = (best[:, 0] >= np.where(in_theme, SIMILAR_IN_THEME, SIMILAR)) | is_copy
    included = cells >= 0
    coding = pa.table({"theme": themes, "pick": np.where(close & included, nearest, -1)})

    # Whole numbers add up the same in any order.
    closeness = [
        np.bincount(cells[included], np.rint(s[included] * _MILLION), cell_count) for s in best.T
    ]
    others, exact = (
        np.flatnonzero(close & included & ~is_copy & ~np.isin(family, hidden)),
        copies.exact,
    )
    others = others[np.argsort(-(best[others, 0] + exact[others] / 2**96))]
    others = others[np.sort(np.unique(family[others], return_index=True)[1])]
    others = others[rank_within(nearest[others], np.arange(len(others))) < 4 * EXAMPLES]
    return _Part(
        Coding.of(coding, keep),
        np.column_stack(closeness),
        (others, nearest[others], best[others, 0], family[others], exact[others]),
    )
