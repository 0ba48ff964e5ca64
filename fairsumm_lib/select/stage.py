"""Chooses the fair summary, and the unconstrained one that it is compared with."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fairsumm_lib.errors import InputError
from fairsumm_lib.fairness.explicit import check_size, parse_quotas, size_range
from fairsumm_lib.fairness.target import Target
from fairsumm_lib.outputs.selection import Picks, Places, Prepared, Selection
from fairsumm_lib.registry import METHODS
from fairsumm_lib.select import shortlist
from fairsumm_lib.select.approaches import Chooser, InOrder, Maximizing, chooser_for
from fairsumm_lib.select.budget import likely_size, within_budget
from fairsumm_lib.select.pool import eligible_rows, load_pool, with_scores
from fairsumm_lib.select.rerank import reordered, with_protected_share
from fairsumm_lib.select.solve import Choice, solve
from fairsumm_lib.settings.summary import DEFAULT_K, Scorer, SelectSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map, Workspace


def select(
    inputs: Prepared, settings: SelectSettings, space: Workspace, scorer: Scorer | None = None
) -> Selection:
    selector = Selector(inputs, settings, space.map, scorer)
    (summary, notices), free = selector.fair(), selector.unconstrained()
    rows, pins = selector.pool.corpus.positions, selector.pool.candidates.pins

    def picks(choice: Choice) -> Picks:
        columns = {"row": rows[choice.picks], "pinned": np.isin(choice.picks, pins)}
        return Picks.of(pa.table(columns), space.keep)

    governed = selector.fairness.due(1) > 0
    places = {"low": summary.quotas.low, "high": summary.quotas.high, "governed": governed}
    valued = isinstance(selector.chooser, Maximizing)
    return Selection(
        picks=picks(summary),
        unconstrained=picks(free),
        places=Places.of(pa.table(places), space.keep),
        method=settings.method,
        approach=selector.approach,
        fairness=selector.fairness.notion,
        explicit=bool(selector.fairness.explicit),
        shares=settings.shares,
        objective=summary.value if valued else None,
        unconstrained_objective=free.value if valued else None,
        notices=notices,
    )


class Selector:
    """One method, ready to summarize one input."""

    def __init__(
        self, inputs: Prepared, settings: SelectSettings, run: Map, scorer: Scorer | None = None
    ) -> None:
        self.settings = settings
        self.approach = settings.approach or (
            "rerank" if settings.rerank_p else METHODS[settings.method].approach
        )
        rows, pins = eligible_rows(inputs)
        self._groupless_pins = len(inputs.edits.pinned) - len(pins)
        groups = inputs.labels.groups()
        capacity = groups.count(inputs.labels.rows.cell[rows])
        explicit = parse_quotas(settings.quota, groups, capacity)
        least, most = size_range(explicit, groups)
        if settings.k:
            check_size(settings.k, explicit, groups)
        self._k = settings.k or min(max(DEFAULT_K, least, len(pins)), most)
        if settings.max_words:
            mean_length = inputs.posts.content.texts.length.mean()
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

    def fair(self) -> tuple[Choice, list[str]]:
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
        if self._groupless_pins:
            notices.append(
                f"{self._groupless_pins} of the pinned posts have no group, and are left out."
            )
        if self.approach == "rerank" and isinstance(self.chooser, InOrder) and not self._free:
            picks, said = reordered(summary.picks, self.chooser.ranks, posts, self.settings)
            summary, notices = replace(summary, picks=picks), notices + said
        return summary, notices

    def unconstrained(self) -> Choice:
        """What the method would choose with no regard to groups."""
        chooser = self.chooser
        if self.approach == "classwise":
            chooser = chooser_for(self.pool, self.settings, "constrained", self._k)
        return self._solve(chooser, replace(self.fairness, notion="none", explicit={}))

    def _solve(self, chooser: Chooser, fairness: Target) -> Choice:
        if self.settings.max_words:
            return within_budget(chooser, self.pool.candidates, fairness, self.settings.max_words)
        return solve(chooser, self.pool.candidates, fairness, self._k)

    def _shortlisted(self, inputs: Prepared, rows: Array, run: Map) -> Array:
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
            estimate = method.load().estimate(inputs.features.crowd(), self._k)
            rows = shortlist.best_rows(inputs, rows, estimate, self._k, settings, run)
        return rows
