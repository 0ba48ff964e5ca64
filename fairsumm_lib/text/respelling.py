"""Tells another spelling of a word from another word."""

import re
import unicodedata
from functools import cache

from fairsumm_lib.text.package_data import package_file

# Shorter words that differ in a letter are mostly different words: "form" and "from".
_FEWEST_TO_SWAP, _FEWEST_TO_DROP, _FEWEST_FOR_VOWEL = 5, 7, 8
# Doubled letters, and the regular differences between British and American spelling.
_VARIANTS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"(?<=\w\w)(\w)\1", r"\1"),
        (r"(?<=\w{3})our", "or"),
        (r"(?<=\w\w[iy])z", "s"),
        (r"(?<=\w{3})ence", "ense"),
        (r"(?<=\w{3})re(?=s?$)", "er"),
        (r"dgem", "dgm"),
        (r"(?<=\w{5})e$", ""),
    )
]
_SURNAME = re.compile("(?:son|sen|ton|man|mann)$")


def is_respelling(one: str, other: str) -> bool:
    """True for accents, regional spellings and slips of the finger; never for figures."""
    if not (one.isalpha() and other.isalpha()) or abs(len(one) - len(other)) > 2:
        return False
    short, long = sorted(map(_unaccented, (one, other)), key=len)
    if short[0] != long[0] or len(set(short) ^ set(long)) > 2 or not long.isascii():
        return short == long
    if short == long or (len(long) >= _FEWEST_TO_SWAP and _regular(short) == _regular(long)):
        return True
    at = next((at for at, letter in enumerate(short) if letter != long[at]), len(short))
    if _SURNAME.search(long) or at >= len(long) - 1 or {short, long} <= _english():
        return False
    if len(short) < len(long):
        return len(long) >= _FEWEST_TO_DROP and short[at:] == long[at + 1 :]
    if short[at + 1 :] == long[at + 1 :]:
        return len(long) >= _FEWEST_FOR_VOWEL and {short[at], long[at]} <= set("aeiou")
    swapped = short[at + 1] + short[at] + short[at + 2 :]
    return len(long) >= _FEWEST_TO_SWAP and swapped == long[at:]


@cache
def _english() -> frozenset[str]:
    """If both are words, as "trial" and "trail" are, neither is a slip."""
    lines = package_file("textblob", "en/en-spelling.txt").read_text("utf-8").splitlines()
    return frozenset(line.partition(" ")[0] for line in lines)


def _unaccented(word: str) -> str:
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFD", word.casefold())
    # In other scripts, a combining mark is a vowel or a tone.
    return re.sub("(?<=[a-z])[\u0300-\u036f]+", "", letters)


def _regular(word: str) -> str:
    for pattern, plain in _VARIANTS:
        word = pattern.sub(plain, word)
    return word
