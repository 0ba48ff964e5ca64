from pathlib import Path

import pandas as pd
import pytest

CODES = "name,theme_id,parent_id\nBuses,b,\nCost,,b\nTimetable,,b\nParking,p,\nCost,,p\nTrees,,\n"


@pytest.fixture
def tree(start):
    Path("codes.csv").write_text(CODES)
    return start("posts.csv", "--group", "area", "-k", 3, "--themes", "codes.csv")


def number(tab, label):
    return tab.review.draft(0).names.index(label)


@pytest.mark.slow
def test_a_parent_has_its_share_and_answers_and_is_renamed_and_regrouped(tree, summarized):
    tree.open("check")
    tree.check(30)
    tree.open(f"themes?theme={number(tree, 'Buses')}")
    shares = dict(zip(tree.texts("#sizes bdi"), tree.texts("#sizes .figure"), strict=True))
    (parent,) = (each for each in summarized()["parent_themes"] if each["label"] == "Buses")
    low, high = (f"{100 * parent[end]:.0f}" for end in ("share_low", "share_high"))
    assert shares["Buses"] == f"{parent['share']:.0%} ({low}–{high})"
    listed = tree.texts("#sizes bdi")
    assert set(listed[listed.index("Buses") + 1 :][:2]) == {"Cost", "Timetable"}
    members = tree.members()
    assert (
        set(map(int, tree.values("[name=row]"))) <= members["Buses / Cost"] | members["Timetable"]
    )
    assert tree.texts("mark")

    assert tree.do("describe", theme=number(tree, "Buses"), name="Transit") == 200
    assert tree.texts("h1") == ["Transit"]
    tree.open(f"themes?theme={number(tree, 'Transit / Cost')}")
    assert tree.values("section [name=name][value]") == ["Cost"]
    tree.do("group", theme=number(tree, "Transit"), grouped=number(tree, "Parking"), name="Travel")
    assert tree.texts("h1") == ["Travel"]
    assert tree.do("group", theme=number(tree, "Travel"), name="Transit") == 400
    tree.do("ungroup", theme=number(tree, "Travel"))
    tree.do("ungroup", theme=number(tree, "Timetable"))
    assert sorted(tree.texts("#sizes .parent")) == ["Parking", "Transit"]
    checked = set(tree.review.draft(0).inputs.checks.rows.row)
    assert len(checked) == 30
    assert [checked & rows for rows in tree.members().values()] == [
        checked & rows for rows in members.values()
    ]


def test_a_parent_alone_is_given_taken_and_ticked(tree, summarized):
    def rows():
        result = summarized()
        return [each["rows"] for each in (result["themes"][0], result["parent_themes"][0])]

    buses, row = number(tree, "Buses"), min(tree.members()["other"])
    tree.open("themes?theme=0")
    tree.do("give", row=row, theme=buses)
    assert str(row) not in tree.values("[name=row]")
    other, given = rows()
    tree.open(f"themes?theme={buses}&page=9")
    assert "Buses, in general ×" in tree.texts("button.tag")
    tree.do("take", row=row, theme=buses)
    assert rows() == [other + 1, given - 1]

    tree.open("check")
    assert tree.texts(".choice span")[-2:] == ["Buses, in general", "Parking, in general"]
    assert tree.do("check", theme=buses) == 200
    assert pd.read_csv("posts-review/checks.csv").checked.iloc[-1] == "Buses"


@pytest.mark.slow
def test_disagreements_are_listed_and_settled_only_on_purpose(two_coders, summarized):
    tab, agreement = two_coders, summarized()["coder_agreement"]
    assert "3 Coders" in tab.texts("header a")
    tab.open("coders")
    assert tab.texts("#kappa") == [f"Cohen’s kappa: {agreement['kappa']:.2f}"]
    assert tab.texts("h1") == ["2 of 2 disagreements to settle"]
    one, two = dict.fromkeys(tab.values("[name=row]"))
    assert tab.do("settle", row=one) == 400

    tab.do("add", name="Night")
    tab.do("give", row=two, theme=number(tab, "Night"))
    tab.open("check")
    tab.check(6)
    tab.open("coders")
    assert tab.texts("h1") == ["2 of 2 disagreements to settle"]
    assert int(two) in tab.members()["Night"] & tab.members()["Trees"]

    tab.do("settle", row=one, theme=[1, 3])
    assert tab.texts("h1") == ["1 of 2 disagreements to settle"]
    assert tab.texts(".settled bdi") == ["Buses", "Trees"]
    assert summarized()["coder_agreement"]["kappa"] == agreement["kappa"]
    assert set(pd.read_csv("posts-review/checks.csv").coder) >= {"ana.csv", "ben.csv", "settled"}


def test_a_disagreement_about_a_theme_that_was_split_since(two_coders):
    tab = two_coders
    tab.open("coders")
    rows = list(dict.fromkeys(tab.values("[name=row]")))
    tab.do("split", theme=number(tab, "Buses"), **{"name-1": "Late", "name-2": "Dear"})
    tab.do("add", name="Night")
    tab.open("coders")
    assert "Late or Dear" in tab.texts(".warm")
    assert tab.texts("select[required] option") == ["", "Late", "Dear"]
    assert tab.do("settle", row=rows[0], theme=["", number(tab, "Trees")]) == 400
    for name, more, unasked in [
        ("Trees", {}, "Night"),
        ("Late", {}, "Night"),
        ("Dear", {"all": 1}, ""),
    ]:
        for row in rows:
            assert tab.do("settle", row=row, theme=number(tab, name), **more) == 200
        assert tab.texts("h1") == ["0 of 2 disagreements to settle"]
        assert tab.texts(".settled bdi") == [name, name]
        checks = pd.read_csv("posts-review/checks.csv", na_filter=False).query("coder == 'settled'")
        assert unasked in set(checks.not_checked_for)


def test_one_coder_has_nothing_to_settle(tab):
    assert "Coders" not in " ".join(tab.texts("header a"))
    assert tab.open("coders") == 200
