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
    kinds, last, is_after_modal = "", ".", False
    for kind, is_auxiliary, is_modal in map(_usual, words):
        if kind == "V" and last in "DJ" and not is_auxiliary:
            kind = "N"
        elif kind in "NP" and (last == "S" or is_after_modal):
            kind = "V"
        kinds, last, is_after_modal = kinds + kind, kind, is_modal
    return kinds


def is_english(words: pa.Array) -> Array:
    """Marks the lower-case words that the dictionary has."""
    return np.array(list(map(_tags().__contains__, words.to_pylist())), bool)


def is_proper(word: str) -> bool | None:
    """Whether this spelling with a capital is usually a proper noun; None if it is not known."""
    tag = _tags("A-Z").get(word)
    return None if tag is None else tag.startswith("NNP")


@lru_cache(maxsize=2**15)
def _usual(word: str) -> tuple[str, bool, bool]:
    """Its class, and whether it is an auxiliary and a modal verb."""
    word = word.lower().replace("’", "'")
    if _AUXILIARY.fullmatch(word):
        return "V", True, bool(_MODAL.fullmatch(word))
    if not word[:1].isalpha() or word in ("up", "down", "out", "off"):
        return ".", False, False
    guess = "VBG" if word.endswith("ing") else "VBN" if word.endswith("ed") else "NN"
    return _OF_TAG.get(_tags().get(word, guess), "."), False, False


@cache
def _tags(initials: str = "a-z") -> dict[str, str]:
    """The usual Penn Treebank tag of each word, from the lexicon of Brill's tagger."""
    text = package_file("textblob", "en/en-lexicon.txt").read_text("utf-8")
    return dict(re.findall(rf"\n([{initials}]\S*) ([A-Z$]+)", text))
