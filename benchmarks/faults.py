"""Kills runs, damages the store and races runs against each other, then checks every result.

Start `fairsumm serve` first: runs that each start a temporary server take turns, and do not race.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

FAIRSUMM = str(Path(sys.executable).with_name("fairsumm"))
SAMPLE = Path(__file__).parents[1] / "data" / "comments.csv"
OPTIONS = [str(SAMPLE), "--group", "area", "-k", "12", "--format", "json"]
KINDS = (
    "tables/*.parquet",
    "stages/*.json",
    "history/*/*.parquet",
    "runs/*/2*/run.json",
    "runs/*/latest.json",
    "fairsumm-store.json",
)
DAMAGES: dict[str, Callable[[Path], Any]] = {
    "deleted": Path.unlink,
    "cut short": lambda file: file.write_bytes(file.read_bytes()[: file.stat().st_size // 2]),
    "one byte changed": lambda file: file.write_bytes(file.read_bytes().replace(b"1", b"0", 1)),
}


def start(store: Path, *more: str) -> subprocess.Popen[str]:
    command = [FAIRSUMM, "run", *OPTIONS, "--store", str(store), *more]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def essence(result: str) -> Any:
    return {key: json.loads(result)[key] for key in ("selected", "groups", "themes", "input")}


def check(run: subprocess.Popen[str], store: Path, clean: Any, what: str) -> None:
    out, err = run.communicate()
    if run.returncode or "Traceback" in err or essence(out) != clean:
        sys.exit(f"After {what}, the run went wrong:\n{err}")
    for folder in [*store.glob("runs/*/2*"), store / "runs" / "comments" / "latest"]:
        whole = (folder / "report.html").read_text("utf-8").rstrip().endswith("</html>")
        rows = len(pd.read_parquet(folder / "summary.parquet"))
        if not whole or rows != 12 or essence((folder / "result.json").read_text("utf-8")) != clean:
            sys.exit(f"After {what}, {folder} is not the clean result.")
    print(f"ok: {what}", flush=True)


def wait_until_writing(run: subprocess.Popen[str], store: Path) -> None:
    """Start-up takes most of a run's time and writes nothing."""
    while run.poll() is None and not (store / "tables").exists():
        time.sleep(0.005)


def drill(root: Path, kills: int, quick: bool, seed: int) -> None:
    rng, store = random.Random(seed), root / "first"
    clean = essence(subprocess.check_output([FAIRSUMM, "summarize", *OPTIONS], text=True))
    run = start(store)
    wait_until_writing(run, store)
    started = time.time()
    check(run, store, clean, "an empty store")
    writing = max(file.stat().st_mtime for file in store.rglob("*.*")) - started

    for number in range(kills):
        killed, moment = root / f"kill-{number}", rng.uniform(0, writing)
        run = start(killed)
        wait_until_writing(run, killed)
        time.sleep(moment)
        run.kill()
        run.communicate()
        stages = len(list(killed.glob("stages/*.json")))
        check(start(killed), killed, clean, f"SIGKILL at {moment:.2f} s, {stages} stages stored")

    for name, damage in DAMAGES.items():
        for patterns in [KINDS] if quick else [[kind] for kind in KINDS]:
            for file in [file for pattern in patterns for file in store.glob(pattern)]:
                damage(file)
            check(start(store), store, clean, f"{', '.join(patterns)}: {name}")

    for number, run in enumerate([start(root / "race") for _ in range(4)], 1):
        check(run, root / "race", clean, f"run {number} of four at once")
    print("Every run gave the clean result.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--quick", action="store_true", help="damage all kinds of file at once")
    parser.add_argument("--seed", type=int, default=0)
    with tempfile.TemporaryDirectory() as folder:
        drill(Path(folder), **vars(parser.parse_args()))
