import json
import re
from pathlib import Path
from uuid import uuid4

import pandas as pd
import pytest
from inboxes import webhook
from jobs import DAILY, DAYS, daily, job_result, until, write_days
from processes import write_settled

from fairsumm.tasks.upkeep import runs_where
from fairsumm_lib import summarize

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("prefect_api")]


def test_a_backfill_skips_what_is_done_and_retention_bounds_the_rest(cli, prefect_api):
    write_days([1, 2, 3, 5])
    name = uuid4().hex
    job = ["backfill", *DAILY, "--name", name, "--cron", "0 8 * * *", "--timezone", "Europe/Paris"]
    with webhook() as hook:
        job += ["--retain", 2, "--notify", hook.url, "--out", "out", "--from", "2025-03-01"]
        assert cli(*job, "--to", "2025-03-02")[1].count("Completed") == 2
        status, out, err = cli(*job, "--to", "2025-03-05")
    assert (status, hook.messages, "5 slots, of which 2 are done" in err) == (0, [], True)
    assert re.findall(r"^(\d/3) \w+ 2025-03-0(\d) 08:00: (\w+)", out, re.MULTILINE) == [
        ("1/3", "3", "Completed"),
        ("2/3", "4", "NothingNew"),
        ("3/3", "5", "Completed"),
    ]
    last = summarize("posts", window="24h", until="2025-03-05 07:00", k=4)
    assert list(pd.read_csv("out/summary.csv").id) == list(last.posts.id)

    assert len(list(Path(".fairsumm/runs", name).glob("2*/report.html"))) == 2
    tables = map(pd.read_parquet, Path(".fairsumm/tables").iterdir())
    stored = {text for table in tables for text in table.get("text", [])}
    assert stored == set(DAYS.text[DAYS.time.str[9].isin(["3", "5"])])
    # As in the store, the run without posts is counted apart.
    assert {run.name for run in runs_where(prefect_api, name={"like_": name})} == {
        f"{name} 2025-03-0{day} 08:00 CET" for day in (3, 4, 5)
    }
    keyed = {"artifacts": {"key": {"any_": [f"{name}-summary"]}}, "sort": "CREATED_DESC"}
    artifact, _ = prefect_api.request("POST", "/artifacts/filter", json=keyed).json()
    assert "Posts from 2025-03-04 08:00 until 2025-03-05 08:00 CET" in artifact["data"]
    assert last.posts.text[0] in artifact["data"]


def test_a_late_file_is_announced_once_and_the_command_given_includes_it(cli):
    write_days([1])
    job = [*DAILY, "--cron", "0 7 * * *", "--timezone", "Europe/London"]
    with webhook() as hook:
        for day in (1, 2, 3):
            job_result(store=".fairsumm", notify=hook.url, **daily(day))
            write_settled(DAYS[15:18].assign(time="2025-03-01 05:00"), Path("posts/late.csv"))
            write_days([3])
    assert ["Left out 3 late posts" in each["message"] for each in hook.messages] == [0, 1, 0]
    assert re.search("fairsumm run --since 2025-03-01T05:00", hook.messages[1]["message"])

    write_settled(DAYS[18:20].assign(time="2025-03-03 05:00"), Path("posts/later.csv"))
    said = cli("backfill", *job, "--from", "2025-03-04", "--to", "2025-03-04")[1]
    again = re.search("`fairsumm (backfill .*)`", said)[1].split()
    assert "2 late posts" in said and cli(*again, *job)[0] == 0
    latest = json.loads(Path(".fairsumm/runs/posts/latest/result.json").read_text("utf-8"))
    assert latest["input"]["kept"] == 17


def test_a_backfill_over_a_change_of_clocks_loses_no_hour(cli):
    hours = pd.date_range("2025-10-25 06:00", "2025-10-27 06:00", freq="h").astype(str)
    write_settled(DAYS[: len(hours)].assign(time=hours), Path("posts/1.csv"))
    job = ["backfill", *DAILY, "--cron", "0 7 * * *", "--timezone", "Europe/London"]
    assert cli(*job, "--from", "2025-10-26 08:00 CET", "--to", "2025-10-27")[0] == 0
    assert list(pd.read_parquet(".fairsumm/history").sort_values("as_of").rows) == [25, 24]


def test_other_themes_make_a_backfill_start_anew(cli):
    write_days([1, 2])
    Path("own.csv").write_text("name\nBuses\n")
    job_result(store=".fairsumm", themes="own.csv", **daily(1))
    job = ["backfill", *DAILY, "--cron", "0 7 * * *", "--from", "2025-03-01", "--to", "2025-03-01"]
    assert "of which 1 are done" in cli(*job, "--themes", "own.csv")[2]
    Path("own.csv").write_text("name\nBuses\nParks\n")
    assert "of which 0 are done" in cli(*job, "--themes", "own.csv")[2]
    said = cli("run", *DAILY, *until(2), "--duplicates", "none")[2]
    assert "differ in --duplicates, so the trend starts anew" in said
