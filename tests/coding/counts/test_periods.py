import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, filled

from fairsumm_lib import InputError, summarize


@pytest.fixture
def run(tmp_path):
    def run(posts, **options):
        options |= {"text": "text", "id": "id", "k": 4, "fairness": "none"}
        return summarize(posts.drop(columns="truth"), themes=codebook(tmp_path), **options)

    return run


def at(times):
    return answers(len(times)).assign(time=times)


@pytest.mark.parametrize(
    ("unit", "zone", "expected"),
    [
        ("day", None, {"2025-03-30*": 1, "2025-03-31": 0, "2025-04-01": 2}),
        ("day", "Europe/Berlin", {"2025-03-31": 1, "2025-04-01": 1, "2025-04-02*": 1}),
        ("week", None, {"2025-03-24*": 1, "2025-03-31*": 2}),
        ("month", None, {"2025-03*": 1, "2025-04*": 2}),
        ("quarter", None, {"2025-Q1*": 1, "2025-Q2*": 2}),
    ],
)
def test_periods_by_time(run, unit, zone, expected):
    posts = at(["2025-03-30T22:30Z", "2025-04-01T10:00Z", "2025-04-01T23:00Z", None])
    result = run(posts, trend=unit, input_timezone=zone)
    periods = result.to_dict()["periods"]
    assert {p["label"] + "*" * p["incomplete"]: p["rows"] for p in periods} == expected
    assert any("1 post without a period" in notice for notice in result.notices)


@pytest.mark.parametrize(
    "waves",
    [
        ["Wave 2", "Wave 9", "Wave 10"],
        ["Q4 2024", "Q1 2025"],
        ["Spring", "Autumn"],
        ["28/09/2026", "26/10/2026"],
        ["9/28/2026", "10/2/2026"],
        ["Sep 2026", "Oct 2026", "January 2027"],
        ["12/2025", "01/2026"],
    ],
)
def test_waves_come_in_their_order(run, waves):
    given = waves if waves[0] == "Spring" else waves[::-1]
    result = run(answers(len(waves)).assign(month=given), trend="month")
    assert any("as they first come" in each for each in result.notices) == (given is waves)
    periods = result.to_dict()["periods"]
    assert [period["label"] for period in periods] == waves


def test_a_column_of_ids_is_refused(run):
    with pytest.raises(InputError, match="more than 400 periods"):
        run(answers(401), trend="id")


def test_shares_are_weighted_and_corrected_by_period(run):
    posts = answers(120).assign(wave=["1", "2", "3"] * 40, w=[1, 2, 3, 4] * 30)
    options = {"trend": "wave", "weight": "w"}
    truth = posts.set_index("id").truth.str.replace("Parks", "Buses")
    result = run(posts, checked=filled(run(posts, **options).coded, truth, 120), **options)
    for period, (_, own) in zip(result.to_dict()["periods"], posts.groupby("wave"), strict=True):
        shares = [
            own.w[own.id.map(truth).str.contains(name)].sum() / own.w.sum() for name in POINTS
        ]
        for key in ("share", "share_low", "share_high"):
            assert [theme[key] for theme in period["themes"][1:]] == pytest.approx(shares)


def test_neither_one_writer_nor_a_campaign_makes_a_theme_rise(run):
    def changes(more, **options):
        usual = [answers(200, seed, (1,)).assign(wave=seed, who=lambda f: f.id) for seed in (0, 1)]
        posts = pd.concat([*usual, more.assign(wave=1, who="one")])
        return run(posts, trend="wave", **options).to_dict()["trend"]["rising_themes"]

    libraries = answers(200, 2, (1,), (0, 0, 0, 1))
    assert changes(libraries) == [4]
    assert changes(libraries, author="who") == []
    assert changes(libraries.assign(text=libraries.text[0])) == []
