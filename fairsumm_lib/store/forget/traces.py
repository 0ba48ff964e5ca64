"""Tells whether a result holds anything of an erased post.

A result may quote a post whole, cut or masked, or take a heading from it. So a trace is any run of
its words that no remaining post has. Pages and logs also have words of their own, so only
quotations count there.
"""

from collections.abc import Iterable, Iterator, Mapping
from html import unescape

import regex

# Scripts without spaces are taken a character at a time.
_TOKEN = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]"
    r"|[[\p{L}\p{M}\p{N}]--[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]]+",
    regex.VERSION1,
)
# The words of a heading, and of a run that does not turn up by chance in a report's own wording.
_HEADING_WORDS = 4
_QUOTE_WORDS = 6
_BY_CHANCE = range(2, _QUOTE_WORDS)
_AROUND_A_QUOTE = regex.compile(r"[\n“”]")


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(unescape(text).casefold())  # type: ignore[no-any-return]


def strings_in(value: object) -> Iterator[str]:
    """The text values in decoded JSON or table rows."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from strings_in(item)


class Traces:
    def __init__(self, texts: Iterable[str]) -> None:
        self._posts = {" ".join(tokens(text)) for text in texts} - {""}
        self._runs = {run for post in self._posts for run in _runs(post.split())}

    def candidates(self, strings: Iterable[str]) -> set[str]:
        """What these strings share with the erased posts; `unique` says which of it counts."""
        found: set[str] = set()
        for words in map(tokens, strings):
            line = f" {' '.join(words)} "
            found |= self._runs.intersection(_runs(words))
            found.update(post for post in self._posts if f" {post} " in line)
        return found

    def telling(self, strings: Iterable[str]) -> set[str]:
        """The single words and the long candidates. A model's sentence has the others by chance."""
        return {run for run in self.candidates(strings) if len(run.split()) not in _BY_CHANCE}

    def quotations(self, pages: Iterable[str]) -> set[str]:
        """The long candidates, and short posts that fill a line or a pair of quotation marks."""
        pieces = [piece for page in pages for piece in _AROUND_A_QUOTE.split(page)]
        long = {run for run in self.candidates(pieces) if run.count(" ") + 1 >= _QUOTE_WORDS}
        return long | self._posts.intersection(" ".join(tokens(piece)) for piece in pieces)


def unique(candidates: set[str], remaining: Iterable[list[str]]) -> set[str]:
    """The candidates that none of the remaining texts has."""
    for texts in remaining:
        if not candidates:
            break
        everything = f" {' | '.join(' '.join(tokens(text)) for text in texts)} "
        candidates = {run for run in candidates if f" {run} " not in everything}
    return candidates


def _runs(words: list[str]) -> Iterator[str]:
    for size in (*range(1, _HEADING_WORDS + 1), _QUOTE_WORDS):
        for at in range(len(words) - size + 1):
            yield " ".join(words[at : at + size])
