"""Whole processes: schedules, workers, signals and sockets."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest
from crowds import crowd
from processes import (
    BIN,
    FAIRSUMM,
    background,
    computed,
    fairsumm,
    free_port,
    is_alive,
    picks,
    wait_for,
    write_settled,
)

ROOT = Path(__file__).parents[2]
FRAME = crowd({"a": 40, "b": 20})
NOISE = ("Traceback", "Warning", "WARNING", "ERROR")
# Every Python process that starts with this on its path notes the hosts that it asks for.
SPY = """
import sys
def note(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        print(arguments[1][0], file=LOG, flush=True)
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        print(arguments[0], file=LOG, flush=True)
LOG = open(__file__ + ".log", "a")
sys.addaudithook(note)
"""


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """The environment of a user who has no server running and has set nothing."""
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT", "DO_NOT_TRACK"))}
    return {**plain, "PREFECT_HOME": str(tmp_path_factory.mktemp("home"))}


def test_a_default_run_is_quiet_and_stays_on_loopback(alone, sample, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SPY)
    result, said = fairsumm(
        "run", sample, "--group", "area", cwd=tmp_path, env=alone | {"PYTHONPATH": str(tmp_path)}
    )
    assert len(picks(result)) == 50
    assert not [word for word in NOISE if word in said]
    assert set((tmp_path / "sitecustomize.py.log").read_text().split()) == {"127.0.0.1"}
    with closing(sqlite3.connect(Path(alone["PREFECT_HOME"]) / "prefect.db")) as database:
        newest = "select state_name from task_run order by created desc limit 8"
        assert database.execute(newest).fetchall() == [("Completed",)] * 8


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_no_process_behind(number, alone, sample, tmp_path):
    command = [FAIRSUMM, "noise", sample, "--group", "area", "--trials", 5000]
    with background(command, tmp_path / "log", cwd=tmp_path, env=alone) as run:
        wait_for(lambda: any(tmp_path.glob(".fairsumm/stages/*.json")))
        children = run.children(recursive=True)
        run.send_signal(number)
        assert run.wait(120) != 0
        wait_for(lambda: not any(map(is_alive, children)), 30)
    assert children
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_schedule_reuses_old_files_and_stops_cleanly(alone, tmp_path):
    (tmp_path / "posts").mkdir()
    write_settled(FRAME[::2], tmp_path / "posts" / "1.csv")
    # Prefect's cron takes a sixth field for seconds.
    (tmp_path / "jobs.toml").write_text(
        '[jobs.digest]\ninput = "posts"\nk = 6\ncron = "* * * * * */20"\ntimezone = "Asia/Tokyo"'
    )
    port, log, latest = (
        free_port(),
        tmp_path / "log",
        tmp_path / ".fairsumm/runs/digest/latest/result.json",
    )

    def result_with(rows):
        found = [
            json.loads(file.read_text("utf-8"))
            for file in sorted(latest.parents[1].glob("2*/result.json"))
        ]
        return [result for result in found if result["input"]["rows"] == rows]

    with background(
        [FAIRSUMM, "serve", "--config", "jobs.toml", "--port", port], log, cwd=tmp_path, env=alone
    ) as serve:
        wait_for(lambda: result_with(30))
        write_settled(FRAME[1::2], tmp_path / "posts" / "2.csv")
        grown = wait_for(lambda: result_with(60))[0]
        assert grown["stages"][0]["files_reused"] >= 1

        by_hand, said = fairsumm("run", "--config", "jobs.toml", cwd=tmp_path, env=alone)
        assert (picks(by_hand), computed(by_hand)) == (picks(grown), [])
        assert f"http://127.0.0.1:{port}/runs/flow-run/" in said
        busy = subprocess.run(
            [FAIRSUMM, "serve", "--port", str(port)], env=alone, capture_output=True, text=True
        )
        assert (busy.returncode, f"Port {port} is in use" in busy.stderr) == (2, True)

        children, before = serve.children(recursive=True), log.read_text()
        serve.send_signal(signal.SIGINT)
        assert serve.wait(120) == 0
        wait_for(lambda: not any(map(is_alive, children)), 10)
    assert f"Prefect UI: http://127.0.0.1:{port}" in before
    assert not [word for word in NOISE if word in before]
    assert "Traceback" not in log.read_text()


def test_a_scheduled_run_on_bad_input_names_the_cause_without_a_traceback(server, sample, tmp_path):
    command = [FAIRSUMM, "serve", sample, "--group", "region", "--cron", "* * * * * */15"]
    log, failed = tmp_path / "log", re.compile("Flow run .* Failed.*has no column 'region'")
    with background(command, log, cwd=tmp_path, env=os.environ | {"PREFECT_API_URL": server}):
        # By the second failure, the first run has said all that it has to say.
        wait_for(lambda: len(failed.findall(log.read_text())) >= 2)
        assert "Traceback" not in log.read_text()


def test_prefect_yaml_with_a_worker_and_a_backfill(server, sample, tmp_path):
    (tmp_path / "prefect.yaml").write_bytes((ROOT / "prefect.yaml").read_bytes())
    (tmp_path / "data").symlink_to(sample.parent)
    options = {"cwd": tmp_path, "env": os.environ | {"PREFECT_API_URL": server}}

    def prefect(*arguments):
        done = subprocess.run(
            [BIN / "prefect", "--no-prompt", *arguments], capture_output=True, text=True, **options
        )
        assert done.returncode == 0, done.stdout + done.stderr

    worker = [
        BIN / "prefect",
        "worker",
        "start",
        "--pool",
        "local",
        "--type",
        "process",
        "--install-policy",
        "never",
    ]
    with background(worker, tmp_path / "log", **options):
        wait_for(lambda: "started" in (tmp_path / "log").read_text())
        prefect("deploy", "--all")
        prefect(
            "deployment",
            "run",
            "fairsumm-summary/recurring-summary",
            "-p",
            "window=48h",
            "--start-at",
            "2025-03-07 00:00 UTC",
        )
        prefect("deployment", "run", "fairsumm-noise/noise-study", "-p", 'plan={"trials": 2}')
        prefect(
            "deployment", "run", "fairsumm-comparison/comparison", "-p", 'grid={"methods": ["lsa"]}'
        )
        wait_for(lambda: len(list(tmp_path.glob(".fairsumm/runs/*/latest"))) == 3)
    chosen = pd.read_parquet(tmp_path / ".fairsumm/runs/comments/latest/summary.parquet")
    times = pd.read_csv(sample, parse_dates=["time"]).set_index("id").time[chosen.id]
    assert len(times) == 12
    assert times.between(datetime(2025, 3, 5, tzinfo=UTC), datetime(2025, 3, 7, tzinfo=UTC)).all()


def test_the_quick_fault_drill(server):
    command = [sys.executable, ROOT / "benchmarks" / "faults.py", "--kills", "2", "--quick"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Every run gave the clean result" in done.stdout
