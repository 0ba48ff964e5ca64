"""A job's runs and `forget`, as the flow and the command line do them, but without Prefect."""

import gzip
import os
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
from crowds import crowd
from offices import all_text
from processes import write_settled

from fairsumm_lib.cached_steps import CachedSteps
from fairsumm_lib.read.ingest.scope import time_range
from fairsumm_lib.recurring import make_digest
from fairsumm_lib.report.files.destination import Destination
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.cache import Cache
from fairsumm_lib.store.forget.plan import plan
from fairsumm_lib.store.outbox import send_waiting
from fairsumm_lib.store.publish import publish
from fairsumm_lib.store.recipients import recipients_at
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store

# Fifteen posts on each of six days.
DAYS = crowd({"a": 60, "b": 30}).sample(frac=1, random_state=0)
DAYS["time"] = [f"2025-03-0{1 + row // 15} 06:00" for row in range(90)]
DAILY = ["posts", "--group", "group", "--window", "24h", "-k", 4]
SPOILT = ("prices", "note.txt", "cut.csv", "renamed", "2.csv")
STAGES = [
    "ingest",
    "labels",
    "similarity",
    "clustering",
    "themes",
    "coding",
    "select",
    "evaluate",
    "report",
]


def write_days(days, frame=DAYS):
    for day in days:
        write_settled(frame[frame.time.str[9] == str(day)], Path(f"posts/{day}.csv"))


def write_old(name, content):
    Path("posts", name).write_bytes(content)
    os.utime(Path("posts", name), (0, 0))


def spoil_the_second_day():
    """Adds bad files and a bad row, which `SPOILT` names."""
    table = DAYS.to_csv(index=False).encode()
    write_old("prices.csv", b"item,price\nbread,2\n")
    write_old("note.txt", b"Ask Sam about the export.")
    write_old("cut.csv.gz", gzip.compress(table)[:300])
    write_old("renamed.csv", table.replace(b"group", b"team", 1))
    write_old("2.csv", Path("posts/2.csv").read_bytes() + b"x,a,A late post about buses,soon\n")


def until(day):
    return ["--until", f"2025-03-0{day} 07:00"]


def daily(day):
    """`DAILY` and `until` as options of `run_job`."""
    return {"group": "group", "window": "24h", "k": 4, "until": until(day)[1]}


def run_job(
    posts,
    store="store",
    name="posts",
    out=None,
    coded=None,
    skips=False,
    refresh="nothing",
    notify=None,
    schedule=None,
    **options,
):
    """Returns what the flow's state holds."""
    settings, now = Settings.parse(options), datetime.now(UTC)
    with Store.at(store).in_use() as opened:
        run = Run(opened, name, min(time_range(settings, now).until or now, now))
        role = Role(run, schedule=schedule).placed(settings)
        steps = CachedSteps(Cache(opened, refresh), name, skips)
        digest = make_digest(steps, role, [str(posts)], settings, Destination(out, coded))
        finished = publish(steps.cache, role, digest, has_recipients=bool(notify))
        if finished.is_owed:
            assert send_waiting(role.periods, recipients_at(notify), are_all=True) == []
    return finished


def job_result(posts="posts", **options):
    """Of a job that makes one summary."""
    (result,) = run_job(posts, **options).value
    return result


def erasure_of(post, store="store"):
    """The store alone must know the post."""
    return plan(Store.at(store), [post], [], list, [], {})


def decoded(*paths):
    """Every file below these paths as text, with Parquet decoded."""
    files = [file for path in map(Path, paths) for file in (path, *path.rglob("*"))]
    return "\n".join(
        pd.read_parquet(file).to_json(force_ascii=False, date_format="iso", default_handler=str)
        if file.suffix == ".parquet"
        else all_text(file.read_bytes())
        for file in files
        if file.is_file()
    ).lower()
