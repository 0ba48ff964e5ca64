import pandas as pd
import pytest
from crowds import crowd, posts_and_writers

from fairsumm_lib import InputError, audit, summarize


def result_for(values, **options):
    frame = crowd({"a": len(values)}).assign(kind=values)
    return summarize(frame, group="kind", duplicates="exact", **options)


def rows(values, **options):
    frame = crowd({"a": len(values)}).assign(kind=values)
    groups = posts_and_writers(frame, group="kind", duplicates="exact", **options)[1].groups()
    return {groups.cell_name(cell): size for cell, size in enumerate(groups.cell_rows)}


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        (["Male", "male ", "Male", "MALE", "f"], {}, {"Male": 4, "f": 1}),
        (["1", "1.0", "2", "1.5"], {}, {"1": 2, "2": 1, "1.5": 1}),
        (["x", "", None, "--", "NA", "None"], {}, {"unlabelled": 4, "x": 1, "None": 1}),
        (["x", "", None], {"unlabelled": "drop"}, {"x": 1}),
        (["F", "woman", "female", "m"], {"merge": "f,Woman=female"}, {"female": 3, "m": 1}),
        (["a, b", "c"], {"merge": r"a\, b=c"}, {"c": 2}),
        (
            ["29", "30", "59,5", "60", ""],
            {"bins": "kind=30,60"},
            {"under 30": 1, "30 to under 60": 2, "60+": 1, "unlabelled": 1},
        ),
        (
            ["20", "secret"],
            {"bins": {"kind": [30]}, "merge": "secret=unlabelled"},
            {"under 30": 1, "unlabelled": 1},
        ),
        (list("aaabc"), {"pool_rare": 2}, {"a": 3, "other": 2}),
        (list("aaabc"), {"pool_rare": 0.25}, {"a": 3, "other": 2}),
    ],
)
def test_values_become_groups(values, options, expected):
    assert rows(values, **options) == expected


def test_dropped_unlabelled_rows_are_counted():
    facts = result_for(["x", "", None], unlabelled="drop").to_dict()["input"]
    assert (facts["rows"], facts["kept"], facts["dropped"]) == (3, 1, {"unlabelled": 2})


def test_hundreds_of_values_are_called_a_mistake():
    assert "probably a mistake" in " ".join(result_for([f"v{n}" for n in range(200)]).notices)


def test_bins_refuse_words():
    with pytest.raises(InputError, match="holds 'old'"):
        rows(["20", "old"], bins="kind=30")


def test_noise_moves_exactly_its_share_and_keeps_the_truth():
    frame = crowd({"a": 30, "b": 20, "c": 10})
    posts = summarize(frame, noise=0.2, k=60, duplicates="exact").posts.set_index("id")
    assert posts.true_group.to_dict() == frame.set_index("id").group.to_dict()
    assert (posts.group != posts.true_group).sum() == 12


def test_groups_by_sentiment():
    texts = [
        "I love the lovely new park",
        "The bus is terrible and I hate it",
        "The road goes north",
    ]
    posts = summarize(pd.DataFrame({"text": texts}), derive_groups="sentiment").posts
    assert list(posts.set_index("text").group[texts]) == ["positive", "negative", "neutral"]


def test_groups_by_opinion_get_their_shares(sample):
    result = summarize(sample, derive_groups="opinion", k=10)
    assert 4 <= len(result.groups) <= 5
    assert any("parking" in name.lower() for name in result.groups.name)
    assert result.fair


@pytest.mark.slow
def test_groups_by_opinion_heed_the_language(sample, monkeypatch):
    monkeypatch.setattr("fairsumm_lib.text.languages.detect", lambda _: pytest.fail("detected"))
    assert len(summarize(sample, derive_groups="opinion", language="en").groups) > 1
    assert audit(sample, ["c001"], derive_groups="opinion", language="en").unmatched == []


def test_the_code_for_a_skipped_question_is_no_age():
    frame = crowd({"a": 6}).assign(age=[20, 25, 40, 50, -99, -99])
    groups = summarize(frame, group="age", bins="age=30", k=3).groups
    assert dict(zip(groups.name, groups.rows, strict=True)) == dict.fromkeys(
        ["under 30", "30+", "unlabelled"], 2
    )


def test_a_column_of_ids_is_refused_before_any_theme_is_sought(monkeypatch):
    monkeypatch.setattr("fairsumm_lib.pipeline.featurize", None)
    posts = pd.DataFrame({"text": "The bus is late", "person": range(5001)})
    with pytest.raises(InputError, match=r"limit is 5,000 groups.*--author"):
        summarize(posts, group="person")
