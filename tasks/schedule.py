"""A job's `--cron`, checked, and its slots exactly as Prefect's scheduler finds them."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from fairsumm_lib.errors import InputError

_FIELDS = 'Give minute, hour, day, month and weekday, such as "0 7 * * *".'
# A run takes some seconds just to start.
_LEAST_GAP = timedelta(seconds=5)


@dataclass(frozen=True)
class Schedule:
    cron: str
    timezone: str

    @staticmethod
    def of(cron: str | None, timezone: str | None = None) -> "Schedule | None":
        if timezone and timezone not in available_timezones():
            raise InputError(
                f"--timezone {timezone!r} is not known. Give one such as Europe/Berlin."
            )
        if not cron:
            return None
        schedule, fields = Schedule(cron, timezone or "UTC"), cron.split()
        try:
            schedule._in_prefect()
        except ValueError:
            raise InputError(f"--cron {cron!r} is not a schedule. {_FIELDS}") from None
        try:
            slots = schedule.upcoming(10)
        except ValueError:
            slots = []
        # Quartz and Spring put the seconds first, so that their hour stands third.
        seconds_first = fields[0] == "0" and fields[2] != "*" and re.fullmatch("[0-7]", fields[-1])
        hurried = any(later - slot < _LEAST_GAP for slot, later in pairwise(slots))
        if len(fields) > 5 and (hurried or seconds_first or not slots):
            raise InputError(
                f"--cron {cron!r} has {len(fields)} fields, and the sixth, not the first, "
                f"would count seconds. {_FIELDS}"
            )
        if not slots:
            raise InputError(f"--cron {cron!r} never fires: there is no such day.")
        return schedule

    def __str__(self) -> str:
        return f"{self.cron} ({self.timezone})"

    def shown(self, slot: datetime) -> str:
        local = slot.astimezone(ZoneInfo(self.timezone))
        return f"{local:%a %Y-%m-%d %H:%M}" + f":{local:%S}" * bool(local.second)

    def upcoming(self, count: int) -> list[datetime]:
        return self._dates(count, datetime.now(UTC), None)

    @lru_cache(maxsize=1024)  # noqa: B019
    def before(self, slot: datetime) -> datetime:
        reach = self.steps()[0]
        while not (earlier := self.between(slot - reach, slot - timedelta(seconds=1))):
            reach *= 8
        return earlier[-1]

    @lru_cache(maxsize=1024)  # noqa: B019
    def has(self, moment: datetime) -> bool:
        return moment in self.between(moment, moment)

    def steps(self) -> tuple[timedelta, timedelta]:
        """The shortest and longest time from one slot to the next, as a wall clock shows it."""
        return _steps(self.cron)

    def between(self, start: datetime, end: datetime) -> list[datetime]:
        """Both ends count. Prefect gives at most a thousand at a time."""
        slots: list[datetime] = []
        while start <= end and (more := self._dates(1000, start, end)):
            slots += more
            start = more[-1] + timedelta(seconds=1)
        return slots

    def _dates(self, count: int, start: datetime, end: datetime | None) -> list[datetime]:
        from prefect.utilities.asyncutils import run_coro_as_sync

        dates: Any = run_coro_as_sync(self._in_prefect().get_dates(count, start, end))
        return [datetime.fromtimestamp(date.timestamp(), UTC) for date in dates]

    def _in_prefect(self) -> Any:
        from prefect.server.schemas.schedules import CronSchedule

        return CronSchedule(cron=self.cron, timezone=self.timezone)


@cache
def _steps(cron: str) -> tuple[timedelta, timedelta]:
    slots = Schedule(cron, "UTC")._dates(60, datetime(2001, 1, 1, tzinfo=UTC), None)
    steps = [later - slot for slot, later in pairwise(slots)]
    return min(steps), max(steps)
