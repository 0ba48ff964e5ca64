"""Keeps the Prefect server's records true and small: no run that runs for ever, none too old."""

import os
import socket
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from typing import Any, TypeVar
from uuid import UUID

import psutil
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import ArtifactFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Completed, Crashed

from fairsumm.tasks.alerts import alert
from fairsumm.tasks.artifacts import rewrite
from fairsumm_lib.phrases import local_time
from fairsumm_lib.store.clean import Retention
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import kept_runs
from fairsumm_lib.store.store import Store, digest_of_json

T = TypeVar("T")
_PROCESS = "fairsumm.process"
_JOB = "fairsumm.job"
_PERIOD = "fairsumm.period"
_RUN = "fairsumm.run"
_ONCE_DELIVERED = "fairsumm.once-delivered"
DELIVERY_FAILED = "DeliveryFailed"
UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# The most that a Prefect server gives at once.
_PAGE = 200


def everything(read: Callable[..., Sequence[T]], **filters: Any) -> Iterator[T]:
    for offset in count(0, _PAGE):
        yield from (page := read(**filters, limit=_PAGE, offset=offset))
        if len(page) < _PAGE:
            return


def runs_where(client: SyncPrefectClient, **criteria: Any) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate(criteria)
    return list(everything(client.read_flow_runs, flow_run_filter=wanted))


def label_this_run(role: Role | None) -> None:
    """Say which process has the run, and which job and period it is of."""
    labels: dict[str, Any] = {_PROCESS: f"{socket.gethostname()} {os.getpid()}"}
    with get_client(sync_client=True) as client:
        if role:
            run = role.run
            labels |= {_JOB: _job_label(role.periods), _PERIOD: run.as_of.isoformat(), _RUN: run.id}
            name = f"{run.job} {local_time(run.as_of, role.zone)}"
            client.update_flow_run(UUID(flow_run.id), name=name)
        client.update_flow_run_labels(UUID(flow_run.id), labels)


def once_delivered(name: str, message: str) -> None:
    """Note the state that this run is to have when its digest has gone out."""
    with get_client(sync_client=True) as client:
        client.update_flow_run_labels(UUID(flow_run.id), {_ONCE_DELIVERED: f"{name} {message}"})


def note_deliveries(periods: Periods) -> None:
    with get_client(sync_client=True) as client:
        for run in _runs_of(client, periods, state={"name": {"any_": [DELIVERY_FAILED]}}):
            name, _, message = str(run.labels.get(_ONCE_DELIVERED, "")).partition(" ")
            if name and periods.is_delivered(_period_of(run)):
                state: Any = Completed(name=name, message=f"{message} Its digest went out later.")
                client.set_flow_run_state(run.id, state, force=True)


def _runs_of(client: SyncPrefectClient, periods: Periods, **criteria: Any) -> list[FlowRun]:
    named = runs_where(client, name={"like_": f"{periods.job} "}, **criteria)
    return [run for run in named if run.labels.get(_JOB) == _job_label(periods)]


def _period_of(run: FlowRun) -> datetime:
    return datetime.fromisoformat(str(run.labels[_PERIOD]))


def close_killed(client: SyncPrefectClient) -> None:
    """A killed `fairsumm run` cannot say so itself, to the server or to its recipients."""
    for run in filter(_is_killed, runs_where(client, state=UNFINISHED)):
        run.state = Crashed(message="Its process was killed.")
        client.set_flow_run_state(run.id, run.state, force=True)
        alert(None, run, run.state)


def _is_killed(run: FlowRun) -> bool:
    host, _, pid = str(run.labels.get(_PROCESS, "")).rpartition(" ")
    if host != socket.gethostname() or run.deployment_id or not run.start_time:
        return False
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(int(pid))
        # A younger process has only been given the same id. The minute allows for unequal clocks.
        is_other = process.create_time() > run.start_time.timestamp() + 60
        return is_other or process.status() == psutil.STATUS_ZOMBIE
    return True


def expire_runs(periods: Periods, retention: Retention) -> None:
    """Delete the job's runs that the store has let go, with their tasks, logs and artifacts.

    Failures left nothing there and are counted apart, as are the runs of releases up to 1.4.0.
    """
    places = Counter[bool]()
    with get_client(sync_client=True) as client:
        runs = sorted(_runs_of(client, periods), key=_period_of, reverse=True)
        # Listed second, so that it has every run that had ended by then.
        kept = {each.run.id for each in kept_runs(periods.store, periods.job)}
        for run in runs:
            if not (run.state and run.state.is_final()) or run.labels.get(_RUN) in kept:
                continue
            is_done = run.state.is_completed()
            if (is_done and _RUN in run.labels) or not retention.keeps(
                places[is_done], _period_of(run)
            ):
                delete_run(client, run.id)
            places[is_done] += 1


def delete_run(client: SyncPrefectClient, run: UUID) -> None:
    """Prefect would leave the artifacts behind, and copy a deleted one into an event."""
    own = ArtifactFilter.model_validate({"flow_run_id": {"any_": [run]}})
    with suppress(ObjectNotFound):
        for artifact in list(everything(client.read_artifacts, artifact_filter=own)):
            if artifact.key:
                rewrite(artifact.id, data="")
            client.delete_artifact(artifact.id)
        client.delete_flow_run(run)


def is_of_another_store(run: FlowRun, stores: Collection[Store]) -> bool:
    """Studies and the runs of release 1.0.0 have no label. Their parameter tells only if it is
    no relative path."""
    if label := run.labels.get(_JOB):
        return str(label).split()[-1] not in map(_store_label, stores)
    path = str(run.parameters.get("store") or "")
    return os.path.isabs(path) and Store.at(path) not in stores


def _job_label(periods: Periods) -> str:
    return f"{periods.job} {_store_label(periods.store)}"


def _store_label(store: Store) -> str:
    return digest_of_json(store.folder.shown())[:8]
