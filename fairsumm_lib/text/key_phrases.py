"""The short phrases of a post that could head a theme, and how well each reads on its own."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import regex

from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.package_data import package_file
from fairsumm_lib.text.words import readable, words_of

_CHATTER = (
    r"^(?:l+o+l+z?|lmf?ao+|rofl|(?:[hj][ae]){2,}h?|k{3,}|om+f?g+|smh|tbh|imo|btw|idk|ugh+|hm+|um+"
    r"|yeah?|yep|ya|yo|hey|hi|hello|wow|tho|xd|n/a)$"
)
# Words that may well mark a theme, but tell a reader nothing about it.
VAGUE = frozenset(
    """
    think know want wants wanted see look way sure use used using need needs needed people person
    lot lots able take took give feel believe seem seems tell come put keep try tried trying bit
    long good better new kind type something
    part area areas place places time issue issues problem problems
    """.split()  # noqa: SIM905
)
_MOST_TOKENS = 6
# Only the start of a long post is searched.
_MOST_CHUNKS = 80
_EDGES = regex.compile(r"^([^\w$£€]*)(.*?)([^\w%]*)$", regex.S)
_PAUSE = regex.compile(r"[^'’]")
_PLAIN = regex.compile(r"[\w$£€%]+(?:['’/-]\w+)*")
_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]")
# A heading is one statement, so it does not run on over these.
_LINKING = frozenset(
    "but because that which who if so when as since while i me we you he she him them".split()  # noqa: SIM905
)


class Token(NamedTuple):
    spelling: str
    terms: tuple[int, ...]
    # The first letter of its Penn Treebank tag: N, V, J for an adjective, R for an adverb.
    kind: str
    # Whether a clause ends after it.
    closes: bool
    # Whether it is a pair of characters that overlaps the pair before.
    overlaps: bool

    @property
    def fits(self) -> bool:
        return bool(self.spelling) and self.spelling.lower() not in _LINKING


class Phrase(NamedTuple):
    spelling: str
    terms: tuple[int, ...]
    # From 0 to 1: how whole it is where it stands.
    form: float
    # Whether it names a thing or a quality, so that it can stand in a list.
    nominal: bool


def is_chatter(words: pa.Array) -> Array:
    return pc.match_substring_regex(words, _CHATTER).to_numpy(zero_copy_only=False)  # type: ignore[no-any-return]


def phrases_of(
    text: str,
    terms: list[int],
    ends: set[int],
    inside: set[int],
    negators: set[int],
    *,
    english: bool,
) -> Iterator[Phrase]:
    """Runs of words within a clause that start and end with one of `ends`, or start with a negator,
    and hold only terms of `inside`. `terms` has the term of each word of the text."""
    tokens = _tokens(text, terms, english)
    usable = [token.fits and inside.issuperset(token.terms) for token in tokens]
    edge = [not ends.isdisjoint(token.terms) for token in tokens]
    negating = [not negators.isdisjoint(token.terms) for token in tokens]
    for first in (at for at in range(len(tokens)) if edge[at] or negating[at]):
        before = range(max(first - 2, 0), first)
        denied = any(negating[at] and not any(t.closes for t in tokens[at:first]) for at in before)
        spelling, held, nominal = "", tuple[int, ...](), True
        for last in range(first, min(first + _MOST_TOKENS, len(tokens))):
            token = tokens[last]
            if not usable[last]:
                break
            glued = token.overlaps and last > first
            spelling += token.spelling[-1] if glued else " " * (last > first) + token.spelling
            held += token.terms
            nominal &= token.kind in "NJIDT" or token.spelling.lower().endswith("ing")
            if edge[last]:
                # "Working" is no heading for posts that say "not working".
                form = _form(tokens, first, last) * (0.4 if denied else 1)
                yield Phrase(spelling, held, form, nominal)
            if token.closes:
                break


def _form(tokens: list[Token], first: int, last: int) -> float:
    start, end = tokens[first], tokens[last]
    before = tokens[first - 1].kind if first and not tokens[first - 1].closes else ""
    after = "" if end.closes or last + 1 == len(tokens) else tokens[last + 1].kind
    if not end.kind:
        return 1.0 if end.closes else 0.9
    # Half of a name is no name.
    if any(
        side and tokens[at].spelling.istitle() and tokens[at + 1].spelling.istitle()
        for side, at in ((before, first - 1), (after, last))
    ):
        return 0.3
    if end.kind == "N":
        form = 0.7 if after == "N" else 1.0
    elif first == last:
        form = 0.8 if end.kind == "J" and after != "N" else 0.55
    else:
        # A verb or adjective that the clause goes on from leaves the reader waiting.
        form = 1.0 if not after else 0.8 if after in "CI" else 0.45
    return form * (0.75 if before == "N" == start.kind else 1)


def _tokens(text: str, terms: list[int], english: bool) -> list[Token]:
    tokens: list[Token] = []
    at = 0
    for line in text.splitlines():
        chunks = line.split()[:_MOST_CHUNKS]
        for place, chunk in enumerate(chunks):
            # A capital that only starts a sentence is no part of the word.
            opening = not place or chunks[place - 1][-1] in ".!?:"
            if english and opening and not "".join(chunks[place + 1 : place + 2]).istitle():
                chunk = chunk.lower() if chunk.istitle() and chunk.lower() in _tags() else chunk
            opens, parts = _parts(chunk, english)
            if (opens or not place) and tokens and not tokens[-1].closes:
                tokens[-1] = tokens[-1]._replace(closes=True)
            for spelling, size, kind, closes, overlaps in parts:
                tokens.append(Token(spelling, tuple(terms[at : at + size]), kind, closes, overlaps))
                at += size
        if len(chunks) == _MOST_CHUNKS or len(tokens) >= _MOST_CHUNKS:
            break
    if tokens:
        tokens[-1] = tokens[-1]._replace(closes=True)
    return tokens if at <= len(terms) else []


@lru_cache(maxsize=2**15)
def _parts(chunk: str, english: bool) -> tuple[bool, list[tuple[str, int, str, bool, bool]]]:
    """Whether a pause comes before a chunk, and its tokens with their numbers of words."""
    words, shown = words_of(chunk), readable(chunk)
    if not words:
        return True, []
    if _UNSPACED.search(shown):
        joined = [a + b[-1] in shown and a[-1] == b[0] for a, b in pairwise(words)]
        sides = zip(words, [False, *joined], [*joined, False], strict=True)
        return True, [(word, 1, "", not after, before) for word, before, after in sides]
    lead, core, trail = _EDGES.findall(shown)[0]
    if not _PLAIN.fullmatch(core) or "@" in lead:
        return True, [("", len(words), "", True, False)]
    kind = _tags().get(core.lower().replace("’", "'"), "N")[0] if english else ""
    closes = bool(_PAUSE.search(trail))
    return bool(_PAUSE.search(lead)), [(core, len(words), kind, closes, False)]


@cache
def _tags() -> dict[str, str]:
    """The usual part of speech of English words, from the lexicon of Brill's tagger."""
    text = package_file("textblob", "en/en-lexicon.txt").read_text("utf-8")
    return dict(re.findall(r"\n([a-z]\S*) (\S)", text))
