import numpy as np
import pytest
from crowds import TOPICS, crowd, inputs_of
from scipy import stats

from fairsumm_lib import summarize
from fairsumm_lib.tables.shards import map_in_threads
from fairsumm_lib.themes.differences import Said, fisher, wilson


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


@pytest.mark.parametrize("options", [{}, {"weight": "w"}, {"author": "author"}])
def test_chance_is_seldom_called_a_difference(options):
    """Themes are drawn at random; with authors, each writes ten posts on one theme."""
    random = np.random.default_rng(0)
    frame = crowd({"a": 200, "b": 120, "c": 80}).assign(
        w=random.lognormal(0, 0.8, 400), author=np.arange(400) // 10
    )
    inputs = inputs_of(frame, group="group", **options)
    groups, cells = inputs.labels.groups(), inputs.labels.rows.cell

    def called():
        themes = random.integers(0, 6, 400)
        themes = themes[np.arange(400) // 10] if "author" in options else themes
        return bool(Said.of(inputs.posts, groups, cells, themes, 6, map_in_threads).differences())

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
