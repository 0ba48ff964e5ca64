"""Which pick speaks for each post, and how well. Always by TF-IDF cosine."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fairsumm_lib.clustering.themes import NO_THEME
from fairsumm_lib.select.pool import Inputs
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.vectors import from_table, inverse_document_frequency, tfidf
from fairsumm_lib.tables.arrays import Array, Matrix, Ragged, column, dense, rank_within
from fairsumm_lib.tables.shards import Map, Output, Shard, gather

# A pick stands for the posts to which it is the nearest pick and at least this similar; a shared
# theme is evidence too, and lowers the bar.
SIMILAR, SIMILAR_IN_THEME = 0.2, 0.1
EXAMPLES = 3
_MILLION = 1e6


@dataclass(frozen=True)
class Representation:
    # By cell: summed similarity of rows to their nearest pick, fair and unconstrained.
    closeness: Array
    # Cells × picks and cells × themes, in rows of the input.
    similar: Array
    themes: Array
    # For each pick, the rows of its nearest other posts.
    examples: list[Array]
    # Picks × picks.
    between: Array
    # The terms of each pick.
    terms: Ragged


class _Picks(NamedTuple):
    # The terms that any pick has, and those terms × the picks, fair and then unconstrained.
    columns: Array
    vectors: Array
    families: Array
    themes: Array
    # Families that an editor excluded, which must not return as examples.
    hidden: Array


class _Part(NamedTuple):
    closeness: Array
    similar: Array
    themes: Array
    # Candidates for examples: their rows, picks, similarities and exact hashes.
    examples: tuple[Array, Array, Array, Array]


def represent(inputs: Inputs, selection: Output, crowd: Crowd, run: Map) -> Representation:
    picks, free, excluded = (
        selection.column(name, "row") for name in ("picks", "unconstrained", "excluded")
    )
    idf = inverse_document_frequency(crowd.frequency, crowd.size)
    found = gather(inputs.features["terms"], np.concatenate([picks, free]), run)
    terms = Ragged.from_arrow(found["terms"])
    chosen = _tfidf(terms, crowd.content, idf)
    columns = np.unique(chosen.indices)
    matrix = np.ascontiguousarray(dense(chosen[:, columns]).T)
    cells, themes = inputs.labels["cells"][0].rows, inputs.clusters["themes"][0].rows

    stored = inputs.features.facts["similarity"] == "tfidf"
    load = partial(_stored, len(idf)) if stored else partial(_made, crowd.content, idf)
    family = inputs.posts.column("copies", "family")
    own_themes = inputs.clusters.column("clusters", "theme")[picks]
    about = _Picks(columns, matrix, family[picks], own_themes, family[excluded])
    parts = run(
        partial(_in_shard, load, about, (cells, themes)),
        inputs.features["vectors" if stored else "terms"],
        inputs.labels["labels"],
        inputs.clusters["clusters"],
        inputs.posts["copies"],
    )
    rows, pick, score, key = map(
        np.concatenate, zip(*(part.examples for part in parts), strict=True)
    )
    starts = np.cumsum([0, *(shard.rows for shard in inputs.labels["labels"])])[:-1]
    rows += np.repeat(starts, [len(part.examples[0]) for part in parts])
    order = np.lexsort((key, -score))
    order = order[np.sort(np.unique(key[order], return_index=True)[1])]
    own = matrix[:, : len(picks)].astype(np.float64)
    return Representation(
        closeness=np.sum([part.closeness for part in parts], axis=0) / _MILLION,
        similar=np.sum([part.similar for part in parts], axis=0),
        themes=np.sum([part.themes for part in parts], axis=0),
        examples=[rows[order[pick[order] == at][:EXAMPLES]] for at in range(len(picks))],
        between=own.T @ own,
        terms=terms.take(np.arange(len(picks))),
    )


def _tfidf(terms: Ragged, content: Array, idf: Array) -> csr_array:
    return tfidf(terms.where(np.take(content, terms.values)), idf)


def _stored(width: int, vectors: Shard) -> Matrix:
    return from_table(vectors.load(), width)


def _made(content: Array, idf: Array, terms: Shard) -> Matrix:
    return _tfidf(Ragged.from_arrow(terms.load()["terms"]), content, idf)


def _in_shard(
    load: Callable[[Shard], Matrix],
    about: _Picks,
    sizes: tuple[int, int],
    source: Shard,
    labels: Shard,
    clusters: Shard,
    copies: Shard,
) -> _Part:
    columns, picks, families, own_themes, hidden = about
    (cell_count, theme_count), k = sizes, len(families)
    marks, identity = labels.load("cell", "rows"), copies.load("family", "exact")
    rows = np.flatnonzero(column(marks, "rows"))
    cells, weights = column(marks, "cell")[rows].astype(np.int64), column(marks, "rows")[rows]
    vectors = load(source)[:, columns][rows]
    nearest, best = np.zeros(len(rows), np.int64), np.zeros((len(rows), 2))
    step = max(1, 2**20 // picks.shape[1])
    for at in range(0, len(rows), step):
        block = vectors[at : at + step] @ picks
        nearest[at : at + step] = block[:, :k].argmax(axis=1)
        best[at : at + step, 0] = block[np.arange(len(block)), nearest[at : at + step]]
        best[at : at + step, 1] = block[:, k:].max(axis=1)
    family = column(identity, "family")[rows]
    is_copy = np.isin(family, families)
    nearest[is_copy] = np.argsort(families)[np.searchsorted(np.sort(families), family[is_copy])]
    themes = column(clusters.load("theme"), "theme")[rows]
    in_theme = (themes == own_themes[nearest]) & (themes != NO_THEME)
    close = (best[:, 0] >= np.where(in_theme, SIMILAR_IN_THEME, SIMILAR)) | is_copy

    def tally(kinds: Array, width: int, amounts: Array) -> Array:
        totals = np.bincount(cells * width + kinds, amounts, cell_count * width)
        return totals.reshape(cell_count, width).astype(np.int64)

    # Whole numbers add up the same in any order.
    closeness = [np.bincount(cells, np.rint(s * _MILLION) * weights, cell_count) for s in best.T]
    others, key = (
        np.flatnonzero(close & ~is_copy & ~np.isin(family, hidden)),
        column(identity, "exact")[rows],
    )
    others = others[np.argsort(-(best[others, 0] + key[others] / 2**96))]
    others = others[rank_within(nearest[others], np.arange(len(others))) < 4 * EXAMPLES]
    return _Part(
        np.column_stack(closeness),
        tally(nearest, k, weights * close),
        tally(themes, theme_count, weights),
        (rows[others], nearest[others], best[others, 0], key[others]),
    )
