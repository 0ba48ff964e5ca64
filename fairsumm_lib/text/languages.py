"""Which language each word belongs to, and the term (stem or stop word) that it becomes."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import Stemmer

from fairsumm_lib.errors import InputError
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.stop_words import SOCIAL, UNSPACED_LANGUAGES, languages, stop_words
from fairsumm_lib.text.words import Words, unify

# Marks a term without content, so that the stop word "will" and the stem of "willing" differ.
NO_CONTENT = " "
# Links, mentions, clitics, single letters, and Japanese or Chinese grammar.
_NEVER_CONTENT = (
    r"^[<@']|'$|^[\p{Latin}\p{Cyrillic}\p{Greek}0-9]$|^\p{Hiragana}+$|[的了吗呢吧はをがのに]"
)
_MOST_LANGUAGES = 8


@dataclass(frozen=True)
class Languages:
    """The languages of an input, commonest first, and the words of all but the first."""

    codes: list[str]
    words: list[pa.Array]


def named(language: str) -> Languages:
    code = language.lower().replace("_", "-").split("-")[0]
    if code not in languages():
        raise InputError(
            f"--language {language!r} is not known. Give one of these codes: "
            f"{', '.join(sorted(languages()))}."
        )
    return Languages([code], [])


def detect(sample: Words) -> Languages:
    """A post is in the language whose stop words it uses; a word, in that of most of its posts."""
    codes, listed, lists = _stop_lists()
    counts = sample.ids.counts(len(sample.vocabulary))
    places = pc.index_in(sample.vocabulary, listed).fill_null(-1).to_numpy()
    known = np.flatnonzero(places >= 0)
    hits = counts[:, known] @ lists[places[known]].astype(np.float32)
    found = _explaining(hits, sample.ids.lengths)
    of_post = hits[:, found].argmax(axis=1)
    of_word = (counts.T @ np.eye(len(found), dtype=np.float32)[of_post]).argmax(axis=1)
    words = [sample.vocabulary.filter(of_word == place) for place in range(1, len(found))]
    return Languages([codes[index] for index in found], words)


@cache
def _stop_lists() -> tuple[list[str], pa.Array, Array]:
    """Languages, all their stop words, and which list has which. Single letters prove nothing."""
    codes = [code for code in languages() if code not in UNSPACED_LANGUAGES]
    own = [[word for word in stop_words(code) if len(word) > 1] for code in codes]
    listed, places = unify([pa.array(words, pa.string()) for words in own])
    lists = np.zeros((len(listed), len(codes)), bool)
    for language, rows in enumerate(places):
        lists[rows, language] = True
    return codes, listed, lists


def _explaining(hits: Array, lengths: Array) -> list[int]:
    """Few languages that explain the posts' stop words; lists overlap, so a lead must be clear."""
    totals = hits.sum(axis=0)
    clear = totals.max() > max(1.5 * totals[0], 0.1 * lengths.sum())
    found = [int(totals.argmax()) if clear else 0]
    while len(found) < _MOST_LANGUAGES:
        lead = hits - hits[:, found].max(axis=1, keepdims=True)
        wins = (lead >= 2) & (hits >= np.maximum(3, 0.25 * lengths)[:, None])
        best = int((wins * lead).sum(axis=0).argmax())
        if wins[:, best].sum() < max(2, 0.005 * len(hits)):
            break
        found.append(best)
    return found


def terms_of(vocabulary: pa.Array, spoken: Languages) -> pa.Array:
    """Each word's stem, or the word behind `NO_CONTENT`."""
    language = np.zeros(len(vocabulary), np.int8)
    for place, words in enumerate(spoken.words, 1):
        language[pc.is_in(vocabulary, words).to_numpy(zero_copy_only=False)] = place
    empty = _among(vocabulary, SOCIAL.union(*map(stop_words, UNSPACED_LANGUAGES)))
    empty |= pc.match_substring_regex(vocabulary, _NEVER_CONTENT).to_numpy(zero_copy_only=False)
    terms = pc.binary_join_element_wise(NO_CONTENT, vocabulary, "")
    for place, code in enumerate(spoken.codes):
        content = (language == place) & ~empty & ~_among(vocabulary, stop_words(code))
        stems = pa.array(_stems(vocabulary.filter(content).to_pylist(), code), pa.string())
        terms = pc.replace_with_mask(terms, pa.array(content), stems)
    return terms


def _stems(words: list[str], language: str) -> list[str]:
    try:
        stemmer = Stemmer.Stemmer("porter" if language == "en" else language, 0)
    except KeyError:
        return words
    return list(stemmer.stemWords(words))


def _among(vocabulary: pa.Array, words: frozenset[str]) -> Array:
    found = pc.is_in(vocabulary, pa.array(list(words), pa.string()))
    return np.array(found.to_numpy(zero_copy_only=False))
