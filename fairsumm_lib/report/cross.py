"""The groups and the breakdowns in one shape, to be compared in words and tables."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fairsumm_lib.document import Difference, Document, all_differences, themes_and_parents
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.report.terms import attributes, group_names, has_groups, listed_groups

# Market researchers' usual warning.
SMALL_BASE = 30
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_BELOW = re.compile(r"\s*(under|below|less|up to|<)", re.IGNORECASE)


class Figure(NamedTuple):
    share: float
    low: float
    high: float


class Writers(NamedTuple):
    """One group."""

    name: str
    # With its attribute, where the name alone would not do.
    full_name: str
    rows: int
    # By number. Empty if they are withheld.
    figures: Sequence[Figure]
    differences: Sequence[Difference]


class Division(NamedTuple):
    title: str
    groups: Sequence[Writers]
    multi: bool
    is_breakdown: bool = False

    def rest(self, own: Writers) -> Writers | None:
        """The one group that this is compared with; None for all others."""
        rest = [each for each in self.groups if each is not own and each.name != UNLABELLED]
        return rest[0] if len(rest) == 1 and not self.multi else None


def divisions(result: Document) -> list[Division]:
    """Of very many groups, only those that are listed or differ."""
    found, names, gaps = [], group_names(result), all_differences(result)
    shown = {*listed_groups(result), *(each["group"] for each in gaps)}
    for title, places in attributes(result) * has_groups(result):
        groups = [
            Writers(
                result["groups"][at]["name"],
                names[at],
                result["groups"][at]["rows"],
                [
                    Figure(share, theme["low_by_group"][at] or 0, theme["high_by_group"][at] or 0)
                    for theme in themes_and_parents(result)
                    if (share := theme["share_by_group"][at]) is not None
                ],
                [each for each in gaps if each["group"] == at],
            )
            for at in places
            if at in shown
        ]
        found.append(Division(title, groups, result["groups"][places[0]]["multi"]))
    for own in result.get("breakdowns", []):
        title = result["wordings"].get(own["name"], own["name"])
        groups = [
            Writers(
                column["name"],
                f"{column['name']} ({title})",
                column["rows"],
                [Figure(each["share"], each["low"], each["high"]) for each in column["themes"]],
                [each for each in own["differences"] if each["group"] == at],
            )
            for at, column in enumerate(own["groups"])
        ]
        found.append(Division(title, groups, own["multi"], True))
    return found


def reading_order(names: Sequence[str]) -> list[int]:
    """Bands and scales go by their numbers, and others stay as they are; the nameless last."""
    named = [at for at, n in enumerate(names) if n != UNLABELLED and not n.startswith("Hidden ")]
    numbers = {at: float(match[0]) for at in named if (match := _NUMBER.search(names[at]))}
    if len(numbers) >= max(2, len(named) - 1):
        named.sort(key=lambda at: (numbers.get(at, float("inf")), not _BELOW.match(names[at])))
    return named + [at for at in range(len(names)) if at not in named]
