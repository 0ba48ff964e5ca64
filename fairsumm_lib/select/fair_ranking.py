"""FA*IR (Zehlike et al. 2017), and its extension to any number of groups."""

import numpy as np

from fairsumm_lib.tables.arrays import Array

# Binomial sums such as P(X ≤ 1 | n = 3, p = ½) equal α exactly; rounding must not decide them.
_TOLERANCE = 1e-12


def minimum_table(k: int, p: float, alpha: float) -> Array:
    """For each prefix, the fewest protected posts that pass the binomial test at level α."""
    table = np.zeros(k, np.int64)
    chances = np.ones(1)
    for prefix in range(k):
        chances = np.convolve(chances, [1 - p, p])
        table[prefix] = np.searchsorted(np.cumsum(chances), alpha - _TOLERANCE)
    return table


def failure_probability(table: Array, p: float) -> float:
    """The exact chance that a ranking of fair coin flips falls below the table somewhere."""
    chances = np.ones(1)
    for least in table:
        chances = np.convolve(chances, [1 - p, p])
        chances[:least] = 0
    return float(1 - chances.sum())


def adjusted_alpha(k: int, p: float, alpha: float) -> float:
    """The largest α_c whose table rejects a fair ranking with probability at most α."""
    low, high = 0.0, alpha
    if failure_probability(minimum_table(k, p, high), p) <= alpha:
        return high
    for _ in range(40):
        middle = (low + high) / 2
        passes = failure_probability(minimum_table(k, p, middle), p) <= alpha
        low, high = (middle, high) if passes else (low, middle)
    return low


def table_for(k: int, p: float, alpha: float, adjust: bool) -> Array:
    return minimum_table(k, p, adjusted_alpha(k, p, alpha) if adjust else alpha)


def prefix_minimums(
    counts: Array, protected: int, p: float | None, alpha: float, adjust: bool
) -> Array:
    """Groups × prefixes: the fewest posts of each group in each prefix of the summary.

    With two groups only the smaller is protected, as in FA*IR. With more, each has its own table,
    capped at ⌊prefix × share⌋: the tables alone can ask for more posts than a prefix has, and the
    caps can always be met together (Balinski and Young 1975).
    """
    k = int(counts.sum())
    minimums = np.zeros((len(counts), k), np.int64)
    for group in np.flatnonzero(counts) if len(counts) > 2 else [protected]:
        table = table_for(k, p or counts[group] / k, alpha, adjust)
        caps = np.arange(1, k + 1) * counts[group] // k if len(counts) > 2 else counts[group]
        minimums[group] = np.minimum(table, caps)
    return minimums


def fair_order(groups: Array, minimums: Array) -> list[int]:
    """Reorder posts, given best first: each place goes to the best post that keeps every later
    prefix within reach of its minimums."""
    waiting, order = list(range(len(groups))), []
    placed = np.zeros(len(minimums), np.int64)
    for place in range(len(groups)):
        owed = np.maximum(minimums[:, place:] - placed[:, None], 0)
        tight = owed.sum(axis=0) > np.arange(len(waiting))
        helps = np.asarray((owed[:, tight] > 0).all(axis=1))
        post = next(post for post in waiting if helps[groups[post]])
        waiting.remove(post)
        order.append(post)
        placed[groups[post]] += 1
    return order
