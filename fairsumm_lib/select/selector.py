"""Chooses the fair summary, and the unconstrained one that it is compared with."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.errors import InputError
from fairsumm_lib.select import shortlist
from fairsumm_lib.select.approaches import Chooser, InOrder, chooser_for
from fairsumm_lib.select.budget import likely_size, within_budget
from fairsumm_lib.select.campaigns import find_campaigns
from fairsumm_lib.select.candidates import Candidates
from fairsumm_lib.select.eligible import find_eligible
from fairsumm_lib.select.fairness.explicit import Explicit, parse_quotas
from fairsumm_lib.select.fairness.quotas import allocations, within_reach
from fairsumm_lib.select.fairness.shortfalls import shortfalls
from fairsumm_lib.select.fairness.target import Target
from fairsumm_lib.select.fairness.verdicts import Verdicts, judge
from fairsumm_lib.select.methods.objective import Objective
from fairsumm_lib.select.pool import load_pool, with_scores
from fairsumm_lib.select.rerank import reordered, with_protected_share
from fairsumm_lib.select.selection import Picks, Places, Selection
from fairsumm_lib.select.solve import Choice, solve
from fairsumm_lib.settings.methods import METHODS
from fairsumm_lib.settings.summary import DEFAULT_K, DEFAULT_METHOD, Scorer, SelectSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map, Workspace


def select(
    inputs: CodedPosts, settings: SelectSettings, scorer: Scorer | None, space: Workspace
) -> Selection:
    selector = Selector(inputs, settings, space.map, scorer)
    (summary, notices), free = selector.fair(), selector.unconstrained()
    rows, pins = selector.pool.corpus.positions, selector.pool.candidates.pins

    def picks(choice: Choice) -> Picks:
        columns = {"row": rows[choice.picks], "pinned": np.isin(choice.picks, pins)}
        return Picks.of(pa.table(columns), space.keep)

    verdicts, asked = selector.verdicts(summary), selector.asked
    places = {"low": summary.quotas.low, "high": summary.quotas.high, **vars(verdicts)}
    valued = isinstance(selector.chooser, Objective)
    return Selection(
        picks=picks(summary),
        unconstrained=picks(free),
        places=Places.of(pa.table(places), space.keep),
        method=settings.method,
        approach=selector.approach,
        fairness=asked.notion,
        explicit=bool(asked.explicit),
        shares=settings.shares,
        fair=bool(verdicts.fair.all()) and not asked.explicit.absent,
        objective=summary.value if valued else None,
        unconstrained_objective=free.value if valued else None,
        notices=notices,
    )


class Selector:
    """One method, ready to summarize one input."""

    def __init__(
        self, inputs: CodedPosts, settings: SelectSettings, run: Map, scorer: Scorer | None = None
    ) -> None:
        self.settings = settings
        self.approach = settings.approach or (
            "rerank" if settings.rerank_p else METHODS[settings.method].approach
        )
        eligible = find_eligible(inputs, settings, run)
        groups, capacity, pins = eligible.groups, eligible.capacity, eligible.pins
        self._groupless_pins = len(inputs.edits.pinned) - len(pins)
        # Among several summaries, one whose quotas cannot be met comes as close as it can.
        self._lenient = inputs.posts.title is not None
        explicit = parse_quotas(settings.quota, groups, self._lenient)
        self.asked = Target(settings.fairness, explicit, groups, settings.shares)
        self._target = within_reach(self.asked, capacity, settings.k, self._lenient)
        least, most = self._target.explicit.size_range(groups)
        self._k = min(settings.k or max(DEFAULT_K, least, len(pins)), most)
        if settings.max_words:
            mean_length = inputs.posts.content.texts.length.mean()
            self._k = max(least, likely_size(settings.max_words, mean_length))

        campaigns = {}
        if settings.method == DEFAULT_METHOD:
            quotas = allocations(self._target, capacity, min(self._k, len(eligible.rows)))[0]
            campaigns = find_campaigns(inputs, eligible, quotas, settings.max_words or self._k)
        rows = self._shortlisted(inputs, eligible.rows, run)
        self.pool = load_pool(inputs, rows, eligible, campaigns, settings, run)
        if scorer:
            self.pool = with_scores(self.pool, scorer)
        self._wanted, self._k = settings.k or self._k, min(self._k, self.pool.candidates.distinct)
        if settings.rerank_p:
            self.asked = self._target = with_protected_share(
                self.asked, settings, capacity, self._k
            )
        self._free = self.asked.notion == "none" and not self.asked.explicit
        # Without quotas there are no classes to summarize apart.
        approach = "constrained" if self._free and self.approach == "classwise" else self.approach
        self.chooser = chooser_for(self.pool, settings, approach, self._k)

    def fair(self) -> tuple[Choice, list[str]]:
        """The summary, and what fell short in it."""
        posts = self.pool.candidates
        try:
            summary = self._solve(self.chooser, posts, self._target)
        except InputError:
            if not (self._lenient and self._target.explicit):
                raise
            summary = self._solve(self.chooser, posts, replace(self._target, explicit=Explicit()))
        size, counts = len(summary.picks), posts.counts(summary.picks)
        notices = shortfalls(self.asked, self.verdicts(summary), counts, posts.capacity, size)
        if size < self._wanted and not self.settings.max_words:
            why = "the input has no more distinct posts"
            if size < posts.distinct:
                why = "the author cap and the quotas allow no more"
            notices.insert(
                0, f"The summary has {size} of the {self._wanted} posts asked for: {why}."
            )
        if self._groupless_pins:
            notices.append(
                f"{self._groupless_pins} of the pinned posts have no group, and are left out."
            )
        if self.approach == "rerank" and isinstance(self.chooser, InOrder) and not self._free:
            picks, said = reordered(summary.picks, self.chooser.ranks, posts, self.settings)
            summary, notices = replace(summary, picks=picks), notices + said
        return summary, notices

    def verdicts(self, choice: Choice) -> Verdicts:
        return judge(self.asked, self.pool.candidates.counts(choice.picks), len(choice.picks))

    def unconstrained(self) -> Choice:
        """What the method would choose with no regard to groups."""
        chooser = self.chooser
        if self.approach == "classwise":
            chooser = chooser_for(self.pool, self.settings, "constrained", self._k)
        free = replace(self.asked, notion="none", explicit=Explicit())
        # The held posts were picked under the quotas, and would make this summary look fair too.
        return self._solve(chooser, replace(self.pool.candidates, held=[]), free)

    def _solve(self, chooser: Chooser, posts: Candidates, fairness: Target) -> Choice:
        if self.settings.max_words:
            return within_budget(chooser, posts, fairness, self.settings.max_words)
        return solve(chooser, posts, fairness, self._k)

    def _shortlisted(self, inputs: CodedPosts, rows: Array, run: Map) -> Array:
        settings, method = self.settings, METHODS[self.settings.method]
        if method.limit and len(rows) > method.limit:
            raise InputError(
                f"--method {settings.method} takes at most {method.limit:,} posts, and the input "
                f"has {len(rows):,}. Use fairsumm-plus, or narrow the input with --where."
            )
        if (
            method.kind == "objective"
            and self.approach != "classwise"
            and len(rows) > (size := shortlist.size_for(inputs, settings))
        ):
            estimate = method.load().estimate(inputs.features.term_counts(), self._k)
            rows = shortlist.best_rows(inputs, rows, size, estimate, self._k, settings, run)
        return rows
