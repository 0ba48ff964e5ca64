"""The recurring summary."""

from typing import Any

from prefect import State, flow
from prefect.context import FlowRunContext

from fairsumm.flows import parameters as p
from fairsumm.tasks.alerts import alert
from fairsumm.tasks.parameters import merged, paths_in
from fairsumm.tasks.publishing import outcome, publish_and_send
from fairsumm.tasks.role import FLOW, role_of
from fairsumm.tasks.session import failing_plainly, session
from fairsumm.tasks.stage_task import REDACTING
from fairsumm.tasks.stages import Tasks
from fairsumm.tasks.upkeep import expire_runs
from fairsumm_lib.recurring import make_digest
from fairsumm_lib.report.files.destination import Destination
from fairsumm_lib.settings.job import DEFAULT_STORE, OnBadFile, Refresh
from fairsumm_lib.settings.summary import (
    DEFAULT_FAIRNESS,
    DEFAULT_K,
    DEFAULT_METHOD,
    MethodName,
    NotionName,
)
from fairsumm_lib.store.clean import Retention, clean_job


@flow(
    name=FLOW,
    flow_run_name=p.run_name,
    persist_result=False,
    on_failure=[alert],
    on_crashed=[alert],
)
@failing_plainly
@p.described
def summary(
    input: p.Input,
    group: str = "",
    k: int = DEFAULT_K,
    fairness: NotionName = DEFAULT_FAIRNESS,
    method: MethodName = DEFAULT_METHOD,
    window: p.Window = "",
    name: str = "",
    store: str = DEFAULT_STORE,
    out: str = "",
    refresh: Refresh = "nothing",
    dask: str = "",
    options: p.Options = None,
    coded: str = "",
    overwrite: bool = False,
    notify: list[str] | None = None,
    on_bad_file: OnBadFile = "auto",
    retain: str = "",
    experiment: p.Experiment = False,
    cron: str = "",
    timezone: str = "",
) -> State[Any]:
    """Pick a fair summary of the posts, reusing every stage whose input has not changed."""
    settings = merged(options, group=group, k=k, fairness=fairness, method=method, window=window)
    REDACTING.set(settings.redact)
    role = role_of(FlowRunContext.get().flow_run)  # type: ignore[union-attr, arg-type]
    role = role.placed(settings)
    retention = Retention.parse(retain) if retain and not role.run.experiment else None
    skips = role.is_deployed if on_bad_file == "auto" else on_bad_file == "skip"
    out, coded = (path if role.may_write(path) else "" for path in (out, coded))

    with session(store, refresh, dask, role) as cache:
        steps, destination = Tasks(cache, role.run.job, skips), Destination(out, coded, overwrite)
        digest = make_digest(steps, role, paths_in(input), settings, destination)
        finished = publish_and_send(cache, role, digest, notify or [])
    if retention:
        clean_job(role.run, retention)
        expire_runs(role.periods, retention)
    return outcome(role, digest, finished)
