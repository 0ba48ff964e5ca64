"""The truth here differs from the texts in a fifth of the answers, so the coder must err."""

import numpy as np
import pandas as pd
import pytest
from crowds import POINTS, answers, codebook, filled, sets, themes_in

from fairsumm_lib import summarize
from fairsumm_lib.coding.counts.shares import checks_to_reach
from fairsumm_lib.report.files.result_files import Reported

pytestmark = pytest.mark.usefixtures("prepared_once")
SEEDS = 8


def noisy(size):
    posts, random = answers(size), np.random.default_rng(0)
    hidden = (random.random(size) < 0.2) & ~posts.truth.str.contains("Housing")
    return posts.assign(
        truth=posts.truth.where(~hidden, posts.truth + "; Housing"),
        w=random.lognormal(0, 0.5, size) * np.where(hidden, 2, 1),
        group=np.resize(["east", "west"], size),
    )


def run(posts, folder, **options):
    frame = posts.drop(columns="truth")
    return summarize(frame, text="text", id="id", k=4, themes=codebook(folder), **options)


def true_shares(posts, weight=None):
    weights = posts[weight] if weight else None
    return pd.Series({n: np.average(posts.truth.str.contains(n), weights=weights) for n in POINTS})


@pytest.mark.slow
@pytest.mark.parametrize("case", ["plain", "weighted", "campaign", "chosen"])
def test_intervals_hold_the_true_share(tmp_path, case):
    posts, weight = noisy(400), "w" if case == "weighted" else None
    if case == "campaign":
        letter = posts[:1].assign(truth="Housing").loc[[0] * 400]
        posts = pd.concat([posts[1:], letter.assign(id=[f"c{n}" for n in range(400)])])
    truth, true, held, errors = posts.set_index("id").truth, true_shares(posts, weight), [], []
    for seed in range(SEEDS):
        checks = filled(run(posts, tmp_path, seed=seed, weight=weight).coded, truth, 100)
        if case == "chosen":
            wrong = checks.checked.isna() & (sets(checks.themes) != sets(checks.id.map(truth)))
            checks.loc[wrong & (wrong.cumsum() <= 40), "checked"] = checks.id.map(truth)
        themes = themes_in(run(posts, tmp_path, seed=seed, weight=weight, checked=checks))[1:]
        assert (themes.share_high - themes.share_low).max() < 0.25
        held.append(true.between(themes.share_low, themes.share_high))
        errors.append(themes.share["Housing"] - true["Housing"])
    assert pd.DataFrame(held).sum().min() >= SEEDS - 1
    assert abs(np.mean(errors)) < 0.03


@pytest.mark.parametrize("options", [{}, {"weight": "w"}, {"split": "sentences"}])
def test_with_every_answer_checked_the_shares_are_exact(tmp_path, options):
    posts = noisy(25)
    # Even a copy that a person coded otherwise.
    posts = pd.concat([posts, posts[:1].assign(id="copy", truth="Parks; Buses")])
    checks = posts[["id"]].assign(checked=posts.truth)
    result = run(posts, tmp_path, checked=checks, **options)
    themes, true = themes_in(result)[1:], true_shares(posts, options.get("weight"))
    for key in ("share", "share_low", "share_high"):
        assert list(themes[key]) == pytest.approx(list(true))
    assert "the shares are exact" in Reported.of(result._summary).report.html


def test_only_the_unbroken_start_of_the_order_corrects_a_share(tmp_path):
    posts = noisy(300)
    checks = filled(run(posts, tmp_path).coded, posts.set_index("id").truth, 100)
    result = run(posts, tmp_path, checked=checks[checks.check_order != 7])
    themes = themes_in(result)
    assert result.to_dict()["checks"] == {"checked": 99, "random": 6, "agreement": None}
    assert themes.share_low.isna().all()
    assert list(themes.share) == pytest.approx(list(themes.rows / 300))
    assert any("Turn 7 of check_order is next" in notice for notice in result.notices)


