import json

import numpy as np
import pytest
from crowds import answers, filled, sets, tree

from fairsumm_lib import summarize
from fairsumm_lib.coding.codebook.code import theme_id

pytestmark = pytest.mark.usefixtures("prepared_once")
PARENTS = {"Leisure": ["Parks", "Libraries"], "Services": ["Leisure", "Buses"]}
UNDER = {"Leisure": "Parks|Libraries", "Services": "Parks|Libraries|Buses"}


def run(posts, folder, parents=PARENTS, **options):
    frame, themes = posts.drop(columns="truth"), tree(folder, parents)
    return summarize(frame, text="text", id="id", k=4, themes=themes, **options)


def by_label(result):
    facts = result.to_dict()
    return {each["label"]: each for each in facts["themes"] + facts["parent_themes"]}


@pytest.mark.parametrize("split", [None, "sentences"])
def test_a_parent_counts_an_answer_once(tmp_path, split):
    posts = answers(25, points=(2, 3))
    checks = posts[["id"]].assign(checked=posts.truth)
    found = by_label(run(posts, tmp_path, checked=checks, split=split))
    assert [each["number"] for each in found.values()] == list(range(7))
    assert found["Parks"]["parent_id"] == found["Leisure"]["id"]
    assert found["Leisure"]["parent_id"] == found["Services"]["id"]
    assert found["Housing"]["parent_id"] is found["Services"]["parent_id"] is None
    for name, under in UNDER.items():
        own, true = found[name], posts.truth.str.contains(under)
        assert own["rows"] == true.sum()
        assert [own["share"], own["share_low"], own["share_high"]] == pytest.approx(
            [true.mean()] * 3
        )


def test_a_parent_has_its_own_interval_once_checked(tmp_path):
    posts = answers(200)
    posts.loc[::7, "truth"] = "Parks"
    first = run(posts, tmp_path)
    raised = sets(first.coded.themes).map(lambda own: bool(own & {"Parks", "Libraries"}))
    rough = by_label(first)["Leisure"]
    assert (rough["rows"], rough["share_low"]) == (raised.sum(), None)
    checks = filled(first.coded, posts.set_index("id").truth, 80)
    own = by_label(run(posts, tmp_path, checked=checks))["Leisure"]
    assert own["share_low"] < posts.truth.str.contains(UNDER["Leisure"]).mean() < own["share_high"]


def test_a_gap_too_small_in_each_theme_shows_in_their_parent(tmp_path):
    kinds = np.repeat(
        ["Parks", "Libraries", "Buses", "Housing"] * 2, [30, 30, 20, 20, 15, 15, 35, 35]
    )
    posts = answers(200, points=(1,)).assign(truth=kinds, group=np.repeat(["east", "west"], 100))
    checks = posts[["id"]].assign(checked=posts.truth)
    parents = {"Leisure": PARENTS["Leisure"]}
    facts = run(posts, tmp_path, parents, group="group", checked=checks).to_dict()
    assert facts["differences"] == []
    ((found,), (parent,)) = facts["parent_differences"], facts["parent_themes"]
    assert (found["theme"], found["share"], found["others_share"]) == (parent["number"], 0.6, 0.3)
    assert parent["share_by_group"] == [0.6, 0.3]


def test_a_hidden_parent_leaves_no_trace_in_any_id(tmp_path):
    secret = "Write to jo@example.org"
    plain, hidden = (
        run(answers(30), tmp_path, {secret: ["Parks"]}, redact=redact) for redact in (False, True)
    )
    before, after = by_label(plain), by_label(hidden)
    assert "jo@" not in json.dumps(hidden.to_dict())
    assert after["Theme 5"]["id"] == after["Parks"]["parent_id"] == theme_id("Theme 5")
    assert after["Parks"]["id"] == theme_id("Parks", theme_id("Theme 5"))
    assert after["Buses"]["id"] == before["Buses"]["id"]


def test_no_theme_exceeds_its_parent(tmp_path):
    """The checks move a theme's answers to its sibling, and hold nearly all of them."""
    posts = answers(200, points=(1,), weights=(1, 1, 1, 0.3))
    coded = run(posts, tmp_path).coded.merge(posts[["id", "truth"]])
    late = coded.id[(coded.truth == "Libraries") & (coded.check_order > 60)]
    posts = posts[~posts.id.isin(late[1:])]
    checks = filled(coded, posts.set_index("id").truth.replace("Libraries", "Parks"), 60)
    found = by_label(run(posts, tmp_path, checked=checks.dropna(subset="checked")))
    assert found["Services"]["share"] >= found["Leisure"]["share"] >= found["Parks"]["share"]


@pytest.mark.parametrize("split", [None, "sentences"])
def test_an_answer_with_a_parent_alone_is_not_other(tmp_path, split):
    posts = answers(20, points=(1,))
    checks = posts[["id"]].assign(checked=["Leisure"] * 3 + ["Parks"] * 4 + ["other"] * 13)
    found = by_label(run(posts, tmp_path, checked=checks, split=split))
    rows = {"other": 13, "Parks": 4, "Libraries": 0, "Leisure": 7, "Services": 7}
    assert {name: found[name]["rows"] for name in rows} == rows
    assert [found[name]["share"] for name in rows] == pytest.approx([n / 20 for n in rows.values()])


def test_hidden_themes_keep_their_kappas_under_their_new_ids(tmp_path):
    posts, files = answers(20), [tmp_path / "ann.csv", tmp_path / "bo.csv"]
    for file in files:
        posts[["id"]].assign(checked=posts.truth).to_csv(file, index=False)
    facts = run(
        posts, tmp_path, {"jo@example.org": ["Parks"]}, checked=files, redact=True
    ).to_dict()
    kappas = {each["id"]: each["kappa"] for each in facts["coder_agreement"]["themes"]}
    assert kappas == {each["id"]: 1 for each in facts["themes"][1:]}
