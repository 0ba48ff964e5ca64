import pandas as pd
import pytest
from crowds import TOPICS, crowd

from fairsumm_lib import summarize
from fairsumm_lib.report.trend import entry_of, trend_of


def document(frame):
    return summarize(frame[["text"]], k=5).to_dict()


@pytest.fixture(scope="module")
def posts(sample):
    return pd.read_csv(sample)


def test_random_additions_announce_nothing(posts):
    now = document(posts)
    for seed in range(5):
        trend = trend_of(now, [entry_of(document(posts.sample(frac=0.8, random_state=seed)))])
        assert trend["new_themes"] == trend["rising_themes"] == []


@pytest.mark.parametrize(("kind", "kept"), [("new", 0), ("rising", 30)])
def test_a_subject_is_announced_when_its_posts_arrive(kind, kept):
    posts = crowd({"a": 400})
    on_buses = posts.text.map(lambda text: text.split()[0] in TOPICS[0].split())
    before, now = document(pd.concat([posts[~on_buses], posts[on_buses][:kept]])), document(posts)
    trend = trend_of(now, [entry_of(before)])
    (number,) = trend["new_themes"] + trend["rising_themes"]
    assert trend[f"{kind}_themes"] == [number]
    assert now["themes"][number]["rows"] == on_buses.sum()
