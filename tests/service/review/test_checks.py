import re
from pathlib import Path

import pandas as pd
import pytest

from fairsumm.service.review.checking import Checking


@pytest.mark.slow
def test_checks_follow_the_order_and_narrow_the_intervals(tab, summarized):
    summarized("--coded", "coded.csv")
    coded = pd.read_csv("coded.csv").sort_values("check_order").drop_duplicates("check_order")
    tab.open("check")
    assert tab.texts("#answer") == [coded.text.iloc[0]]
    assert tab.texts(".choice bdi")[0] == coded.theme.iloc[0]
    assert not tab.page.css("[checked]")
    assert coded.group.iloc[0] not in tab.page.css_first("main").html

    def progress():
        tab.open("counts")
        said = " ".join(tab.texts("p"))
        tab.open("check")
        return said

    tab.check(10)
    assert "After 20 more" in progress()
    tab.check(22)
    margin, more = re.search(r"±([\d.]+) points. About (\d+) more", progress()).groups()
    result = summarized()
    gaps = [(t["share_high"] - t["share"], t["share"] - t["share_low"]) for t in result["themes"]]
    assert margin == f"{100 * max(map(max, gaps)):.1f}"
    assert (result["checks"]["random"], len(result["notices"])) == (32, 1)
    assert list(pd.read_csv("posts-review/checks.csv").text) == list(coded.text[:32])
    tab.check(int(more))
    assert "Every share is within ±5 points." in progress()


@pytest.mark.slow
def test_checks_outlive_edits_and_are_asked_again_about_a_new_theme(tab, summarized):
    tab.open("check")
    tab.check(30)
    tab.open("themes")
    tab.do("describe", theme=1, name="OK")
    tab.do("merge", theme=2, merged=3)
    tab.do("delete", theme=3)
    tab.do("add", name="Night")
    result = summarized()
    assert [t["label"] for t in result["themes"] if t["share_low"] is None] == ["other", "Night"]
    assert not [notice for notice in result["notices"] if "The checks" in notice]

    before = pd.read_csv("posts-review/checks.csv").checked
    tab.open("check")
    assert (tab.texts("#turn"), tab.texts(".choice bdi")) == (["1"], ["Night"])
    for _ in range(30):
        tab.do("check", theme=0)
    assert tab.texts("#turn") == ["31"]
    assert pd.read_csv("posts-review/checks.csv").checked[:30].equals(before)
    tab.open("counts")
    assert "Every share is within" in tab.texts("p")[0]


def test_a_theme_that_is_added_in_a_spreadsheet_is_not_taken_as_checked(tab):
    tab.open("check")
    tab.check(3)
    themes = pd.read_csv("posts-review/themes.csv")
    themes.loc[0, "name"] = "Renamed"
    pd.concat([themes, pd.DataFrame({"name": ["Llamas"]})]).to_csv("posts-review/themes.csv")
    tab.open("check")
    assert (tab.texts("#turn"), tab.texts(".choice bdi")) == (["1"], ["Llamas"])


@pytest.mark.slow
def test_a_review_starts_from_earlier_checks_and_leaves_their_file_alone(cli, start, summarized):
    options = ["posts.csv", "--group", "area"]
    cli("summarize", *options, "--coded", "coded.csv")
    coded = pd.read_csv("coded.csv")
    coded.assign(checked=coded.themes.where(coded.check_order <= 31)).to_csv("mine.csv")
    mine = Path("mine.csv").read_bytes()
    tab = start(*options, "--checked", "mine.csv")
    tab.open("check")
    assert tab.texts("#turn") == ["32"]
    assert summarized()["themes"] == summarized("--checked", "mine.csv")["themes"]
    tab.check(1)
    assert Path("mine.csv").read_bytes() == mine
    assert "only serves to start one" in start(*options, "--checked", "mine.csv").notices


def test_every_passage_can_be_checked_whatever_it_holds(start, summarized):
    texts = [
        "=1+1. Buses are late.",
        'Say "no",\r\nplease',
        "\t-5",
        "Buses are late.",
        "公交车太慢了",
    ]
    pd.DataFrame({"text": texts * 2}).to_csv("posts.csv", index=False)
    Path("codes.csv").write_text("name\nBuses\nSums\n")
    tab = start("posts.csv", "--split", "sentences", "--themes", "codes.csv")
    tab.open("check")
    for _ in range(20):
        if tab.texts("#turn"):
            tab.do("check", theme=2)
    assert tab.texts("h1") == ["Every answer is checked"]
    assert [theme["share_low"] for theme in summarized()["themes"]] == [0, 0, 1]


def test_counts_that_a_check_and_its_undo_overtook_do_not_move_the_queue(tab, monkeypatch):
    checking, review = Checking(tab.review), tab.review
    first, draft = checking.queue(0).rows[0], review.draft

    def overtaken(part):
        monkeypatch.setattr(review, "draft", draft)
        checking.check(review.files.version(), part, [1])
        made = draft(part)
        review.undo(review.files.version())
        return made

    monkeypatch.setattr(review, "draft", overtaken)
    checking.recoded(0)
    assert checking.queue(0).rows[0] == first


def test_a_new_theme_does_not_look_like_lost_checks(tab):
    tab.open("check")
    tab.check(3)
    tab.open("themes")
    tab.do("add", name="Fountains")
    (said,) = tab.texts("#status")
    assert re.search("not for 'Fountains', nor for 'other'.* due at 3 answers", said)
    tab.open("counts")
    assert (tab.texts("h2"), tab.texts("p")) == (["3 checked"], [said])
