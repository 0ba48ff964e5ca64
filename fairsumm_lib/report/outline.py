"""The themes in the two levels that a report shows: top parents, and all themes under each."""

from collections.abc import Iterable
from typing import TypeVar

from fairsumm_lib.document import NO_THEME, Document, Headed, Theme, parents_of, themes_and_parents
from fairsumm_lib.text.words import words_of

H = TypeVar("H", bound=Headed)


class Outline:
    def __init__(self, result: Document) -> None:
        self._all, self._parents = themes_and_parents(result), parents_of(result)
        # Each from the largest down, without "other".
        self.themes = _by_size(result["themes"][NO_THEME + 1 :])
        self.top = _by_size(t for t in self._all[NO_THEME + 1 :] if not self._parents[t["number"]])

    def nested(self, parent: int = NO_THEME) -> list[Headed]:
        """Each parent at any depth, followed by all that lies under it."""
        own = _by_size(t for t in self._all[NO_THEME + 1 :] if self._parents[t["number"]] == parent)
        return [each for theme in own for each in (theme, *self.nested(theme["number"]))]

    def under(self, parent: Headed) -> list[Theme]:
        """At any depth; empty for a theme."""
        return [t for t in self.themes if parent["number"] in self.path(t["number"])[:-1]]

    def path(self, number: int) -> list[int]:
        """From the top down to this number."""
        return [*self.path(parent), number] if (parent := self._parents[number]) else [number]

    def section_of(self, number: int) -> int:
        """A parent between the two levels is spoken of under the top one."""
        return number if number <= len(self.themes) else self.path(number)[0]

    def name(self, number: int, *, below_top: bool = False) -> str:
        """Such as "Buses / Cost". A parent is left out if the name repeats it and is no other's."""
        *above, own = (self._all[each]["label"] for each in self.path(number))
        is_unique = sum(each["label"] == own for each in self._all) == 1
        said = set(words_of(own)) if is_unique else set()
        above = [n for n in above[below_top:] if not said.issuperset(words_of(n) or [n])]
        return " / ".join([*above, own])


def _by_size(themes: Iterable[H]) -> list[H]:
    return sorted(themes, key=lambda theme: -theme["share"])
