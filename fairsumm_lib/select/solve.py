"""A fair summary of a given size, or the closest one that exists."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.errors import InputError
from fairsumm_lib.fairness.target import Quotas, Target
from fairsumm_lib.select.approaches import Chooser
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.filling import Filling


@dataclass(frozen=True)
class Choice:
    picks: list[int]
    quotas: Quotas
    value: float


def solve(chooser: Chooser, posts: Candidates, fairness: Target, k: int) -> Choice:
    """The best summary over the fair allocations. It is shorter than k only if it must be."""
    options = fairness.options(k)
    if best := best_of(chooser, posts, options):
        return best
    from fairsumm_lib.select.completion import Completion

    low, high = np.array([fairness.explicit.get(g, (0, k)) for g in range(len(fairness.sizes))]).T
    binding = Completion(posts, Quotas(k, low, high))
    size = binding.largest_size()
    if not size:
        raise InputError(_conflict(posts, fairness, k))
    if size < k:
        return solve(chooser, posts, fairness, size)
    counts = binding.closest_counts(fairness, options[0])
    closest = best_of(chooser, posts, [Quotas(k, counts, counts)])
    assert closest, "the counts come from a summary that exists"
    return closest


def best_of(
    chooser: Chooser, posts: Candidates, options: list[Quotas], max_words: int | None = None
) -> Choice | None:
    summaries = []
    for quotas in options:
        if picks := _filled(chooser, posts, quotas, max_words):
            summaries.append(Choice(picks, quotas, chooser.value(picks)))
    return max(summaries, key=lambda summary: summary.value, default=None)


def _filled(
    chooser: Chooser, posts: Candidates, quotas: Quotas, max_words: int | None
) -> list[int]:
    """Plain greedy first: if it gets through, the exact checks would have changed nothing."""
    filling = Filling(posts, quotas)
    chooser.fill(filling)
    if filling.done and (not max_words or posts.lengths[filling.picks].sum() <= max_words):
        return filling.picks
    from fairsumm_lib.select.completion import Completion

    completion = Completion(posts, quotas, max_words)
    if not completion.exists():
        return []
    filling = Filling(posts, quotas, completion)
    chooser.fill(filling)
    return filling.picks


def _conflict(posts: Candidates, fairness: Target, k: int) -> str:
    pinned = posts.groups.count(posts.cells[posts.pins])
    if len(posts.pins) > k:
        return f"{len(posts.pins)} posts are pinned, but -k is {k}. Raise -k or pin fewer."
    if np.bincount(posts.authors[posts.pins], minlength=1).max() > posts.author_cap:
        return (
            f"More than {posts.author_cap} pinned posts have the same author. Raise "
            "--max-per-author or pin fewer."
        )
    for group, (_, high) in fairness.explicit.items():
        if pinned[group] > high:
            return (
                f"{pinned[group]} posts of {posts.groups.label(group)!r} are pinned, but its quota "
                f"is {high}. Raise the quota or pin fewer."
            )
    causes = [
        (len(posts.groups.members) > 1, "too few posts have the combinations of groups they need"),
        (posts.families.max() + 1 < len(posts), "a text that groups share is shown only once"),
        (np.bincount(posts.authors).max() > posts.author_cap, "--max-per-author caps each writer"),
        (bool(posts.pins), "pinned posts take up places"),
    ]
    why = "; ".join(cause for applies, cause in causes if applies) or "they allow no post"
    return f"The quotas cannot all be met: {why}. Lower a quota, or give a range such as 0..5."
