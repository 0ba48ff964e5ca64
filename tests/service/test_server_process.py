import os
import subprocess
import sys
from uuid import uuid4

from fairsumm.service.runner import _runs
from fairsumm.service.server_process import _end_runs
from fairsumm.tasks import SERVE_PID


def test_the_server_ends_the_runs_of_its_own_serve_and_no_others():
    ours, theirs = uuid4().hex, uuid4().hex
    waiting = [sys.executable, "-c", "print(flush=True); input()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen(waiting, env=os.environ | {SERVE_PID: ours}, **pipes) as run,
        subprocess.Popen(waiting, env=os.environ | {SERVE_PID: theirs}, **pipes) as other,
    ):
        run.stdout.readline(), other.stdout.readline()
        _end_runs(ours)
        other.communicate(b"\n")
        assert (run.wait(180) < 0, other.returncode) == (True, 0)


def test_a_server_behind_a_launcher_is_not_taken_for_a_run():
    waiting = [sys.executable, "-c", "import os; print(os.getpid(), flush=True); input()"]
    launching = [sys.executable, "-c", f"import subprocess; subprocess.call({waiting!r})"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(launching, **pipes) as one, subprocess.Popen(launching, **pipes) as other:
        server, run = int(one.stdout.readline()), int(other.stdout.readline())
        found = {process.pid for process in _runs(one.pid)}
        one.communicate(b"\n"), other.communicate(b"\n")
    assert found & {one.pid, server, other.pid, run} == {other.pid, run}
