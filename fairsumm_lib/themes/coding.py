"""Gives each post of the sample one of the user's themes, or none."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fairsumm_lib.algebra.projection import known_only
from fairsumm_lib.algebra.vectors import inverse_document_frequency, unit_rows
from fairsumm_lib.outputs.themes import NO_THEME
from fairsumm_lib.tables.arrays import Array, Ragged, descending
from fairsumm_lib.text import languages
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.text.words import split_at_spaces, tokenize, words_of
from fairsumm_lib.themes.codebook import Code
from fairsumm_lib.themes.evidence import STOP_WORD, Evidence, members_of, vector_weights
from fairsumm_lib.themes.sampled import Sampled

# What a description, and all examples together, count beside a name.
_DESCRIPTION, _EXAMPLES = 1.0, 1.5
# What finding a theme's own words in a post counts beside the likeness of their vectors.
_OWN_WORDS = 0.7
# A post's score is this much its neighbours', and the rest its own.
_FROM_NEIGHBOURS, _SPREADING_ROUNDS = 0.75, 10
_LEARNING_ROUNDS = 2
# A post needs this score, of its own or with its neighbours', to be given a theme.
_LEAST_SCORE = 0.03
# It also needs this share of the square of its neighbourhood's fit to a theme that was found: a
# close-knit subject that the codebook lacks belongs in "other".
_SHARE_OF_FOUND = 0.65
# With these scores, a post leaves a kept theme for an added one, and a deleted one for any other.
_CLEAR_SCORE, _VERY_CLEAR_SCORE = 0.3, 0.5
# With this one, it leaves "other" for an added theme.
_FAIR_SCORE = 0.15
# Examples that are among so many most typical posts of a found theme show that it is meant.
_TYPICAL = 10


def apply_codebook(
    codes: Sequence[Code], sampled: Sampled, evidence: Evidence, found: Array
) -> Array:
    """Each post's theme from 1, in the codebook's order. `found` has its theme without one."""
    ends, found_fit = sampled.sample.neighbours, evidence.fit(found)
    links = csr_array((sampled.sample.links.values, ends.values, ends.starts), (len(ends),) * 2)
    raw = _scores(codes, sampled)
    # A broad name is a little like every post, and must not win them all for that.
    given = _standard(raw / np.sqrt(np.maximum(raw.std(axis=0), 1e-6)))
    scores, fitting = _spread(given, links), np.maximum(raw, _spread(raw, links))
    own = _spread(found_fit[:, None], links)[:, 0]
    fits = fitting.max(axis=1) >= np.maximum(_LEAST_SCORE, _SHARE_OF_FOUND * own**2)
    for _ in range(_LEARNING_ROUNDS):
        # The posts that a theme has won so far show how writers really put it.
        sure = np.where(fits, scores.argmax(axis=1) + 1, NO_THEME)
        learned = evidence.cosines_with(members_of(sure, len(codes)))
        scores = _spread(given + _standard(learned), links)
    best = scores.argmax(axis=1)
    fit = fitting[np.arange(len(best)), best]
    themes = np.where(fits, best + 1, NO_THEME)

    quoted = _quoted(codes, sampled.texts)
    kept = _kept(quoted, found, found_fit)
    if kept.any():
        # Only a theme that the analyst added can take posts from one that they kept, and the posts
        # of a deleted theme go elsewhere only if they clearly fit there.
        added, before = ~np.isin(themes, kept), kept[found]
        deleted = (before == NO_THEME) & (found != NO_THEME)
        moves = added & (fit >= np.where(before == NO_THEME, _FAIR_SCORE, _CLEAR_SCORE))
        themes = np.where(moves | (deleted & (fit >= _VERY_CLEAR_SCORE)), themes, before)
    for number, rows in enumerate(quoted, 1):
        themes[rows] = number
    return themes


def _standard(scores: Array) -> Array:
    return np.asarray(scores / max(scores.std(), 1e-6))


def _spread(scores: Array, links: csr_array) -> Array:
    both = links + links.T
    walk = both / np.maximum(both.sum(axis=1), 1e-9)[:, None]
    spread = scores
    for _ in range(_SPREADING_ROUNDS):
        spread = (1 - _FROM_NEIGHBOURS) * scores + _FROM_NEIGHBOURS * (walk @ spread)
    return spread


def _scores(codes: Sequence[Code], sampled: Sampled) -> Array:
    """Posts × codes: how like each post is to what the codebook says, above the average post."""
    parts = [
        (at, weight, text)
        for at, code in enumerate(codes)
        for weight, text in [
            (1.0, code.name.replace("_", " ")),
            (_DESCRIPTION, code.description),
            *((_EXAMPLES / len(code.examples), example) for example in code.examples),
        ]
        if text
    ]
    owners, weights, texts = zip(*parts, strict=True)
    words = tokenize(split_at_spaces(pa.array(texts)))[0]
    features, known, lexicon = sampled.features, sampled.known, sampled.lexicon
    stems = languages.terms_of(words.vocabulary, languages.named(features.languages[0]))
    same = pc.index_in(stems, lexicon.term.take(known.term)).fill_null(-1).to_numpy()
    frequency = np.append(lexicon.frequency[known.term], 1)[same]
    idf = inverse_document_frequency(frequency, features.size)

    vectors = word_vectors(words.vocabulary)
    word_weights = vector_weights(vectors, idf)
    vectors, theirs = unit_rows(vectors), unit_rows(word_vectors(lexicon.word.take(known.standard)))
    held, said = known_only(known.term, sampled.terms), words.ids.counts(len(stems)).sign()
    of_posts = unit_rows(held.counts(len(known)).sign() * known.weight @ theirs)
    mean = of_posts.mean(axis=0)
    of_parts = unit_rows(said * word_weights @ vectors)
    alike = unit_rows(of_posts - mean) @ unit_rows(of_parts - mean).T

    closest = _closest(held, theirs, vectors, same)
    empty = pc.starts_with(stems, languages.NO_CONTENT).to_numpy(zero_copy_only=False)
    # A word of many themes tells little about which one a post belongs to.
    specific = idf * np.where(empty, STOP_WORD, 1) / np.sqrt(said.sum(axis=0))
    worded = (closest - closest.mean(axis=0)) @ unit_rows(csr_array(said * specific)).T
    mix = members_of(np.array(owners) + 1) * np.array(weights)[:, None]
    return np.asarray((alike + _OWN_WORDS * worded) @ (mix / mix.sum(axis=0)))


def _closest(posts: Ragged, theirs: Array, vectors: Array, same: Array) -> Array:
    """Posts × words: how nearly each post holds each word, from 0 to 1."""
    closest, filled = np.zeros((len(posts), len(vectors)), np.float32), posts.lengths > 0
    for word, vector in enumerate(vectors):
        near = np.square(np.maximum(theirs @ vector, 0))
        if same[word] >= 0:
            near[same[word]] = 1
        closest[filled, word] = np.maximum.reduceat(near[posts.values], posts.starts[:-1][filled])
    return closest


def _quoted(codes: Sequence[Code], texts: pa.Array) -> list[list[int]]:
    """For each code, the posts that it gives as examples."""
    if not any(code.examples for code in codes):
        return [[] for _ in codes]
    rows = {tuple(words_of(text)): row for row, text in enumerate(texts.to_pylist())}
    keys = ([tuple(words_of(example)) for example in code.examples] for code in codes)
    return [[rows[key] for key in own if key in rows] for own in keys]


def _kept(quoted: list[list[int]], themes: Array, fit: Array) -> Array:
    """For each found theme, the code that the analyst kept it as, or `NO_THEME`.

    A row of `themes.csv` is known by its examples, whatever it is called now. If another code
    quotes that theme too, the analyst has split it.
    """
    kept = np.full(themes.max() + 1, NO_THEME)
    for theme in range(1, themes.max() + 1):
        rows = np.flatnonzero(themes == theme)
        typical = set(rows[descending(fit[rows])[:_TYPICAL]].tolist())
        votes = Counter(at for at, own in enumerate(quoted) for row in own if row in typical)
        claims = [at for at, count in votes.items() if count >= min(3, len(rows))]
        if len(claims) == 1:
            kept[theme] = claims[0] + 1
    return kept
