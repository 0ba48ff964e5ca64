"""Sees to it that every slot of a served job gets its run, and every digest its delivery."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule
from prefect.states import Crashed, Scheduled

from fairsumm.tasks.delivery import send
from fairsumm.tasks.parameters import settings_in
from fairsumm.tasks.role import CATCH_UP
from fairsumm.tasks.schedule import Schedule
from fairsumm.tasks.upkeep import UNFINISHED, note_deliveries, runs_where
from fairsumm_lib.phrases import counted
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.store import Store
from fairsumm_lib.store.timeline import Timeline

# Often enough for a digest to be only a little late, seldom enough not to hammer a mail server.
_RESEND_SECONDS = 300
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
    # Its parameters as the server holds them.
    _deployed: dict[str, Any] = field(default_factory=dict)
    _resent: float = float("-inf")

    @property
    def name(self) -> str:
        return str(self.parameters["name"])

    @property
    def periods(self) -> Periods:
        return Periods(Store.at(self.parameters["store"]), self.name)

    @property
    def schedules(self) -> list[Any]:
        when = self.schedule
        return [CronSchedule(cron=when.cron, timezone=when.timezone)] if when else []

    @property
    def rule(self) -> str:
        return (
            f"Its schedule is `{self.schedule or 'none'}`, whatever is set in the UI. To change "
            "that or its parameters, give `fairsumm serve` other options."
        )

    def take_over(self, client: SyncPrefectClient, deployment: UUID) -> None:
        """Clear away what the last `serve` left, however it was stopped."""
        self.deployment, now = deployment, datetime.now(UTC)
        self._deployed = client.read_deployment(str(deployment)).parameters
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
        is_paused = self._take_back_edits(client)
        if self.schedule:
            self._catch_up(client, self.schedule, is_paused)
        if self.parameters.get("notify") and time.monotonic() > self._resent + _RESEND_SECONDS:
            self._resent = time.monotonic()
            faults = send(self.periods, self.parameters["notify"])
            self.tell(*(f"Job {self.name}: {fault}" for fault in faults))
            note_deliveries(self.periods)

    def _catch_up(self, client: SyncPrefectClient, schedule: Schedule, is_paused: bool) -> None:
        """One slot at a time and oldest first, so that each report's trend has the one before."""
        periods, now = self.periods, datetime.now(UTC)
        watched = periods.watched_until()
        # Someone who pauses a schedule in the UI does not want its slots made up for.
        if watched is None or is_paused:
            return periods.watch(now)
        slots = Timeline(periods, schedule, settings_in(self.parameters)).due(watched, now)
        if (lost := len(slots) - self.catch_up) > 0 and not self._runs_of(client, slots[0]):
            if missed := [slot for slot in slots[:lost] if not periods.read(slot).run]:
                self.tell(
                    f"Job {self.name}: {counted(len(missed), 'missed slot')} from "
                    f"{schedule.shown(missed[0])} on, beyond --catch-up {self.catch_up}. "
                    "`fairsumm backfill` can make them."
                )
            periods.watch(slots[lost - 1])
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
            periods.watch(slot)
        return None

    def _take_back_edits(self, client: SyncPrefectClient) -> bool:
        """Those of the deployment in the UI, but for a pause. Returns whether it is paused.

        `backfill`, `run` and the next `serve` know only the job's own schedule and options, and an
        edit could drop one such as `no_quote`.
        """
        deployment = client.read_deployment(str(self.deployment))
        found, wanted = deployment.schedules, self.schedules
        is_active = not found or any(each.active for each in found)
        if is_edited := deployment.parameters != self._deployed:
            client.update_deployment(self.deployment, DeploymentUpdate(parameters=self._deployed))
        schedules = [None if each.parameters else each.schedule for each in found]
        if is_moved := schedules != wanted:
            for each in found:
                client.delete_deployment_schedule(self.deployment, each.id)
            client.create_deployment_schedules(self.deployment, [(w, is_active) for w in wanted])
        if is_edited or is_moved:
            self.tell(f"Job {self.name}: an edit in the UI was taken back. {self.rule}")
        return deployment.paused or not is_active

    def _runs_of(self, client: SyncPrefectClient, slot: datetime) -> list[FlowRun]:
        runs = self._runs(client, expected_start_time={"after_": slot, "before_": slot})
        return [run for run in runs if _is_slot(run) and run.id not in self._stale]

    def _runs(self, client: SyncPrefectClient, **criteria: Any) -> list[FlowRun]:
        return runs_where(client, deployment_id={"any_": [self.deployment]}, **criteria)


def _is_slot(run: FlowRun) -> bool:
    return run.auto_scheduled or CATCH_UP in run.tags
