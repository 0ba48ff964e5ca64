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
DRAWS, RERUNS, SHUFFLES = 5, 20, 100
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
    for name, inputs in {
        "Bowling Green": [coded_sets.bowling_green()],
        "Claritin": [coded_sets.claritin()],
        "Remesh": coded_sets.remesh(),
        **{name: load()[:4] for name, load in SETS.items()},
    }.items():
        agreement = []
        for posts in inputs:
            before = coded(posts)
            for seed in range(DRAWS):
                both = before.merge(coded(posts.sample(frac=0.98, random_state=seed)), on="id")
                agreement.append(adjusted_rand_score(both.theme_x, both.theme_y))
        rows.append({"Data": name, "2% removed": figure(float(np.mean(agreement)))})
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


def bertopic() -> None:
    """BERTopic's defaults, with its usual model. The picks are its largest topics' examples."""
    from bertopic import BERTopic

    def run(posts: pd.DataFrame) -> pd.DataFrame:
        texts = posts.text.tolist()
        model = BERTopic()
        model.umap_model.random_state = 0
        topics, _ = model.fit_transform(texts)
        shown = [docs for topic, docs in sorted(model.representative_docs_.items()) if topic >= 0]
        picks = [docs[rank] for rank in range(3) for docs in shown if rank < len(docs)][:K]
        themes = ["other" if topic < 0 else str(topic) for topic in topics]
        picked = posts.text.isin(picks) & ~posts.text.duplicated()
        return posts.assign(theme=themes, picked=picked, pick=None)

    print_table([{"Data": n, **means(list(map(run, SETS[n]())))} for n in ("ArgKP", "Banking77")])


def document(posts: pd.DataFrame) -> Any:
    return summarize(posts.drop(columns="codes"), text="text", id="id", k=K).to_dict()


def differences() -> None:
    """Three groups at random; then one of them gets many of the writers on one subject."""
    posts, random = coded_sets.bowling_green(), np.random.default_rng(0)
    groups = random.choice(list("abc"), len(posts), p=[0.55, 0.3, 0.15])
    called = sum(
        bool(document(posts.assign(group=random.permutation(groups)))["differences"])
        for _ in range(SHUFFLES)
    )
    row: dict[str, object] = {"Shuffles that call out a difference": f"{called} of {SHUFFLES}"}
    subjects = ("school", "traffic", "homeless|housing", "drug|opioid", "wage|job")
    for share in (0.5, 0.8):
        found = 0
        for subject in subjects:
            draws = np.random.default_rng(1).random(len(posts))
            moved = posts.text.str.contains(subject, case=False) & (draws < share)
            result = document(posts.assign(group=np.where(moved, "c", groups)))
            found += any(
                result["groups"][each["group"]]["name"] == "c"
                and pd.Series(result["themes"][each["theme"]]["words"]).str.contains(subject).any()
                for each in result["differences"]
            )
        row[f"Found, if {share:.0%} of a subject's writers move"] = f"{found} of {len(subjects)}"
    print_table([row])


PARTS: dict[str, Callable[[], None]] = {
    "codes": lambda: against_codes(list(SETS)),
    "stability": stability,
    "codebooks": codebooks,
    "differences": differences,
    "bertopic": bertopic,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--encoder", help="folder of a sentence-transformers model to measure")
    arguments = parser.parse_args()
    if arguments.encoder:
        against_codes(["ArgKP", "Banking77"], encoder=arguments.encoder)
    else:
        for part in arguments.only:
            PARTS[part]()
