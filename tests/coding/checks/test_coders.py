import numpy as np
import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, filled, inputs_of, sets, themes_in, tree
from sklearn.metrics import cohen_kappa_score

from fairsumm_lib import summarize
from fairsumm_lib.report.trust import trust

pytestmark = pytest.mark.usefixtures("prepared_once")
POSTS = answers(120)
TRUTH = POSTS.set_index("id").truth


@pytest.fixture
def coders(tmp_path):
    """They share 40 answers, and the second takes every fifth for parks."""
    second = TRUTH.where(np.arange(120) % 5 > 0, "Parks")
    own = {"first.csv": TRUTH[:60], "second.csv": second[20:80]}
    for name, checks in own.items():
        checks.rename("checked").to_csv(tmp_path / name)
    return {str(tmp_path / name): checks for name, checks in own.items()}


def run(themes, checked=None, posts=POSTS):
    frame = posts.drop(columns="truth")
    return summarize(frame, text="text", id="id", k=4, themes=themes, checked=checked)


def test_kappa_is_scikit_learns_and_the_later_coder_wins(coders, tmp_path):
    result = run(codebook(tmp_path), list(coders))
    one, other = (
        np.array([[name in own for name in POINTS] for own in sets(checks[TRUTH.index[20:60]])])
        for checks in coders.values()
    )
    agreement = result.to_dict()["coder_agreement"]
    assert agreement["answers"] == 40
    assert agreement["kappa"] == pytest.approx(cohen_kappa_score(one.ravel(), other.ravel()))
    assert [each["kappa"] for each in agreement["themes"]] == pytest.approx(
        list(map(cohen_kappa_score, one.T, other.T))
    )
    assert [each["id"] for each in agreement["themes"]] == list(themes_in(result).id[1:])
    first, second = coders.values()
    final = pd.concat([first[:20], second])
    assert sets(result.coded.set_index("id").themes[final.index]).equals(sets(final))
    disputed = (one != other).any(axis=1).sum()
    assert any(f"disagree on {disputed} answers" in notice for notice in result.notices)


def test_one_coder_has_no_agreement(coders, tmp_path):
    assert "coder_agreement" not in run(codebook(tmp_path), next(iter(coders))).to_dict()


def test_a_settled_answer_is_no_third_opinion(coders, tmp_path):
    options = {"text": "text", "id": "id", "themes": codebook(tmp_path)}
    before = inputs_of(POSTS, checked=list(coders), **options).checks
    row = before.disagreements[0]["row"]
    (tmp_path / "third.csv").write_text(f"id,checked,coder\n{POSTS.id[row]},Housing,settled\n")
    after = inputs_of(POSTS, checked=[*coders, tmp_path / "third.csv"], **options)
    assert after.checks.agreement == before.agreement | {"unsettled": len(before.disagreements) - 1}
    assert [each["row"] for each in after.checks.disagreements if each["is_settled"]] == [row]
    assert after.themes.members.themes[row].tolist() == [3]


def test_a_guessed_rename_teaches_and_gives_no_interval(tmp_path):
    names = ["Buses", "Parks", "Affordable housing", "Libraries"]
    truth = TRUTH.str.replace("Housing", names[2])
    checks = filled(run(codebook(tmp_path, names)).coded, truth, 60)
    names[2] = "Unaffordable housing"
    for given in (checks, checks[["id", "checked"]]):
        themes = themes_in(run(codebook(tmp_path, names), given))
        assert list(themes.share_low[names].isna()) == [False, False, True, False]


def test_checks_follow_ids_when_themes_swap_names(tmp_path):
    first = run(codebook(tmp_path))
    first.save(tmp_path / "out")
    rows = pd.read_csv(tmp_path / "out" / "themes.csv")
    swap = {"Buses": "Parks", "Parks": "Buses"}
    rows.assign(name=rows.name.replace(swap)).to_csv(tmp_path / "swapped.csv", index=False)
    themes = themes_in(run(tmp_path / "swapped.csv", filled(first.coded, TRUTH, 120)))
    assert themes.share_low["Parks"] == pytest.approx(TRUTH.str.contains("Buses").mean())
    assert themes.id["Parks"] == themes_in(first).id["Buses"]


def test_a_parent_alone_survives_the_coded_file(tmp_path):
    themes = tree(tmp_path, {"Leisure": ["Parks", "Libraries"]})
    checks = pd.DataFrame({"id": POSTS.id[:2], "checked": ["Leisure", "Buses; Leisure"]})
    coded = run(themes, checks).coded
    assert coded[["theme", "themes"]][:2].to_numpy().tolist() == [
        ["Leisure", "Leisure"],
        ["Buses", "Buses; Leisure"],
    ]
    for given in (themes, None):
        again = run(given, coded)
        assert list(again.coded.checked[:2]) == list(checks.checked)
        assert [each["label"] for each in again.to_dict()["parent_themes"]] == ["Leisure"]


def test_the_names_in_a_table_of_checks_are_its_codebook():
    result = run(
        None, TRUTH.str.replace(r"(\w+)", r"All on \1", regex=True).rename("checked").reset_index()
    )
    shares = themes_in(result).share.drop("other")
    assert shares.to_dict() == pytest.approx(
        {f"All on {name}": TRUTH.str.contains(name).mean() for name in POINTS}
    )


def test_a_theme_that_says_only_what_others_say_too_gets_few_answers(tmp_path):
    names = ["Late buses", "Bus fares", "More buses", "A bus is a bus", "Parks", "Housing"]
    late = POSTS.text.str.contains("bus is late")
    coded = run(codebook(tmp_path, names)).coded
    assert coded.themes.str.contains("A bus is a bus").sum() <= 2
    assert coded.themes[late].str.contains("Late buses").mean() > 0.8


def test_shares_are_not_called_exact_while_coders_disagree():
    other = TRUTH.where(np.arange(120) > 0, "other")
    checks = pd.DataFrame({"Coder 1": other, "Coder 2": TRUTH}).reset_index()
    result = run(None, checks)
    assert result.to_dict()["coder_agreement"]["unsettled"] == 1
    assert "exact" not in trust(result.to_dict())
    assert "Took the themes from the codes in --checked." in result.notices
    checks["Final code"] = TRUTH.to_numpy()
    assert "the shares are exact" in trust(run(None, checks).to_dict())
