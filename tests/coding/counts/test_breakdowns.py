import numpy as np
import pandas as pd
import pytest
from crowds import answers, codebook, ids, inputs_of

from fairsumm_lib import InputError, summarize
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.coding.counts.cross import by_breakdown
from fairsumm_lib.coding.counts.differences import differences_of
from fairsumm_lib.tables.shards import map_in_turn

pytestmark = pytest.mark.usefixtures("prepared_once")


def people(size=240):
    posts, random = answers(size), np.random.default_rng(0)
    is_parks = posts.truth.str.contains("Parks")
    return posts.assign(
        area=random.choice(["north", "south"], size),
        age=np.where(is_parks, random.integers(18, 40, size), random.integers(30, 90, size)),
        uses=random.choice(["car", "foot", "car;foot", "foot;car;bike", ""], size),
    )


@pytest.fixture
def run(tmp_path):
    options = {"text": "text", "group": "area", "themes": codebook(tmp_path), "k": 8}
    return lambda posts, **more: summarize(posts, **options | more)


def test_a_breakdown_is_compared_as_a_group_is_and_changes_no_quote(run):
    posts, bins = people(), {"bins": "age=40,60"}
    compared = run(posts, breakdown=["age", "uses", "area"], **bins)
    assert ids(compared) == ids(run(posts))
    age, uses = compared.to_dict()["breakdowns"]
    grouped = run(posts, group="age", **bins).to_dict()
    assert [each["name"] for each in age["groups"]] == [g["name"] for g in grouped["groups"]]
    for at, column in enumerate(age["groups"]):
        for key in ("rows", "share", "low", "high"):
            own = [theme[f"{key}_by_group"][at] for theme in grouped["themes"]]
            assert [cell[key] for cell in column["themes"]] == pytest.approx(own)
    # More comparisons make the same gap less clear.
    alone, among = grouped["differences"][0], age["differences"][0]
    assert alone | {"p": 0} == among | {"p": 0} and alone["p"] < among["p"]
    assert any("“under 40” (age)" in each["text"] for each in compared.to_dict()["findings"])

    assert uses["multi"]
    sizes = {each["name"]: each["rows"] for each in uses["groups"]}
    assert sizes["car"] == posts.uses.str.contains("car").sum()
    assert sizes["unlabelled"] == (posts.uses == "").sum()
    coded = compared.coded.set_index("id").loc[posts.id]
    assert list(coded["group: area"]) == list(posts.area)
    assert set(coded["group: uses"]) >= {"bike; car; foot", "unlabelled"}


def test_multi_gives_a_breakdown_no_quota_and_a_joined_column_serves(run, tmp_path):
    posts = people()
    posts[["id", "uses"]].to_csv(tmp_path / "people.csv", index=False)
    options = {"join": tmp_path / "people.csv", "on": "id=id", "multi": "uses"}
    result = run(posts.drop(columns="uses"), breakdown="uses", **options)
    assert set(result.groups.attribute) == {"area"}
    assert result.to_dict()["breakdowns"][0]["multi"]


@pytest.mark.parametrize(("name", "said"), [("agee", "--breakdown"), ("id", "at most 100")])
def test_a_wrong_column_is_refused(run, name, said):
    with pytest.raises(InputError, match=said):
        run(people(), breakdown=name)


@pytest.mark.slow
def test_random_breakdowns_rarely_make_a_finding(sample):
    """Each of 200 reports has three. A finding names no difference but those that pass here."""
    posts, random = pd.read_csv(sample)[["id", "text"]], np.random.default_rng(1)
    drawn = {
        f"c{n}": random.choice(list("abcdef")[: (2, 3, 6)[n % 3]], len(posts)) for n in range(600)
    }
    drawn["w"] = random.lognormal(0, 0.5, len(posts))
    inputs = inputs_of(
        posts.join(pd.DataFrame(drawn)),
        text="text",
        fairness="none",
        breakdown=list(drawn)[:-1],
        weight="w",
    )
    counted = Answers.of(inputs, 0, map_in_turn)
    said = [Counts(by_breakdown(counted, at), map_in_turn).said for at in range(600)]
    reports = (differences_of(said[at : at + 3]) for at in range(0, 600, 3))
    assert sum(any(found for found, _ in each) for each in reports) <= 0.03 * 200
