"""A kept coder: what it loses against coding afresh, and whether it notices what is new."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import coded_sets
import counts
import numpy as np
import pandas as pd
from measuring import SHARED, print_table
from sklearn.metrics import adjusted_mutual_info_score

from fairsumm_lib import Result, summarize

CHECKS = 100
PLANTED = 0.04
TRIALS = 10


def run(posts: pd.DataFrame, **options: Any) -> Result:
    return summarize(posts.drop(columns="codes"), text="text", id="id", k=5, **options)


def halves(posts: pd.DataFrame, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    posts = posts.sample(frac=1, random_state=seed)
    return posts[: len(posts) // 2], posts[len(posts) // 2 :]


def checks_of(posts: pd.DataFrame) -> pd.DataFrame:
    coded = counts.with_truth(counts.run(posts), posts)
    right = coded.codes.map(lambda codes: "; ".join(sorted(codes)) or "other")
    return coded.assign(checked=right[coded.check_order <= CHECKS]).drop(columns=["given", "codes"])


def ami(result: Result, posts: pd.DataFrame) -> float:
    coded = counts.with_truth(result, posts)
    coded = coded[coded.codes.map(len) == 1]
    return float(adjusted_mutual_info_score(coded.codes.map(min), coded.theme))


def kept_and_afresh(posts: pd.DataFrame, seed: int) -> dict[str, tuple[float, float]]:
    """On the second half. With checks, each coder has those of the half that it is fitted on."""
    first, second = halves(posts, seed)
    with tempfile.TemporaryDirectory() as folder:
        named, taught, found = (Path(folder) / name for name in "abc")
        counts.run(first, coder=named)
        counts.run(first, coder=taught, checked=checks_of(first))
        run(first, coder=found)
        results = {
            "F1, names only": (counts.run(second, coder=named), counts.run(second)),
            f"F1, {CHECKS} checks": (
                counts.run(second, coder=taught),
                counts.run(second, checked=checks_of(second)),
            ),
        }
        scores = {
            name: (counts.measures(kept, second)["F1"], counts.measures(afresh, second)["F1"])
            for name, (kept, afresh) in results.items()
        }
        return scores | {
            "AMI, found": (ami(run(second, coder=found), second), ami(run(second), second))
        }


def loss(seeds: int) -> None:
    rows = []
    for name, load in (counts.SETS | {"napire": coded_sets.napire}).items():
        runs = [kept_and_afresh(load(), seed) for seed in range(seeds)]
        means = {key: np.mean([each[key] for each in runs], axis=0) for key in runs[0]}
        rows.append(
            {"Kept / afresh": name} | {k: f"{a:.3f} / {b:.3f}" for k, (a, b) in means.items()}
        )
    print_table(rows)


def plantings(seed: int) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Old posts, and those of a subject that they lack."""
    rng = np.random.default_rng(seed)
    queries = pd.read_csv(SHARED / "banking77" / "test.csv")
    new, *old = rng.permutation(sorted(set(queries.category)))
    yield "Banking77", queries[queries.category.isin(old[:48])], queries[queries.category == new]
    topics = [coded_sets.argkp()[at] for at in rng.permutation(len(coded_sets.argkp()))]
    yield "ArgKP", pd.concat(topics[1:9]), topics[0]
    own, other = rng.permutation(["restaurants", "patients", "laptops"])[:2]
    sentences = coded_sets.opinosis()[seed % len(coded_sets.opinosis())]
    subject = sentences.codes.map(min)
    if own == "laptops":
        own = other
    yield "Reviews", counts.SETS[own](), sentences[subject == subject.mode()[0]]


def trial(old: pd.DataFrame, planted: pd.DataFrame, seed: int) -> dict[str, float]:
    def numbered(posts: pd.DataFrame, letter: str) -> pd.DataFrame:
        ids = [f"{letter}{number}" for number in range(len(posts))]
        return pd.DataFrame({"id": ids, "text": posts.text.tolist(), "codes": None})

    first, second = halves(numbered(old, "a"), seed)
    planted = numbered(planted, "new").sample(frac=1, random_state=seed)
    planted = planted[: round(PLANTED * len(second) / (1 - PLANTED))]
    with tempfile.TemporaryDirectory() as folder:
        coder = Path(folder) / "coder.json"
        run(first, coder=coder)
        later, quiet = run(pd.concat([second, planted]), coder=coder), run(second, coder=coder)
        both = pd.concat([first.assign(wave="1"), second.assign(wave="2")])
        trend = run(both, coder=coder, trend="wave").to_dict()["trend"]
    examples = (each["examples"] for each in later.to_dict()["suggested_themes"])
    coded = later.coded
    return {
        "Suggested": any(2 * planted.text.isin(own).sum() > len(own) for own in examples),
        "Its posts under other": (coded.theme[coded.id.isin(planted.id)] == "other").mean(),
        "Nothing planted: suggests": bool(quiet.to_dict()["suggested_themes"]),
        "Nothing planted: calls a change": any(trend.values()),
    }


def novelty(trials: int) -> None:
    rows = [
        {"Data": name, **trial(old, planted, seed)}
        for seed in range(trials)
        for name, old, planted in plantings(seed)
    ]
    means = pd.DataFrame(rows).groupby("Data", sort=False).mean()
    print_table(means.map("{:.0%}".format).reset_index().to_dict("records"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["loss", "novelty"])
    parser.add_argument("--seeds", type=int)
    arguments = parser.parse_args()
    if arguments.table == "loss":
        loss(arguments.seeds or 3)
    else:
        novelty(arguments.seeds or TRIALS)


if __name__ == "__main__":
    main()
