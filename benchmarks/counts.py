"""Whether counts are true: people's codes are the codebook, and their coding is the checks."""

import argparse
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import coded_sets
import numpy as np
import pandas as pd
import simulated_coding
from measuring import print_table

from fairsumm_lib import Result, summarize

SETS = {
    "restaurants": coded_sets.restaurants,
    "laptops": coded_sets.laptops,
    "patients": coded_sets.patients,
    "ottensen": coded_sets.ottensen,
}
SEEDS = 20
CHOSEN_ERRORS = 50
REPORTS = 100
# For each seed.
SIMULATIONS = 60


def run(posts: pd.DataFrame, **options: Any) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "themes.csv"
        parents = posts.attrs.get("parents", {})
        rows = [{"name": name, "parent_id": parents.get(name)} for name in posts.attrs["names"]]
        rows += [{"name": name, "theme_id": name} for name in dict.fromkeys(parents.values())]
        pd.DataFrame(rows).to_csv(file, index=False)
        return summarize(
            posts.drop(columns="codes"), text="text", id="id", k=5, themes=file, **options
        )


def with_truth(result: Result, posts: pd.DataFrame) -> pd.DataFrame:
    """The coded rows, with the themes that were `given` and people's `codes`."""
    coded = result.coded
    given = coded.get("themes", coded.theme).map(lambda names: set(names.split("; ")) - {"other"})
    return coded.assign(given=given).merge(posts[["id", "codes"]], on="id")


def measures(result: Result, posts: pd.DataFrame) -> dict[str, float]:
    coded = with_truth(result, posts)
    free = coded[coded.checked.isna()] if "checked" in coded else coded
    right = sum(len(given & codes) for given, codes in zip(free.given, free.codes, strict=True))
    facts, parents = result.to_dict(), posts.attrs.get("parents", {})
    # Where there are parents, it is their shares that are judged.
    themes = pd.DataFrame(facts["parent_themes"] or facts["themes"][1:])
    codes = [{parents.get(code, code) for code in own} for own in coded.codes]
    true = themes.label.map(
        lambda name: np.average([name in own for own in codes], weights=coded.get("weight"))
    )
    found = {
        "F1": 2 * right / max(sum(map(len, [*free.given, *free.codes])), 1),
        "Error": 100 * (themes.share - true).abs().mean(),
    }
    if "share_low" in themes and themes.share_low.notna().any():
        held = true.between(themes.share_low - 1e-9, themes.share_high + 1e-9)
        found["Held"] = 100 * held.mean()
        found["Half-width"] = 50 * (themes.share_high - themes.share_low).mean()
    return found


def checked(
    posts: pd.DataFrame, checks: int, seed: int, errors: int = 0, **options: Any
) -> dict[str, float]:
    """The analyst checks the first answers of the order, and corrects some `errors` besides."""
    first = run(posts, seed=seed, **options)
    if not checks:
        return measures(first, posts)
    coded = with_truth(first, posts)
    done = coded.check_order <= checks
    # The most misleading choice: only answers in which the commonest code was missed.
    commonest = coded.codes.explode().mode()[0]
    missed = (coded.codes - coded.given).map(lambda codes: commonest in codes) & ~done
    done |= missed & (missed.cumsum() <= errors)
    coded["checked"] = coded.codes.map(lambda codes: "; ".join(sorted(codes)) or "other")[done]
    filled = coded.drop(columns=["given", "codes"])
    return measures(run(posts, seed=seed, checked=filled, **options), posts)


def report(cases: dict[str, Callable[[pd.DataFrame, int], dict[str, float]]], seeds: int) -> None:
    rows = []
    for case, measure in cases.items():
        means = pd.DataFrame(
            {
                name: pd.DataFrame([measure(load(), seed) for seed in range(seeds)]).mean()
                for name, load in SETS.items()
            }
        )
        each = {name: f"{own['F1']:.3f}, {own['Error']:.1f}" for name, own in means.items()}
        overall = means.mean(axis=1)
        rows.append(
            {"": case, **each, **overall.map("{:.1f}".format), "F1": f"{overall['F1']:.3f}"}
        )
    print_table(rows)


def by_checks(seeds: int) -> None:
    report({f"{n} checks": lambda p, s, n=n: checked(p, n, s) for n in (50, 100, 200)}, seeds)


def weighted(posts: pd.DataFrame, seed: int) -> dict[str, float]:
    """Long answers weigh more, so weights go with the coder's errors."""
    noise = np.random.default_rng(seed).lognormal(0, 0.6, len(posts))
    return checked(posts.assign(w=noise * posts.text.str.len() ** 0.3), 100, seed, weight="w")


