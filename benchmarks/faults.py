"""Stops a digest's run at each of its writes, renames and removals in turn, with a full disk and
with SIGKILL, and checks that the next run gives the clean result. Then it damages each kind of
stored file, and races four runs.

It uses the server in PREFECT_API_URL, or starts its own. It needs `fork`, so Linux or macOS.
"""

import argparse
import errno
import io
import json
import multiprocessing
import os
import re
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

sys.path.append(str(Path(__file__).parents[1] / "tests"))

import pandas as pd
from inboxes import webhook
from processes import prefect_server, write_settled

from fairsumm.cli.main import main

SAMPLE = Path(__file__).parents[1] / "data" / "comments.csv"
JOB = "posts --group area -k 6 --window 7d --out out --coded coded.csv --format json"
LAST_WEEK, THIS_WEEK = "2025-03-10", "2025-03-17"
KINDS = "tables/* stages/* spans/* history/*/* periods/*/* runs/*/2*/run.json runs/*/*.json *.json"
DAMAGES: dict[str, Callable[[Path], Any]] = {
    "one byte changed": lambda file: file.write_bytes(file.read_bytes().replace(b"1", b"0", 1)),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[: file.stat().st_size // 2]),
    "deleted": Path.unlink,
}
# For each of Python's audit events, what it does and which of its arguments is changed.
EVENTS = {
    "open": ("write", 0),
    "os.symlink": ("link", 1),
    "os.rename": ("rename to", 1),
    "os.remove": ("remove", 0),
}
watchers: list[Callable[[str, str], None]] = []


class Ended(NamedTuple):
    status: int
    said: str
    steps: list[str]


def audit(event: str, arguments: tuple[Any, ...]) -> None:
    if not watchers or event not in EVENTS:
        return
    verb, path = EVENTS[event][0], str(arguments[EVENTS[event][1]])
    only_reads = event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if path.startswith(os.getcwd()) and not only_reads and not path.endswith(".lock"):
        watchers[0](verb, path)


def run(arguments: list[str], stop_at: int = -1, kills: bool = False) -> Ended:
    """The command, in a worker. A write that is stopped leaves half a file."""
    steps, numbers, said = [], count(), io.StringIO()

    def watch(verb: str, path: str) -> None:
        steps.append(f"{verb} {os.path.relpath(path)}")
        if next(numbers) == stop_at:
            watchers.clear()
            if verb == "write":
                Path(path).write_text('{"half')
            if kills:
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, "No space left on device")

    watchers[:] = [watch]
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere), redirect_stderr(said):
        status = main(arguments)
    watchers.clear()
    return Ended(status, said.getvalue(), steps)


def workers(number: int = 1) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(
        number, multiprocessing.get_context("fork"), sys.addaudithook, (audit,)
    )


def essence(folder: str) -> Any:
    """Reading fails unless every file is whole."""
    result = json.loads(Path(folder, "result.json").read_text("utf-8"))
    assert Path(folder, "report.html").read_text("utf-8").rstrip().endswith("</html>")
    tables = [
        pd.read_parquet(f"{folder}/{name}.parquet").to_csv() for name in ("summary", "dropped")
    ]
    kept = {key: value for key, value in result.items() if key not in ("stages", "trend")}
    return kept, tables, Path(folder, "summary.csv").read_bytes()


def outputs() -> Any:
    return essence("out"), essence(".fairsumm/runs/posts/latest"), Path("coded.csv").read_bytes()


