"""Who says what: each group's share of writers who raise a theme, and the real differences."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from fairsumm_lib.outputs.document import Difference
from fairsumm_lib.outputs.groups import UNLABELLED, Groups
from fairsumm_lib.outputs.posts import Posts, Rows
from fairsumm_lib.outputs.themes import NO_THEME
from fairsumm_lib.tables.arrays import Array, run_starts
from fairsumm_lib.tables.shards import Map

# The chance that a report calls out any difference where there is none. It is stricter than the
# usual 5%, because effective sizes are only estimates.
_ALPHA = 0.02
# Writers on each side of a comparison, and writers who raise the theme on the higher side.
_FEWEST_COMPARED, _FEWEST_RAISING = 10, 5
# Among a million posts the least gap is beyond chance. One that matters is at least this ratio.
_LEAST_RATIO = 1.25
_Z_95 = 1.959964


@dataclass(frozen=True)
class Said:
    """All by cell."""

    groups: Groups
    # Cells × themes: the writers who raise each, and their summed weight.
    rows: Array
    mass: Array
    # The sum of each author's squared weight, from which effective sizes follow.
    squares: Array

    @staticmethod
    def of(
        posts: Posts, groups: Groups, cells: Array, themes: Array, count: int, run: Map
    ) -> "Said":
        if posts.layout.split:
            # A writer is under "other" only if none of their passages has a theme.
            firsts = posts.first_passages()
            has_theme = (np.bincount(firsts, themes != NO_THEME) > 0)[firsts]
            themes = posts.once(np.where(has_theme & (themes == NO_THEME), -1, themes))
        return Said(
            groups,
            groups.tally(cells, themes, count),
            groups.tally(cells, themes, count, posts.mass()),
            _squares(posts, groups, cells, run),
        )

    @property
    def effective_size(self) -> float:
        """Kish's (1965): as many equally weighted writers would be as precise."""
        return float(float(self.groups.cell_mass.sum()) ** 2 / self.squares.sum())

    def columns(self) -> dict[str, list[object]]:
        """The keys of `Theme` that count its writers."""
        share, size = self._within()
        low, high = wilson(share, size)
        return {
            "rows": self.rows.sum(axis=0).tolist(),
            "rows_by_group": self.groups.total(self.rows).T.tolist(),
            "share": (self.mass.sum(axis=0) / self.groups.cell_mass.sum()).tolist(),
            "share_by_group": share.T.tolist(),
            "low_by_group": low.T.tolist(),
            "high_by_group": high.T.tolist(),
        }

    def differences(self) -> list[Difference]:
        """Each group against all other labelled writers, by Fisher's exact test and Holm's rule."""
        groups, tested = self.groups, list[Difference]()
        shares, sizes = self._within()
        for members, multi in zip(groups.members, groups.multi, strict=True):
            named = [group for group in members.tolist() if groups.names[group] != UNLABELLED]
            labelled = groups.of_cell.sums(np.isin(groups.of_cell.values, named)) > 0
            # Of two groups, the second's test would only mirror the first's.
            mirrored = len(named) == 2 and not multi
            for group in named[:1] if mirrored else named:
                others = labelled & ~groups.holds(group)
                if sizes[group, 0] < _FEWEST_COMPARED or not others.any():
                    continue
                mass = float(groups.cell_mass[others].sum())
                rest, size = (
                    self.mass[others].sum(axis=0) / mass,
                    mass**2 / self.squares[others].sum(),
                )
                for theme in range(NO_THEME + 1, len(rest) if size >= _FEWEST_COMPARED else 0):
                    sides = [(shares[group, theme], sizes[group, 0]), (rest[theme], size)]
                    if mirrored and sides[0] < sides[1]:
                        tested.append(_compared(theme, named[1], *sides[::-1]))
                    else:
                        tested.append(_compared(theme, group, *sides))
        return _surviving(tested)

    def _within(self) -> tuple[Array, Array]:
        """Groups × themes of shares, and a column of the groups' effective sizes."""
        total = self.groups.total
        mass = total(self.groups.cell_mass).astype(float)[:, None]
        return total(self.mass) / mass, (mass**2 / total(self.squares)[:, None]).round(6)


def _squares(posts: Posts, groups: Groups, cells: Array, run: Map) -> Array:
    if not (posts.layout.has_authors or posts.layout.weighted):
        return groups.cell_rows.astype(float)
    rows = np.flatnonzero(posts.once(cells) >= 0)
    weights, own = posts.mass()[rows], cells[rows]
    if posts.layout.has_authors:
        # One writer's posts are not independent; together they count as one, of their weight.
        authors = np.concatenate(run(Rows.author_hashes, posts.rows.parts))[rows]
        order = np.lexsort((authors, own))
        heads = np.flatnonzero(run_starts(own[order], authors[order]) | (authors[order] == 0))
        weights, own = np.add.reduceat(weights[order], heads), own[order][heads]
    # Sorted, so that the rounding of the sum does not depend on the order of the rows.
    order = np.argsort(weights)
    return np.bincount(own[order], np.square(weights[order].astype(float)))


def wilson(share: Array, size: Array) -> tuple[Array, Array]:
    """The 95% score interval (Wilson 1927), which stays sound for small groups and rare themes."""
    pull = _Z_95**2 / size
    middle = (share + pull / 2) / (1 + pull)
    margin = _Z_95 * np.sqrt(share * (1 - share) / size + pull / (4 * size)) / (1 + pull)
    return (middle - margin).clip(0, share), (middle + margin).clip(share, 1)


def fisher(hits: int, size: int, other_hits: int, other_size: int) -> float:
    """Two-sided, as twice the smaller tail."""
    if hits * other_size < other_hits * size:
        hits, size, other_hits, other_size = other_hits, other_size, hits, size

    def ways(n: Array | int, k: Array | int) -> Array:
        return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))

    # The tail's terms vanish within a few standard deviations.
    more = np.arange(min(size - hits, other_hits, 50 + int(8 * hits**0.5)) + 1)
    logs = ways(size, hits + more) + ways(other_size, other_hits - more)
    return min(1.0, 2 * float(np.exp(logs - ways(size + other_size, hits + other_hits)).sum()))


def _compared(
    theme: int, group: int, own: tuple[float, float], rest: tuple[float, float]
) -> Difference:
    (low, _), (high, size) = sorted((own, rest))
    matters = high >= _LEAST_RATIO * low and round(high * size) >= _FEWEST_RAISING
    counts = [count for share, n in (own, rest) for count in (round(share * round(n)), round(n))]
    p = fisher(*counts) if matters else 1.0
    return {
        "theme": theme,
        "group": group,
        "share": float(own[0]),
        "others_share": float(rest[0]),
        "p": p,
    }


def _surviving(tested: list[Difference]) -> list[Difference]:
    found: list[Difference] = []
    for place, each in enumerate(sorted(tested, key=lambda each: each["p"])):
        corrected = max(each["p"] * (len(tested) - place), found[-1]["p"] if found else 0)
        if corrected > _ALPHA:
            break
        found.append({**each, "p": float(f"{corrected:.3g}")})
    return found
