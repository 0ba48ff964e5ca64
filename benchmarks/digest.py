"""What a daily digest costs as its folder grows: a cached run over 365 files beside one over 7,
and with --year, the size of the store and of Prefect's database over 365 runs with retention.
"""

import argparse
import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

import numpy as np
import pandas as pd
import synthetic
from measuring import BIN, SHARED, fairsumm, print_table
from processes import prefect_server, write_settled

DAYS, RETAINED = 365, 30
END = datetime(2025, 12, 31, 7, tzinfo=UTC)
JOB = ["--group", "group", "--window", "24h", "-k", "12"]


def write_days(root: Path, rows: int) -> None:
    """A file for each day: `year` has all of them, and `week` the last seven."""
    posts = synthetic.block(synthetic.real_posts(SHARED), 0, DAYS * rows).to_pandas()
    seconds = np.arange(len(posts)) * 86_400 // rows
    posts["time"] = END - timedelta(DAYS) + pd.to_timedelta(seconds, "s")
    for folder, days in (("year", range(DAYS)), ("week", range(DAYS - 7, DAYS))):
        (root / folder).mkdir()
        for day in days:
            write_settled(posts[day * rows : (day + 1) * rows], root / folder / f"{day:03}.csv")


def database_megabytes(root: Path) -> tuple[float, float]:
    """The pages in use once the server has caught up: all, and without those of events."""
    time.sleep(8)
    with closing(sqlite3.connect(f"file:{root / 'prefect.db'}?mode=ro", uri=True)) as database:
        sizes = database.execute(
            "select tbl_name like 'event%', sum(pgsize) from dbstat join sqlite_master using (name)"
            " group by 1"
        ).fetchall()
    return sum(size for _, size in sizes) / 1e6, dict(sizes)[0] / 1e6


def megabytes(folder: Path) -> float:
    return sum(file.lstat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def flat_cost(root: Path, repeats: int) -> None:
    options = [*JOB, "--until", END.isoformat()]
    commands = {
        name: ["run", root / name, *options, "--store", root / f"{name}-store"]
        for name in ("week", "year")
    }
    for command in commands.values():
        fairsumm(*command)
    seconds: dict[str, list[tuple[float, float]]] = {name: [] for name in commands}
    before = database_megabytes(root)[0]
    for _ in range(repeats):
        for name, command in commands.items():
            start = sum(os.times()[2:4])
            run = fairsumm(*command)
            seconds[name].append((run.seconds, sum(os.times()[2:4]) - start))
    growth = (database_megabytes(root)[0] - before) / (2 * repeats)

    result = run.result
    if not all(stage["cached"] for stage in result.pop("stages")):
        sys.exit("The run was not cached.")
    if result != fairsumm("summarize", root / "year", *options).result:
        sys.exit("The result is not that of a run from scratch.")
    rows = []
    for at, clock in enumerate(("Wall clock", "CPU time")):
        week, year = ([each[at] for each in seconds[name]] for name in commands)
        ratios = sorted(long / short for long, short in zip(year, week, strict=True))
        rows.append(
            {
                "Median": clock,
                "7 files": f"{statistics.median(week):.1f} s",
                "365 files": f"{statistics.median(year):.1f} s",
                "Ratio (at most 1.25)": f"{statistics.median(ratios):.2f}",
                "Range": f"{ratios[0]:.2f} to {ratios[-1]:.2f}",
            }
        )
    print_table(rows)
    print(f"\nEach run adds {growth:.2f} MB to Prefect's database (at most 0.5).")
    print("The result is that of a run from scratch.", flush=True)


def a_year(root: Path) -> None:
    """The files arrive, and the slots are run, a quarter at a time."""
    (root / "posts").mkdir()
    store, files, rows = root / "store", sorted((root / "year").iterdir()), []
    job = [BIN / "fairsumm", "backfill", root / "posts", *JOB, "--cron", "0 7 * * *"]
    job += ["--store", store, "--retain", str(RETAINED)]
    for days in np.array_split(np.arange(DAYS), 4):
        for day in days:
            files[day].rename(root / "posts" / files[day].name)
        first, last = (f"{END - timedelta(DAYS - 1 - int(day)):%F}" for day in days[[0, -1]])
        subprocess.run([*job, "--from", first, "--to", last], check=True, stdout=subprocess.DEVNULL)
        whole, lasting = database_megabytes(root)
        latest = json.loads((store / "runs/posts/latest/result.json").read_text("utf-8"))
        rows.append(
            {
                "Days": days[-1] + 1,
                "Rows counted": f"{latest['input']['rows']:,}",
                "Runs kept": len(list(store.glob("runs/posts/2*"))),
                "Input": f"{megabytes(root / 'posts'):.0f} MB",
                "Store": f"{megabytes(store):.0f} MB",
                "Database without events": f"{lasting:.1f} MB",
                "Events": f"{whole - lasting:.0f} MB",
            }
        )
        print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200, help="posts a day")
    parser.add_argument("--repeats", type=int, default=5, help="pairs of runs, in turns")
    parser.add_argument("--year", action="store_true", help="run the year in place of the pairs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, prefect_server(root := Path(folder)) as api:
        os.environ |= {"PREFECT_API_URL": api, "PREFECT_HOME": str(root / "client")}
        write_days(root, options.rows)
        a_year(root) if options.year else flat_cost(root, options.repeats)
