"""The part of speech of English words: the usual one, corrected by the word before."""

import re
from functools import cache, lru_cache

import numpy as np
import pyarrow as pa

from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.package_data import package_file

_BY_TAG = {
    "N": "NN NNS NNP NNPS FW",
    "J": "JJ JJR JJS",
    "V": "VB VBP VBZ VBD MD",
    "G": "VBG",
    "P": "VBN",
    "D": "DT PDT PRP$",
    "I": "IN TO",
    "S": "PRP EX",
}
_OF_TAG = {tag: kind for kind, tags in _BY_TAG.items() for tag in tags.split()}
_MODAL = re.compile(r"can|cannot|will|must|[cw]ould|should|(?:do|does|did|ca|wo|\w+ould)n'?t")
_AUXILIARY = re.compile(
    rf"{_MODAL.pattern}|is|are|was|were|has|have|had|im|.*(?:n't|'m|'re|'ve|'ll|'d)|(?:it|that)'s"
)


def classes_of(words: list[str]) -> str:
    """A letter for each word: Noun, adJective, Verb, Gerund, Participle, Determiner,
    preposItion, Subject pronoun, or a full stop for any other."""
    kinds, before = ".", ""
    for word in (word.lower().replace("’", "'") for word in words):
        kind = _usual(word)
        if kind == "V" and kinds[-1] in "DJ" and not _AUXILIARY.fullmatch(word):
            kind = "N"
        elif kind in "NP" and (kinds[-1] == "S" or _MODAL.fullmatch(before)):
            kind = "V"
        kinds, before = kinds + kind, word
    return kinds[1:]


def is_english(words: pa.Array) -> Array:
    """Marks the lower-case words that the dictionary has."""
    return np.array([word in _tags() for word in words.to_pylist()], bool)


@lru_cache(maxsize=2**15)
def _usual(word: str) -> str:
    if _AUXILIARY.fullmatch(word):
        return "V"
    if not word[:1].isalpha() or word in ("up", "down", "out", "off"):
        return "."
    guess = "VBG" if word.endswith("ing") else "VBN" if word.endswith("ed") else "NN"
    return _OF_TAG.get(_tags().get(word, guess), ".")


@cache
def _tags() -> dict[str, str]:
    """The usual Penn Treebank tag of each word, from the lexicon of Brill's tagger."""
    text = package_file("textblob", "en/en-lexicon.txt").read_text("utf-8")
    return dict(re.findall(r"\n([a-z]\S*) ([A-Z$]+)", text))
