"""Whether summaries say what people said: themes and picks against people's own coding."""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import coded_sets
import numpy as np
import pandas as pd
from measuring import print_table
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

from fairsumm_lib import summarize

K = 10
DRAWS = 5
SETS: dict[str, Callable[[], list[pd.DataFrame]]] = {
    "ArgKP": coded_sets.argkp,
    "Banking77": coded_sets.banking77,
    "CrisisLex, English": lambda: coded_sets.crisislex(english=True),
    "CrisisLex, other languages": lambda: coded_sets.crisislex(english=False),
    "Opinosis": coded_sets.opinosis,
}


def coded(posts: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Each post's `theme`, the `pick` that stands for it, and whether it is `picked` itself."""
    result = summarize(posts.drop(columns="codes"), text="text", id="id", k=K, **options)
    found = posts.merge(result.coded[["id", "theme", "pick"]], on="id")
    return found.assign(picked=found.id.isin(result.posts.id))


def points(posts: pd.DataFrame, picks: pd.DataFrame) -> float:
    """The share of coded posts that have a code in common with some pick."""
    shown = set().union(*picks.codes)
    return float(np.mean([bool(codes & shown) for codes in posts.codes if codes]))


def measures(found: pd.DataFrame) -> dict[str, float]:
    sizes, picks = found.codes.map(len), found[found.picked]
    single, labelled = found[sizes == 1], found[sizes > 0]
    spoken_for, codes = (
        labelled.dropna(subset="pick"),
        dict(zip(picks.id, picks.codes, strict=True)),
    )
    agree = [bool(own & codes[p]) for own, p in zip(spoken_for.codes, spoken_for.pick, strict=True)]
    sides = [points(side, picks) for _, side in found.groupby("group")] if "group" in found else []
    return {
        "Points": points(found, picks),
        "Worse-served stance": min(sides, default=np.nan),
        "Themes": adjusted_mutual_info_score(single.codes.map(min), single.theme),
        "Precision": float(np.mean(agree)) if agree else np.nan,
        "Reach": len(spoken_for) / len(labelled),
        "Other": float((found.theme == "other").mean()),
    }


def figure(value: float) -> str:
    return "–" if np.isnan(value) else f"{value:.3f}".removeprefix("0")


def means(runs: Sequence[pd.DataFrame]) -> dict[str, str]:
    found = pd.DataFrame(map(measures, runs)).mean()
    return {str(name): figure(value) for name, value in found.items()}


def random_points(posts: pd.DataFrame) -> float:
    return float(np.mean([points(posts, posts.sample(K, random_state=n)) for n in range(100)]))


def against_codes(names: Sequence[str], **options: Any) -> None:
    rows: list[dict[str, object]] = []
    for name in names:
        inputs = SETS[name]()
        chance = figure(float(np.mean(list(map(random_points, inputs)))))
        found = means([coded(posts, **options) for posts in inputs])
        rows.append({"Data": name, **found, "Points of random picks": chance})
    print_table(rows)


def stability() -> None:
    rows = []
    for name, posts in (
        ("Bowling Green", coded_sets.bowling_green()),
        ("Claritin", coded_sets.claritin()),
    ):
        before, row = coded(posts), dict[str, object](Data=name)
        for title, count in (("One post removed", 1), ("2% removed", round(0.02 * len(posts)))):
            fewer = (posts.drop(posts.sample(count, random_state=n).index) for n in range(DRAWS))
            pairs = (before.merge(coded(rest), on="id") for rest in fewer)
            agreement = [adjusted_rand_score(both.theme_x, both.theme_y) for both in pairs]
            row[title] = figure(float(np.mean(agreement)))
        rows.append(row)
    print_table(rows)


def right_by_names(posts: pd.DataFrame, file: Path) -> float:
    pd.DataFrame({"name": posts.attrs["names"]}).to_csv(file, index=False)
    found = coded(posts, themes=file)
    single = found[found.codes.map(len) == 1]
    return float(
        (single.codes.map(lambda codes: " ".join(min(codes).split())) == single.theme).mean()
    )


def codebooks() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "themes.csv"
        right = {
            name: figure(float(np.mean([right_by_names(posts, file) for posts in SETS[name]()])))
            for name in ("ArgKP", "Banking77")
        }
    print_table([{"Given only the names": "Posts with the right theme", **right}])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--encoder", help="folder of a sentence-transformers model to measure")
    if encoder := parser.parse_args().encoder:
        against_codes(["ArgKP", "Banking77"], encoder=encoder)
    else:
        against_codes(list(SETS))
        stability()
        codebooks()
