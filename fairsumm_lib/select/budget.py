"""A summary within a budget of words. Places are shared fairly at whatever size it reaches."""

from functools import cache

from fairsumm_lib.errors import InputError
from fairsumm_lib.select.approaches import Chooser
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.fairness.quotas import allocations, loosest
from fairsumm_lib.select.fairness.target import Target
from fairsumm_lib.select.solve import Choice, best_of, failing, solve

# How many sizes past the natural one are tried with shorter picks; each costs integer programs.
_MOST_SQUEEZES = 4


def likely_size(max_words: int, mean_length: float) -> int:
    return max(1, round(max_words / max(mean_length, 1)))


def within_budget(chooser: Chooser, posts: Candidates, fairness: Target, max_words: int) -> Choice:
    """The largest fair summary that fits as the method makes it, or one post more if shorter
    picks make room. Shorter picks are also taken to give every group a voice."""
    least, most = fairness.explicit.size_range(fairness.groups)
    least = max(least, len(posts.pins), 1)
    most = max(least, min(most, max_words, posts.distinct))

    @cache
    def of_size(k: int) -> Choice:
        return solve(chooser, posts, fairness, k)

    # Pins and the quotas of several attributes may not overlap, and then need more places.
    enough = min(most, len(posts.pins) + sum(low for low, _ in fairness.explicit.places.values()))
    while least < enough:
        try:
            of_size(least)
            break
        except InputError:
            least += 1

    # The largest size known to fit, and the smallest known not to. Words grow about in step with
    # the size, so each try points to the next.
    fitting, over, k = least - 1, most + 1, likely_size(max_words, posts.lengths.mean())
    while over - fitting > 1:
        k = min(max(k, fitting + 1), over - 1)
        words = posts.lengths[(picks := of_size(k).picks)].sum()
        fitting, over = (k, over) if words <= max_words else (fitting, k)
        if len(picks) < k and words <= max_words:
            # The other rules allow no longer summary.
            over = most + 1
            break
        k = int(k * max_words / words)

    best = of_size(fitting) if fitting >= least else None
    voices = max((int((posts.capacity[m] > 0).sum()) for m in fairness.governed), default=0)
    for k in range(over, min(most, max(over, min(voices, over + _MOST_SQUEEZES))) + 1):
        # The allocation that was best without the budget may be the one that does not fit it.
        first, *others = allocations(fairness, posts.capacity, k)
        options = [of_size(k).quotas, *others, first]
        squeezed = best_of(chooser, posts, options[:1], max_words) or best_of(
            chooser, posts, options[1:], max_words
        )
        if not (squeezed or best):
            squeezed = best_of(chooser, posts, [loosest(fairness, first)], max_words)
            squeezed = None if squeezed and failing(squeezed, posts, fairness) else squeezed
        if not best:
            best = squeezed
        elif not squeezed or failing(squeezed, posts, fairness) > failing(
            of_size(k), posts, fairness
        ):
            break
        elif _heard(squeezed, posts) > _heard(best, posts) or squeezed.merit > best.merit:
            best = squeezed
    if not best:
        raise InputError(
            f"No fair summary fits in {max_words} words"
            + (" with these pins and quotas" if least > 1 or posts.pins else "")
            + ". Raise --max-words."
        )
    return best


def _heard(summary: Choice, posts: Candidates) -> int:
    return int((posts.counts(summary.picks) > 0).sum())
