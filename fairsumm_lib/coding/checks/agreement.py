"""How far several coders agree, and on which answers they do not."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypedDict

import numpy as np

from fairsumm_lib.coding.checks.cells import SETTLED
from fairsumm_lib.coding.checks.meaning import Meaning, Verdicts
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import CoderAgreement
from fairsumm_lib.tables.arrays import Array

# For each row of `Posts`, what each coder said of it.
Codings = Mapping[int, Mapping[str, Meaning]]


class Disagreement(TypedDict):
    row: int
    # Each coder's themes.
    themes: dict[str, list[int]]
    is_settled: bool


def agreement_of(
    codings: Codings, codebook: Codebook, found: Sequence[Disagreement]
) -> CoderAgreement | None:
    """Each theme of each shared answer is one decision. With more coders, each pair's all count."""
    size, answers = len(codebook.names), 0
    tables = np.zeros((1 + len(codebook.ids), 2, 2), int)
    for coders in codings.values():
        pairs = [pair for pair in _pairs(coders) if pair[0].asked & pair[1].asked]
        answers += bool(pairs)
        for one, other in pairs:
            for number in one.asked & other.asked:
                tables[number, int(number in one.themes), int(number in other.themes)] += 1
    if not answers:
        return None
    own = tables[1 : 1 + size]
    return {
        "answers": answers,
        "unsettled": sum(not each["is_settled"] for each in found),
        "kappa": _kappa(own.sum(axis=0)),
        "themes": [
            {"id": id, "kappa": _kappa(table)}
            for id, table in zip(codebook.ids[:size], own, strict=True)
        ],
    }


def disagreements_in(codings: Codings, verdicts: Verdicts) -> list[Disagreement]:
    found: list[Disagreement] = []
    for row, coders in codings.items():
        disputed = {n for one, other in _pairs(coders) for n in _disputed(one, other)}
        if disputed:
            themes = {name: each.themes for name, each in coders.items() if name != SETTLED}
            last = coders.get(SETTLED, Meaning([], frozenset()))
            # A theme that was split since is settled with its pieces.
            is_settled = (disputed - set(last.themes)).isdisjoint(verdicts.unasked(last.asked))
            found.append({"row": row, "themes": themes, "is_settled": is_settled})
    return found


def _pairs(coders: Mapping[str, Meaning]) -> Sequence[tuple[Meaning, Meaning]]:
    return list(combinations((coders[name] for name in sorted(coders) if name != SETTLED), 2))


def _disputed(one: Meaning, other: Meaning) -> frozenset[int]:
    return one.asked & other.asked & (set(one.themes) ^ set(other.themes))


def _kappa(table: Array) -> float | None:
    """Cohen's (1960). None where both always say the same thing, so that chance explains it."""
    total = int(table.sum())
    by_chance = int(table.sum(axis=0) @ table.sum(axis=1))
    if by_chance == total**2:
        return None
    return (total * int(np.trace(table)) - by_chance) / (total**2 - by_chance)
