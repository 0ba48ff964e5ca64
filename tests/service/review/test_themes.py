import re
from pathlib import Path
from urllib.parse import urlencode

import pandas as pd
import pytest


@pytest.mark.slow
def test_each_edit_moves_just_its_own_posts_and_all_can_be_undone(tab, start, files):
    first, before = files(), tab.members()
    _, one, two, three, four, *_ = before

    assert tab.do("describe", theme=1, name=" =Buses;  trams ", description="Any of them") == 200
    assert tab.texts("h1") == ["=Buses; trams"]
    assert tab.members()["=Buses; trams"] == before[one]

    tab.do("merge", theme=1, merged=[2])
    assert tab.members()["=Buses; trams"] == before[one] | before[two]

    halves = {"name-1": "Fares", "examples-1": "The fare is too high", "name-2": "Cycling"}
    tab.do("split", theme=1, **halves)
    now = tab.members()
    assert now["Fares"] and now["Cycling"] and now["Fares"].isdisjoint(now["Cycling"])
    assert now["Fares"] | now["Cycling"] == before[one] | before[two]
    assert now[three] == before[three]

    tab.do("delete", theme=list(now).index("Fares"))
    assert tab.members()["Cycling"] == now["Cycling"]
    assert "Fares" not in tab.members()

    tab.do("split", theme=list(tab.members()).index("Cycling"), **{"name-1": "A", "name-2": "B"})
    assert tab.members()["A"] | tab.members()["B"] == now["Cycling"]

    tab.do("add", name="Night", description="Evenings and the last bus at night")
    night = tab.members()["Night"]
    tab.do(
        "merge", theme=list(tab.members()).index(four), merged=list(tab.members()).index("Night")
    )
    assert len(night - before[four]) > 1
    assert len(night - tab.members()[four]) < len(night - before[four]) / 2

    tab = start("posts.csv")
    for _ in range(7):
        assert tab.do("undo") == 200
    assert files() == first
    assert tab.members() == before
    assert (tab.do("undo"), tab.fault) == (400, "There is nothing to undo.")


def test_a_deleted_theme_is_suggested_from_other(tab):
    name, rows = list(tab.members().items())[1]
    tab.do("delete", theme=1)
    tab.open("themes?theme=0&propose=1")
    proposed = tab.values(".panel [name=name]")[0], tab.texts(".panel textarea")[0]
    tab.do("add", name="Found again", examples=proposed[1])
    assert proposed[0] and name not in tab.members()
    assert len(tab.members()["Found again"] & rows) > len(rows) / 2


def test_matched_and_searched_words_are_marked(start):
    Path("codes.csv").write_text("name,description\nCycling,Bikes\nParking,Car parks\n")
    tab = start("posts.csv", "--group", "area", "--themes", "codes.csv")
    tab.open("themes?theme=2")
    marked = [word.lower() for word in tab.texts("mark")]
    words = re.findall(r"\w+", " ".join(tab.texts("blockquote")).lower())
    assert marked.count("parking") == words.count("parking") > 0
    assert len(marked) < len(words) / 5 and "the" not in marked

    tab.open("themes?search=LANE+cycle")
    texts = pd.read_csv("posts.csv").text.str.lower()
    expected = set(texts[texts.str.contains("lane") & texts.str.contains("cycle")])
    assert {text.lower() for text in tab.texts("blockquote")} == expected
    assert {word.lower() for word in tab.texts("mark")} == {"lane", "cycle"}


def test_search_takes_any_apostrophe_and_phrases(start):
    texts = ["I can't park", "I can’t  walk (far)", "We can&#39;t walk", "Far to walk, I can"]
    pd.DataFrame({"text": texts}).to_csv("posts.csv", index=False)
    Path("codes.csv").write_text("name\nWalking\n")
    tab = start("posts.csv", "--themes", "codes.csv")
    for search, count in {
        "can't": 3,
        "CAN’T walk": 2,
        '"i can"': 3,
        "“can't walk” we": 1,
        "'to walk'": 1,
        '"walk to': 0,
        "(far)": 1,
        "\\ .* [": 0,
    }.items():
        assert tab.open(f"themes?{urlencode({'search': search})}") == 200
        assert len(tab.texts("blockquote")) == count <= len(tab.texts("mark")), search


def test_a_correction_binds_and_vouches_for_nothing_else(tab):
    before = tab.members()
    _, one, two, *_ = before
    row = int(tab.review.draft(0).order.position.argmin())
    for action, theme in (("give", 1), ("give", 2), ("take", 1)):
        assert tab.do(action, row=row, theme=theme) == 200
    assert row in tab.members()[two] - tab.members()[one]
    assert len(pd.read_csv("posts-review/checks.csv")) == 1

    tab.open("check")
    assert tab.texts("#turn") == ["1"]
    assert sorted(map(int, tab.values(".choice input"))) == list(range(3, len(before)))


def test_bad_requests_get_one_error_and_change_nothing(tab, files):
    before, taken = files(), list(tab.members())[2]
    for action, fields, fault in [
        ("describe", {"theme": 1, "name": taken.upper()}, "merge the two"),
        ("describe", {"theme": 1, "name": " "}, "needs a name"),
        ("add", {"name": "Other"}, "another name"),
        ("split", {"theme": 1, "name-1": "Same", "name-2": "same"}, "already a theme"),
        ("merge", {"theme": 1}, "Tick the themes"),
        ("delete", {"theme": 0}, "no such theme"),
        ("give", {"theme": 1, "row": 10_000}, "no such row"),
        ("check", {}, "or else 0"),
        ("run", {}, "no such action"),
    ]:
        assert tab.do(action, **fields) == 400
        assert fault in tab.fault
    assert files() == before


def test_a_row_that_is_split_from_itself_is_refused(cli):
    Path("codes.csv").write_text("name,split_as,split_from\nA,x,x\nB,,x\n")
    status, _, fault = cli("summarize", "posts.csv", "--group", "area", "--themes", "codes.csv")
    assert (status, "split from itself" in fault) == (2, True)


def test_every_view_works_without_any_theme(start):
    Path("codes.csv").write_text("name\nBuses\n")
    tab = start("posts.csv", "--group", "area", "-k", 3, "--themes", "codes.csv")
    assert tab.do("delete", theme=1) == tab.open("check") == tab.do("check", theme=0) == 200
    assert [tab.open(view) for view in ("counts", "quotes", "report", "themes")] == [200] * 4
    assert tab.texts("#sizes bdi") == ["other"]
