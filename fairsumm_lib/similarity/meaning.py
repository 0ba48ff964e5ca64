"""Joins word evidence with pretrained vectors for a sample, and links each post to its like."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fairsumm_lib.algebra import graph
from fairsumm_lib.algebra.graph import Evidence
from fairsumm_lib.algebra.projection import Projection, known_only
from fairsumm_lib.algebra.vectors import inverse_document_frequency, one_thread, unit_rows
from fairsumm_lib.outputs.features import Lexicon, Terms
from fairsumm_lib.outputs.meaning import Known, Meaning, Sample
from fairsumm_lib.outputs.posts import Content
from fairsumm_lib.tables.arrays import Array, Ragged, descending, find
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.key_phrases import is_chatter
from fairsumm_lib.text.languages import Languages, terms_of
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.text.words import words_of

# Every pair of the sample is compared. A theme of 1% has 50 posts in it.
SAMPLE = 5_000
# Terms beyond these are too rare to tie posts to a theme.
_KNOWN_TERMS = 20_000
# The powers to which a term's idf counts in its vector and as a word, and that of its vector's own
# length, which says how much the word matters in general.
_VECTOR_IDF, _WORD_IDF, _LENGTH = 0.3, 0.7, 0.75
# "Why" and "not" say something, but less than a subject does.
_STOP_WORD = 0.4
# What shared words count beside WordLlama's vectors, which know little but English.
_WORDS_IN_ENGLISH, _WORDS_ELSEWHERE = 0.6, 1.2
# What the user's own vectors count.
_GIVEN = 2.5
# Principal components kept of each kind of vector; more do not improve the themes.
_COMPONENTS = 96
# So many terms are kept as dense columns: in a sparse product they would cost more than all others.
_COMMONEST = 64
# Words in this share of the posts are checked for being mere background.
_WIDESPREAD = 0.04
# What the question's words count in an answer that repeats two or more of them.
_ECHO = 0.25
# A language with so many posts has its own centre.
_FEWEST_IN_LANGUAGE = 50


def find_meaning(
    posts: Content,
    terms: Terms,
    lexicon: Lexicon,
    given: Callable[[Array], Array | None],
    *,
    spoken: Languages,
    seed: int,
    space: Workspace,
) -> Meaning:
    """`given` returns the user's vectors for some rows, if there are any."""
    rows, families = posts.sample(SAMPLE, seed), posts.copies.family
    size = int(posts.copies.counted.sum())
    rows = rows[np.sort(np.unique(families[rows], return_index=True)[1])]
    sample = terms.take(rows, space.map).terms
    known = _known(lexicon)
    vectors = word_vectors(lexicon.word.take(known))
    idf = inverse_document_frequency(lexicon.frequency[known], size)
    counts = known_only(known, sample).counts(len(known))
    counts.data = 1 + np.log(counts.data)
    counts = _without_echoes(counts, _asked(posts.asked, lexicon, known, spoken))
    own, language = given(rows), _languages(counts, lexicon.word.take(known), spoken)
    codes = np.array([spoken.usual, *spoken.words])[language]
    language[np.bincount(language)[language] < _FEWEST_IN_LANGUAGE] = 0
    english = spoken.codes[0] == "en"

    with one_thread():
        lengths = np.maximum(np.linalg.norm(vectors, axis=1), 1e-6)
        directions, content = vectors / lengths[:, None], lexicon.content[known]
        weights = idf**_VECTOR_IDF * lengths**_LENGTH
        focus = _focus(counts, directions * (weights * content)[:, None], content, language)
        weights *= focus
        kinds = [(1.0, counts @ (directions * weights[:, None]))]
        kinds += [] if own is None else [(_GIVEN, own)]
        words = counts * (idf**_WORD_IDF * focus * np.where(content, 1, _STOP_WORD))
        weight = _WORDS_IN_ENGLISH if english else _WORDS_ELSEWHERE
        evidence = _joined(kinds, words, weight, language)
        links = graph.neighbours(evidence)
        places = graph.places(links, posts.copies.tie_break_hash[rows])
        pull = np.zeros((len(known), 0), np.float32)
        if size > SAMPLE:
            pull = Projection.fit(known, weights, vectors, sample, places).table

    order = np.argsort(families[rows])
    found = find(families, families[rows][order])
    columns = {
        "row": rows,
        "family": families[rows],
        "copies": np.bincount(order[found[found >= 0]], minlength=len(rows)),
        "language": codes,
        "place": _lists((places * graph.GRID).astype(np.int16)),
        "dense": _lists(evidence.dense.astype(np.float16)),
        "sparse_columns": Ragged(evidence.sparse.indptr, evidence.sparse.indices).to_arrow(),
        "sparse_values": Ragged(evidence.sparse.indptr, evidence.sparse.data).to_arrow(),
        "neighbours": Ragged(links.indptr, links.indices.astype(np.int16)).to_arrow(),
        "links": Ragged(links.indptr, links.data).to_arrow(),
    }
    by_term = {"term": known, "weight": weights, "pull": _lists(pull.astype(np.float16))}
    return Meaning(
        Sample.of(pa.table(columns), space.keep),
        Known.of(pa.table(by_term), space.keep),
        whole=size <= SAMPLE,
        given=own is not None,
    )


