"""A job's themes from run to run."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from crowds import POINTS, TOPICS, answers, codebook, crowd, filled
from jobs import decoded, erasure_of, job_result, run_job
from processes import write_settled
from selectolax.lexbor import LexborHTMLParser

from fairsumm_lib import summarize
from fairsumm_lib.coding import apply
from fairsumm_lib.report.terms import percent

pytestmark = pytest.mark.usefixtures("job_folder")
NOTHING = {"new_themes": [], "rising_themes": [], "falling_themes": []}


def after(posts, **options):
    write_settled(posts, Path("posts/1.csv"))
    return job_result(k=5, text="text", fairness="none", **options)


def over_time():
    """The section's text, and its table of themes by run."""
    page = LexborHTMLParser(Path("store/runs/posts/latest/report.html").read_text("utf-8"))
    (section,) = [each.parent for each in page.css("h2") if each.text() == "Over time"]
    rows = [[cell.text() for cell in row.iter()] for row in section.css_first("table").css("tr")]
    return section.text(), pd.DataFrame(rows[1:], columns=rows[0]).set_index("Theme")


@pytest.mark.slow
def test_more_of_the_same_posts_keep_the_themes_and_announce_nothing(sample):
    posts = pd.read_csv(sample)
    before, now = after(posts.sample(frac=0.8, random_state=0)), after(posts)
    assert [t["id"] for t in now["themes"]] == [t["id"] for t in before["themes"]]
    assert (now["trend"], now["suggested_themes"]) == (NOTHING, [])
    afresh = after(posts, refresh="themes")
    assert [t["id"] for t in afresh["themes"]] != [t["id"] for t in before["themes"]]
    assert "That is a break" in over_time()[0]


@pytest.mark.parametrize(("kind", "kept"), [("new", 0), ("rising", 30), ("falling", 30)])
def test_a_subject_is_announced_when_its_posts_arrive_or_go(kind, kept):
    posts = crowd({"a": 400})
    on_buses = posts.text.map(lambda text: text.split()[0] in TOPICS[0].split())
    periods = [pd.concat([posts[~on_buses], posts[on_buses][:kept]]), posts]
    before, now = map(after, periods[:: -1 if kind == "falling" else 1])
    (number,) = now["trend"][f"{kind}_themes"]
    assert now["trend"] == NOTHING | {f"{kind}_themes": [number]}
    expected = kept if kind == "falling" else on_buses.sum()
    assert now["themes"][number]["rows"] == pytest.approx(expected, rel=0.1)
    assert {t["id"] for t in before["themes"]} <= {t["id"] for t in now["themes"]}


def test_a_small_job_gains_a_theme_for_a_dozen_posts():
    old = crowd({"a": 40, "b": 20})
    ferries = pd.DataFrame({"text": [f"ferry harbour cancelled day{n}" for n in range(12)]})
    after(old[["text"]])
    now = after(pd.concat([old[["text"]], ferries]))
    words = [set(now["themes"][n]["words"]) for n in now["trend"]["new_themes"]]
    assert words == [{"ferry", "harbour", "cancelled"}]


def days(count):
    posts = [answers(80, seed).assign(time=f"2025-03-{1 + seed:02} 06:00") for seed in range(count)]
    posts = pd.concat(posts, ignore_index=True)
    posts["weight"] = np.random.default_rng(0).integers(1, 4, len(posts))
    for time, own in posts.groupby("time"):
        write_settled(own.drop(columns="truth"), Path(f"posts/{time[:10]}.csv"))
    return posts


OPTIONS = {"text": "text", "id": "id", "weight": "weight", "k": 4, "fairness": "none"}


def day(number, **options):
    until = f"2025-03-{number + 1:02} 00:00"
    return job_result(window="24h", until=until, themes="mine.csv", **OPTIONS, **options)


def shares(result):
    return {theme["label"]: percent(theme["share"]) for theme in result["themes"][1:]}


@pytest.mark.slow
def test_each_figure_is_its_runs_own_or_says_that_it_was_coded_again():
    posts = days(4)
    codebook(Path())
    first = day(1, coded="coded.csv", name="trial")
    checks = filled(
        pd.read_csv("coded.csv"),
        posts.set_index("id").truth.str[:5].map({name[:5]: name for name in POINTS}),
        40,
    )
    checks.to_csv("checks.csv", index=False)
    results = [day(number, checked="checks.csv") for number in (1, 2, 3)]
    assert shares(results[0]) != shares(first)
    said, table = over_time()
    assert [own.drop("Posts").to_dict() for _, own in table.items()] == list(map(shares, results))
    assert "†" not in said

    (coder,) = Path("store/coders/posts").glob("*.json")
    whole = summarize("posts", coder=coder, trend="day", **OPTIONS).to_dict()
    for period, result in zip(whole["periods"][1:], results[1:], strict=False):
        expected = [theme["share"] for theme in result["themes"]]
        assert [theme["share"] for theme in period["themes"]] == pytest.approx(expected)

    codebook(Path(), [*POINTS, "Fines"])
    Path("posts/2025-03-02.csv").unlink()
    day(4, checked="checks.csv")
    said, table = over_time()
    assert [label[-1] for label in table] == ["†", "‡", "†", "n"]
    assert table.iloc[:, 1].drop(["Posts", "Fines"]).to_dict() == shares(results[1])
    assert list(table.loc["Fines"] == "–") == [False, True, False, False]
    assert re.search("Coded again.*a break", said)


@pytest.mark.slow
def test_a_rename_refits_nothing_and_only_new_posts_are_coded(monkeypatch):
    days(1)
    options = OPTIONS | {"out": "out"}
    before = job_result(**options)
    (coder,) = Path("store/coders/posts").glob("*.json")
    kept, themes = coder.read_bytes(), pd.read_csv("out/themes.csv")
    themes.loc[0, "name"] = "Renamed"
    themes[::-1].to_csv("mine.csv", index=False)
    job_result(**options, themes="mine.csv")

    coded, tokenized = [], apply.blanked
    monkeypatch.setattr(apply, "blanked", lambda *own: coded.append(own[1]) or tokenized(*own))
    write_settled(answers(7, 9).assign(weight=1).drop(columns="truth"), Path("posts/more.csv"))
    finished = run_job("posts", **options, themes="mine.csv")
    assert [len(words.ids) for words in coded] == [7]
    assert (coder.read_bytes(), finished.notices) == (kept, [])
    assert over_time()[1].filter(like="Renamed", axis=0).iloc[0, 0] == percent(
        before["themes"][1]["share"]
    )


@pytest.mark.slow
def test_a_forgotten_post_leaves_the_coder_and_the_others_keep_their_themes():
    posts = answers(120).drop(columns="truth")
    posts.loc[0, "text"] += " Ask at Quillmarsh."
    after(posts, id="id", coded="before.csv")
    before = pd.read_csv("before.csv").set_index("id").themes
    assert "quillmarsh" in decoded("store/coders")
    erasure_of("a0-0").carry_out()
    assert "quillmarsh" not in decoded("store")
    after(posts, id="id", coded="after.csv")
    assert pd.read_csv("after.csv").set_index("id").themes.equals(before[1:])
