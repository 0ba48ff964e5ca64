import numpy as np
import pytest
from crowds import POINTS, answers, themes_in
from stand_ins import with_care

from fairsumm_lib.text.models import pretrained

pytestmark = pytest.mark.usefixtures("read_by_models")


def test_a_clause_that_its_posts_dispute_heads_no_theme(monkeypatch):
    posts = answers(120, points=(1,))
    # Most posts of a theme must have a clause's words.
    places = posts.text.str.extract("( near .*)")[0]
    posts["text"] = posts.truth.map(lambda name: POINTS[name][0]) + "." + places
    agreed = set(themes_in(with_care(posts)).index)
    assert agreed == set(themes_in(with_care(posts, careful=False)).index)
    monkeypatch.setattr(pretrained, "contradicted", lambda pairs, _: np.ones(len(pairs), bool))
    disputed = set(themes_in(with_care(posts)).index)
    verbs = {"is", "are", "needs"}
    assert any(verbs & set(heading.split()) for heading in agreed)
    assert not any(verbs & set(heading.split()) for heading in disputed)
