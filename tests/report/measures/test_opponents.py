import numpy as np
import pytest
from stand_ins import town, with_care

from fairsumm_lib.report.measures import opponents

pytestmark = pytest.mark.usefixtures("read_by_models")
POSTS = town(240)
SIDES = POSTS.set_index("id").true_side


def opposing(result):
    coded = result.coded
    return (coded.id.map(SIDES) + coded.pick.map(SIDES).fillna("")).isin(
        ["foragainst", "againstfor"]
    )


@pytest.fixture
def no_lexicon(monkeypatch):
    """The word lists would set some opponents apart without any model."""
    monkeypatch.setattr("fairsumm_lib.text.stance._CLASH", -np.inf)


def test_a_pick_stands_for_no_opponent(no_lexicon):
    plain, careful = with_care(POSTS, careful=False), with_care(POSTS)
    assert opposing(plain).sum() > 20
    assert list(careful.coded.pick.notna()) == list(plain.coded.pick.notna() & ~opposing(plain))
    assert list(careful.posts.similar) == list(
        careful.coded.pick.value_counts()[careful.posts.id] - 1
    )
    assert not careful.posts.similar_is_estimate.any()


@pytest.mark.slow
def test_beyond_its_bound_the_count_is_an_estimate(no_lexicon, monkeypatch, read_by_models):
    whole = with_care(POSTS)
    monkeypatch.setattr(opponents, "MOST_READ", 6_000)
    read_by_models.clear()
    sampled = with_care(POSTS)
    pairs = [each for each in read_by_models if each[1] in set(sampled.posts.text)]
    assert 5_000 < sum(len(post + pick) for post, pick in pairs) <= 6_000
    assert sampled.posts.similar_is_estimate.all()
    assert sampled.posts.similar.sum() == pytest.approx(whole.posts.similar.sum(), rel=0.2)
    assert sampled.posts.similar.sum() < 0.9 * sampled.coded.pick.count()
    assert "Stands for about " in sampled._repr_html_()
    side_of = POSTS.set_index("text").true_side
    for pick in sampled.to_dict()["selected"]:
        assert not {"for", "against"} <= {
            side_of[text] for text in (pick["text"], *pick["examples"])
        }
