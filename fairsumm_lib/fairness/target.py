"""From a notion of fairness to the fewest and most places of every group."""

from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from fairsumm_lib.fairness.apportion import Bounds, largest_remainders, without_adverse_impact
from fairsumm_lib.fairness.explicit import Explicit
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.phrases import counted
from fairsumm_lib.tables.arrays import Array

_MOST_OPTIONS = 48
_MOST_NAMED = 8


@dataclass(frozen=True)
class Quotas:
    k: int
    low: Array
    high: Array


@dataclass(frozen=True)
class Target:
    """What was asked for, and of whom."""

    notion: str
    explicit: Explicit
    groups: Groups
    # Each group's size in the input, and its posts that may be chosen.
    sizes: Array
    capacity: Array

    def options(self, k: int) -> list[Quotas]:
        """Every way to be fair with k places; only no-adverse-impact has more than one."""
        choices = [self._bounds(k, members) for members in self.groups.members]
        return [
            Quotas(k, *(np.concatenate(side) for side in zip(*bounds, strict=True)))
            for bounds in islice(product(*choices), max(_MOST_OPTIONS, *map(len, choices)))
        ]

    def governed(self) -> list[Array]:
        """The groups of each attribute that the notion alone rules."""
        free = [m for m in self.groups.members if not self.explicit.keys() & set(m.tolist())]
        return [] if self.notion == "none" else free

    def due(self, k: int) -> Array:
        """Each group's exact share of k places, in fractions; 0 where the notion does not rule."""
        due = np.zeros(len(self.sizes))
        for members in self.governed():
            weights = self._weights(members)
            due[members] = k * weights / weights.sum()
        return due

    def _weights(self, members: Array) -> Array:
        return np.ones(len(members), np.int64) if self.notion == "equal" else self.sizes[members]

    def _bounds(self, k: int, members: Array) -> list[Bounds]:
        capacity = self.capacity[members]
        named = np.array([group in self.explicit for group in members])
        if self.notion == "no-adverse-impact" and not named.any():  # noqa: SIM102
            if found := without_adverse_impact(k, self.sizes[members], capacity):
                return found
        low, high = np.array([self.explicit.get(group, (0, k)) for group in members]).T
        high = np.minimum(high, capacity)
        if self.notion != "none" and not named.all():
            # The other groups share whatever the named ones may leave.
            ends = [
                largest_remainders(
                    max(0, k - taken), self._weights(members)[~named], capacity[~named]
                )
                for taken in (low[named].sum(), high[named].sum())
            ]
            low[~named], high[~named] = np.minimum(*ends), np.maximum(*ends)
        return [(low, high)]

    def shortfalls(self, counts: Array, k: int) -> list[str]:
        """What each group was due and did not get, and why."""
        due, said = self.due(k), []
        for members in self.governed():
            if self.notion == "no-adverse-impact":
                said += self._adverse(counts, members)
            else:
                said += [
                    self._short(g, counts[g], int(due[g]))
                    for g in members
                    if counts[g] < int(due[g])
                ]
            if absent := [g for g in members if not counts[g] and due[g] < 1]:
                why = (
                    f"There are {len(members)} groups and only {counted(k, 'place')}"
                    if len(members) > k
                    else f"Some groups are due less than one of the {k} places"
                )
                said.append(
                    f"{why}, so {self._listed(absent)} got none. Make the summary longer, or use "
                    "--pool-rare or --quota."
                )
        return said

    def _short(self, group: int, count: int, due: int) -> str:
        why = (
            f"it has only {self.capacity[group]} distinct posts to choose from"
            if count >= self.capacity[group]
            else "shared texts, pins, the author cap or another attribute leave no way to give more"
        )
        return f"{self.groups.label(group)!r} got {count} of the {due} places it was due: {why}."

    def _adverse(self, counts: Array, members: Array) -> list[str]:
        hit = members[adversely_impacted(counts[members], self.sizes[members])]
        return (
            [
                f"No possible summary of this size passes the four-fifths rule. In this one, "
                f"{self._listed(hit.tolist())} fell below 80% of the highest selection rate."
            ]
            if len(hit)
            else []
        )

    def _listed(self, groups: list[int]) -> str:
        named = ", ".join(repr(self.groups.label(group)) for group in groups[:_MOST_NAMED])
        more = len(groups) - _MOST_NAMED
        return f"{named} and {more} more" if more > 0 else named


def adversely_impacted(counts: Array, sizes: Array) -> Array:
    """Groups whose selection rate is under four fifths of the highest, in whole numbers."""
    top = np.argmax(counts / sizes)
    return np.asarray(5 * counts * sizes[top] < 4 * counts[top] * sizes)
