"""A job over many days: bad files, flat cost and the trend."""

import json
import re
from itertools import combinations
from pathlib import Path

import pandas as pd
import pytest
from crowds import crowd
from inboxes import webhook
from jobs import (
    DAILY,
    DAYS,
    SPOILT,
    daily,
    job_result,
    run_job,
    spoil_the_second_day,
    until,
    write_days,
    write_old,
)
from processes import computed, picks, write_settled

from fairsumm.tasks.schedule import Schedule
from fairsumm_lib import InputError, Settings
from fairsumm_lib.store import reader
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.series import Keys
from fairsumm_lib.store.store import Store

pytestmark = pytest.mark.usefixtures("job_folder")
REPORT = Path("store/runs/posts/latest/report.html")


def test_bad_files_and_rows_are_left_out_and_named():
    write_days([1, 2])
    good = job_result(**daily(2))
    spoil_the_second_day()
    with pytest.raises(InputError):
        job_result(**daily(2))

    with webhook() as hook:
        result = job_result(**daily(2), skips=True, notify=hook.url)
    assert (picks(result), result["input"]["dropped"]["bad_time"]) == (picks(good), 1)
    for said in (REPORT.read_text("utf-8"), hook.messages[0]["message"]):
        assert all(name in said for name in SPOILT)

    with pytest.raises(InputError, match="No readable file has posts"):
        job_result(**daily(9), skips=True)
    with pytest.raises(InputError, match=r"(?=.*ow 17)(?=.*'soon')"):
        job_result("posts/2.csv", name="2", **daily(2))


def test_a_stray_table_without_the_usual_groups_is_left_out():
    write_days([1, 2])
    write_old("0.csv", b"text\nBuy milk and bread\n")
    result = job_result(k=4, skips=True)
    assert result["input"]["rows"] == 30
    assert "Left out 0.csv: Its group columns are not those" in result["notices"][0]


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"by": "side", "exclude": DAYS.id.iloc[0]}])
def test_files_outside_the_window_get_no_task_and_change_nothing(more, result_of, monkeypatch):
    frame = DAYS.assign(side=["x", "y"] * 45)
    frame.iloc[[1, 46], frame.columns.get_loc("text")] = "N/A"
    frame.iloc[47, frame.columns.get_loc("text")] = frame.text.iloc[0]
    write_days(range(1, 7), frame)
    write_old("undated.csv", b"id,group,text,time,side\nu,a,No date on this one,,x\n")
    flags = [f"--{name}={value}" for name, value in more.items()]
    # Both take their themes from this day's posts, so that the job has none to add.
    scratch = result_of("summarize", *DAILY, *until(4), *flags, "--out", "scratch")
    Path("scratch/themes.csv").rename("mine.csv")
    more, flags = more | {"themes": "mine.csv"}, [*flags, "--themes=mine.csv", "--coder=coder.json"]
    scratch = result_of("summarize", *DAILY, *until(4), *flags, "--out", "scratch")
    more["coder"] = "coder.json"
    run_job("posts", **daily(3), **more)
    opened, digest_of = [], reader.digest_of
    monkeypatch.setattr(reader, "digest_of", lambda s: opened.append(s.name) or digest_of(s))
    results = json.loads(json.dumps(run_job("posts", **daily(4), **more, out="job").value))
    assert sorted(opened) == ["1.csv"] * ("by" in more) + ["4.csv"]
    for each in results:
        del each["stages"]
        assert each.pop("has_earlier_runs")
    assert results == (scratch if "by" in more else [scratch])
    assert Path("job/dropped.parquet").read_bytes() == Path("scratch/dropped.parquet").read_bytes()

    if "by" not in more:
        assert computed(job_result(**daily(4), **more)) == []
        # The same size and time of change, but now in the window.
        write_old("2.csv", Path("posts/2.csv").read_bytes().replace(b"03-02", b"03-04"))
        assert job_result(**daily(4))["input"]["kept"] == results[0]["input"]["kept"] + 15


@pytest.mark.slow
def test_checks_without_texts_are_followed_into_files_outside_the_window(result_of):
    write_days([1, 2, 3])
    Path("own.csv").write_text("name\nBuses\nParks\n")
    DAYS[["id"]][:5].assign(checked="Parks").to_csv("checks.csv", index=False)
    job_result(**daily(2))
    result = job_result(**daily(3), themes="own.csv", checked="checks.csv")
    flags = ["--themes", "own.csv", "--checked", "checks.csv"]
    assert result["themes"] == result_of("summarize", *DAILY, *until(3), *flags)["themes"]
    assert any("5 checks matched no text" in notice for notice in result["notices"])


def test_the_message_marks_a_new_theme():
    usual, words = crowd({"a": 150, "b": 90}), "flood river sandbag cellar pump levee storm drain"
    floods = [" ".join(each) for each in combinations(words.split(), 4)]
    news = pd.DataFrame({"id": [f"f{n}" for n in range(70)], "group": "a", "text": floods})
    with webhook() as hook:
        for posts in (usual, pd.concat([usual, news])):
            write_settled(posts, Path("posts/1.csv"))
            result = job_result(k=12, notify=hook.url)
    marked = [
        re.findall(r"^(?:– )?(.*) \(new\)", each["message"], re.MULTILINE) for each in hook.messages
    ]
    new = [result["themes"][number] for number in result["trend"]["new_themes"]]
    assert (marked[0], set(marked[1])) == ([], {theme["label"] for theme in new})
    assert new and all(theme["words"][0] in words for theme in new)


@pytest.mark.slow
def test_the_trend_has_each_period_once_and_follows_what_shapes_the_themes():
    def rows_over_time():
        return re.findall(r"<tr><th><bdi>(2025-03-0\d)", REPORT.read_text("utf-8"))

    def backfill(**options):
        for day in (1, 2):
            run_job("posts", schedule=Schedule.of("0 7 * * *"), **daily(day), **options)

    def done():
        keys = Keys.of(Settings.parse({**daily(1), "themes": "own.csv"}))
        periods = Periods(Store.at("store"), "posts")
        return [periods.is_done(end, keys) for end in periods.ends()]

    write_days([1, 2])
    backfill()
    write_settled(DAYS[30:36].assign(time=["2025-03-01", "2025-03-02"] * 3), Path("posts/x.csv"))
    backfill(refresh="report")
    assert rows_over_time() == ["2025-03-01"]
    run_job("posts", **daily(2) | {"k": 3})
    assert rows_over_time() == ["2025-03-01"]

    Path("own.csv").write_text("name\nBuses\n")
    assert "fitted anew" in " ".join(run_job("posts", **daily(2), themes="own.csv").notices)
    assert (rows_over_time(), done()) == (["2025-03-01"], [False, True])
    other = run_job("posts", **daily(2), themes="own.csv", duplicates="none")
    assert ("starts anew" in " ".join(other.notices), rows_over_time()) == (True, [])
    backfill(themes="own.csv")
    Path("own.csv").write_text("name\nBuses\nParks\n")
    assert done() == [False, False]
