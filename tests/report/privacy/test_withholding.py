import json
import re

import pytest
from crowds import answers, codebook
from offices import all_text, cross_table, word_tables

from fairsumm_lib import summarize

pytestmark = pytest.mark.usefixtures("prepared_once")


def column(**sizes):
    return [name for name, size in sizes.items() for _ in range(size)]


@pytest.fixture
def run(tmp_path):
    def run(columns, **more):
        options = {"text": "text", "themes": codebook(tmp_path), "k": 6, "redact": True}
        return summarize(answers(100).assign(**columns), **options | more)

    return run


def shown(result):
    document = result.to_dict()
    shares = document["themes"][1]["share_by_group"]
    groups = [g["name"] for g, p in zip(document["groups"], shares, strict=True) if p is not None]
    return groups + [g["name"] for b in document["breakdowns"] for g in b["groups"] if g["themes"]]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"a": 50, "b": 30, "c": 19, "d": 1}, ["a", "b"]),
        ({"a": 99, "d": 1}, []),
        ({"a": 60, "b": 34, "c": 3, "d": 3}, ["a", "b"]),
        ({"a": 60, "b": 35, "c": 5}, ["a", "b", "c"]),
        ({"a": 60, "b": 38, "": 2}, ["a", "b"]),
    ],
)
def test_no_share_of_a_few_follows_from_the_rest(run, sizes, expected):
    assert shown(run({"area": column(**sizes)}, group="area")) == expected


def test_nor_from_two_columns_that_nearly_agree(run):
    columns = {"area": column(a=50, b=50), "age": column(x=51, y=25, z=24)}
    assert shown(run(columns, group="area", breakdown="age")) == ["a", "b", "y"]


def test_nor_from_all_who_ticked_an_option(run):
    uses = [*["car;foot"] * 50, *["car"] * 30, *["foot;car"] * 18, "foot", "foot"]
    result = run(
        {"area": ["a", "b"] * 50, "uses": uses}, group="area", multi="uses", breakdown="uses"
    )
    assert "car" not in shown(result)


@pytest.mark.slow
def test_one_writer_has_no_figure_in_any_file(run, tmp_path):
    columns = {
        "area": column(a=50, b=30, c=19, astronaut=1),
        "job": ["zookeeper", *["clerk", "cook", "driver"] * 33],
        "wave": column(w1=1, w2=33, w3=30, w4=36),
    }
    result = run(columns, group="area", breakdown="job", trend="wave", compare_groups=True)
    result.save(out := tmp_path / "out")
    text = (out / "result.json").read_text("utf-8")
    document = json.loads(text)
    assert "astronaut" not in text and "zookeeper" not in text + result.coded.to_csv()
    for each in (*document["themes"], *document["selected"]):
        assert all(each[key][2:] == [None, None] for key in each if key.endswith("_by_group"))
    assert document["groups"][3]["mean_words"] is None
    assert [p["themes"][1]["share"] is None for p in document["periods"]] == [1, 0, 1, 0]
    hidden = {
        name
        for (_, name), own in cross_table(out / "tables.xlsx").items()
        if own["Buses", "%"] == "–"
    }
    assert hidden == {"c", "Hidden group 1", "clerk", "Hidden group 2", "w1", "w3"}
    header, _, *rows = word_tables(out / "report.docx")[0]
    assert header[-1] == "Hidden group 1" and all(row[-2:] == ["–", "–"] for row in rows)


def test_a_withheld_post_is_no_heading(tmp_path):
    posts, secret = answers(40), "My neighbour steals parcels"
    posts.loc[0, "text"] = f"{secret} at night."
    themes = codebook(tmp_path, ["Buses", secret])
    result = summarize(posts, text="text", themes=themes, exclude=posts.id[0], redact=True, k=4)
    assert [each["label"] for each in result.to_dict()["themes"]] == ["other", "Buses", "Theme 2"]
    assert "parcels" not in json.dumps(result.to_dict())


@pytest.mark.slow
def test_a_part_of_a_few_writers_has_no_themes(run, tmp_path):
    _, few = sorted(run({"team": column(a=97, b=3)}, by="team", k=2), key=lambda r: -len(r.coded))
    few.save(tmp_path / "out")
    for path in (tmp_path / "out").glob("[!.]*"):
        assert not re.search("Buses|Parks|Libraries", all_text(path.read_bytes())), path


@pytest.mark.slow
def test_one_writer_takes_no_side(run, read_by_models, tmp_path):
    columns, options = {"area": column(a=50, b=30, c=19, d=1)}, {"proposal": "More buses"}
    coded = run(columns, group="area", **options).coded
    sides = coded.side.mask(coded.check_order <= 20, "for")
    checks = coded.assign(checked_side=sides.where(coded.check_order <= 40))
    result = run(columns, group="area", checked=checks, **options)
    result.save(tmp_path / "out")
    document = result.to_dict()
    assert all(side["share_by_group"][2:] == [None] * 2 for side in document["proposal"]["sides"])
    assert document["findings"][0]["kind"] == "sides"
    assert [row[0] for row in word_tables(tmp_path / "out" / "report.docx")[0]] == [
        "",
        "All",
        "a",
        "b",
    ]
    for name in ("report.html", "report.docx"):
        said = "The side of 40 answers was checked, 40 of them at random."
        assert said in all_text((tmp_path / "out" / name).read_bytes())


def test_nor_does_a_few_writers_weight_show(run, tmp_path):
    columns = {"job": column(keeper=1, cook=40, clerk=59), "w": [3.0] + [1.0] * 99}
    result = run(columns, breakdown="job", weight="w", fairness="none")
    result.save(tmp_path / "out")
    (breakdown,) = result.to_dict()["breakdowns"]
    assert [each["name"] for each in breakdown["groups"] if each["weight"]] == ["clerk"]
    table = cross_table(tmp_path / "out" / "tables.xlsx")
    assert table["job", "Hidden group 1"]["Weighted base", None] == "–"


def test_advice_on_columns_and_consent_stays_readable(run):
    asked = "May we quote your answer?"
    result = run({"Q2. Where do you live?": ["a", "b"] * 50, asked: ["Yes", "No"] * 50}, group="Q2")
    said = " ".join(result.notices)
    assert "Took 'Q2' to mean 'Q2. Where" in said
    assert f"--no-quote '{asked}" in said
