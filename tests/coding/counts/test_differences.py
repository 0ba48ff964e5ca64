from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from crowds import TOPICS, answers, codebook, crowd, inputs_of
from scipy import stats

from fairsumm_lib import summarize
from fairsumm_lib.coding.assignments import Assignments
from fairsumm_lib.coding.codebook.codebook import plain_codebook
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.differences import GroupShares, fisher, wilson
from fairsumm_lib.coding.counts.shares import Shares
from fairsumm_lib.report.files.result_files import Reported
from fairsumm_lib.tables.shards import map_in_threads


@pytest.mark.parametrize(
    "table", [(8, 20, 1, 30), (0, 12, 9, 15), (5300, 50_000, 5000, 50_000), (3, 9, 3, 9)]
)
def test_fisher_and_wilson_agree_with_scipy(table):
    hits, size, other, other_size = table
    cells = [[hits, size - hits], [other, other_size - other]]
    tails = [stats.fisher_exact(cells, side).pvalue for side in ("less", "greater")]
    assert fisher(*table) == pytest.approx(min(1, 2 * min(tails)), rel=1e-6)
    expected = stats.binomtest(hits, size).proportion_ci(method="wilson")
    assert wilson(np.array(hits / size), np.array(size)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"weight": "w"}, {"author": "author"}])
def test_chance_is_seldom_called_a_difference(options):
    """Themes are drawn at random; with authors, each writes ten posts on one theme."""
    random = np.random.default_rng(0)
    frame = crowd({"a": 200, "b": 120, "c": 80}).assign(
        w=random.lognormal(0, 0.8, 400), author=np.arange(400) // 10
    )
    inputs = inputs_of(frame, group="group", **options)
    inputs = replace(inputs, codebook=plain_codebook([*"vwxyz"]))

    def called():
        themes = random.integers(0, 6, 400)
        themes = themes[np.arange(400) // 10] if "author" in options else themes
        members = Assignments.of(pa.table({"themes": [[t] if t else [] for t in themes.tolist()]}))
        themes = replace(inputs.themes, members=members, count=6)
        answers = Answers.of(replace(inputs, themes=themes), 0, map_in_threads)
        said = GroupShares.of(
            answers, Shares(answers, answers.weights, map_in_threads), map_in_threads
        )
        return bool(said.differences()[0])

    assert sum(called() for _ in range(100)) <= 5


def test_a_planted_difference_is_found_unless_one_writer_makes_it():
    frame = crowd({"a": 400})
    on_buses = frame.text.map(lambda text: text.split()[0] in TOPICS[0].split())
    planted = on_buses & (frame.index % 4 > 0)
    frame = frame.assign(
        group=np.where(planted | (frame.index % 5 == 0), "b", "a"),
        author=np.where(planted, -1, frame.index),
    )
    result = summarize(frame, group="group", k=5)
    facts = result.to_dict()
    first = facts["differences"][0]
    coded = (
        result.coded.set_index("id").theme[frame.id].to_numpy()
        == facts["themes"][first["theme"]]["label"]
    )
    assert on_buses[coded].all()
    assert facts["groups"][first["group"]]["name"] == "b"
    assert first["share"] == pytest.approx(coded[frame.group == "b"].mean())
    assert first["others_share"] == pytest.approx(coded[frame.group == "a"].mean())
    assert summarize(frame, group="group", author="author", k=5).to_dict()["differences"] == []


def sides(east, west):
    frame = pd.concat([east.assign(side="east"), west.assign(side="west")], ignore_index=True)
    return frame.assign(id=frame.index, who=frame.get("who", frame.id).fillna(frame.id))


def compared(frame, folder, **options):
    options = {"group": "side", "themes": codebook(folder), **options}
    result = summarize(frame.drop(columns="truth"), text="text", k=4, **options)
    facts = result.to_dict()
    found = {
        (facts["themes"][each["theme"]]["label"], facts["groups"][each["group"]]["name"])
        for each in facts["differences"]
    }
    return found, Reported.of(result._summary).report.markdown


def singles(size, seed, weights=None):
    return answers(size, seed, points=(1,), weights=weights)


def test_a_campaign_makes_no_difference_and_is_named(tmp_path):
    east = singles(150, 0)
    found, report = compared(sides(east.loc[[*range(150), *[0] * 200]], singles(150, 1)), tmp_path)
    assert not found
    assert "is gone without the texts that many sent" in report


def test_one_writer_neither_makes_nor_hides_a_difference(tmp_path):
    one = singles(200, 2, (0, 0, 1, 0)).assign(who="one", channel=[*"abcde"] * 40)
    even = sides(pd.concat([singles(150, 0), one]), singles(150, 1))
    even["channel"] = even.channel.fillna(pd.Series([*"abcde"] * 100))
    assert not compared(even, tmp_path, author="who", group=["side", "channel"])[0]
    masked = sides(singles(150, 0, (1, 1, 5, 1)), pd.concat([singles(150, 1, (3, 3, 1, 3)), one]))
    assert ("Housing", "east") in compared(masked, tmp_path, author="who")[0]


@pytest.mark.parametrize("split", [None, "sentences"])
def test_longer_answers_make_no_difference_but_hide_no_large_one(tmp_path, split):
    frame = sides(answers(150, 0, points=(3,)), singles(150, 1))
    found, report = compared(frame, tmp_path, split=split)
    assert not found
    assert "east writes more than west" in report
    frame = sides(answers(300, 0, (3,), (1, 1, 3, 1)), singles(300, 1, (8, 8, 1, 8)))
    assert ("Housing", "east") in compared(frame, tmp_path, split=split)[0]


@pytest.mark.parametrize(
    ("airline", "heading", "is_finding"),
    [
        ("United", "#unitedairlines", False),
        ("Virgin America", "Flying Virgin America", False),
        ("East", "Easter flights", True),
    ],
)
def test_a_group_that_names_itself_is_no_finding(tmp_path, airline, heading, is_finding):
    frame = sides(singles(150, 0, (5, 1, 1, 1)), singles(150, 1, (1, 3, 3, 3)))
    frame["side"] = frame.side.replace("east", airline)
    (tmp_path / "own").mkdir()
    themes = codebook(tmp_path / "own", [heading], description="bus buses")
    found, report = compared(frame, tmp_path, themes=themes)
    assert bool(found) == is_finding
    assert ("a group's own name" in report) != is_finding


def test_a_theme_whose_writers_weigh_more_has_wider_intervals_and_makes_no_difference(tmp_path):
    """With Kish's size, these 14 writers against 3 would be a difference."""
    frame = sides(singles(200, 0, (1, 1, 0, 0)), singles(200, 1, (1, 1, 0, 0)))
    is_heavy = frame.index.isin([*range(14), *range(200, 203)])
    frame = frame.assign(w=np.where(is_heavy, 5, 1), truth=frame.truth.mask(is_heavy, "Housing"))
    options = {"group": "side", "weight": "w", "themes": codebook(tmp_path), "id": "id"}
    checks = frame[["id"]].assign(checked=frame.truth)
    facts = summarize(frame, text="text", k=4, checked=checks, **options).to_dict()
    housing, weights, raises = facts["themes"][3], frame.w[:200], is_heavy[:200]
    share = np.average(raises, weights=weights)
    variance = np.square(weights * (raises - share)).sum() / weights.sum() ** 2
    ends = housing["low_by_group"][0], housing["high_by_group"][0]
    assert ends == pytest.approx(wilson(share, share * (1 - share) / variance))
    assert facts["differences"] == []
