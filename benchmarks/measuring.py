"""Time and peak memory of processes, and tables of them."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

BIN = Path(sys.executable).parent
SHARED = Path(__file__).parents[2] / "shared" / "data"


class Measured(NamedTuple):
    seconds: float
    gigabytes: float
    output: str

    @property
    def result(self) -> Any:
        return json.loads(self.output)

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measure(*command: object) -> Measured:
    """One whole process, which must succeed."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        out.seek(0)
        err.seek(0)
        if status:
            sys.exit(f"{command} failed:\n{err.read()}")
        return Measured(seconds, usage.ru_maxrss * 1024 / 1e9, out.read())


def fairsumm(*arguments: object) -> Measured:
    return measure(BIN / "fairsumm", *arguments, "--format", "json")


@contextmanager
def peaks(processes: Sequence[psutil.Process]) -> Iterator[list[float]]:
    """The highest resident GB of each process or any child, sampled while the block runs."""
    highest, done = [0.0] * len(processes), threading.Event()

    def watch() -> None:
        while not done.wait(0.05 if len(processes) == 1 else 0.25):
            for at, process in enumerate(processes):
                with suppress(psutil.Error):
                    sizes = (each.memory_info().rss for each in (process, *process.children()))
                    highest[at] = max(highest[at], *(size / 1e9 for size in sizes))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield highest
    finally:
        done.set()


def print_table(rows: Sequence[dict[str, object]]) -> None:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    print("\n| " + " | ".join(keys) + " |\n|" + "---|" * len(keys))
    for row in rows:
        print("| " + " | ".join(str(row.get(key, "–")) for key in keys) + " |", flush=True)
