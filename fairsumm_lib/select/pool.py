"""Gathers the posts that may be chosen into one process: all of them, or a shortlist."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.labels.groups import Groups
from fairsumm_lib.labels.values import canonical
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.corpus import Corpus
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.vectors import from_table
from fairsumm_lib.tables.arrays import Array, Ragged, column
from fairsumm_lib.tables.hashing import hash_strings
from fairsumm_lib.tables.shards import Map, Output, gather

DEFAULT_AUTHOR_CAP = 2


@dataclass(frozen=True)
class Inputs:
    """The outputs of the four stages before selection."""

    posts: Output
    labels: Output
    features: Output
    clusters: Output


@dataclass(frozen=True)
class Pool:
    corpus: Corpus
    candidates: Candidates


def author_hashes(authors: pa.ChunkedArray) -> Array:
    """0 for a post without an author."""
    encoded = pc.dictionary_encode(authors.fill_null("")).combine_chunks()
    names = pa.array([canonical(name) for name in encoded.dictionary.to_pylist()], pa.string())
    hashes = hash_strings(names) * pc.not_equal(names, "").to_numpy(zero_copy_only=False)
    return np.asarray(hashes[encoded.indices.to_numpy()])


def load_corpus(inputs: Inputs, rows: Array, run: Map) -> Corpus:
    """These rows, in this order."""
    posts = gather(inputs.posts["posts"], rows, run, "text", "words", "score")
    clusters = inputs.clusters.whole("clusters").take(rows)
    features, themes = inputs.features, inputs.clusters.column("themes", "posts")
    return Corpus(
        texts=posts["text"].combine_chunks(),
        keys=inputs.posts.column("copies", "key")[rows],
        positions=rows,
        lengths=column(posts, "words").astype(np.int64),
        scores=column(posts, "score"),
        terms=Ragged.from_arrow(gather(features["terms"], rows, run)["terms"]),
        vectors=from_table(gather(features["vectors"], rows, run), features.facts["width"]),
        clusters=column(clusters, "cluster"),
        themes=column(clusters, "theme"),
        crowd=Crowd.of(features),
        theme_shares=themes / themes.sum(),
    )


def load_pool(
    inputs: Inputs, rows: Array, pins: list[int], settings: SelectSettings, run: Map
) -> Pool:
    rows = np.union1d(rows, np.array(pins, np.int64))
    copies = inputs.posts.whole("copies").take(rows)
    cells = inputs.labels.column("labels", "cell")[rows]
    order = np.lexsort((cells, column(copies, "exact"), column(copies, "key")))
    rows, cells = rows[order], cells[order]
    corpus = load_corpus(inputs, rows, run)
    authors = np.arange(len(rows))
    if inputs.posts.facts["authors"]:
        hashes = author_hashes(gather(inputs.posts["posts"], rows, run, "author")["author"])
        _, first, codes = np.unique(hashes, return_index=True, return_inverse=True)
        authors = np.where(hashes == 0, authors, first[codes])
    candidates = Candidates(
        groups=Groups.of(inputs.labels),
        cells=cells,
        families=np.unique(column(copies, "family")[order], return_inverse=True)[1],
        authors=authors,
        author_cap=settings.max_per_author or DEFAULT_AUTHOR_CAP,
        lengths=corpus.lengths,
        pins=[int(np.flatnonzero(rows == pin)[0]) for pin in pins],
    )
    return Pool(corpus, candidates)


def with_scores(pool: Pool, scorer: Callable[[list[str]], Any]) -> Pool:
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
