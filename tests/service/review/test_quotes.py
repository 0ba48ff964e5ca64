import re
from html import unescape
from pathlib import Path

import pandas as pd
import pytest
from offices import all_text

from fairsumm_lib import summarize


def picks(tab):
    return dict(
        zip(tab.values("article > div [name=row]"), tab.texts("article > blockquote"), strict=True)
    )


@pytest.mark.slow
def test_keep_withhold_and_swap(tab, summarized):
    tab.open("quotes")
    (kept, kept_text), (withheld, withheld_text), *_ = (first := picks(tab)).items()
    tab.do("keep", row=kept)
    before = picks(tab)
    tab.do("withhold", row=withheld)
    assert len(tab.texts("aside li")) == len(picks(tab).keys() - before) == 1
    old = next(row for row in picks(tab) if row != kept)
    tab.open(f"quotes?swap={old}")
    new, draft = tab.values("[name=other]")[0], tab.review.draft(0)
    for values in (draft.inputs.themes.members.theme, draft.inputs.writers.rows.cell):
        assert values[int(old)] == values[int(new)]
    tab.do("swap", row=old, other=new)
    assert {kept, new, old, withheld} & picks(tab).keys() == {kept, new}
    assert tab.texts("#verdict")[0].startswith("Fair")
    result = summarized()
    assert kept_text in [pick["text"] for pick in result["selected"] if pick["pinned"]]
    assert withheld_text not in str(result)
    assert withheld_text in tab.texts("aside blockquote")

    for id in tab.values("[name=id]"):
        tab.do("restore", id=id)
    for row in (kept, new):
        tab.do("release", row=row)
    assert not re.search("pin|exclude", Path("posts-review/review.toml").read_text())
    held = picks(tab)
    tab.do("pick_afresh")
    assert picks(tab) == first != held
    tab.do("keep_all")
    assert not tab.texts("article .warm")
    tab.do("delete", theme=1)
    assert picks(tab) == first


@pytest.mark.parametrize(
    "options",
    [
        ["--group", "age", "-k", 10],
        ["--split", "sentences", "-k", 10],
        pytest.param(["--max-words", 200], marks=pytest.mark.slow),
        pytest.param(["--fairness", "no-adverse-impact", "-k", 10], marks=pytest.mark.slow),
        pytest.param(["--method", "lexrank", "-k", 10], marks=pytest.mark.slow),
        pytest.param(["--approach", "classwise", "-k", 10], marks=pytest.mark.slow),
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_step_changes_only_its_own_place(start, summarized, options):
    tab = start("posts.csv", "--group", "area", *options)
    tab.open("quotes")
    before = picks(tab)
    tab.do("keep", row=list(before)[-1])
    assert list(picks(tab).items()) == list(before.items())
    for row in list(before)[:3]:
        before = picks(tab)
        tab.do("withhold", row=row)
        assert before.keys() - picks(tab).keys() == {row}
    selected = summarized()["selected"]
    assert sorted(pick["row"] for pick in selected) == sorted(
        tab.review.draft(0).inputs.posts.rows.row[list(map(int, picks(tab)))]
    )
    assert sum(pick["pinned"] for pick in selected) == 1


@pytest.mark.slow
def test_a_quote_of_another_group_costs_one_held_place_of_that_group(tab, summarized):
    tab.open("quotes")
    cells, before = tab.review.draft(0).inputs.writers.rows.cell, picks(tab)
    old = next(iter(before))
    new = next(r for r in range(80) if cells[r] != cells[int(old)] and str(r) not in before)
    assert tab.do("swap", row=old, other=new) == 200
    (also,) = before.keys() - picks(tab).keys() - {old}
    assert cells[int(also)] == cells[new]
    assert summarized()["fair"]


def test_held_posts_yield_to_the_rules_and_leave_the_comparison_alone(sample):
    posts = pd.read_csv(sample).head(80)
    free = summarize(posts, group="area", k=6).to_dict()
    own = list(posts.id[posts.area == posts.area[0]][:6])
    held = summarize(posts, group="area", k=6, hold=["gone", *own], exclude=own[0]).to_dict()
    assert held["fair"] and held["selected"][0]["id"] == own[1]
    same = summarize(posts, group="area", k=6, hold=own).to_dict()
    assert same["selected"] != free["selected"]
    assert [g["unconstrained"] for g in same["groups"]] == [
        g["unconstrained"] for g in free["groups"]
    ]


@pytest.mark.slow
def test_no_kept_quote_may_make_the_summary_unfair(start, files):
    tab = start("posts.csv", "--group", "area", "-k", 4, "--fairness", "equal")
    cells = tab.review.draft(0).inputs.writers.rows.cell
    tab.open("quotes")
    for row in (cells == 0).nonzero()[0]:
        before = files()
        if tab.do("keep", row=row) != 200:
            break
    assert "too few places for other groups" in tab.fault
    assert files() == before


@pytest.mark.slow
def test_each_question_has_its_own_themes_checks_and_quotes(start, summarized):
    frame = pd.read_csv("posts.csv")
    frame[:40].assign(more=frame.text[40:].to_numpy()).to_csv("posts.csv", index=False)
    Path("codes.csv").write_text("name,note\nBuses,mine\nParking,\n")
    questions = ["--text", "text", "--text", "more"]
    tab = start("posts.csv", *questions, "--group", "area", "-k", 4, "--themes", "codes.csv")
    before = summarized()[0]
    tab.open("themes?part=1")
    tab.do("describe", theme=1, name="Transit")
    tab.open("check?part=1")
    tab.check(2)
    tab.open("quotes?part=1")
    one, two, *_ = picks(tab)
    tab.do("keep", row=one)
    tab.do("withhold", row=two)
    first, second = summarized()
    assert first | {"settings": None} == before | {"settings": None}
    assert (second["themes"][1]["label"], second["checks"]["random"]) == ("Transit", 2)
    assert list(pd.read_csv("posts-review/themes.csv").note.dropna()) == ["mine", "mine"]


@pytest.mark.slow
def test_a_report_can_hold_the_quotes_alone_and_names_no_withheld_post(tab, summarized):
    tab.open("quotes")
    tab.do("withhold", row=tab.values("[name=row]")[0])
    (withheld,) = summarized()["settings"]["exclude"]
    tab.open("report")
    assert "further posts as examples" in tab.texts("#further")[0]
    assert tab.do("save", picks_only="on", redact="on") == 200
    assert not tab.texts("#further")
    saved = [path for path in Path("posts-report").glob("[a-z]*") if path.suffix != ".parquet"]
    written = unescape(" ".join(all_text(path.read_bytes()) for path in saved))
    picked = {pick["id"] for pick in summarized()["selected"]}
    posts = pd.read_csv("posts.csv", dtype=str)
    long_ones = posts[posts.text.str.len() > 60]
    shown = long_ones[[text in written for text in long_ones.text]]
    assert len(shown) and set(shown.id) <= picked
    assert not re.search(rf"\b{withheld}\b", written)


def test_answers_that_were_left_out_are_pointed_out_before_checking(start):
    posts = pd.read_csv("posts.csv")
    posts.loc[:9, "text"] = "Nothing"
    posts.to_csv("posts.csv", index=False)
    assert "'Nothing' (10)" in start("posts.csv", "--group", "area").texts("#left-out")[0]
