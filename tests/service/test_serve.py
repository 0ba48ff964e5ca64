"""Whole processes: schedules, workers, signals and sockets."""

import os
import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

import httpx
import pandas as pd
import psutil
import pytest
from crowds import crowd
from inboxes import mailbox, relay, webhook
from processes import (
    BIN,
    FAIRSUMM,
    background,
    fairsumm,
    free_port,
    is_alive,
    picks,
    wait_for,
    write_settled,
)

pytestmark = pytest.mark.slow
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


def stop_a_study(number, alone, sample, folder):
    command = [FAIRSUMM, "noise", sample, "--group", "area", "--trials", 5000]
    with background(command, folder / "log", cwd=folder, env=alone) as run:
        wait_for(lambda: any(folder.glob(".fairsumm/stages/*.json")))
        children = run.children(recursive=True)
        run.send_signal(number)
        assert run.wait(120) != 0
        wait_for(lambda: not any(map(is_alive, children)))
    assert children
    assert "Traceback" not in (folder / "log").read_text()


def test_ctrl_c_leaves_no_process_behind(alone, sample, tmp_path):
    stop_a_study(signal.SIGINT, alone, sample, tmp_path)


def test_a_default_run_is_quiet_stays_on_loopback_and_closes_a_killed_one(alone, sample, tmp_path):
    stop_a_study(signal.SIGKILL, alone, sample, tmp_path)
    (tmp_path / "sitecustomize.py").write_text(SPY)
    path = os.pathsep.join(filter(None, [str(tmp_path), alone.get("PYTHONPATH")]))
    command = ["run", sample, "--group", "area", "--store", "other"]
    result, said = fairsumm(*command, cwd=tmp_path, env=alone | {"PYTHONPATH": path})
    assert len(picks(result)) == 50
    assert not [word for word in NOISE if word in said]
    assert set((tmp_path / "sitecustomize.py.log").read_text().split()) == {"127.0.0.1"}
    with closing(sqlite3.connect(Path(alone["PREFECT_HOME"]) / "prefect.db")) as database:
        newest = "select state_name from {} order by created desc limit {}".format
        assert database.execute(newest("task_run", 13)).fetchall() == [("Completed",)] * 13
        assert database.execute(newest("flow_run", 2)).fetchall() == [("Completed",), ("Crashed",)]


def test_each_slot_is_delivered_once_through_a_stray_file_a_refusal_and_a_kill(alone, tmp_path):
    (tmp_path / "posts").mkdir()
    write_settled(FRAME, tmp_path / "posts" / "1.csv")
    write_settled(pd.DataFrame({"item": ["bread"], "price": [2]}), tmp_path / "posts" / "shop.csv")
    # A sixth field counts seconds.
    jobs = (
        'input = "posts"\ngroup = "group"\nk = 6\n[jobs.digest]\ncron = "* * * * * */20"\n'
        'timezone = "Asia/Tokyo"\nnotify = ["${MAIL}", "${HOOK}"]\n'
    )
    (tmp_path / "jobs.toml").write_text(f"{jobs}[jobs.gone]")
    port, first, second, gap = free_port(), tmp_path / "1.log", tmp_path / "2.log", 20
    command = [FAIRSUMM, "serve", "--config", "jobs.toml", "--port", port]

    def slots(inbox):
        subjects = (each["Subject" if inbox is mail else "title"] for each in inbox.messages)
        stamps = (re.search(r"([\d-]+ [\d:]+) JST", subject)[1] for subject in subjects)
        return sorted(int(pd.Timestamp(stamp, tz="Asia/Tokyo").timestamp()) for stamp in stamps)

    def has_all_until(last, inbox):
        """On a busy machine the first `serve` may have seen to more than one slot."""
        due = range(slots(mail)[0], last + 1, gap)
        return slots(inbox)[: len(due)] == list(due)

    with mailbox() as mail, webhook() as hook:
        options = {"cwd": tmp_path, "env": alone | {"MAIL": mail.url, "HOOK": hook.url}}
        hook.refusing = True
        with background(command, first, **options) as serve:
            wait_for(lambda: hook.refused)
            children = serve.children(recursive=True)
            serve.kill()
            wait_for(lambda: not any(map(is_alive, children)))
        hook.refusing = False
        (tmp_path / "jobs.toml").write_text(jobs)
        missed = slots(mail)[-1] + gap
        time.sleep(max(0, missed - time.time()))

        with background(command, second, **options) as serve:
            wait_for(lambda: has_all_until(missed, mail) and has_all_until(missed, hook))
            link = hook.messages[0]["message"].split()[-1]
            attached, _, _ = mail.messages[0].iter_attachments()
            page = httpx.get(link, trust_env=False).content
            assert re.sub(b"(?<=<body>)<nav .*?</nav>", b"", page) == attached.get_payload(
                decode=True
            )
            api = f"http://127.0.0.1:{port}/api"
            served = httpx.post(f"{api}/deployments/filter", trust_env=False)
            assert [deployment["name"] for deployment in served.json()] == ["digest"]

            children, said = serve.children(recursive=True), first.read_text() + second.read_text()
            serve.terminate()
            assert serve.wait(120) == 0
            wait_for(lambda: not any(map(is_alive, children)))
    assert all(len(set(slots(each))) == len(each.messages) for each in (mail, hook))
    assert all("shop.csv" in message["message"] for message in hook.messages)
    assert all(each in said for each in ("Next runs: ", "catching up on", "Removed the job gone"))
    assert not re.search("Traceback|hunter2|T0KEN", first.read_text() + second.read_text())