def _known(lexicon: Lexicon) -> Array:
    """The commonest terms but for links, mentions and the likes of "lol"."""
    common = descending(lexicon.frequency)[:_KNOWN_TERMS]
    common = np.sort(common[lexicon.frequency[common] > 0])
    words = lexicon.word.take(common)
    marks = pc.match_substring_regex(words, "^[<@]").to_numpy(zero_copy_only=False)
    return np.asarray(common[~marks & ~is_chatter(words)])


def _asked(question: str, lexicon: Lexicon, known: Array, spoken: Languages) -> Array:
    """Marks the known terms that are content words of the question."""
    stems = terms_of(pa.array(words_of(question), pa.string()), spoken)
    asked = pc.is_in(lexicon.term.take(known), stems).to_numpy(zero_copy_only=False)
    return np.asarray(asked & lexicon.content[known])


def _without_echoes(counts: csr_array, asked: Array) -> csr_array:
    """Answers that start "The best thing about the library is" have no theme in common for that."""
    rows, repeated = Ragged(counts.indptr, counts.indices), asked[counts.indices]
    echoes = repeated & np.repeat(rows.sums(repeated) > 1, rows.lengths)
    values = np.where(echoes, _ECHO * counts.data, counts.data)
    return csr_array((values, counts.indices, counts.indptr), counts.shape)


def _languages(counts: csr_array, words: pa.Array, spoken: Languages) -> Array:
    """Each post's language as a number: that of most of its words, or 0 for the usual one."""
    others = [pc.is_in(words, own).to_numpy(zero_copy_only=False) for own in spoken.words.values()]
    usual = ~np.any([np.zeros(len(words), bool), *others], axis=0)
    return np.asarray((counts.sign() @ np.column_stack([usual, *others])).argmax(axis=1))


def _focus(counts: csr_array, vectors: Array, content: Array, language: Array) -> Array:
    """Less than 1 for a widespread word whose posts have little else in common.

    The name of the town or the product comes up under every subject. At full weight, its posts
    would make a theme of their own.
    """
    present = counts.sign().tocsc()
    size, holders = counts.shape[0], np.diff(present.indptr)
    common = np.flatnonzero(content & (holders >= max(10, _WIDESPREAD * size)))
    focus = np.ones(len(content), np.float32)
    if len(common) < 2:
        return focus
    together = (present[:, common].T @ present[:, common]).toarray()
    # The two halves of a name are no evidence for each other.
    tied = together >= 0.6 * np.maximum.outer(holders[common], holders[common])
    sums, held = counts @ vectors, counts[:, common].toarray()
    mean, likeness = _means(unit_rows(sums), language), np.zeros(len(common))
    for at, term in enumerate(common):
        rows, name = held[:, at] > 0, vectors[common[tied[at]]]
        rest = unit_rows(sums[rows] - held[rows][:, tied[at]] @ name) - mean[rows]
        # The mean of all posts has a trace of the word, which must go too.
        axis = unit_rows(name.sum(axis=0, keepdims=True))[0]
        own = unit_rows(rest - np.outer(rest @ axis, axis))
        pairs = np.square(own.sum(axis=0)).sum() - np.square(own).sum()
        likeness[at] = pairs / (holders[term] * (holders[term] - 1))
    focus[common] = np.clip(likeness / max(np.median(likeness), 0.005), 0.15, 1) ** 0.3
    return focus


def _joined(
    kinds: list[tuple[float, Array]], words: csr_array, weight: float, language: Array
) -> Evidence:
    """Each kind of evidence is centred, so that what all posts share makes none of them alike."""
    words = csr_array(words, dtype=np.float32)
    holders = np.bincount(words.indices, minlength=words.shape[1])
    # A term of one post alone cannot bring two posts together.
    order = descending(holders)[: np.count_nonzero(holders > 1)]
    words = unit_rows(words[:, order])
    common, rare = _centred(words[:, :_COMMONEST].toarray(), language), words[:, _COMMONEST:]
    lengths = np.sqrt(np.square(common).sum(axis=1) + (rare * rare).sum(axis=1))
    scale = (np.sqrt(weight) / np.maximum(lengths, 1e-3))[:, None]
    dense = [np.sqrt(share) * _principal(vectors, language) for share, vectors in kinds]
    total = np.sqrt(weight + sum(share for share, _ in kinds))
    return Evidence(
        (np.hstack([*dense, common * scale]) / total).astype(np.float32),
        csr_array(rare * (scale / total), dtype=np.float32),
    )


def _means(rows: Array, language: Array) -> Array:
    """For each row, the mean of those in its language, or each language would be one theme."""
    means = np.zeros((language.max() + 1, rows.shape[1]), rows.dtype)
    for number in np.unique(language):
        means[number] = rows[language == number].mean(axis=0)
    return np.asarray(means[language])


def _centred(rows: Array, language: Array) -> Array:
    """A post without evidence stays at zero: such posts are not alike."""
    filled = rows.any(axis=1, keepdims=True)
    return np.asarray((rows - _means(rows, language)) * filled)


def _principal(vectors: Array, language: Array) -> Array:
    centred = unit_rows(_centred(unit_rows(vectors), language))
    axes = np.linalg.eigh(centred.T @ centred)[1][:, -_COMPONENTS:]
    return np.asarray(unit_rows(centred @ axes))


def _lists(matrix: Array) -> pa.Array:
    return Ragged(matrix.shape[1] * np.arange(len(matrix) + 1), matrix.ravel()).to_arrow()
