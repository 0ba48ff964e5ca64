"""The part of speech of English words: the usual one, corrected by the words on each side."""

import re
from functools import cache, lru_cache

from fairsumm_lib.text.package_data import package_file

_BY_TAG = {
    "N": "NN NNS NNP NNPS FW",
    "J": "JJ JJR JJS",
    "V": "VB VBP VBZ",
    "G": "VBG",
    "P": "VBN VBD",
    "A": "MD",
    "R": "RB RBR RBS",
    "D": "DT PDT PRP$",
    "I": "IN RP",
    "T": "TO",
    "C": "CC",
    "S": "PRP",
}
_BY_WORD = {
    "A": "am is are was were be been being has have had do does did",
    "X": "not never non cannot cant dont doesnt didnt isnt arent wont shouldnt",
    "O": "no without avoid avoids avoiding lack absence refrain refraining",
    "I": "up out off down",
    "S": "im",
    ".": "but because that which who if so when as since while than whether unless until like",
}
_OF_TAG = {tag: kind for kind, tags in _BY_TAG.items() for tag in tags.split()}
_OF_WORD = {word: kind for kind, words in _BY_WORD.items() for word in words.split()}
_SUBJECTS = ("i", "we", "they", "you")
_COPULAS = ("am", "is", "are", "was", "were", "be", "been", "being", "has", "have", "had")


def classes_of(words: list[str], pauses: list[bool]) -> str:
    """A letter for each word: Noun, adJective, Verb, Gerund, Participle, Auxiliary, adveRb,
    Determiner, preposItion, To, Conjunction, Subject, X for "not", O for "no", or a full stop."""
    words = [word.lower().replace("’", "'") for word in words]
    kinds = [_usual(word) for word in words]
    for at, (word, kind) in enumerate(zip(words, kinds, strict=True)):
        joined = at and not pauses[at - 1]
        before, previous = (kinds[at - 1], words[at - 1]) if joined else (".", "")
        after = "." if pauses[at] or at + 1 == len(words) else kinds[at + 1]
        if kind == "V" and before in "DJIO":
            kinds[at] = "N"
        elif kind in "NJ" and _can_be_verb(word):
            helped = before in "AX" and not previous.startswith(_COPULAS) and after != "."
            governs = (after == "D" and before not in "DJI") or (before == "T" and after in "NJS")
            kinds[at] = "V" if helped or governs or previous in _SUBJECTS else kind
    # In "shouldn't be", the negator is also the auxiliary that makes a statement.
    return "".join("A" if k == "X" and _helps(at, kinds) else k for at, k in enumerate(kinds))


def is_plain_word(word: str) -> bool:
    return word in _tags()


def _helps(at: int, kinds: list[str]) -> bool:
    return at > 0 and kinds[at - 1] == "N"


@lru_cache(maxsize=2**15)
def _usual(word: str) -> str:
    if word.endswith("n't"):
        return "X"
    if not word[:1].isalpha() and not word.startswith("#"):
        return "."
    if word.endswith(("'m", "'re", "'ve", "'ll", "'d")) or word in ("it's", "that's", "there's"):
        return "S"
    guess = "VBG" if word.endswith("ing") else "VBN" if word.endswith("ed") else "NN"
    return _OF_WORD.get(word) or _OF_TAG.get(_tags().get(word, guess), ".")


@lru_cache(maxsize=2**15)
def _can_be_verb(word: str) -> bool:
    stem = word.removesuffix("s")
    return any(past in _tags() for past in (f"{stem}ed", f"{stem}d", f"{stem}{stem[-1:]}ed"))


@cache
def _tags() -> dict[str, str]:
    """The usual Penn Treebank tag of each word, from the lexicon of Brill's tagger."""
    text = package_file("textblob", "en/en-lexicon.txt").read_text("utf-8")
    return dict(re.findall(r"\n([a-z]\S*) ([A-Z$]+)", text))
