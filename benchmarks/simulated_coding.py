"""Answers whose themes, weights and coder are drawn at random, and then counted by the product."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import expit, logit

from fairsumm_lib import summarize
from fairsumm_lib.coding.assignments import CERTAIN, LIKELY, Assignments
from fairsumm_lib.coding.checks.checks import CHECKS_SCHEMA, Checks, PlacedChecks
from fairsumm_lib.coding.checks.order import Order
from fairsumm_lib.coding.codebook.codebook import plain_codebook
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.read.posts import Rows
from fairsumm_lib.tables.arrays import Ragged
from fairsumm_lib.tables.shards import map_in_threads

GROUPS = {"a": 500, "b": 300, "c": 200}
SHARES = np.array([0.03, 0.05, 0.08, 0.12, 0.2, 0.3])
# How far apart the coder's evidence is with a theme and without it, in standard deviations.
_SKILL = 3.0
# The share of a theme's answers in which it sees no sign of the theme at all.
_UNSEEN = 0.3


@cache
def _inputs() -> CodedPosts:
    groups = np.repeat(list(GROUPS), list(GROUPS.values()))
    letters = np.random.default_rng(0).choice(list("abcdefghiklmnoprstu"), (len(groups), 3, 6))
    texts = [" ".join(map("".join, words)) for words in letters]
    posts = pd.DataFrame({"text": texts, "group": groups, "w": 1.0})
    inputs = summarize(posts, text="text", group="group", weight="w", k=3)._summary.inputs
    return replace(inputs, codebook=plain_codebook([f"Theme {share}" for share in SHARES]))


def measures(seed: int, times: float, spread: float, checks: int) -> dict[str, float]:
    """The writers of one theme weigh so many `times` as much, and all weights have this lognormal
    `spread`. Groups do not differ. Without checks, the coder makes no errors."""
    random, inputs, heavy = np.random.default_rng(seed), _inputs(), seed % len(SHARES)
    truth = random.random((len(inputs.posts.rows), len(SHARES))) < SHARES
    weights = np.where(truth[:, heavy], times, 1) * random.lognormal(0, spread, len(truth))
    is_seen = truth & (random.random(truth.shape) > _UNSEEN)
    evidence = _SKILL * (random.normal(_SKILL * is_seen) - _SKILL / 2)
    chances = expit(logit(SHARES) + evidence) if checks else truth
    counts = _counted(inputs, truth, weights, np.rint(CERTAIN * chances), checks, seed)

    expected = SHARES.copy()
    expected[heavy] *= times / (1 + (times - 1) * SHARES[heavy])
    by_group = counts.by_group()
    low, high = (np.array(by_group[f"{end}_by_group"][1:]).T for end in ("low", "high"))
    in_groups = (low <= expected) & (expected <= high)
    found = {
        "False differences": bool(counts.said.differences()[0]),
        "Groups, that theme": in_groups[:, heavy].mean(),
        "Groups, all": in_groups.mean(),
    }
    if checks:
        true, totals = np.average(truth, axis=0, weights=weights), counts.totals()
        low, high = (totals[f"share_{end}"].to_numpy()[1:] for end in ("low", "high"))
        held = (low <= true) & (true <= high)
        found |= {"Overall, that theme": held[heavy], "Overall, all": held.mean()}
        found["±"] = (high - low).mean() / 2
    return found


def _counted(
    inputs: CodedPosts,
    truth: np.ndarray,
    weights: np.ndarray,
    chances: np.ndarray,
    checks: int,
    seed: int,
) -> Counts:
    def themes(marks: np.ndarray) -> list[list[int]]:
        return [(1 + np.flatnonzero(own)).tolist() for own in marks]

    rows = inputs.posts.rows.load().drop_columns("weight").append_column("weight", [weights])
    posts = replace(inputs.posts, rows=Rows.of(rows), unit=1000)
    is_checked = Order.of(posts, inputs.writers.rows.cell, seed).position <= checks
    judged = [
        {"row": row, "themes": own, "unasked": [], "is_random": True}
        for row, own in zip(np.flatnonzero(is_checked), themes(truth[is_checked]), strict=True)
    ]
    members = {
        "themes": themes(np.where(is_checked[:, None], truth, chances >= LIKELY)),
        "check": np.where(is_checked, np.cumsum(is_checked) - 1, -1),
        "chances": Ragged.of_matrix(chances.astype(np.uint8)).to_arrow(),
    }
    inputs = replace(
        inputs,
        posts=posts,
        checks=PlacedChecks(Checks.of(pa.Table.from_pylist(judged, CHECKS_SCHEMA)), []),
        themes=replace(
            inputs.themes, members=Assignments.of(pa.table(members)), count=1 + len(SHARES)
        ),
    )
    return Counts(Answers.of(inputs, seed, map_in_threads), map_in_threads)
