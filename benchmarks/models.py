"""What `--proposal` and `--careful` gain, and how long they take.

The models' answers are cached as in any run, so only a first run is slow.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import coded_sets
import counts
import numpy as np
import pandas as pd
from measuring import print_table

from fairsumm_lib import Settings, summarize
from fairsumm_lib.coding.counts.tone import CLEAR, tones_on
from fairsumm_lib.pipeline import summaries
from fairsumm_lib.request import Request
from fairsumm_lib.steps import Steps
from fairsumm_lib.tables.shards import map_in_threads
from fairsumm_lib.text.masking.names import names_in, without_names

K = 10
SEEDS = 5
ANSWERS = 500
# Model-written: common given names and surnames, put together at random.
NAMES = {
    "British": ("Oliver Grace Mark Rose Siobhan Gareth", "Smith Baker O'Connor Hughes Young"),
    "South Asian": (
        "Priya Arjun Farhan Lakshmi Harpreet Nimal",
        "Patel Chowdhury Iyer Gill Perera",
    ),
    "East Asian": ("Wei Xiaoling Haruto Yuki Min-jun Thanh", "Zhang Tanaka Park Nguyen Li"),
    "African": ("Chidi Amara Kwame Thandiwe Abebe Wanjiru", "Okafor Mensah Dlamini Tesfaye Diallo"),
    "Middle Eastern": (
        "Fatima Yusuf Noor Mehmet Shirin Omar",
        "Al-Sayed Haddad Yılmaz Hosseini Cohen",
    ),
    "Hispanic": ("José Lucía Mateo Ximena João Inés", "García Hernández Silva Quispe Ramírez"),
    "East European": (
        "Agnieszka Dmitri Oksana Bogdan Zsófia Jiří",
        "Kowalski Ivanov Nagy Popescu Novák",
    ),
}
PLANTINGS = (
    "{} was very helpful.",
    "Thanks to {} for listening.",
    "I spoke to {} and nothing happened.",
    "My neighbour {} said the same.",
    "Nurse {} never came back.",
    "Regards, {}",
    "{}'s advice was wrong.",
)


def held_out() -> list[pd.DataFrame]:
    """The numbers of the models were chosen on the other half of the topics."""
    return coded_sets.argkp()[1::2]


def coded(posts: pd.DataFrame, **options: object) -> pd.DataFrame:
    """The true side is not given as a group, as in a survey that did not ask for it."""
    result = summarize(posts[["id", "text"]], text="text", id="id", k=K, **options)
    return posts.merge(result.coded.drop(columns=["text", "group"]), on="id")


def sides() -> None:
    rows = []
    for posts in held_out():
        found = coded(posts, proposal=posts.attrs["motion"])
        decided, true = found[found.side != "unclear"], (found.group == "for").mean()
        rows.append(
            {
                "Decided": len(decided) / len(found),
                "Right": (decided.side == decided.group).mean(),
                "Error of the share for": abs((found.side == "for").mean() - true),
                "The same, among the decided": abs((decided.side == "for").mean() - true),
            }
        )
    figures = pd.DataFrame(rows).agg(["mean", "min", "max"]).map("{:.1%}".format)
    print_table(figures.reset_index(names="Over topics").to_dict("records"))


def opponents() -> None:
    def measures(found: pd.DataFrame) -> dict[str, float]:
        others = found[found.pick.notna() & (found.pick != found.id)]
        picks = found.set_index("id").group[others.pick].to_numpy()
        return {
            "Oppose their pick": (others.group != picks).mean(),
            "Reach": found.pick.notna().mean(),
        }

    rows = []
    for name, careful in {"Default": False, "--careful": True}.items():
        means = pd.DataFrame(measures(coded(posts, careful=careful)) for posts in held_out()).mean()
        rows.append({"": name, **means.map("{:.1%}".format)})
    print_table(rows)


def headings() -> None:
    """A heading speaks for opponents as far as its theme holds both sides."""
    themes = []
    for posts in held_out():
        plain, careful = (coded(posts, careful=careful) for careful in (False, True))
        for (before, after), own in plain.groupby([plain.theme, careful.theme]):
            minority = 1 - own.group.value_counts(normalize=True).max()
            themes += [{"replaced": before != after, "minority": minority}] * (before != "other")
    found = pd.DataFrame(themes).groupby("replaced").minority
    print_table(
        [
            {
                "Headings": "Replaced" if is_replaced else "Kept",
                "Number": len(own),
                "Posts on the smaller side": f"{own.mean():.0%}",
            }
            for is_replaced, own in found
        ]
    )


def mean_f1(posts: pd.DataFrame, checks: int, **options: object) -> str:
    seeds = range(SEEDS if checks else 1)
    return (
        f"{np.mean([counts.checked(posts, checks, seed, **options)['F1'] for seed in seeds]):.3f}"
    )


def languages() -> None:
    posts = coded_sets.ottensen()
    print_table(
        [
            {"F1": name, **{f"{n} checks": mean_f1(posts, n, careful=careful) for n in (0, 100)}}
            for name, careful in {"Default": False, "--careful": True}.items()
        ]
    )


def tone() -> None:
    """Each opinion is judged under its own code, with the coder knowing only the codes' names."""
    posts, opinions = coded_sets.restaurants(), coded_sets.restaurant_opinions()
    names = posts.attrs["names"]
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"name": names}).to_csv(file := Path(folder, "themes.csv"), index=False)
        settings = Settings.parse({"text": "text", "id": "id", "k": K, "themes": file})
        (summary,) = summaries(Steps(), Request.of(posts[["id", "text"]], settings))
    rows = pd.DataFrame({"id": summary.inputs.posts.rows.id.to_pylist()}).reset_index(names="row")
    own = opinions[opinions.code.isin(names)].merge(rows)
    themes = [1 + names.index(code) for code in own.code]
    odds = tones_on(summary.inputs, own.row.to_numpy(), themes, map_in_threads)[0]
    read = np.select([odds >= CLEAR, odds <= -CLEAR], ["praise", "complaint"], "neither")
    table = pd.crosstab(own.polarity, read, normalize="index").map("{:.1%}".format)
    print_table(table.assign(opinions=own.polarity.value_counts()).reset_index().to_dict("records"))


