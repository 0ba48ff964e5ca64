"""The parts of a post that could head a theme: its short clauses, and its subjects."""

from collections.abc import Iterator
from functools import lru_cache

import regex

from fairsumm_lib.text.negation import REFUSAL
from fairsumm_lib.text.stop_words import VAGUE, stop_words
from fairsumm_lib.text.word_classes import classes_of
from fairsumm_lib.text.words import readable

# Only the start of a long post is searched.
MOST_CHARACTERS = 600
# Of a clause. Two characters of a script without spaces are a word.
_MOST_WORDS = 12

_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]")
_SENTENCE_END = regex.compile(r"(?<=\w{3}[.!?]+|[!?])\s+|(?<=[。！？])|\s*\n\s*")
_CLAUSE_END = regex.compile(
    r"(?i)[,;:]\s+|\s+[-–—|]+\s+|\s+(?=(?:and|but|because|since|so|as it|as they)\s)"
)
# What a platform or a tagging writer puts around a sentence.
_TAG = regex.compile(r"\b[RM]T\b|via\s+@\w+|[@#]\w+|(?:https?://|www\.)\S*")
_AROUND = regex.compile(rf"^(?:{_TAG.pattern}|[^\w$£€¿])+|(?:{_TAG.pattern}|[^\w?？%…])+$")
_EMOJI_ALONE = regex.compile(r"^\s*(\p{Extended_Pictographic}\W{0,5}?)\s*$")
_HASHTAG = regex.compile(r"#\p{L}\w+")
_CUT_SHORT = regex.compile(r"(?:\.\.\.|…)\s*(?:http\S*)?$")
_FILLER = regex.compile(
    r"(?i)^(?:(?:and|but|because|since|so|as(?= it| they)|also|overall|however|please"
    r"|(?:yes|well)(?=,)|(?:i|we) (?:\w+ly )?(?:think|believe|feel|thought|agree)(?: that)?"
    r"|in my (?:opinion|view))[\s,]+)+"
    r"|(?:と思(?:います|う)|,?\s+(?:please|though|too|as well))$"
)
# A clause that starts or ends so leans on another, or was cut out of a quotation.
_DEPENDENT = regex.compile(
    r"(?i)(?:that|which|who|if|when|while|unless|although|though|as|or|whether|then|even|especially"
    r"|dass|weil|wenn|denn|что|если|чтобы)\b"
    r"|.*\b(?:just|so|very|really|and|or)$|.* (?:['’]|(?-i:[b-z])$)"
)
_PLAIN = regex.compile(r"[\w$£€¿](?:[\w $£€%'’、/]|(?<=\w)(?:-|[.,](?=\d))(?=\w))*[?？]?")

# As patterns of the letters of `classes_of`.
_STATEMENT = regex.compile(r"[DJP]*[NSG][^V]*V.+")
# A fragment starts or ends in the middle of a phrase, or is a mere list of words.
_FRAGMENT = regex.compile(r"V|I.+|.+D|.*(?:DJ|[NV]I)|[NJG]{4}|[^DIS.]{5,}")
_NOUN_PHRASE = regex.compile(r"[JPNG]{0,2}N(?:ID?[JN]?[NG])?|[JN]G|G[ID][JN]?N")
_INNER_WORDS = ("of", "for", "in", "on", "at", "with", "the")
_WORD = r"\p{L}[\p{L}\p{M}\d]*(?:['’-]\w+)*"
_WORD_RUN = regex.compile(rf"(?<![\w'’-]){_WORD}(?: {_WORD})*")
_JAPANESE_NOUN = regex.compile(
    r"(?<![\p{Han}\p{Katakana}ー])[\p{Han}\p{Katakana}ー]{2,}(?:の[\p{Han}\p{Katakana}ー]{2,})?"
    r"(?=[がをはにでものとへや、。\s]|$)"
)


def clauses(text: str, language: str) -> Iterator[str]:
    """Short sentences, and in English the parts of a sentence that can stand alone."""
    yield from _EMOJI_ALONE.findall(text)
    for sentence in _sentences(text):
        yield from _as_heading(sentence, language)
        parts = _parts(sentence) if language == "en" else []
        for part in parts if len(parts) > 1 else []:
            for clause in _as_heading(part, language):
                if _STATEMENT.fullmatch(classes_of(clause.split())):
                    yield clause
            # A denial may reach over what follows: "don't cut buses and raise fares".
            if REFUSAL.search(part):
                break


