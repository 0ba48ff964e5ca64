"""Gathers the posts that may be chosen into one process: all of them, or a shortlist."""

from dataclasses import dataclass, replace

import numpy as np

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.errors import InputError
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.corpus import load_corpus
from fairsumm_lib.select.eligible import Eligible
from fairsumm_lib.select.methods.corpus import Corpus
from fairsumm_lib.settings.summary import Scorer, SelectSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map


@dataclass(frozen=True)
class Pool:
    corpus: Corpus
    candidates: Candidates


def load_pool(
    inputs: CodedPosts,
    rows: Array,
    eligible: Eligible,
    campaigns: dict[int, float],
    settings: SelectSettings,
    run: Map,
) -> Pool:
    """These rows, with those that have a claim, in an order that depends on content alone."""
    posts = inputs.posts
    rows = np.union1d(rows, np.array([*eligible.pins, *eligible.held, *campaigns], np.int64))
    copies, cells = posts.content.copies.take(rows, run), inputs.writers.rows.cell[rows]
    order = np.lexsort(
        (posts.copy_ranks.take(rows, run).rank, cells, copies.exact, copies.tie_break_hash)
    )
    rows, cells = rows[order], cells[order]
    corpus = load_corpus(inputs, rows, run)
    authors = sources = np.arange(len(rows))
    if eligible.authors is not None:
        hashes = eligible.authors[rows]
        _, first, codes = np.unique(hashes, return_index=True, return_inverse=True)
        authors = np.where(hashes == 0, authors, first[codes])
    if posts.layout.split:
        sources = np.unique(posts.fingerprints.post[rows], return_inverse=True)[1]
    place = dict(zip(rows.tolist(), range(len(rows)), strict=True))
    candidates = Candidates(
        groups=eligible.groups,
        cells=cells,
        duplicate_groups=np.unique(copies.duplicate_group[order], return_inverse=True)[1],
        sources=sources,
        authors=authors,
        author_cap=settings.author_cap,
        lengths=corpus.lengths,
        pins=[place[pin] for pin in eligible.pins],
        capacity=eligible.capacity,
        campaigns={place[row]: share for row, share in campaigns.items()},
        held=[place[row] for row in eligible.held],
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
