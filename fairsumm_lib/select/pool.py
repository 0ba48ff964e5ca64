"""Gathers the posts that may be chosen into one process: all of them, or a shortlist."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.methods.corpus import Corpus
from fairsumm_lib.outputs.posts import Rows
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.corpus import load_corpus
from fairsumm_lib.settings.summary import Scorer, SelectSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.hashing import hash_strings
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.spelling import canonical

DEFAULT_AUTHOR_CAP = 2


@dataclass(frozen=True)
class Pool:
    corpus: Corpus
    candidates: Candidates


def author_hashes(rows: Rows) -> Array:
    """0 for a post without an author."""
    encoded = pc.dictionary_encode(rows.author.fill_null(""))
    names = pa.array([canonical(name) for name in encoded.dictionary.to_pylist()], pa.string())
    hashes = hash_strings(names) * pc.not_equal(names, "").to_numpy(zero_copy_only=False)
    return np.asarray(hashes[encoded.indices.to_numpy()])


def eligible_rows(inputs: Prepared) -> tuple[Array, list[int]]:
    """The rows that may be chosen, and the pinned ones among them."""
    cells, family = inputs.labels.rows.cell, inputs.posts.content.copies.family
    allowed = inputs.posts.speakers(cells) == np.arange(len(cells))
    included = ([row for row in rows if cells[row] >= 0] for rows in inputs.edits.pinned)
    pins = [min(rows, key=lambda row: (not allowed[row], cells[row])) for rows in included if rows]
    allowed &= ~np.isin(family, np.append(np.array(inputs.edits.excluded, np.uint64), family[pins]))
    allowed[pins] = True
    if not allowed.any():
        raise NoPosts("--exclude leaves no post to choose from. Exclude fewer.")
    return np.flatnonzero(allowed), pins


def load_pool(
    inputs: Prepared, rows: Array, pins: list[int], settings: SelectSettings, run: Map
) -> Pool:
    rows = np.union1d(rows, np.array(pins, np.int64))
    copies, cells = inputs.posts.content.copies.take(rows, run), inputs.labels.rows.cell[rows]
    order = np.lexsort((cells, copies.exact, copies.key))
    rows, cells = rows[order], cells[order]
    corpus = load_corpus(inputs, rows, run)
    authors = np.arange(len(rows))
    if inputs.posts.has_authors:
        hashes = author_hashes(inputs.posts.rows.take(rows, run, "author"))
        _, first, codes = np.unique(hashes, return_index=True, return_inverse=True)
        authors = np.where(hashes == 0, authors, first[codes])
    candidates = Candidates(
        groups=inputs.labels.groups(),
        cells=cells,
        families=np.unique(copies.family[order], return_inverse=True)[1],
        authors=authors,
        author_cap=settings.max_per_author or DEFAULT_AUTHOR_CAP,
        lengths=corpus.lengths,
        pins=[int(np.flatnonzero(rows == pin)[0]) for pin in pins],
    )
    return Pool(corpus, candidates)


def with_scores(pool: Pool, scorer: Scorer) -> Pool:
    """Scores from a Python caller's own function of the texts."""
    returned = scorer(pool.corpus.texts.to_pylist())
    try:
        scores = np.asarray(returned, np.float64)
    except (TypeError, ValueError):
        scores = np.zeros(0)
    if scores.shape != (len(pool.corpus),):
        raise InputError(
            f"The method function got {len(pool.corpus):,} texts; return one number for each."
        )
    return replace(pool, corpus=replace(pool.corpus, scores=scores))
