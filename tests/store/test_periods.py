"""Every post is in exactly one digest, or is announced as late."""

import random
import re
from datetime import datetime

import pandas as pd
import pytest
from crowds import mostly_slow

from fairsumm.tasks.schedule import Schedule
from fairsumm_lib.read.ingest.one_file import FileSettings, read
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.latecomers import Latecomers
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.shards import MemoryShard

# Each with the days on which its clocks changed. Lord Howe's go by half an hour.
ZONES = {
    "Europe/London": ["2025-03-30 01:00", "2025-10-26 01:00"],
    "America/Denver": ["2025-03-09 09:00", "2025-11-02 08:00"],
    "America/Santiago": ["2025-04-06 03:00", "2025-09-07 04:00"],
    "Australia/Lord_Howe": ["2025-04-05 15:00", "2025-10-04 15:30"],
    "Asia/Kolkata": ["2025-03-01 00:00"],
}
JOBS = [
    ("0 7 * * *", "24h"),
    ("30 1 * * *", "1d"),
    ("30 2 * * *", "24h"),
    ("0 0 * * *", "24h"),
    ("0 * * * *", "1h"),
    ("0 */6 * * *", "6h"),
    ("0 7,17 * * *", "12h"),
    ("0 7 * * 1-5", "24h"),
    ("0 8 * * 1", "7d"),
    ("0 6 1 * *", "30d"),
]


def digest(store, schedule, window, slot, posts, file):
    """The ids in the slot's digest, and the number that it announces."""
    settings = Settings(window=window)
    role = Role(Run(store, "job", slot), True, True, [], schedule).placed(settings)
    scope = role.scope(settings)
    late = Latecomers(role, "reading", scope, [file])
    late.note(tells=True)
    own = posts.id[(posts.time >= scope.since) & (posts.time < scope.until)]
    return list(own), sum(int(re.search(r"\d+", notice)[0]) for notice in late.notices)


@pytest.mark.parametrize("seed", mostly_slow(range(20), fast=3))
def test_every_post_is_in_one_digest_or_announced(seed, tmp_path):
    rng, (cron, window) = random.Random(seed), JOBS[seed % len(JOBS)]
    zone, change = rng.choice([(zone, day) for zone, days in ZONES.items() for day in days])
    schedule, store = Schedule.of(cron, zone), Store.at(str(tmp_path))
    change, step = datetime.fromisoformat(f"{change}Z"), schedule.steps()[0]
    slots = schedule.between(change - 4 * step, change + 5 * step)
    times = [slots[0] + (slots[-2] - slots[0]) * rng.random() for _ in range(200)] + slots[:-2]
    posts = pd.DataFrame({"id": map(str, range(len(times))), "text": "A post", "time": times})
    delays = [rng.choice([0, 0, 0, rng.random() * 3]) * step for _ in times]
    arrival = (posts.time + pd.Series(delays)).clip(upper=slots[-1])

    had, announced = [], 0
    for slot in slots:
        there = posts[arrival <= slot]
        file = read(there, FileSettings(id="id", time="time"), MemoryShard)
        own, late = digest(store, schedule, window, slot, there, file)
        # A run that is tried again says the same.
        assert digest(store, schedule, window, slot, there, file) == (own, late)
        had, announced = had + own, announced + late
    is_late = [
        come > min(s for s in slots if s > at) for at, come in zip(times, arrival, strict=True)
    ]
    assert sorted(had) == sorted(posts.id[[not each for each in is_late]])
    assert announced == sum(is_late) > 0
