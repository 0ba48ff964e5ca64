"""The short phrases of a post that could head a theme, and how well each reads on its own."""

import re
from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import regex

from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.word_classes import classes_of, is_plain_word
from fairsumm_lib.text.words import readable, words_of

_CHATTER = (
    r"^(?:l+o+l+z?|lmf?ao+|rofl|(?:[hj][ae]){2,}h?|k{3,}|om+f?g+|smh|tbh|imo|btw|idk|ugh+|hm+|um+"
    r"|yeah?|yep|ya|yo|hey|hi|hello|wow|tho|xd|n/a)$"
)
# Words that may well mark a theme, but tell a reader nothing about it.
VAGUE = frozenset(
    """
    think know want wants wanted see look way ways use used using need needs needed people person
    lot lots able take took taking taken give feel felt believe seem seems tell come put keep try
    tried trying bit long good better new kind type types sort form part area areas place places
    time issue issues problem problems hand reason reasons somewhere become honestly individual
    individuals dear sincerely regards certain different actually simply possible
    point measures includes jan feb apr aug sep oct nov dec utc gmt vía
    """.split()  # noqa: SIM905
)
_MOST_TOKENS = 8
# Only the start of a long post is searched.
_MOST_CHUNKS = 80
_EDGES = regex.compile(r"^([^\w$£€]*)(.*?)([^\w%]*)$", regex.S)
_PAUSE = regex.compile(r"[^'’#]")
_PLAIN = regex.compile(r"[\w$£€%]+(?:['’/-]\w+)*")
_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]")
_LONG_ENOUGH = regex.compile(r"\w{3}|\p{Lu}{2}|[^\P{L}\p{Latin}]{2}")


class Shape(Enum):
    """What an English phrase can be, as a pattern of the letters of `classes_of`."""

    THING = r"{thing}(?:[IT]D?{thing})?|{thing}TV|GI?D?{thing}"
    QUALITY = r"J(?:CJ)?"
    ACT = r"[VP](?:I?D?{thing}(?:[IT]D?{thing})?)?"
    STATEMENT = r"{thing}(?:ID?{thing})?R?[AV][AVXRPGJTID]*(?:[VPJG]|{thing})|{thing}V"


_SHAPES = {shape: re.compile(shape.value.format(thing="[JPNG]*[NG]")) for shape in Shape}
# What may stand between a negator and a thing or quality that it denies: "no noise or litter".
_DENIES_THING, _DENIES_OTHER = re.compile(r"OI?(?:[DJNG],?C?)*$"), re.compile(r"[XO][RAD]*$")


class Token(NamedTuple):
    spelling: str
    terms: tuple[int, ...]
    # The mark that follows it: a comma, a full stop for any other, or nothing.
    pause: str
    # Whether it is a pair of characters that overlaps the pair before.
    overlaps: bool


class Phrase(NamedTuple):
    spelling: str
    terms: tuple[int, ...]
    # From 0 to 1: how whole it is where it stands.
    form: float
    shape: Shape
    # Whether the post says the opposite. The spelling then says so too.
    denied: bool
    # Whether its sentence has a negator before it, which may or may not reach it.
    doubted: bool = False


def is_chatter(words: pa.Array) -> Array:
    return pc.match_substring_regex(words, _CHATTER).to_numpy(zero_copy_only=False)  # type: ignore[no-any-return]


def phrases_of(
    text: str, terms: list[int], subjects: set[int], glue: set[int], *, english: bool
) -> Iterator[Phrase]:
    """Runs of words within a clause that start and end with one of `subjects`, and hold nothing
    else but `glue`. `terms` has the term of each word of the text."""
    tokens = _tokens(text, terms, english)
    edge = [bool(token.spelling) and not subjects.isdisjoint(token.terms) for token in tokens]
    usable = [bool(t.spelling) and all(n in subjects or n in glue for n in t.terms) for t in tokens]
    if english:
        classes = classes_of([t.spelling for t in tokens], [bool(t.pause) for t in tokens])
    else:
        classes = "".join("I" if glue.issuperset(t.terms) else "N" for t in tokens)
    marked = [kind + token.pause for kind, token in zip(classes, tokens, strict=True)]
    for first in (at for at in range(len(tokens)) if edge[at]):
        # The classes and pauses of the sentence so far.
        earlier = "".join(marked[:first]).rpartition(".")[2]
        spelling, held = "", tuple[int, ...]()
        for last in range(first, min(first + _MOST_TOKENS, len(tokens))):
            token = tokens[last]
            if not usable[last]:
                break
            glued = token.overlaps and last > first
            spelling += token.spelling[-1] if glued else " " * (last > first) + token.spelling
            held += token.terms
            if edge[last] and english and (shape := _shape(classes[first : last + 1])):
                phrase = Phrase(spelling, held, _spelled(tokens, first, last), shape, denied=False)
                sides = _beside(tokens, classes, first, last)
                yield _in_context(phrase, classes[first : last + 1], *sides, earlier)
            elif edge[last] and not english:
                # Without a grammar, a phrase is whole if a stop word or a pause is on each side.
                before, after = _beside(tokens, classes, first, last)
                form = 0.5 if before == "N" and not spelling[0].isupper() else 1
                form *= 0.8 if first == last else 0.6 if after == "N" else 1
                form *= _spelled(tokens, first, last)
                yield Phrase(spelling, held, form, Shape.THING, denied=False)
            if token.pause:
                break


