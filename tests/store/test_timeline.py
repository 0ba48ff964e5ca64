"""Through stops, changes of schedule, trials, retries and failures, no time is in two periods."""

import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest
from crowds import mostly_slow

from fairsumm.service.site import Site
from fairsumm.tasks.schedule import Schedule
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store
from fairsumm_lib.store.timeline import Timeline

JOBS = [
    ("0 7 * * *", "24h"),
    ("0 9 * * *", "24h"),
    ("30 1 * * *", "1d"),
    ("0 */6 * * *", "6h"),
    ("0 7,17 * * *", "12h"),
    ("0 7 * * 1-5", "24h"),
    ("0 8 * * 1", "7d"),
]
ZONES = ["UTC", "Europe/London", "America/Denver", "Australia/Lord_Howe", "Asia/Kolkata"]
DAY = timedelta(days=1)


class Job:
    """Its runs read no posts, and only note the range that they would have read."""

    def __init__(self, folder):
        self.periods, self.ranges, self.failed = Periods(Store.at(str(folder)), "job"), {}, []

    def move(self, cron, window, zone="UTC"):
        self.schedule, self.window = Schedule(cron, zone), window

    @property
    def timeline(self):
        return Timeline(self.periods, self.schedule, Settings(window=self.window))

    def run(self, at, by, fails=False, is_changed=False):
        settings = Settings(window=self.window, until=at.isoformat() if by == "backfill" else None)
        run, is_deployed = (
            Run(self.periods.store, "job", at, experiment=is_changed),
            by != "command",
        )
        is_deployed &= by != "backfill"
        role = Role(run, is_deployed, by == "slot", [], self.schedule, is_deployed).placed(settings)
        scope = role.scope(settings)
        if fails:
            self.failed.append(at)
        elif not role.run.experiment:
            role.run.save({"report.html": b""}, [])
            period = self.periods.read(role.run.as_of)
            period.run = role.run.id
            self.periods.write(role.run.as_of, period)
            assert self.ranges.setdefault(scope.until, scope.since) == scope.since
        return role.run.experiment, scope.since, scope.until

    def records(self):
        return {end: self.periods.read(end) for end in self.periods.ends()}


@pytest.mark.parametrize("seed", mostly_slow(range(8), fast=1))
def test_every_moment_is_in_one_period_or_in_a_gap_that_is_named(seed, tmp_path):
    rng, job = random.Random(seed), Job(tmp_path)
    # The clocks of all these zones change within the next weeks.
    first = now = watched = datetime(2025, 3, 5, 12, tzinfo=UTC) + seed % 3 * 10 * DAY
    job.move(*JOBS[0])
    for _ in range(25):
        now += timedelta(seconds=rng.randrange(36 * 3600), microseconds=1)
        event = rng.choice(["serve"] * 3 + ["stop", "move", "move", "trial", "retry", "command"])
        if event == "move":
            job.move(*rng.choice(JOBS), rng.choice(ZONES))
        elif event == "serve":
            # Only so many are made up for, and the newest may overtake them.
            slots = job.timeline.due(watched, now)[-3:]
            for slot in slots[:: rng.choice([1, -1])]:
                job.run(slot, "slot", fails=rng.random() < 0.25)
            watched = max([watched, *slots])
        elif event == "trial":
            before, is_changed = job.records(), rng.random() < 0.5
            is_trial, _, until = job.run(now, "ui", is_changed=is_changed)
            assert (is_trial, job.records()) == (True, before)
            assert until == max(job.ranges, default=until)
        elif event == "retry" and job.failed:
            job.run(rng.choice(job.failed), "slot")
        elif event == "command":
            assert not job.run(now, "command")[0]

    periods = sorted((since, until) for until, since in job.ranges.items())
    entries = Site(job.periods).entries()
    gaps = [(last.end, entry.end) for last, entry in pairwise(entries) if entry.is_gap]
    assert all(a[1] == b[0] for a, b in pairwise(sorted(periods + gaps)))

    for end in job.timeline.ends_between(first, now):
        assert not job.run(end, "backfill")[0]
    periods = sorted((since, until) for until, since in job.ranges.items() if until >= first)
    assert all(a[1] == b[0] for a, b in pairwise(periods))
    assert periods[0][0] <= first and periods[-1][1] == job.timeline.last_end(now)


def test_a_digest_that_moves_by_two_hours_gets_no_extra_one(tmp_path):
    job, last = Job(tmp_path), datetime(2025, 5, 1, 7, tzinfo=UTC)
    job.move("0 7 * * *", "24h")
    job.run(last, "slot")
    job.move("0 9 * * *", "24h")
    assert job.timeline.due(last, last + DAY) == []
    (slot,) = job.timeline.due(last, last + 1.5 * DAY)
    assert job.run(slot, "slot") == (False, last, last + timedelta(hours=26))


def test_a_rolling_window_keeps_its_length(tmp_path):
    job, slot = Job(tmp_path), datetime(2025, 10, 27, 7, tzinfo=UTC)
    job.move("0 7 * * *", "7d", "Europe/London")
    assert job.run(slot, "slot") == (False, slot - 7 * DAY, slot)