def test_serve_outlasts_its_server_and_tells_of_a_crashed_run(
    prefect_api, server, sample, tmp_path
):
    impatient = (
        "import sys, fairsumm.cli.main as main, fairsumm.service.runner as runner;"
        "runner.AWAY_SECONDS, runner._POLL_SECONDS = 0, 1; sys.exit(main.main())"
    )
    name, log = uuid4().hex, tmp_path / "log"
    with relay(httpx.URL(server).port) as way, webhook() as hook:
        job = [sample, "--group", "area", "--name", name, "--notify", hook.url, "--reports-port", 0]
        own = os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{way.port}/api"}
        command = [sys.executable, "-c", impatient, "serve", *job]
        with background(command, log, cwd=tmp_path, env=own) as serve:
            wait_for(lambda: "Stop with Ctrl-C" in log.read_text())
            served = f"fairsumm-summary/{name}"
            wait_for(lambda: prefect_api.read_deployment_by_name(served).last_polled)
            with way.cut():
                wait_for(lambda: "does not answer" in log.read_text())
            wait_for(lambda: "is back" in log.read_text())
            deployment = prefect_api.read_deployment_by_name(served)
            prefect_api.create_flow_run_from_deployment(deployment.id)
            for process in wait_for(lambda: serve.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            wait_for(lambda: hook.messages and not serve.children())
            # A run that is ended by stopping `serve` has not crashed.
            prefect_api.create_flow_run_from_deployment(deployment.id)
            wait_for(serve.children)
    (message,) = hook.messages
    assert message["title"].endswith("the run crashed")
    assert "Traceback" not in log.read_text()


def test_prefect_yaml_with_a_worker_and_an_earlier_slot(prefect_api, server, sample, tmp_path):
    from prefect.states import Scheduled

    # Half a day away, so that the schedule starts no run of its own meanwhile.
    cron = f"0 {(datetime.now(UTC).hour + 12) % 24} * * *"
    deployments = (ROOT / "prefect.yaml").read_text("utf-8")
    assert "0 7 * * *" in deployments
    (tmp_path / "prefect.yaml").write_text(deployments.replace("0 7 * * *", cron), "utf-8")
    (tmp_path / "data").symlink_to(sample.parent)
    own = {"PREFECT_API_URL": server, "PREFECT_WORKER_QUERY_SECONDS": "1"}
    options = {"cwd": tmp_path, "env": os.environ | own}
    worker = "worker start --pool local --type process --install-policy never"
    slot, latest = datetime(2025, 3, 7, tzinfo=UTC), tmp_path / ".fairsumm/runs/comments/latest"
    with background([BIN / "prefect", *worker.split()], tmp_path / "log", **options):
        wait_for(lambda: "started" in (tmp_path / "log").read_text())
        subprocess.run([BIN / "prefect", "--no-prompt", "deploy", "--all"], check=True, **options)
        deployment = prefect_api.read_deployment_by_name("fairsumm-summary/recurring-summary")
        prefect_api.create_flow_run_from_deployment(
            deployment.id, state=Scheduled(scheduled_time=slot)
        )
        wait_for(latest.exists)
    assert len(pd.read_parquet(latest / "summary.parquet")) == 12
    assert pd.read_parquet(tmp_path / ".fairsumm/history").as_of.tolist() == [slot]


def test_the_quick_fault_drill(server):
    command = [sys.executable, ROOT / "benchmarks" / "faults.py", "--quick"]
    own = os.environ | {"PREFECT_API_URL": server}
    done = subprocess.run(command, capture_output=True, text=True, env=own)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Every run gave the clean result, after 5 stops" in done.stdout
