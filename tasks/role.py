"""Finds a run's `Role` in Prefect's record of it and of its deployment."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from prefect import get_client
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import ObjectNotFound

from fairsumm.tasks.parameters import job_name, paths_in, settings_in
from fairsumm.tasks.schedule import Schedule
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.ingest.scope import time_range
from fairsumm_lib.settings import PATH_SETTINGS, public
from fairsumm_lib.settings.section import map_paths
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.folder import Folder

FLOW = "fairsumm-summary"
# The tag of the runs that `serve` makes for missed slots.
CATCH_UP = "catch-up"
# `serve` asks for work every few seconds, so a deployment this quiet is served no more.
_QUIET = timedelta(minutes=2)


def role_of(flow_run: FlowRun) -> Role:
    """Made from the server's record, since the hook for a crashed run has nothing else."""
    given = flow_run.parameters
    own = _job_parameters(flow_run, _name(given)) or {}
    # An experiment under another name is still one of this job, with its periods and its pages.
    job = _name(own or given)
    start = flow_run.expected_start_time
    slot = datetime.fromtimestamp(start.timestamp(), UTC) if start else datetime.now(UTC)
    as_of = min(time_range(settings_in(given), slot).until or slot, slot)
    experiment = bool(given.get("experiment") or (own and _differ(given, own)))
    return Role(
        Run(Store.at(given.get("store")), job, as_of, experiment=experiment),
        flow_run.deployment_id is not None,
        flow_run.auto_scheduled or CATCH_UP in flow_run.tags,
        [Folder(own[name]).root for name in ("out", "coded") if own.get(name)],
        _schedule(flow_run, {**{name: value for name, value in given.items() if value}, **own}),
        flow_run.deployment_id is not None and bool((own or given).get("cron")),
    )


def _name(parameters: Mapping[str, Any]) -> str:
    return job_name(parameters.get("name"), paths_in(parameters["input"]))


def _schedule(flow_run: FlowRun, parameters: Mapping[str, Any]) -> Schedule | None:
    """The deployment's own, which `serve` holds to the job's, or else the one that is given."""
    if flow_run.deployment_id:
        with get_client(sync_client=True) as client, suppress(ObjectNotFound):
            own = [
                each.schedule for each in client.read_deployment(flow_run.deployment_id).schedules
            ]
            if len(own) == 1 and isinstance(own[0], CronSchedule):
                return Schedule(own[0].cron, own[0].timezone or "UTC")
    return Schedule.of(parameters.get("cron"), parameters.get("timezone"))


def _job_parameters(flow_run: FlowRun, job: str) -> dict[str, Any] | None:
    """Those of the run's deployment or, for a run by hand, of the job that is served under its
    name with the same store."""
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):
        if flow_run.deployment_id:
            deployment = client.read_deployment(flow_run.deployment_id)
            # A schedule may have parameters of its own, and those are the job's too.
            own = flow_run.auto_scheduled or not deployment.parameters.get("input")
            return None if own else deployment.parameters
        served = client.read_deployment_by_name(f"{FLOW}/{job}")
        is_live = served.last_polled and datetime.now(UTC) - served.last_polled < _QUIET
        theirs, ours = (Store.at(each.parameters.get("store")) for each in (served, flow_run))
        return served.parameters if is_live and not served.paused and theirs == ours else None
    return None


def _differ(given: Mapping[str, Any], own: Mapping[str, Any]) -> bool:
    try:
        return _essence(given) != _essence(own)
    except InputError:
        return True


def _essence(parameters: Mapping[str, Any]) -> object:
    """All that decides the summary and whose it is, apart from the end of its period."""
    settings = {
        name: map_paths(lambda path: Folder(path).root, value) if name in PATH_SETTINGS else value
        for name, value in public(settings_in(parameters)).items()
        if name != "until"
    }
    inputs = {Folder(path).root for path in paths_in(parameters["input"])}
    return settings, inputs, _name(parameters), Store.at(parameters.get("store"))
