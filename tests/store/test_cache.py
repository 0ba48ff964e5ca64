"""Which stages a job's next run computes again."""

import json
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from crowds import crowd, ids
from inboxes import webhook
from jobs import DAYS, STAGES, job_result, run_job, write_days
from processes import computed, picks, write_settled

from fairsumm_lib import summarize

FRAME = crowd({"a": 40, "b": 20}).assign(
    side=["x", "y"] * 30, time=["2025-03-01", "2025-03-02", "2025-03-03"] * 20
)


@pytest.fixture
def posts(job_folder, tmp_path):
    return write_settled(FRAME[::2], tmp_path / "posts" / "1.csv").parent


@pytest.fixture
def run(posts):
    return partial(job_result, posts, k=6)


def test_only_what_a_change_reaches_is_computed_again(run, posts):
    first = run()
    assert computed(first) == STAGES
    assert picks(first) == ids(summarize(posts, k=6))
    assert computed(run()) == []
    assert computed(run(k=4, fairness="equal")) == STAGES[6:]
    assert computed(run(group="side")) == [*STAGES[:2], *STAGES[5:]]
    assert computed(run(refresh="labels")) == ["labels", *STAGES[5:]]
    assert computed(run(refresh="similarity")) == STAGES[2:]
    assert computed(run(refresh="clustering")) == ["clustering", *STAGES[6:]]
    assert computed(run(themes=3)) == STAGES[4:]
    assert computed(run(clusters=3)) == ["report"]
    write_settled(FRAME[1::2], posts / "1.csv")
    assert computed(run()) == STAGES


@pytest.mark.slow
def test_a_growing_folder_reads_only_new_files_and_keeps_a_history(run, posts, tmp_path):
    run()
    write_settled(FRAME[1::2], posts / "2.csv")
    second = run()
    assert (second["stages"][0]["files_read"], second["stages"][0]["files_reused"]) == (1, 1)
    (coder,) = (tmp_path / "store/coders").rglob("*.json")
    assert picks(second) == ids(summarize(FRAME, k=6, coder=coder))
    assert computed(run()) == []
    assert sorted(pd.read_parquet(tmp_path / "store" / "history").rows) == [30, 60, 60]
    assert "Over time" in (tmp_path / "store/runs/posts/latest/report.html").read_text("utf-8")


def test_an_edited_reference_is_scored_again(run, tmp_path):
    reference = tmp_path / "reference.txt"
    for text in ("bus route", "park tree"):
        reference.write_text(text)
        assert "evaluate" in computed(run(references=str(reference)))


def test_a_damaged_table_is_made_again_and_later_stages_stay_cached(run, tmp_path):
    first, store = run(), tmp_path / "store"
    records = (json.loads(file.read_text("utf-8")) for file in store.glob("stages/*.json"))
    (record,) = (record for record in records if record["stage"] == "similarity")
    table = store / "tables" / f"{record['tables']['lexicon'][0]['digest']}.parquet"
    table.write_bytes(table.read_bytes().replace(b"\0", b"\1", 1))
    again = run()
    assert (computed(again), picks(again)) == (["similarity"], picks(first))


@pytest.mark.slow
def test_a_changed_check_reruns_only_coding_and_what_follows(job_folder):
    write_days([1, 2])
    Path("own.csv").write_text("name\nBuses\nParks\n")
    job = {"k": 4, "themes": "own.csv", "title": "Town plan"}
    job_result(**job)
    for theme in ("Buses", "Parks"):
        Path("checks.csv").write_text(f"id,checked\n{DAYS.id.iloc[0]},{theme}\n")
        with webhook() as hook:
            result = job_result(**job, checked="checks.csv", notify=hook.url)
        assert computed(result) == ["coding", "select", "evaluate", "report"]
    assert hook.messages[0]["title"].startswith("Town plan, ")
    assert "Counts are rough" in hook.messages[0]["message"]
    assert "<title>Town plan<" in Path("store/runs/posts/latest/report.html").read_text("utf-8")


def test_an_empty_window_is_nothing_new_and_a_backfill_does_not_become_latest(posts, run):
    newest = run_job(posts, k=6, window="24h", until="2025-03-04").folder
    backfill = run(window="24h", until="2025-03-02")
    assert set(picks(backfill)) <= set(FRAME.id[FRAME.time == "2025-03-01"])
    empty = run(window="24h")
    assert empty["input"] == {"rows": 30, "kept": 0, "dropped": {"outside_time_range": 30}}
    assert Path("store/runs/posts/latest").resolve() == Path(newest).resolve()


def test_a_store_inside_the_input_is_not_input_under_any_name(posts, tmp_path):
    (tmp_path / "link").symlink_to(posts)
    for given in (posts, posts / "**" / "*.*"):
        result = job_result(given, k=3, store=str(tmp_path / "link/store"))
        assert result["input"]["rows"] == 30
    assert "ingest" not in computed(result)


def test_a_store_at_a_url(run, posts):
    assert picks(run(store="memory://tests/store")) == ids(summarize(posts, k=6))
