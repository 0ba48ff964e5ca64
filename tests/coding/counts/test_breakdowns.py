import numpy as np
import pytest
from crowds import answers, codebook, ids

from fairsumm_lib import InputError, summarize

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
def test_random_breakdowns_rarely_make_a_finding(run):
    posts, random, false = people(400), np.random.default_rng(1), 0
    for _ in range(100):
        drawn = {f"c{n}": random.choice(list("abcdef")[:n], len(posts)) for n in (2, 3, 6)}
        own = posts.assign(w=random.lognormal(0, 0.5, len(posts)), **drawn)
        found = run(own, breakdown=list(drawn), weight="w").to_dict()["findings"]
        false += any(each["kind"] == "difference" and each["theme_id"] for each in found)
    assert false <= 3