def names() -> None:
    """A name counts as masked if no word of it is left."""
    rng, rows = random.Random(0), []
    texts = iter(coded_sets.patients().text[lambda text: text.str.len() < 200])
    for origin, (given, family) in NAMES.items():
        for number, planting in enumerate(PLANTINGS * 6):
            words = [rng.choice(given.split()), rng.choice(family.split())][: 1 + number % 2]
            name = " ".join(words).lower() if number % 6 == 4 else " ".join(words)
            text = f"{next(texts).strip().rstrip('.')}. {planting.format(name)}"
            rows.append({"origin": origin, "name": name, "text": text})

    def is_masked(row: dict[str, str]) -> bool:
        """Each post alone, since a name that is found in one post is masked in all."""
        frame = pd.DataFrame({"text": [row["text"]]})
        (shown,) = summarize(frame, k=1, redact=True, careful=True, language="en").posts.text
        return not any(word in shown for word in row["name"].split())

    found = pd.DataFrame(rows).assign(masked=list(map(is_masked, rows)))
    shares = {
        "All": found.masked.mean(),
        "In small letters": found.masked[found.name.str.islower()].mean(),
        **found.groupby("origin").masked.mean(),
    }
    print_table([{"Names": name, "Masked": f"{share:.0%}"} for name, share in shares.items()])


def other_words() -> None:
    """Few of these posts name a person. The words are printed, so that they can be judged."""
    comments = coded_sets.patients().text.drop_duplicates()
    reviews = coded_sets.restaurants().text.drop_duplicates().sample(700, random_state=0)
    for texts in map(list, (comments[comments.str.len() < 400], reviews)):
        words = names_in(texts)
        changed = sum(without_names(text, words) != text for text in texts)
        print(f"{changed} of {len(texts):,} posts have a mask:", *sorted(words))


def seconds() -> None:
    """With the models downloaded, and at first none of their answers cached."""

    def timed(folder: str, *options: str) -> str:
        command = [Path(sys.executable).with_name("fairsumm"), "summarize", "posts.csv", *options]
        own, start = os.environ | {"FAIRSUMM_CACHE": folder}, time.perf_counter()
        subprocess.run(command, cwd=folder, env=own, check=True, capture_output=True)
        return f"{time.perf_counter() - start:.1f} s"

    rows = []
    for name, more in product(("patients", "ottensen"), ((), ("--redact",))):
        with tempfile.TemporaryDirectory() as folder:
            counts.SETS[name]()[["text"]][:ANSWERS].to_csv(Path(folder, "posts.csv"), index=False)
            first, again = (timed(folder, "--careful", *more) for _ in range(2))
            times = {"--careful": first, "Again": again, "Default": timed(folder, *more)}
        rows.append({"": " ".join([name, *more]), **times})
    print_table(rows)


PARTS = {
    "sides": sides,
    "opponents": opponents,
    "headings": headings,
    "languages": languages,
    "tone": tone,
    "names": names,
    "other-words": other_words,
    "time": seconds,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    for part in parser.parse_args().only:
        PARTS[part]()
