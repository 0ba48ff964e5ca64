"""Who says what: each group's share of writers who raise a theme, and the real differences."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.special import gammaln

from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.shares import Z_95, Share, Shares
from fairsumm_lib.document import NO_THEME, Difference, SetAside
from fairsumm_lib.read.groups.cells import UNLABELLED, Groups
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.stop_words import stop_words
from fairsumm_lib.text.word_classes import is_english
from fairsumm_lib.text.words import words_of

# The chance that a report calls out any difference where there is none. It is stricter than the
# usual 5%, because effective sizes are only estimates.
_ALPHA = 0.02
# Writers on each side of a comparison, and writers who raise the theme on the higher side.
FEWEST_COMPARED = 10
_FEWEST_RAISING = 5
# Among a million posts the least gap is beyond chance. One that matters is at least this ratio.
_LEAST_RATIO = 1.25


class _Side(NamedTuple):
    """A group, or the writers whom it is compared with."""

    everyone: Share
    without_campaigns: Share
    # In an answer, on average.
    words: float


class _Test(NamedTuple):
    difference: Difference
    # The p of the gap as it stands, and then as each objection leaves it.
    plain: float
    objections: dict[str, float]


@dataclass(frozen=True)
class GroupShares:
    """Here each writer counts once, however many posts they wrote."""

    groups: Groups
    codebook: Codebook
    everyone: Shares
    without_campaigns: Shares
    # By cell: the summed weights, and those times the answers' words.
    weights: Array
    words: Array

    @staticmethod
    def of(answers: Answers, by_post: Shares, run: Map) -> "GroupShares":
        posts, weights = answers.inputs.posts, answers.once_each()
        everyone = by_post
        if weights is not answers.weights:
            everyone = Shares(answers, weights, run, answers.unit_once_each)
        firsts = posts.first_passages()
        is_sent = np.isin(answers.rows, firsts[posts.in_campaigns()])
        apart = Shares(answers, weights * ~is_sent, run) if is_sent.any() else everyone
        words = weights * np.bincount(firsts, posts.content.texts.length)[answers.rows]
        groups, codebook = answers.inputs.writers.groups(), answers.inputs.codebook
        return GroupShares(
            groups, codebook, everyone, apart, answers.by_cell(weights), answers.by_cell(words)
        )

    def columns(self) -> dict[str, list[object]]:
        """The keys of `Theme` with each group's share."""
        own = [self.everyone.among(self.groups.holds(at)) for at in range(len(self.groups.names))]
        share = np.array([each.share for each in own])
        low, high = map(np.array, zip(*map(intervals, own), strict=True))
        return {
            "share_by_group": share.T.tolist(),
            "low_by_group": low.T.tolist(),
            "high_by_group": high.T.tolist(),
        }

    def differences(self) -> tuple[list[Difference], list[SetAside]]:
        return differences_of([self])[0]

    def tests(self) -> list[_Test]:
        groups = self.groups

        @cache
        def is_self_named(theme: int, attribute: int) -> bool:
            names = (groups.names[group] for group in groups.members[attribute])
            heading = self.codebook.labels[theme]
            return any(_names(name, heading) for name in names if name != UNLABELLED)

        return [test for pair in self._pairs() for test in self._tests(*pair, is_self_named)]

    def _pairs(self) -> Iterator[tuple[int, Array, list[int]]]:
        """A group, the cells that it is compared with, and all named groups of its attribute."""
        groups = self.groups
        for members, multi in zip(groups.members, groups.multi, strict=True):
            named = [group for group in members.tolist() if groups.names[group] != UNLABELLED]
            labelled = groups.of_cell.sums(np.isin(groups.of_cell.values, named)) > 0
            # Of two groups, the second's test would only mirror the first's.
            for group in named[:1] if len(named) == 2 and not multi else named:
                yield group, labelled & ~groups.holds(group), named

    def _side(self, cells: Array) -> _Side:
        words = float(self.words[cells].sum() / max(self.weights[cells].sum(), 1))
        return _Side(self.everyone.among(cells), self.without_campaigns.among(cells), words)

    def _tests(
        self, group: int, others: Array, named: list[int], is_self_named: Callable[[int, int], bool]
    ) -> Iterator[_Test]:
        own, rest = self._side(self.groups.holds(group)), self._side(others)
        if min(own.everyone.size, rest.everyone.size) < FEWEST_COMPARED:
            return
        mirrored = len(named) == 2 and not self.groups.overlapping[group]
        headings, holds = self.codebook.labels, self.codebook.holds()
        given = np.arange(NO_THEME + 1, 1 + len(self.codebook.names))
        # The themes whose gap comes of a group's name, which then also explains their parents'.
        self_named = np.zeros(len(holds), bool)
        for theme in range(NO_THEME + 1, len(headings)):
            is_lower = own.everyone.share[theme] < rest.everyone.share[theme]
            high, low = (rest, own) if is_lower else (own, rest)
            subject, first, second = (
                (named[1], rest, own) if mirrored and is_lower else (group, own, rest)
            )
            difference: Difference = {
                "theme": theme,
                "group": subject,
                "share": float(first.everyone.share[theme]),
                "others_share": float(second.everyone.share[theme]),
                "p": 1.0,
            }
            # A few odd checks in one group must not make a gap that the coding does not show.
            if (plain := _p(high.everyone, low.everyone, theme)) <= _ALPHA:
                plain = max(plain, _p(_as_coded(high.everyone), _as_coded(low.everyone), theme))
            objections = {"own_name": 0.0}
            if plain <= _ALPHA:
                times = _more_said(high, low, given[~holds[theme, given]])
                # A longer answer takes no more sides than a short one.
                times = 1 if self.codebook.is_single_choice else times
                self_named[theme] = is_self_named(theme, int(self.groups.attribute[group]))
                objections = {
                    "own_name": float(self_named[holds[theme]].any()),
                    "campaign": _p(high.without_campaigns, low.without_campaigns, theme),
                    "length": _p(high.everyone, low.everyone, theme, times),
                }
            yield _Test(difference, plain, objections)


