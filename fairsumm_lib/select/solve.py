"""A fair summary of a given size, or the closest one that exists."""

from dataclasses import dataclass

import numpy as np

from fairsumm_lib.errors import InputError
from fairsumm_lib.select.approaches import Chooser
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.fairness.quotas import Quotas, allocations
from fairsumm_lib.select.fairness.target import Target
from fairsumm_lib.select.fairness.verdicts import judge
from fairsumm_lib.select.filling import Filling


@dataclass(frozen=True)
class Choice:
    picks: list[int]
    quotas: Quotas
    value: float
    # How many it shows of the held posts, and of the campaigns that earn a place.
    held: int
    campaigns: int

    @property
    def merit(self) -> tuple[int, int, float]:
        return self.held, self.campaigns, self.value


def solve(chooser: Chooser, posts: Candidates, target: Target, k: int) -> Choice:
    """The best summary over the fair allocations. It is shorter than k only if it must be."""
    options = allocations(target, posts.capacity, k)
    best = best_of(chooser, posts, options)
    # Without quotas or overlapping groups, the allocations are already as fair as can be.
    if best and not ((target.explicit or any(posts.groups.multi)) and failing(best, posts, target)):
        return best
    from fairsumm_lib.select.completion import Completion

    low, high = np.array(
        [target.explicit.places.get(g, (0, k)) for g in range(len(target.sizes))]
    ).T
    binding = Completion(posts, Quotas(k, low, high))
    size = k if best else binding.largest_size()
    if not size:
        raise InputError(_conflict(posts, target, k))
    if size < k:
        return solve(chooser, posts, target, size)
    found = posts.counts(best.picks) if best else None
    counts = binding.closest_counts(
        target, options[0] if found is None else Quotas(k, found, found)
    )
    if best and (counts == found).all():
        return best
    closest = best_of(chooser, posts, [Quotas(k, counts, counts)])
    assert closest, "the counts come from a summary that exists"
    return min(filter(None, (best, closest)), key=lambda choice: failing(choice, posts, target))


def failing(choice: Choice, posts: Candidates, target: Target) -> int:
    """How many groups do not get their due."""
    return int((~judge(target, posts.counts(choice.picks), len(choice.picks)).fair).sum())


def best_of(
    chooser: Chooser, posts: Candidates, options: list[Quotas], max_words: int | None = None
) -> Choice | None:
    summaries = []
    for quotas in options:
        if picks := _filled(chooser, posts, quotas, max_words):
            shown = np.isin(
                posts.duplicate_groups[picks], posts.duplicate_groups[posts.earning(quotas.k)]
            ).sum()
            held = [post for post in posts.held if post in picks]
            picks = list(dict.fromkeys([*held, *picks]))
            summaries.append(Choice(picks, quotas, chooser.value(picks), len(held), int(shown)))
    return max(summaries, key=lambda each: each.merit, default=None)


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
    pinned = posts.counts(posts.pins)
    if len(posts.pins) > k:
        return f"{len(posts.pins)} posts are pinned, but -k is {k}. Raise -k or pin fewer."
    if np.bincount(posts.authors[posts.pins], minlength=1).max() > posts.author_cap:
        return (
            f"More than {posts.author_cap} pinned posts have the same author. Raise "
            "--max-per-author or pin fewer."
        )
    for group, (_, high) in fairness.explicit.places.items():
        if pinned[group] > high:
            return (
                f"{pinned[group]} posts of {posts.groups.label(group)!r} are pinned, but its quota "
                f"is {high}. Raise the quota or pin fewer."
            )
    causes = [
        (
            len(posts.groups.members) > 1 or any(posts.groups.multi),
            "too few posts have the combinations of groups they need",
        ),
        (
            posts.duplicate_groups.max() + 1 < len(posts),
            "a text that groups share is shown only once",
        ),
        (posts.sources.max() + 1 < len(posts), "only one passage of a post is picked"),
        (np.bincount(posts.authors).max() > posts.author_cap, "--max-per-author caps each writer"),
        (bool(posts.pins), "pinned posts take up places"),
    ]
    why = "; ".join(cause for applies, cause in causes if applies) or "they allow no post"
    return f"The quotas cannot all be met: {why}. Lower a quota, or give a range such as 0..5."