def subjects(text: str, language: str) -> Iterator[str]:
    """Hashtags, and noun phrases as far as each language shows them."""
    for sentence in _sentences(text):
        yield from _HASHTAG.findall(sentence)
        sentence = _TAG.sub(",", sentence)
        if _UNSPACED.search(sentence):
            yield from _JAPANESE_NOUN.findall(sentence) if language == "ja" else []
            continue
        for words in map(str.split, _WORD_RUN.findall(sentence)):
            yield from _noun_phrases(words) if language == "en" else _content_runs(words, language)


def capitalized(heading: str) -> str:
    """But "iPhone" keeps its small first letter."""
    return heading if heading[1:2].isupper() else heading[0].upper() + heading[1:]


@lru_cache(maxsize=128)
def _sentences(text: str) -> list[str]:
    """The last may be cut short, here or by a platform. It then loses its half word."""
    *whole, last = _SENTENCE_END.split(readable(text[:MOST_CHARACTERS]))
    if len(text) > MOST_CHARACTERS or _CUT_SHORT.search(last):
        last = _CUT_SHORT.sub("", last).rstrip().rpartition(" ")[0] + "…"
    return [*whole, last]


def _parts(sentence: str) -> list[str]:
    """An "and" starts a part only where a statement follows; else it goes on with a list."""
    parts: list[str] = []
    for part in _CLAUSE_END.split(sentence):
        first, *rest = part.split() or [""]
        if parts and first == "and" and not _STATEMENT.fullmatch(classes_of(rest)):
            parts[-1] += f" {part}"
        else:
            parts.append(part)
    return parts


def _as_heading(piece: str, language: str) -> list[str]:
    """The piece without its tags and fillers, or nothing if it cannot stand alone."""
    words = _FILLER.sub("", _AROUND.sub("", piece)).replace("#", "").split()
    clause = " ".join(words)
    if max(len(words), len(_UNSPACED.findall(clause)) / 2) > _MOST_WORDS:
        return []
    if not _PLAIN.fullmatch(clause) or _DEPENDENT.match(clause):
        return []
    if language == "en":
        return [] if _FRAGMENT.fullmatch(classes_of(words)) else [clause]
    return [] if len(words) > 1 and words[-1] in stop_words(language) else [clause]


def _noun_phrases(words: list[str]) -> Iterator[str]:
    """Those that cut no compound or name, and keep their denial: "zero tolerance"."""
    if "N" not in (classes := classes_of(words) + ".") and "G" not in classes:
        return
    lower = [word.lower() for word in words]
    stop = stop_words("en")
    empty = [(len(w) < 2 or w in stop) and w not in _INNER_WORDS for w in lower]
    for first in range(len(words)):
        if empty[first] or classes[first] not in "JPNG":
            continue
        if first and not empty[first - 1] and " ".join(words[first - 1 : first + 1]).istitle():
            continue
        start = first - 1 if first and lower[first - 1] in ("no", "zero") else first
        for end in range(first + 1, len(words) + 1):
            if empty[end - 1] or end - first > 6:
                break
            goes_on = classes[end] == "N" and not empty[end]
            if goes_on or not _NOUN_PHRASE.fullmatch(classes, first, end):
                continue
            in_name = end < len(words) and " ".join(words[end - 1 : end + 1]).istitle()
            if not in_name and lower[end - 1] not in VAGUE:
                yield " ".join(words[start:end]).removesuffix("'s").removesuffix("’s")


def _content_runs(words: list[str], language: str) -> Iterator[str]:
    """One to three words that start and end with content. German nouns have a capital."""
    if language == "de":
        yield from (
            word for word in words if word[0].isupper() and word.lower() not in stop_words("de")
        )
        return
    content = [len(word) > 2 and word.lower() not in stop_words(language) for word in words]
    for first in range(len(words)):
        for last in range(first, min(first + 3, len(words))):
            if content[first] and content[last]:
                yield " ".join(words[first : last + 1])