def differences_of(
    divisions: Sequence[GroupShares],
) -> list[tuple[list[Difference], list[SetAside]]]:
    """Each group against all other labelled writers, by Fisher's exact test and Holm's rule.

    Also gives the gaps that would pass, but for a reason that is no view of the group.
    """
    tests = [(at, test) for at, each in enumerate(divisions) for test in each.tests()]
    strict = [max(test.plain, *test.objections.values()) for _, test in tests]
    found = [(list[Difference](), list[SetAside]()) for _ in divisions]
    for at, p in surviving(strict).items():
        found[tests[at][0]][0].append({**tests[at][1].difference, "p": p})
    for at in surviving([test.plain for _, test in tests]):
        # An objection that only just tips the scales explains nothing.
        if strict[at] > _ALPHA:
            division, (gap, _, objections) = tests[at]
            reason = max(objections, key=objections.__getitem__)
            found[division][1].append(
                {"theme": gap["theme"], "group": gap["group"], "reason": reason}
            )
    return found


def intervals(writers: Share) -> tuple[Array, Array]:
    """Chance and errors of coding add up in their squares."""
    share, coding = writers.share, Z_95 * np.sqrt(writers.variance)
    low, high = wilson(share, np.maximum(writers.size_at(share), 1e-9))
    return (
        (share - np.hypot(share - low, coding)).clip(0),
        (share + np.hypot(high - share, coding)).clip(max=1),
    )


def _as_coded(writers: Share) -> Share:
    return writers._replace(share=writers.coded, variance=0 * writers.variance)


def _more_said(high: _Side, low: _Side, other_themes: Array) -> float:
    """How many times as much the one side says: in words, or in other themes, if that is more."""

    def points(side: _Side) -> float:
        rates = -np.log1p(-side.everyone.share.clip(0, 0.99))
        # The tenth keeps a few rare themes from deciding.
        return float(rates[other_themes].sum() + 0.1)

    return max(1, high.words / low.words, points(high) / points(low))


def _names(group: str, heading: str) -> bool:
    """Whether the heading has the group's name, also in a run such as "#unitedairlines"."""
    own, words = words_of(group), words_of(heading)
    name = "".join(own)
    if len(name) < 3 or set(own) <= stop_words("en"):
        return False
    runs = ("".join(words[at : at + len(own)]) for at in range(len(words)))
    coined = pa.array(words, pa.string()).filter(~is_english(pa.array(words, pa.string())))
    opens = len(name) > 4 and any(word.startswith(name) for word in coined.to_pylist())
    return opens or name in runs


def _size(writers: Share, share: Array) -> Array:
    """As many writers, coded without error, would tell such a share as precisely."""
    size = np.maximum(writers.size_at(share), 1e-9)
    return np.asarray(1 / (1 / size + writers.variance / (share * (1 - share))))


def _p(high: Share, low: Share, theme: int, times: float = 1) -> float:
    """Of the first raising it more than saying so many `times` as much would explain."""
    if min(high.size, low.size) < FEWEST_COMPARED:
        return 1.0
    shares = 1 - (1 - high.share[theme]) ** (1 / times), low.share[theme]
    if (
        shares[0] < _LEAST_RATIO * shares[1]
        or round(shares[0] * round(high.size)) < _FEWEST_RAISING
    ):
        return 1.0
    usual = np.clip((high.share + low.share) / 2, 0.01, 0.99)
    return gap_chance(shares, [float(_size(side, usual)[theme]) for side in (high, low)])


def gap_chance(shares: Sequence[float], sizes: Sequence[float]) -> float:
    """The p of the first share lying above the second; 1 where the gap is too small to matter."""
    counts = list(map(round, sizes))
    hits = [round(share * size) for share, size in zip(shares, counts, strict=True)]
    is_small = min(counts) < FEWEST_COMPARED or hits[0] < _FEWEST_RAISING
    if is_small or shares[0] < _LEAST_RATIO * shares[1]:
        return 1.0
    return fisher(hits[0], counts[0], hits[1], counts[1])


def wilson(share: Array, size: Array) -> tuple[Array, Array]:
    """The 95% score interval (Wilson 1927), which stays sound for small groups and rare themes."""
    pull = Z_95**2 / size
    middle = (share + pull / 2) / (1 + pull)
    margin = Z_95 * np.sqrt(share * (1 - share) / size + pull / (4 * size)) / (1 + pull)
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


def surviving(chances: Sequence[float], level: float = _ALPHA) -> dict[int, float]:
    """By Holm's rule: the places of the tests that pass, clearest first, with corrected p."""
    found, highest = {}, 0.0
    for rank, at in enumerate(sorted(range(len(chances)), key=chances.__getitem__)):
        if (highest := max(highest, chances[at] * (len(chances) - rank))) > level:
            break
        found[at] = float(f"{highest:.3g}")
    return found