def test_an_unchecked_campaign_comes_first_and_widens_the_interval(tmp_path):
    posts = noisy(200)
    posts = pd.concat([posts, posts.loc[[0] * 100].assign(id=[f"c{n}" for n in range(100)])])
    checks = filled(run(posts, tmp_path).coded, posts.set_index("id").truth, 100)
    assert set(checks.check_order[200:]) == {1}
    themes = themes_in(run(posts, tmp_path, checked=checks[checks.check_order > 1]))
    assert (themes.share_high - themes.share_low > 1 / 3).all()


def test_a_check_does_not_vouch_for_itself(tmp_path):
    posts = answers(200, points=(1,))
    at_random = np.random.default_rng(0).choice(list(POINTS), 200)
    checks = filled(run(posts, tmp_path).coded, pd.Series(at_random, posts.id), 100)
    assert run(posts, tmp_path, checked=checks).to_dict()["checks"]["agreement"] < 0.35


def test_a_coder_that_fails_one_group_makes_no_difference_once_checked(tmp_path):
    posts = answers(600, points=(1,)).assign(group=np.resize(["east", "west"], 600))
    is_hidden = (posts.group == "west") & (posts.truth == "Buses")
    rare = np.random.default_rng(0).choice([*"bcdfghklmnprstvz"], (600, 7, 6))
    posts.loc[is_hidden, "text"] = pd.Series([" ".join(map("".join, own)) for own in rare])
    first = run(posts, tmp_path, group="group")
    assert first.to_dict()["differences"]
    checks = filled(first.coded, posts.set_index("id").truth, 100)
    result = run(posts, tmp_path, group="group", checked=checks)
    assert result.to_dict()["differences"] == []
    buses, names = themes_in(result).loc["Buses"], list(result.groups.name)
    true, at = is_hidden.sum() / 300, names.index("west")
    assert buses.low_by_group[at] < true < buses.high_by_group[at]


def test_the_report_shows_intervals_only_after_checks(tmp_path):
    posts = noisy(300)
    first = run(posts, tmp_path, group="group")
    checks = filled(first.coded, posts.set_index("id").truth, 100)
    second = run(posts, tmp_path, group="group", checked=checks)
    rough, checked = (Reported.of(each._summary).report for each in (first, second))
    housing = themes_in(second).loc["Housing"]
    assert "--checked" in rough.markdown and "--checked" not in rough.article
    for before, after in ((rough.article, checked.article), (rough.markdown, checked.markdown)):
        assert "Counts are rough" in before and "95%" not in before
        assert not pd.Series([before]).str.contains(r"\d–\d")[0]
        assert "more than 100%" in before
        assert "100 answers were checked at random" in after and "rough" not in after
        assert f"({100 * housing.share_low:.0f}–{100 * housing.share_high:.0f})" in after


def test_the_order_of_rows_changes_no_figure(tmp_path):
    posts = noisy(200)
    checks = filled(run(posts, tmp_path).coded, posts.set_index("id").truth, 60)
    one, other = (
        run(posts[::step], tmp_path, group="group", weight="w", checked=checks[::step])
        for step in (1, -1)
    )
    assert one.to_dict()["themes"] == other.to_dict()["themes"]


def test_the_checks_that_a_margin_needs():
    # Half the margin takes four times the checks, less as they near the number of answers.
    assert checks_to_reach(0.05, 0.1, 100, 10**15) == 300
    assert checks_to_reach(0.05, 0.1, 100, 200) == 60
    assert checks_to_reach(0.05, 0.04, 100, 200) == 0


def test_an_interval_allows_for_an_unseen_error_on_a_heavy_writer(tmp_path):
    """The checks find no error. But the coder misses the last ten of the theme's writers."""
    posts = answers(400, points=(1,), weights=(5, 5, 1, 5))
    last = run(posts, tmp_path).coded.nlargest(10, "check_order").id
    posts.loc[posts.id.isin(last), "truth"] = "Housing"
    posts["w"] = np.where(posts.truth == "Housing", 4, 1)
    checks = filled(run(posts, tmp_path, weight="w").coded, posts.set_index("id").truth, 60)
    themes = themes_in(run(posts, tmp_path, weight="w", checked=checks))
    width = themes.share_high - themes.share_low
    assert width["Housing"] > 1.5 * width["Buses"]
    assert themes.share_high["Housing"] > true_shares(posts, "w")["Housing"]
