"""What a check says of the themes as they are now."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fairsumm_lib.coding.checks.legend import Legend
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.text.spelling import canonical

# As the report heads it, and as coders write it.
_FOR_OTHER = ("other topics", "not codable", "notcodable", "uncodable")
_PATH_MARKS = (" / ", "/", " > ", ">", "->", " -> ", "\\", ": ", "::")


class Meaning(NamedTuple):
    """By the codebook's numbers."""

    # The right ones, the main one first.
    themes: list[int]
    asked: frozenset[int]
    # Those that it was asked about only if a guess at their earlier names holds.
    guessed: frozenset[int] = frozenset()


class Explained(NamedTuple):
    """Numbers by canonical name."""

    by_id: dict[str, int]
    by_name: dict[str, int]
    # Names that several themes answer to.
    unclear: set[str]


def explained(codebook: Codebook, legend: Legend | None) -> Explained:
    numbers = codebook.merged_ids | {id: n for n, id in enumerate(codebook.ids, 1)}
    then = dict(zip(map(canonical, legend.names), legend.ids, strict=True)) if legend else {}
    by_id = {name: numbers[id] for name, id in then.items() if id in numbers}
    claims = _claims(codebook)
    by_name = {name: min(own) for name, own in claims.items() if len(own) == 1}
    for number, label in enumerate(map(canonical, codebook.labels)):
        # It has taken over the name of a theme that is gone.
        if number and number in by_id.values() and label in then.keys() - by_id.keys():
            by_id[label] = NO_THEME
    return Explained(by_id, by_name, claims.keys() - by_name.keys())


def _claims(codebook: Codebook) -> dict[str, set[int]]:
    """The numbers that answer to each name: as theirs, as an earlier one, or after a parent's."""
    claims = {name: {NO_THEME} for name in _FOR_OTHER}
    plain = defaultdict[str, set[int]](set)
    names = ["", *codebook.names, *(parent["name"] for parent in codebook.parents)]
    for number in range(1, codebook.counted):
        path, above = [names[number]], number
        while above := codebook.parent_of[above]:
            path.insert(0, names[above])
        for name in (mark.join(path[at:]) for mark in _PATH_MARKS for at in range(len(path))):
            plain[canonical(name)].add(number)
    claims |= plain
    labels = {canonical(label): number for number, label in enumerate(codebook.labels)}
    claims |= {label: {number} for label, number in labels.items()}
    for name, own in codebook.aliases.items():
        # An earlier name that two themes claim was split.
        number = own[0] if len(own) == 1 and own[0] < codebook.counted else NO_THEME
        if (key := canonical(name)) not in labels:
            claims[key] = {number}
        elif number:
            claims[key].add(number)
    return claims


class Verdicts:
    """Joins the checks of one answer, and follows them up the tree of themes."""

    def __init__(self, codebook: Codebook) -> None:
        self._holds, self._size = codebook.holds(), len(codebook.names)
        self.unasked = cache(self._unasked)

    def joined(self, meanings: Sequence[Meaning]) -> Meaning:
        """A later check has the last word on what it was asked about."""
        themes, asked, guessed = meanings[0]
        for later in meanings[1:]:
            open = self.unasked(later.asked | later.guessed)
            themes = list(dict.fromkeys([*later.themes, *(n for n in themes if n in open)]))
            asked, guessed = (asked - later.guessed) | later.asked, guessed | later.guessed
        return Meaning(sorted(themes, key=lambda n: n > self._size), asked, guessed - asked)

    def _unasked(self, asked: frozenset[int]) -> list[int]:
        """A parent is settled with all that lies under it. A theme is not settled with its parent,
        or only the answers that lack both would speak for it."""
        holds, own = self._holds.astype(np.float32), sorted(asked)
        themes = slice(1, 1 + self._size)
        is_covered = holds[:, own] @ holds[own, themes] > 0
        is_open = (self._holds[:, themes] & ~is_covered).any(axis=1)
        return [int(number) for number in np.flatnonzero(is_open)]
