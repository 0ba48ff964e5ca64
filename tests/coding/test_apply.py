import numpy as np
import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, sets, themes_in

from fairsumm_lib import InputError, summarize
from fairsumm_lib.themes import link


def coded_as(frame, **options):
    result = summarize(frame.drop(columns="truth"), text="text", id="id", k=4, **options)
    return result, result.coded.merge(frame[["id", "truth"]], on="id")


@pytest.mark.parametrize("split", [None, "sentences"])
def test_every_point_of_an_answer_is_counted(tmp_path, split):
    frame = answers(200, points=(1, 2, 3))
    result, _ = coded_as(frame, themes=codebook(tmp_path), split=split)
    themes = themes_in(result)
    for name in POINTS:
        assert themes.rows[name] == frame.truth.str.contains(name).sum()
        assert themes.share[name] == pytest.approx(themes.rows[name] / 200)
    assert themes.share.sum() > 1.5
    assert themes.share_low.isna().all()


def test_found_themes_count_second_points_too():
    result, coded = coded_as(answers(300, points=(1, 1, 1, 2)))
    singles = coded[~coded.truth.str.contains(";")]
    subject = singles.groupby("theme").truth.agg(lambda names: names.mode()[0])
    found = sets(coded.themes).map(lambda own: {subject.get(name) for name in own})
    assert (found == sets(coded.truth)).mean() > 0.9
    assert (coded.theme == coded.themes.str.split("; ").str[0]).all()
    assert themes_in(result).rows.drop("other").sum() == sets(coded.themes).map(len).sum()


def test_posts_outside_the_sample_get_several_themes_too(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "SAMPLE", 300)
    _, coded = coded_as(answers(1500, points=(1, 2, 3)), themes=codebook(tmp_path))
    assert (sets(coded.themes) == sets(coded.truth)).mean() > 0.9


def test_a_long_quote_is_shown_by_the_part_that_makes_the_point(tmp_path):
    frame, random = answers(60, points=(1,), weights=(1, 1, 1, 0)), np.random.default_rng(0)
    for row in range(3):
        filler = answers(24, seed=row + 1, points=(1,), weights=(1, 1, 1, 0)).text.tolist()
        filler.insert(random.integers(15, 24), "The library needs new books and library computers.")
        frame.loc[row, "text"] = " ".join(filler)
    library = themes_in(coded_as(frame, themes=codebook(tmp_path))[0]).loc["Libraries"]
    assert library.rows == 3
    assert "library" in library.excerpt
    assert len(library.excerpt) < len(library.quote) / 2


@pytest.fixture
def questions():
    wind = ["Build wind turbines on the hill", "Turbines would be an eyesore", "More wind power"]
    energy = [f"{text} by {year}" for text in wind for year in ("spring", "summer", "winter")]
    change = answers(60, points=(1,)).assign(q="What should change?").drop(columns="truth")
    energy = pd.DataFrame({"id": range(9), "text": energy, "q": "What about energy?"})
    return pd.concat([change, energy])


def test_a_codebook_for_another_question_leaves_its_answers_in_other(questions, tmp_path):
    change, energy = summarize(questions, text="text", by="q", k=3, themes=codebook(tmp_path))
    assert set(energy.coded.themes) == {"other"}
    assert any("fits badly" in notice for notice in energy.notices)
    assert not any("fits badly" in notice for notice in change.notices)


def test_each_question_has_the_themes_of_its_part_and_those_of_all(questions, tmp_path):
    parts = ["", "what should change?", "What about energy?", "What about schools?"]
    file = codebook(tmp_path, ["Parks", "Buses", "Wind turbines", "Lunch"], part=parts)
    change, energy = summarize(questions, text="text", by="q", k=3, themes=file)
    assert list(themes_in(change).index) == ["other", "Parks", "Buses"]
    assert list(themes_in(energy).index) == ["other", "Parks", "Wind turbines"]
    assert any("No summary is about 'What about schools?'" in each for each in change.notices)


def test_a_part_may_be_a_column_and_a_question_without_one_gets_found_themes(tmp_path):
    frame = pd.DataFrame({"Q1": answers(60).text, "Q2": answers(60, seed=1).text})
    file = codebook(tmp_path, part="Q2")
    first, second = summarize(frame, text=["Q1", "Q2"], k=3, themes=file)
    assert list(themes_in(second).index) == ["other", *POINTS]
    assert any("they were found in its posts" in notice for notice in first.notices)
    with pytest.raises(InputError, match="No summary is about 'Q3'"):
        summarize(frame, text=["Q1", "Q2"], themes=codebook(tmp_path, part="Q3"))


def test_a_codebook_of_a_later_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"format version 99.*Upgrade"):
        coded_as(answers(20), themes=codebook(tmp_path, format_version=99))


def test_examples_are_not_versions_of_one_letter_and_still_name_their_theme(tmp_path):
    letter = "I demand that the council stops the closure of the swimming pool my family has used"
    ends = ["Think again", "Shame on you", "We pay our taxes", "Please listen", "It is a disgrace"]
    letters = [f"{letter} for years. {a}. {b}." for a in ends for b in ends if a < b]
    own = [
        f"The swimming pool {end}" for end in ("is vital", "must stay", "keeps me fit", "is warm")
    ]
    posts = pd.DataFrame({"text": [*answers(80).text, *letters, *own]})
    first = summarize(posts, k=3, duplicates="exact")
    themes = first.to_dict()["themes"]
    (pool,) = (t for t in themes[1:] if "pool" in t["quote"])
    assert sorted(text in letters for text in [pool["quote"], *pool["examples"]]) == [0, 0, 0, 0, 1]
    first.save(tmp_path / "out")
    again = summarize(posts, k=3, duplicates="exact", themes=tmp_path / "out" / "themes.csv")
    assert list(again.coded.themes) == list(first.coded.themes)
