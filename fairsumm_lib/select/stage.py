"""Chooses the fair summary, and the unconstrained one that it is compared with."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fairsumm_lib.errors import InputError
from fairsumm_lib.labels.groups import Groups
from fairsumm_lib.registry import METHODS
from fairsumm_lib.select import shortlist
from fairsumm_lib.select.approaches import Chooser, InOrder, Maximizing, chooser_for
from fairsumm_lib.select.budget import likely_size, within_budget
from fairsumm_lib.select.explicit import check_size, parse_quotas, size_range
from fairsumm_lib.select.pins import eligible_rows
from fairsumm_lib.select.pool import Inputs, load_pool, with_scores
from fairsumm_lib.select.quotas import Target
from fairsumm_lib.select.rerank import reordered, with_protected_share
from fairsumm_lib.select.solve import Summary, solve
from fairsumm_lib.settings.summary import DEFAULT_K, SelectSettings
from fairsumm_lib.similarity.crowd import Crowd
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map, Output, Workspace

Scorer = Callable[[list[str]], Any]


def select(
    posts: Output,
    labels: Output,
    features: Output,
    clusters: Output,
    settings: SelectSettings,
    space: Workspace,
    scorer: Scorer | None = None,
) -> Output:
    """`picks`, `unconstrained` and `excluded` give rows of the posts; `quotas` has the bounds."""
    selector = Selector(Inputs(posts, labels, features, clusters), settings, space.map, scorer)
    (summary, notices), free = selector.fair(), selector.unconstrained()
    rows = selector.pool.corpus.positions
    governed = selector.fairness.due(1) > 0
    tables = {
        "picks": {
            "row": rows[summary.picks],
            "pinned": np.isin(summary.picks, selector.pool.candidates.pins),
        },
        "unconstrained": {"row": rows[free.picks]},
        "excluded": {"row": selector.excluded},
        "quotas": {"low": summary.quotas.low, "high": summary.quotas.high, "governed": governed},
    }
    valued = isinstance(selector.chooser, Maximizing)
    return Output(
        {name: [space.keep(pa.table(columns))] for name, columns in tables.items()},
        {
            "method": settings.method,
            "approach": selector.approach,
            "fairness": selector.fairness.notion,
            "explicit": bool(selector.fairness.explicit),
            "shares": settings.shares,
            "objective": summary.value if valued else None,
            "unconstrained_objective": free.value if valued else None,
            "notices": notices,
        },
    )


class Selector:
    """One method, ready to summarize one input."""

    def __init__(
        self, inputs: Inputs, settings: SelectSettings, run: Map, scorer: Scorer | None = None
    ) -> None:
        self.settings = settings
        self.approach = settings.approach or (
            "rerank" if settings.rerank_p else METHODS[settings.method].approach
        )
        rows, pins = eligible_rows(inputs, settings, run)
        barred = inputs.labels.column("labels", "candidate").copy()
        barred[rows] = False
        self.excluded = np.flatnonzero(barred)
        groups = Groups.of(inputs.labels)
        capacity = groups.count(inputs.labels.column("labels", "cell")[rows])
        explicit = parse_quotas(settings.quota, groups, capacity)
        least, most = size_range(explicit, groups)
        if settings.k:
            check_size(settings.k, explicit, groups)
        self._k = settings.k or min(max(DEFAULT_K, least, len(pins)), most)
        if settings.max_words:
            mean_length = inputs.posts.column("posts", "words").mean()
            self._k = max(least, likely_size(settings.max_words, mean_length))
        self.pool = load_pool(inputs, self._shortlisted(inputs, rows, run), pins, settings, run)
        if scorer:
            self.pool = with_scores(self.pool, scorer)
        posts = self.pool.candidates
        self._asked, self._k = self._k, min(self._k, int(posts.families.max()) + 1)
        sizes = groups.sizes(settings.shares)
        fairness = Target(settings.fairness, explicit, groups, sizes, capacity)
        self.fairness = with_protected_share(fairness, settings, self._k)
        self._free = self.fairness.notion == "none" and not self.fairness.explicit
        # Without quotas there are no classes to summarize apart.
        approach = "constrained" if self._free and self.approach == "classwise" else self.approach
        self.chooser = chooser_for(self.pool, settings, approach, self._k)

    def fair(self) -> tuple[Summary, list[str]]:
        """The summary, and what fell short in it."""
        posts = self.pool.candidates
        summary = self._solve(self.chooser, self.fairness)
        size = len(summary.picks)
        notices = self.fairness.shortfalls(posts.groups.count(posts.cells[summary.picks]), size)
        if size < self._asked and not self.settings.max_words:
            why = "the input has no more distinct posts"
            if size < self._k:
                why = "the author cap and the quotas allow no more"
            notices.insert(
                0, f"The summary has {size} of the {self._asked} posts asked for: {why}."
            )
        if absent := len({name.strip() for name in self.settings.pin}) - len(posts.pins):
            notices.append(f"{absent} of the pinned posts lie outside this summary's input.")
        if self.approach == "rerank" and isinstance(self.chooser, InOrder) and not self._free:
            picks, said = reordered(summary.picks, self.chooser.ranks, posts, self.settings)
            summary, notices = replace(summary, picks=picks), notices + said
        return summary, notices

    def unconstrained(self) -> Summary:
        """What the method would choose with no regard to groups."""
        chooser = self.chooser
        if self.approach == "classwise":
            chooser = chooser_for(self.pool, self.settings, "constrained", self._k)
        return self._solve(chooser, replace(self.fairness, notion="none", explicit={}))

    def _solve(self, chooser: Chooser, fairness: Target) -> Summary:
        if self.settings.max_words:
            return within_budget(chooser, self.pool.candidates, fairness, self.settings.max_words)
        return solve(chooser, self.pool.candidates, fairness, self._k)

    def _shortlisted(self, inputs: Inputs, rows: Array, run: Map) -> Array:
        settings, method = self.settings, METHODS[self.settings.method]
        if method.limit and len(rows) > method.limit:
            raise InputError(
                f"--method {settings.method} takes at most {method.limit:,} posts, and the input "
                f"has {len(rows):,}. Use fairsumm-plus, or narrow the input with --where."
            )
        if (
            method.kind == "objective"
            and self.approach != "classwise"
            and len(rows) > shortlist.SIZE
        ):
            promise = method.load().promise(Crowd.of(inputs.features), self._k)
            rows = shortlist.best_rows(inputs, rows, promise, self._k, settings, run)
        return rows
