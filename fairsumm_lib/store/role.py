"""What a run is to its job: a slot of its schedule, a run by hand, or an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from fairsumm_lib.read.ingest.scope import Scope, time_range
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.timeline import Slots, Timeline, window_of
from fairsumm_lib.tables.folder import Folder


@dataclass(frozen=True)
class Role:
    """As the run was started, until it is `placed`."""

    run: Run
    is_deployed: bool = False
    is_slot: bool = False
    # The job's own `out` and `coded`, which an experiment leaves alone.
    reserved: Sequence[str] = ()
    # The job's schedule, if that is known, and whether `serve` keeps it.
    schedule: Slots | None = None
    is_served: bool = False
    # Whether it is one of the job's consecutive digests, and no look at another range.
    is_period: bool = True
    # Where its range starts, if not a window's length before its end.
    since: datetime | None = None

    @property
    def periods(self) -> Periods:
        return Periods(self.run.store, self.run.job)

    @property
    def zone(self) -> str:
        return self.schedule.timezone if self.schedule else "UTC"

    def placed(self, settings: Settings) -> "Role":
        """Among the job's periods. Unless it turns out an experiment, its own is then claimed."""
        if not (self.schedule or self.run.experiment):
            return self
        with self.run.store.in_use(), self.periods.alone():
            timeline = self.schedule and Timeline(self.periods, self.schedule, settings)
            end, has_window = self.run.as_of, bool(window_of(settings))
            is_open = has_window and not (settings.until or self.is_slot)
            is_astray = bool(timeline and not timeline.is_end(end, self.is_slot))
            # A command without a time asks for the digest that is due.
            is_due = is_open and not self.is_deployed
            is_trial = self.run.experiment or (
                is_astray and not is_due and (has_window or self.is_served)
            )
            if is_open and (is_astray or not timeline):
                done = self.periods.last_done(end) if is_trial else None
                end = done or (timeline.last_end(end) if timeline else end)
            is_end = bool(timeline and timeline.is_end(end, self.is_slot))
            if timeline and is_end and not is_trial:
                timeline.claim(end)
            return replace(
                self,
                run=replace(self.run, as_of=end, experiment=is_trial),
                is_period=is_end and not is_trial,
                since=timeline.start_of(end) if timeline and is_end else None,
            )

    def notifies(self) -> bool:
        """Every slot does, even if a later one overtook it; other runs, only the newest period."""
        if self.run.experiment or self.is_slot:
            return not self.run.experiment
        return all(end <= self.run.as_of for end in self.periods.ends())

    def scope(self, settings: Settings) -> Scope:
        scope = time_range(settings, self.run.as_of)
        return scope.model_copy(update={"since": self.since}) if self.since else scope

    def may_write(self, path: str) -> bool:
        return bool(path) and not (self.run.experiment and Folder(path).root in self.reserved)
