"""Each group's most distinctive words, and which of them the summary holds."""

from functools import partial

import numpy as np

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.document import CommonWords
from fairsumm_lib.read.groups.cells import Groups
from fairsumm_lib.read.posts import Rows
from fairsumm_lib.similarity.distinctive import distinctive_terms
from fairsumm_lib.similarity.features import COMMON_WORDS, Terms
from fairsumm_lib.similarity.term_counts import TermCounts
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.hashing import mix
from fairsumm_lib.tables.shards import Map

# A word that a sample of this size misses is too rare to describe a group.
_SAMPLE = 30_000
_TERMS = 10
# With more groups than this, nobody reads their words.
_MOST_GROUPS = 100


def common_words(inputs: CodedPosts, term_counts: TermCounts, run: Map) -> CommonWords:
    """How many posts hold each of the commonest words. Left out is a word of one post, or only of
    withheld ones."""
    frequency, size = term_counts.frequency, term_counts.size
    if inputs.posts.layout.has_authors:
        frequency, size = _by_writers(inputs, len(frequency), run)
    is_listed = term_counts.content & (frequency > 1)
    if inputs.edits.excluded:
        own, rows = inputs.features.terms, np.flatnonzero(inputs.shown())
        shown = run(partial(_holders, len(frequency)), own.parts, own.split(rows))
        is_listed &= np.sum(shown, axis=0) > 0
    terms = np.flatnonzero(is_listed)
    terms = terms[descending(frequency[terms])[:COMMON_WORDS]]
    counts = zip(term_counts.words.take(terms).to_pylist(), frequency[terms].tolist(), strict=True)
    return {"posts": size, "words": dict(counts)}


def _by_writers(inputs: CodedPosts, width: int, run: Map) -> tuple[Array, int]:
    """One post of each writer counts, or one of them could make a theme rise."""
    posts, content, terms = inputs.posts, inputs.posts.content, inputs.features.terms
    authors = np.concatenate(run(Rows.author_hashes, posts.rows.parts))
    firsts = posts.first_passages()
    rows = np.flatnonzero(content.copies.counted & (authors != 0))
    rows = rows[np.argsort(mix(content.copies.exact[rows]))]
    chosen = firsts[rows[np.unique(authors[rows], return_index=True)[1]]]
    rows = np.flatnonzero(content.copies.counted & ((authors == 0) | np.isin(firsts, chosen)))
    return np.sum(run(partial(_holders, width), terms.parts, terms.split(rows)), axis=0), len(rows)


def _holders(width: int, shard: Terms, rows: Array) -> Array:
    return np.bincount(shard.terms.take(rows).counts(width).indices, minlength=width)


def distinctive_columns(
    inputs: CodedPosts, kept: Array, picks: Array, groups: Groups, term_counts: TermCounts, run: Map
) -> dict[str, list[list[str]]]:
    rows = inputs.posts.content.sample(_SAMPLE, among=kept & inputs.shown())
    terms = inputs.features.terms.take(np.append(rows, picks), run).terms
    shown = terms.values[terms.starts[len(rows)] :]
    present = terms.take(np.arange(len(rows))).counts(len(term_counts.content))
    cells = inputs.writers.rows.cell[rows]
    columns: dict[str, list[list[str]]] = {"distinctive_terms": [], "terms_in_summary": []}
    for group, attribute in enumerate(groups.attribute):
        found = np.zeros(0, np.int64)
        if 1 < len(groups.members[attribute]) < _MOST_GROUPS:
            found = distinctive_terms(present, groups.holds(group)[cells], term_counts, _TERMS)
        columns["distinctive_terms"].append(term_counts.words.take(found).to_pylist())
        columns["terms_in_summary"].append(
            term_counts.words.take(found[np.isin(found, shown)]).to_pylist()
        )
    return columns
