"""Sees to it that every slot of a served job gets its run, and every digest its delivery."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.states import Crashed, Scheduled

from fairsumm.tasks.delivery import send
from fairsumm.tasks.role import CATCH_UP
from fairsumm.tasks.schedule import Schedule
from fairsumm.tasks.upkeep import UNFINISHED, runs_where
from fairsumm_lib.phrases import counted
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.store import Store

# Often enough for a digest to be only a little late, seldom enough not to hammer a mail server.
_RESEND_SECONDS = 300
_SECOND = timedelta(seconds=1)
# Takes any number of lines for whoever runs the service.
Tell = Callable[..., None]


@dataclass
class Served:
    parameters: dict[str, Any]
    schedule: Schedule | None
    catch_up: int
    tell: Tell
    deployment: UUID = field(init=False)
    # Runs that an earlier `serve` cancelled or lost do not count as a slot's attempt.
    _stale: set[UUID] = field(default_factory=set)
    _resent: float = float("-inf")

    @property
    def name(self) -> str:
        return str(self.parameters["name"])

    @property
    def periods(self) -> Periods:
        return Periods(Store.at(self.parameters["store"]), self.name)

    def take_over(self, client: SyncPrefectClient, deployment: UUID) -> None:
        """Clear away what the last `serve` left, however it was stopped."""
        self.deployment, now = deployment, datetime.now(UTC)
        for run in self._runs(client, state=UNFINISHED):
            client.set_flow_run_state(run.id, Crashed(message="fairsumm serve was cut off."), True)
        # Prefect would start all overdue slots at once, and with the settings of that time.
        overdue = {
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "expected_start_time": {"before_": now},
        }
        for run in filter(_is_slot, self._runs(client, **overdue)):
            client.delete_flow_run(run.id)
        ended = self._runs(client, state={"type": {"any_": ["CRASHED", "CANCELLED"]}})
        self._stale = {run.id for run in ended}

    def see_to(self, client: SyncPrefectClient) -> None:
        if self.schedule:
            self._catch_up(client, self.schedule)
        if self.parameters.get("notify") and time.monotonic() > self._resent + _RESEND_SECONDS:
            self._resent = time.monotonic()
            faults = send(self.periods, self.parameters["notify"])
            self.tell(*(f"Job {self.name}: {fault}" for fault in faults))

    def _catch_up(self, client: SyncPrefectClient, schedule: Schedule) -> None:
        """One slot at a time and oldest first, so that each report's trend has the one before."""
        periods, now = self.periods, datetime.now(UTC)
        watched = periods.watched_until(str(schedule))
        # Someone who pauses a schedule in the UI does not want its slots made up for.
        if watched is None or self._is_paused(client):
            return periods.watch(str(schedule), now)
        slots = schedule.between(watched.replace(microsecond=0) + _SECOND, now)
        if (lost := len(slots) - self.catch_up) > 0 and not self._runs_of(client, slots[0]):
            if missed := [slot for slot in slots[:lost] if not periods.read(slot).run]:
                self.tell(
                    f"Job {self.name}: {counted(len(missed), 'missed slot')} from "
                    f"{schedule.shown(missed[0])} on, beyond --catch-up {self.catch_up}. "
                    "`fairsumm backfill` can make them."
                )
            periods.watch(str(schedule), slots[lost - 1])
            slots = slots[lost:]
        for slot in slots:
            if not periods.read(slot).run:
                if not (runs := self._runs_of(client, slot)):
                    self.tell(f"Job {self.name}: catching up on {schedule.shown(slot)}.")
                    client.create_flow_run_from_deployment(
                        self.deployment, state=Scheduled(scheduled_time=slot), tags=[CATCH_UP]
                    )
                if not runs or not all(run.state and run.state.is_final() for run in runs):
                    break
            periods.watch(str(schedule), slot)
        return None

    def _is_paused(self, client: SyncPrefectClient) -> bool:
        deployment = client.read_deployment(str(self.deployment))
        return deployment.paused or not any(each.active for each in deployment.schedules)

    def _runs_of(self, client: SyncPrefectClient, slot: datetime) -> list[FlowRun]:
        runs = self._runs(client, expected_start_time={"after_": slot, "before_": slot})
        return [run for run in runs if _is_slot(run) and run.id not in self._stale]

    def _runs(self, client: SyncPrefectClient, **criteria: Any) -> list[FlowRun]:
        return runs_where(client, deployment_id={"any_": [self.deployment]}, **criteria)


def _is_slot(run: FlowRun) -> bool:
    return run.auto_scheduled or CATCH_UP in run.tags