def heavy_theme(posts: pd.DataFrame, seed: int) -> dict[str, float]:
    names = posts.attrs["names"]
    weights = posts.codes.map(lambda codes: 5 if names[seed % len(names)] in codes else 1)
    return checked(posts.assign(w=weights), 100, seed, weight="w")


def with_campaign(posts: pd.DataFrame, seed: int) -> dict[str, float]:
    letter = posts[posts.text.str.len() > 60].sample(1, random_state=seed)
    copies = letter.loc[letter.index.repeat(len(posts))].assign(id="c" + posts.id.to_numpy())
    both = pd.concat([posts, copies], ignore_index=True)
    both.attrs = posts.attrs
    return checked(both, 100, seed)


def hard_cases(seeds: int) -> None:
    cases = {
        "With chosen corrections": lambda posts, seed: checked(posts, 100, seed, CHOSEN_ERRORS),
        "Weighted": weighted,
        "One theme's writers weigh five times as much": heavy_theme,
        "A campaign of half the rows": with_campaign,
    }
    report(cases, seeds)


def of_parents(seeds: int) -> None:
    posts, rows = coded_sets.napire(), []
    for checks, count in {0: 1, 100: seeds, len(posts): 1}.items():
        means = pd.DataFrame([checked(posts, checks, seed) for seed in range(count)]).mean()
        rows.append({"Checks": checks, **means.drop("F1").map("{:.1f}".format)})
    print_table(rows)


def false_differences(_: int) -> None:
    """Groups are drawn at random, and one of them is then given something that is no view."""
    answers = coded_sets.restaurants()

    def drawn(seed: int, size: int) -> pd.DataFrame:
        posts = answers.sample(size, random_state=seed).reset_index(drop=True)
        sides, channels = np.resize(["east", "west"], size), np.resize(list("abcde"), size)
        return posts.assign(side=sides, channel=channels, who=posts.id)

    def campaign(seed: int) -> Result:
        posts = drawn(seed, 600)
        letter = posts[(posts.side == "east") & posts.text.str.contains("service")].iloc[[0] * 150]
        return run(_joined(posts, letter), group="side")

    def prolific(seed: int) -> Result:
        posts = drawn(seed, 1200)
        own = posts[600:][posts[600:].codes.map(lambda codes: "service" in codes)]
        both = _joined(posts[:600], own.assign(side="east", who="one"))
        return run(both, group=["side", "channel"], author="who")

    def longer(seed: int) -> Result:
        posts = drawn(seed, 1200)
        more = posts.text.shift(-600) + " " + posts.text.shift(-599)
        texts = posts.text.where(posts.side == "west", posts.text + " " + more)
        return run(posts.assign(text=texts)[:600], group="side")

    cases = {"A campaign": campaign, "A prolific writer": prolific, "Longer answers": longer}
    cases["Chance alone"] = lambda seed: run(drawn(seed, 600), group="side")
    false = {
        name: sum(bool(case(seed).to_dict()["differences"]) for seed in range(REPORTS))
        for name, case in cases.items()
    }
    print_table([{"": f"Reports of {REPORTS} with a difference", **false}])


def under_weights(seeds: int) -> None:
    """In per cent: the reports with a false difference, and the intervals that hold."""
    kinds = {"Equal": (1, 0), "Random": (1, 0.6), "One theme × 5": (5, 0), "Both": (5, 0.6)}
    rows = []
    for (kind, weights), checks in product(kinds.items(), (0, 100)):
        runs = (simulated_coding.measures(s, *weights, checks) for s in range(SIMULATIONS * seeds))
        means = 100 * pd.DataFrame(runs).mean()
        rows.append({"Weights": kind, "Checks": checks, **means.map("{:.1f}".format)})
    print_table(rows)


def _joined(posts: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    both = pd.concat([posts, more], ignore_index=True)
    both["id"], both.attrs = both.index, posts.attrs
    return both


PARTS: dict[str, Callable[[int], None]] = {
    "names": lambda _: report({"Names only": lambda posts, seed: checked(posts, 0, seed)}, 1),
    "checks": by_checks,
    "hard": hard_cases,
    "parents": of_parents,
    "differences": false_differences,
    "weights": under_weights,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", type=int, default=SEEDS)
    arguments = parser.parse_args()
    for part in arguments.only:
        PARTS[part](arguments.seeds)
