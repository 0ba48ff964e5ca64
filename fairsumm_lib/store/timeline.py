"""Where a job's periods start and end, so that they meet through every change of its schedule.

A period keeps the range that its first run claimed. The schedule only cuts up the rest.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cache, cached_property
from typing import Protocol

from fairsumm_lib.read.columns.times import parse_span
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.periods import Periods

_SECOND = timedelta(seconds=1)


class Slots(Protocol):
    """The times at which a job is due."""

    @property
    def timezone(self) -> str: ...

    def has(self, moment: datetime) -> bool: ...

    def before(self, slot: datetime) -> datetime: ...

    def between(self, start: datetime, end: datetime) -> list[datetime]: ...

    def steps(self) -> tuple[timedelta, timedelta]: ...


def window_of(settings: Settings) -> timedelta | None:
    """The length of each period, if their range moves with the time of the run."""
    return parse_span(settings.window) if settings.window and not settings.since else None


class Timeline:
    """It reads each record once, so make a new one after a period was claimed."""

    def __init__(self, periods: Periods, schedule: Slots, settings: Settings) -> None:
        self._periods, self._schedule, self._read = periods, schedule, cache(periods.read)
        window, (shortest, longest) = window_of(settings), schedule.steps()
        # Whether the window is one step of the schedule, however clocks, weekends and months fall.
        self._meets = bool(window and shortest <= window <= longest and window < 2 * shortest)

    def is_end(self, moment: datetime, is_due: bool = False) -> bool:
        """Whether a period may end then. `is_due` says that some schedule started a run for it."""
        if end := self._first(each for each in self._ends if each >= moment):
            since = self._read(end).start if self._meets else None
            if moment in (end, since):
                return True
            if since and since < moment:
                return False
        return is_due or self._schedule.has(moment)

    def last_end(self, now: datetime) -> datetime:
        after = now.replace(microsecond=0) + _SECOND
        slot = self._schedule.before(after)
        return max(slot, self._last_before(after) or slot)

    def start_of(self, end: datetime) -> datetime | None:
        """None if the window alone decides, and periods overlap or leave time between them."""
        if not self._meets:
            return None
        if claimed := self._read(end).start:
            return claimed
        slot, last = self._schedule.before(end), self._last_before(end)
        # What a change of the schedule has left over joins the next period.
        is_left_over = last and last > self._schedule.before(slot) and not self._schedule.has(last)
        return last if last and (last >= slot or is_left_over) else slot

    def claim(self, end: datetime) -> None:
        """Call under the job's lock. The range stays this period's even if its run fails."""
        period, start = self._periods.read(end), self.start_of(end)
        period.is_slot, period.since = True, start.isoformat() if start else period.since
        self._periods.write(end, period)

    def ends_between(self, start: datetime, end: datetime) -> list[datetime]:
        """Of the periods that were claimed, and of those that would fill the rest."""
        ends = {*self._schedule.between(start, end)}
        for claimed in (e for e in self._ends if e >= start and self._meets):
            if (period := self._read(claimed)).is_slot:
                ends |= {claimed, period.start or claimed}
                if claimed > end:
                    break
        return sorted(each for each in ends if start <= each <= end and self.is_end(each))

    def due(self, watched: datetime, now: datetime) -> list[datetime]:
        """The slots after the last that was seen to, under whichever schedule that was."""
        slots = self._schedule.between(watched.replace(microsecond=0) + _SECOND, now)
        return [slot for slot in slots if self.is_end(slot) and not self._is_a_sliver(slot)]

    def _is_a_sliver(self, slot: datetime) -> bool:
        """A digest that moves from 07:00 to 09:00 needs no extra one for those two hours."""
        last = self._last_before(slot)
        if not (self._meets and last) or self._read(slot).is_slot or self._schedule.has(last):
            return False
        return 2 * (slot - last) < self._schedule.steps()[0]

    @cached_property
    def _ends(self) -> list[datetime]:
        return self._periods.ends()

    def _last_before(self, moment: datetime) -> datetime | None:
        return self._first(each for each in reversed(self._ends) if each < moment)

    def _first(self, ends: Iterable[datetime]) -> datetime | None:
        """Runs by hand of a job without a window lie between the slots."""
        return next((end for end in ends if self._read(end).is_slot), None)
