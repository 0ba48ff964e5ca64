"""Keeps the Prefect server's records true and small: no run that runs for ever, none too old."""

import os
import socket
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
from prefect.states import Crashed

from fairsumm.tasks.alerts import alert
from fairsumm.tasks.artifacts import rewrite
from fairsumm_lib.store.clean import Retention
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store, digest_of_json

T = TypeVar("T")
_PROCESS = "fairsumm.process"
_JOB = "fairsumm.job"
_PERIOD = "fairsumm.period"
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


def label_this_run(run: Run | None) -> None:
    """Say which process has the run, and whose retention it falls under."""
    labels: dict[str, Any] = {_PROCESS: f"{socket.gethostname()} {os.getpid()}"}
    if run:
        labels |= {_JOB: _job_label(run), _PERIOD: run.as_of.isoformat()}
    with get_client(sync_client=True) as client:
        client.update_flow_run_labels(UUID(flow_run.id), labels)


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


def expire_runs(run: Run, retention: Retention) -> None:
    """Delete the job's old runs, with their tasks, logs and artifacts."""
    with get_client(sync_client=True) as client:
        own = [
            (datetime.fromisoformat(str(each.labels[_PERIOD])), each.id)
            for each in runs_where(client, name={"like_": f"{run.job} "})
            if each.labels.get(_JOB) == _job_label(run)
            if str(each.id) == flow_run.id or (each.state and each.state.is_final())
        ]
        for place, (as_of, old) in reversed(list(enumerate(sorted(own, reverse=True)))):
            if not retention.keeps(place, as_of) and str(old) != flow_run.id:
                delete_run(client, old)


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


def _job_label(run: Run) -> str:
    return f"{run.job} {_store_label(run.store)}"


def _store_label(store: Store) -> str:
    return digest_of_json(store.folder.shown())[:8]
