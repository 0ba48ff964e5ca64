import pandas as pd
import pytest
from crowds import POINTS, answers, codebook


@pytest.mark.slow
def test_posts_keep_their_themes_when_the_input_grows(start, tab, sample, summarized):
    tab.do("merge", theme=1, merged=2)
    before = tab.members()
    pd.read_csv(sample).head(200).to_csv("posts.csv", index=False)
    after = start("posts.csv").members()
    assert {name: rows & set().union(*before.values()) for name, rows in after.items()} == before
    assert [theme["rows"] for theme in summarized()["themes"]] == list(map(len, after.values()))[
        : len(summarized()["themes"])
    ]


def test_a_suggested_theme_is_adopted_with_a_click(start, tmp_path):
    posts = answers(120, points=(1,))
    posts.drop(columns="truth").to_csv("posts.csv", index=False)
    tab = start("posts.csv", "--themes", codebook(tmp_path, list(POINTS)[:3]), "-k", 3)
    form = {
        n.attributes["name"]: n.attributes["value"]
        for n in tab.page.css_first("#suggested form").css("input")
    }
    assert tab.do(form.pop("do"), **form) == 200
    adopted = tab.members()[form["name"]]
    assert len(adopted) >= 8 and set(posts.truth[list(adopted)]) == {"Libraries"}
    assert form["name"] not in tab.texts("#suggested strong")
