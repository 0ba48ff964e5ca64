"""Gathers the posts that may be chosen into one process: all of them, or a shortlist."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.arrays import Array, Matrix, Ragged, column, rank_within
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.hashing import hash_strings, mix
from fairsumm_lib.labels.groups import Groups
from fairsumm_lib.labels.values import canonical
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.corpus import Corpus
from fairsumm_lib.settings import SelectSettings
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.similarity.vectors import from_table
from fairsumm_lib.tables import Map, Output, Shard, gather

# Above this many posts, an objective sees only the most promising of each cell and cluster.
SHORTLIST = 30_000
DEFAULT_AUTHOR_CAP = 2
Promise = Callable[[Ragged, Matrix, Crowd], Array]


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


def eligible_rows(inputs: Inputs, settings: SelectSettings, run: Map) -> tuple[Array, list[int]]:
    """The rows that may be chosen, and the pinned ones among them."""
    allowed = inputs.labels.column("labels", "candidate").copy()
    if not settings.pin and not settings.exclude:
        return np.flatnonzero(allowed), []
    wanted = pa.array([name.strip() for name in [*settings.pin, *settings.exclude]])
    places = np.concatenate(run(partial(_places, wanted), inputs.posts["posts"]))
    family, cells = inputs.posts.column("copies", "family"), inputs.labels.column("labels", "cell")
    named = np.flatnonzero((places >= 0) & (cells >= 0))

    def rows_of(name: str) -> Array:
        return np.asarray(named[places[named] == wanted.index(name.strip()).as_py()])

    excluded = family[np.concatenate([named[:0], *map(rows_of, settings.exclude)])]
    allowed &= ~np.isin(family, excluded)
    pins: dict[int, int] = {}
    for option, names in (("--exclude", settings.exclude), ("--pin", settings.pin)):
        for name in names:
            if not len(rows_of(name)):
                raise InputError(
                    f"{option} names {name!r}, which is not the id of a post in this summary's "
                    "input. Copy the id from the summary's output, or name the column with --id."
                )
    for name in settings.pin:
        rows = rows_of(name)
        row = int(rows[np.lexsort((cells[rows], ~allowed[rows]))[0]])
        if family[row] in excluded or pins.setdefault(int(family[row]), row) != row:
            raise InputError(
                f"--pin {name} is the same post as another that is pinned or excluded, or a copy "
                "of it. Keep one of the two."
            )
    allowed &= ~np.isin(family, np.array(list(pins), np.uint64))
    allowed[list(pins.values())] = True
    if not allowed.any():
        raise NoPosts("--exclude leaves no post to choose from. Exclude fewer.")
    return np.flatnonzero(allowed), list(pins.values())


def _places(wanted: pa.Array, posts: Shard) -> Array:
    return np.asarray(pc.index_in(posts.load("id")["id"], wanted).fill_null(-1).to_numpy())


def shortlist(
    inputs: Inputs, rows: Array, promise: Promise, k: int, settings: SelectSettings, run: Map
) -> Array:
    """The best of each cell within each cluster, and enough of each cell to fill any quota."""
    features = inputs.features
    rate = partial(_rate, promise, features.only(["lexicon", "pairs", "centroid", "size", "width"]))
    scores = np.concatenate(run(rate, features["terms"], features["vectors"]))[rows]
    jitter = mix(inputs.posts.column("copies", "exact")[rows]) / 2**64
    rows = rows[np.argsort(-(scores.astype(np.float64) + 1e-8 * jitter))]
    cells = inputs.labels.column("labels", "cell").astype(np.int64)
    cell_count = cells.max() + 1

    def best(within: Array, count: int, order: Array | None = None) -> Array:
        small = within.astype(np.min_scalar_type(within.max()))
        return rank_within(small, np.arange(len(rows)) if order is None else order) < count

    if inputs.posts.facts["authors"]:
        authors = np.concatenate(run(_authors, inputs.posts["posts"]))[rows]
        codes = np.unique(authors, return_inverse=True)[1] * cell_count + cells[rows]
        rows = rows[
            best(codes, 2 * (settings.max_per_author or DEFAULT_AUTHOR_CAP)) | (authors == 0)
        ]
    strata = inputs.clusters.column("clusters", "cluster")[rows] * cell_count + cells[rows]
    each = max(2, SHORTLIST // int(np.count_nonzero(np.bincount(strata))))
    keep = best(strata, each) | best(cells[rows], 4 * k)
    if settings.max_words:
        lengths = inputs.posts.column("posts", "words")[rows]
        keep |= best(cells[rows], k, np.argsort(lengths, kind="stable"))
    return np.asarray(rows[keep])


def _rate(promise: Promise, model: Output, terms: Shard, vectors: Shard) -> Array:
    loaded = Ragged.from_arrow(terms.load()["terms"])
    matrix = from_table(vectors.load(), model.facts["width"])
    return promise(loaded, matrix, Crowd.of(model)).astype(np.float32)


def _authors(posts: Shard) -> Array:
    return _author_hashes(posts.load("author")["author"])


def _author_hashes(authors: pa.ChunkedArray) -> Array:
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
        hashes = _author_hashes(gather(inputs.posts["posts"], rows, run, "author")["author"])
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
