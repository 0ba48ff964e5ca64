"""People's names in texts, as a pretrained model finds them, and the texts without them."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import pyarrow as pa
import regex

from fairsumm_lib.text.languages import language_of
from fairsumm_lib.text.masking.contacts import masked
from fairsumm_lib.text.models import pretrained
from fairsumm_lib.text.stop_words import stop_words
from fairsumm_lib.text.word_classes import is_english, is_proper
from fairsumm_lib.text.word_vectors import is_frequent
from fairsumm_lib.text.words import readable

MASK = "[name]"
_LIKELY = 0.4
# For a word in small letters. The model sees it with a capital, which makes a name of any slip.
_LIKELY_IF_SMALL = 0.8
_SLACK = 3
_AFFIXED = regex.compile(r"(?:un|non|over)(\w{4,})|(\w{4,}?)(?:e?s|e?d|e?rs?|ing?|ly|y|ness)")
_DRAWN_OUT = regex.compile(r"(\w)\1\1|(\w\w)\2\2")
_NEVER_BEFORE = ("a", "an", "the", "i", "he", "she", "we", "they")
_WORD_BEFORE = regex.compile(r"(\p{L}+)([ '’])$")
_WORD = regex.compile(r"\p{L}[\p{L}\p{M}]+")
# With the initials and particles of "J. van O'Neil-Smith".
_WHOLE_NAME = regex.compile(r"(?:\b\p{Lu}(?:\. ?|['’]))*\[name\](?:[ '’-](?:\p{Lu}\.? )?\[name\])*")


def names_in(texts: Iterable[str]) -> set[str]:
    """The words that name a person in any of the texts, as they are spelt there."""
    plain = [readable(masked(text)) for text in set(texts)]
    common = _common({word.lower() for text in plain for word in _WORD.findall(text)})
    languages = list(map(language_of, plain))
    read = [
        _capitalised(text, common) if language == "en" else text
        for text, language in zip(plain, languages, strict=True)
    ]
    named, unnamed = Counter[str](), Counter[str]()
    for text, language, parts in zip(plain, languages, pretrained.people_in(read), strict=True):
        # The model knows English best, and takes a foreign "Nein" for a name.
        known = stop_words(language) if language != "en" else ()
        # A common word in small letters stays, or the "van" of one name would go from all texts.
        for word in (each for each in _WORD.finditer(text) if each[0] not in common):
            is_name = _is_name(word, parts, language == "en")
            (named if is_name and word[0].lower() not in known else unnamed)[word[0]] += 1
    # One "Zumba" is no name, where more writers have a "zumba" that is none.
    # With a capital it takes more: "Jordan" may be a man in one post, and a place in a few others.
    return {w for w, n in named.items() if unnamed[w.lower()] <= n and unnamed[w] <= n + _SLACK}


def without_names(text: str, names: Collection[str]) -> str:
    if not names:
        return text
    shown = readable(text)
    hidden = _WORD.sub(lambda word: MASK if word[0] in names else word[0], shown)
    return text if hidden == shown else str(_WHOLE_NAME.sub(MASK, hidden))


def anonymous(texts: Sequence[str], known: Collection[str] = ()) -> list[str]:
    """Without contact details, the names that are found in any of them, and the `known` ones."""
    names = names_in(texts).union(known)
    return [without_names(masked(text), names) for text in texts]


def _common(words: set[str]) -> set[str]:
    """Those of the dictionary, those made from one of them, and the likes of "sooo"."""
    roots = {word: _roots(word) for word in words}
    forms = list(words.union(*roots.values()))
    known = {form for form, is_in in zip(forms, is_english(pa.array(forms)), strict=True) if is_in}
    made = {word for word in words if roots[word] & known or _DRAWN_OUT.search(word)}
    return (words & known) | {
        word for word in made if is_frequent(word) or not is_proper(word.title())
    }


def _roots(word: str) -> set[str]:
    match = _AFFIXED.fullmatch(word)
    return {root + end for root in match.groups() if root for end in ("", "e")} if match else set()


def _is_name(
    word: regex.Match[str], parts: Sequence[tuple[int, int, float]], in_english: bool
) -> bool:
    """`parts` are what the model took for names in the word's text."""
    (start, end), text = word.span(), word.string
    chance = max((c for a, b, c in parts if a < end and start < b), default=0)
    if chance < _LIKELY or not in_english:
        return chance >= _LIKELY
    # A longer name vouches for each of its words.
    if any(a < start <= b + 1 or a - 1 <= end < b for a, b, c in parts if c >= _LIKELY):
        return True
    before = _WORD_BEFORE.search(text, max(0, start - 30), start)
    if not word[0].islower():
        # A sentence starts with a capital, whatever its first word is.
        return bool(before) or is_proper(word[0]) is not False
    # No name follows "the", "they" or the "I'" of "I've".
    is_ruled_out = before and (before[2] != " " or before[1].lower() in _NEVER_BEFORE)
    return chance >= _LIKELY_IF_SMALL and not is_ruled_out


def _capitalised(text: str, common: set[str]) -> str:
    """As the model is used to, which goes by capitals: "thanks priya" hides a name from it."""

    def usual(match: regex.Match[str]) -> str:
        word: str = match[0]
        plain = word.lower() if word.isupper() and text.isupper() else word
        cased = plain if plain.lower() in common or not plain.islower() else plain.title()
        return cased if len(cased) == len(word) else word

    return str(_WORD.sub(usual, text))