def _in_context(phrase: Phrase, own: str, before: str, after: str, earlier: str) -> Phrase:
    """An English phrase, given its classes and those around it."""
    spelling, held, form, shape = phrase[:4]
    if own[-1] == "N":
        # "Traffic" still names the subject of "traffic lights"; "bad traffic" would not.
        form *= 1.0 if after != "N" else 0.75 if len(own) == 1 else 0.3
    else:
        # A verb or adjective that the clause goes on from leaves the reader waiting.
        form *= 1.0 if after in ".C" else 0.6 if after in "IRA" else 0.25
    form *= 0.8 if before == "N" == own[0] else 1
    thing = shape is Shape.THING and own[0] != "G"
    if shape is Shape.STATEMENT:
        form *= 0.2 if before in "NJIT" else 1
    elif (_DENIES_THING if thing else _DENIES_OTHER).search(earlier):
        negator = "no" if thing else "don't" if own[0] == "V" else "not"
        return Phrase(f"{negator} {spelling}", held, form, shape, denied=True)
    denied = "X" in own or "n't" in spelling.replace("’", "'")
    # A lone verb is no heading, and shows that the word is not always a thing.
    form *= {"V": 0.2, "P": 0.5}.get(own, 1)
    spelling = spelling.removesuffix("'s").removesuffix("’s")
    return Phrase(spelling, held, form, shape, denied, doubted="X" in earlier or "O" in earlier)


@lru_cache(maxsize=2**12)
def _shape(classes: str) -> Shape | None:
    return next((shape for shape, pattern in _SHAPES.items() if pattern.fullmatch(classes)), None)


def _beside(tokens: list[Token], classes: str, first: int, last: int) -> tuple[str, str]:
    """The classes of the words on each side, or a full stop for a pause."""
    before = classes[first - 1] if first and not tokens[first - 1].pause else "."
    return before, "." if tokens[last].pause else classes[last + 1]


def _spelled(tokens: list[Token], first: int, last: int) -> float:
    """Less than 1 for half of a name, for a hashtag, and for the likes of "km"."""
    for at in (first - 1, last):
        pair = tokens[at : at + 2] if at >= 0 and not tokens[at].pause else []
        if pair and all(token.spelling.istitle() for token in pair):
            return 0.4
    spellings = [token.spelling for token in tokens[first : last + 1]]
    if any(spelling.startswith("#") for spelling in spellings):
        return 0.7 if first == last else 0.3
    return 1.0 if any(map(_LONG_ENOUGH.search, spellings)) else 0.3


def _tokens(text: str, terms: list[int], english: bool) -> list[Token]:
    tokens: list[Token] = []
    at = 0
    for line in text.splitlines():
        chunks = line.split()[:_MOST_CHUNKS]
        for place, chunk in enumerate(chunks):
            opens, parts = _parts(chunk)
            if (opens or not place) and tokens and not tokens[-1].pause:
                tokens[-1] = tokens[-1]._replace(pause=".")
            # A capital that only starts a sentence is no part of the word.
            opening = not place or chunks[place - 1][-1] in ".!?:"
            opening = opening and english and not "".join(chunks[place + 1 : place + 2]).istitle()
            for spelling, size, pause, overlaps in parts:
                plain = opening and spelling.istitle() and is_plain_word(spelling.lower())
                own = tuple(terms[at : at + size])
                tokens.append(Token(spelling.lower() if plain else spelling, own, pause, overlaps))
                at += size
        if len(chunks) == _MOST_CHUNKS or len(tokens) >= _MOST_CHUNKS:
            break
    if tokens:
        tokens[-1] = tokens[-1]._replace(pause=".")
    return tokens if at <= len(terms) else []


@lru_cache(maxsize=2**15)
def _parts(chunk: str) -> tuple[bool, list[tuple[str, int, str, bool]]]:
    """Whether a pause comes before a chunk, and its tokens with their numbers of words."""
    if chunk.isascii() and chunk.isalpha():
        return False, [(chunk, 1, "", False)]
    words, shown = words_of(chunk), readable(chunk)
    if not words:
        return True, []
    if _UNSPACED.search(shown):
        joined = [a + b[-1] in shown and a[-1] == b[0] for a, b in pairwise(words)]
        sides = zip(words, [False, *joined], [*joined, False], strict=True)
        return True, [(word, 1, "" if after else ".", before) for word, before, after in sides]
    lead, core, trail = _EDGES.findall(shown)[0]
    if not _PLAIN.fullmatch(core) or "@" in lead:
        return True, [("", len(words), ".", False)]
    pause = "," if trail == "," else "." if _PAUSE.search(trail) else ""
    return bool(_PAUSE.search(lead)), [("#" * lead.endswith("#") + core, len(words), pause, False)]