class Drill:
    """A weekly job with a history, a recipient and retention, on the morning of its next run."""

    def __init__(self, root: Path, inbox: Any) -> None:
        self.inbox, self.worker, self.root = inbox, workers(), root
        self.job = ["run", *JOB.split(), "--retain", "1", "--notify", inbox.url, "--until"]
        posts = pd.read_csv(SAMPLE)
        (root / "job" / "posts").mkdir(parents=True)
        os.chdir(root / "job")
        write_settled(posts[posts.time < LAST_WEEK], Path("posts/1.csv"))
        write_settled(posts[posts.time >= LAST_WEEK], Path("posts/2.csv"))
        # This loads what every run needs, so that the workers start with it.
        run(["summarize", *JOB.split(), "--until", THIS_WEEK])
        Path("posts/2.csv").rename(root / "2.csv")
        self.worker.submit(run, [*self.job, LAST_WEEK]).result()
        self.earlier = essence("out")
        (root / "2.csv").rename("posts/2.csv")
        shutil.copytree(".", root / "before", symlinks=True)
        shutil.rmtree(root / "before" / "posts")
        self.steps = self.worker.submit(run, [*self.job, THIS_WEEK]).result().steps
        self.clean = outputs()
        self.report = Path("out/report.html").read_bytes()

    def reset(self) -> None:
        for path in Path().iterdir():
            if path.name != "posts":
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        shutil.copytree(self.root / "before", ".", symlinks=True, dirs_exist_ok=True)
        self.inbox.messages.clear()

    def recover(self, what: str) -> Ended:
        ended = self.worker.submit(run, [*self.job, THIS_WEEK]).result()
        assert not ended.status, f"After {what}, the run failed: {ended.said}"
        assert outputs() == self.clean, f"After {what}, the result is not the clean one."
        return ended

    def stop(self, at: int, kills: bool) -> None:
        what = f"{'a kill' if kills else 'an error'} at step {at + 1}, {self.steps[at]}"
        self.reset()
        try:
            ended = self.worker.submit(run, [*self.job, THIS_WEEK], at, kills).result()
            assert not kills and len(ended.steps) > at, f"The run never met {what}."
            assert "Traceback" not in ended.said, f"After {what}: {ended.said}"
        except BrokenProcessPool:
            assert kills, f"The run died of {what}."
            self.worker = workers()
        assert essence(".fairsumm/runs/posts/latest") in (self.earlier, self.clean[0]), what
        self.recover(what)
        assert Path("out/report.html").read_bytes() == self.report, f"After {what}, another report."
        # No sender can tell whether a message went out if it is stopped before it notes that.
        digests = [each for each in self.inbox.messages if "the run" not in each["title"]]
        most = 2 if " periods/" in self.steps[at].replace(".fairsumm/", "") else 1
        assert 1 <= len(digests) <= most, f"After {what}, {len(digests)} digests were sent."
        print(f"ok: {what}" + " (sent twice)" * (len(digests) - 1), flush=True)

    def damage(self, name: str, patterns: list[str]) -> None:
        for file in {file for pattern in patterns for file in Path(".fairsumm").glob(pattern)}:
            DAMAGES[name](file)
        self.recover(what := f"{' '.join(patterns)}: {name}")
        print(f"ok: {what}", flush=True)

    def race(self) -> None:
        self.reset()
        with workers(4) as pool:
            ended = list(pool.map(run, [[*self.job, THIS_WEEK]] * 4))
        assert not any(each.status for each in ended), [each.said for each in ended]
        assert (outputs(), len(self.inbox.messages)) == (self.clean, 1), "The race spoiled it."
        print("ok: four runs at once", flush=True)


def drill(root: Path, quick: bool, start: int) -> None:
    import_module("fairsumm.flows.summary")
    with webhook() as inbox:
        job = Drill(root, inbox)
        faults = [(at, kills) for at in range(start - 1, len(job.steps)) for kills in (False, True)]
        if quick:
            places = r"rename to \S*?(stages|runs|history|periods|out)/"
            lasts = {m[1]: at for at, step in enumerate(job.steps) if (m := re.match(places, step))}
            faults = [(at, number % 2 == 1) for number, at in enumerate(lasts.values())]
        for fault in faults:
            job.stop(*fault)
        for name in list(DAMAGES)[: 1 if quick else None]:
            for patterns in [KINDS.split()] if quick else zip(KINDS.split()):
                job.damage(name, list(patterns))
        if not quick:
            job.race()
        job.worker.shutdown()
    print(
        f"Every run gave the clean result, after {len(faults)} stops among {len(job.steps)} steps."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one stop in each part of the store")
    parser.add_argument("--start", type=int, default=1, help="the first step to stop at")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        root = Path(folder).resolve()
        if "PREFECT_API_URL" not in os.environ:
            os.environ["PREFECT_API_URL"] = stack.enter_context(prefect_server(root))
        os.environ["DO_NOT_TRACK"] = "1"
        drill(root, **vars(options))
