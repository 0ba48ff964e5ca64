"""The posts are model-written."""

from itertools import product

import pandas as pd
import pytest

from fairsumm_lib import summarize

BUSES = ["Bus fares cost too much", "Buses never come on Sundays", "The bus shelter leaks"]
POOL = ["The pool is freezing cold", "Lockers at the pool are broken", "Pool lessons fill quickly"]
REST = ["Rubbish is collected late", "Street lamps flicker at night", "Rents keep rising"]
ENDINGS = [
    "",
    " again",
    " this year",
    " as ever",
    " I am afraid",
    " these days",
    " sadly",
    " still",
]


def run(points, more=(), **options):
    texts = [*map("".join, product(points, ENDINGS)), *more]
    return summarize(pd.DataFrame({"text": texts}), text="text", k=4, **options)


def parents_in(result):
    return {each["label"]: each["rows"] for each in result.to_dict()["parent_themes"]}


@pytest.fixture(scope="module")
def found():
    return run(BUSES + POOL + REST, map(". ".join, product(BUSES, POOL)))


def test_facets_of_a_subject_get_a_parent_that_counts_every_post_on_it(found):
    assert parents_in(found) == {"Buses": 33, "Pool": 33}
    alone = [each["label"] for each in found.to_dict()["themes"][1:] if not each["parent_id"]]
    assert sorted(alone) == sorted(REST)


def test_they_come_back_from_the_file_of_themes(found, tmp_path):
    found.save(tmp_path)
    more = map(". ".join, product(BUSES, POOL))
    again = run(BUSES + POOL + REST, more, themes=tmp_path / "themes.csv")
    assert again.to_dict()["parent_themes"] == found.to_dict()["parent_themes"]
    assert again.coded.themes.equals(found.coded.themes)


@pytest.mark.parametrize("rest", [[], REST[:1]])
def test_the_subject_of_most_posts_is_no_parent(rest):
    result = run(BUSES + rest)
    assert len(result.to_dict()["themes"]) > 3
    assert not parents_in(result)


def test_withheld_posts_make_no_parent():
    shown = run(BUSES[:2] + REST)
    assert parents_in(shown) == {"Buses": 16}
    withheld = shown.coded.id[shown.coded.text.str.contains("Sundays")]
    assert not parents_in(run(BUSES[:2] + REST, exclude=list(withheld)))
