"""`fairsumm serve`: the Prefect server, its UI, and a runner for the scheduled jobs."""

import asyncio
import os
import signal
from contextlib import suppress
from typing import Any
from zoneinfo import available_timezones

import psutil

from fairsumm.cli import terminal
from fairsumm.cli.config import FLOW_OPTIONS, Job, with_absolute_paths
from fairsumm.cli.server import Server, connection
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.request import Request
from fairsumm_lib.settings import DEFAULT_STORE

_PORT = 4200
_POLL_SECONDS = 3
_STOP_SECONDS = 10
_TOP_LEVEL = ("k", "fairness", "method", "window")


def serve(*jobs: Job) -> None:
    wanted = [
        Job(with_absolute_paths({"store": DEFAULT_STORE, **job.values}, "."))
        for job in jobs
        if job["input"] or job["cron"] or job["name"]
    ]
    for job in wanted:
        _check(job)
    port = _PORT if jobs[0]["port"] is None else jobs[0]["port"]
    if not isinstance(port, int):
        raise InputError(f"port cannot be {port!r}: it should be a whole number.")
    with suppress(KeyboardInterrupt), connection(port) as server:
        deployments = [_deployment(job) for job in wanted]
        names = [deployment.name for deployment in deployments]
        if twice := {name for name in names if names.count(name) > 1}:
            raise InputError(f"Two jobs would both be stored as {min(twice)!r}. Rename one.")
        with server.ready(quiet=False):
            asyncio.run(_run(deployments, wanted, server))
    terminal.tell("Stopped.")


def _check(job: Job) -> None:
    if "-" in job.inputs:
        raise InputError("A scheduled job cannot read standard input. Name a file or folder.")
    # A folder that is still empty may well fill up before the first run.
    with suppress(NoPosts):
        Request.of(job.inputs, job.settings)
    if job["timezone"] and job["timezone"] not in available_timezones():
        raise InputError(
            f"--timezone {job['timezone']!r} is not known. Give one such as Europe/Berlin."
        )


def _deployment(job: Job) -> Any:
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.types.entrypoint import EntrypointType

    from fairsumm.flows.parameters import UNCHANGED, job_name
    from fairsumm.flows.summary import summary

    try:
        schedules = (
            [CronSchedule(cron=job["cron"], timezone=job["timezone"] or "UTC")]
            if job["cron"]
            else []
        )
    except ValueError:
        raise InputError(
            f"--cron {job['cron']!r} is not a schedule. Give minute, hour, day, month and weekday, "
            'such as "0 7 * * *".'
        ) from None
    options = job.settings.model_dump(mode="json", exclude_unset=True)
    top = {n: options.pop(n) for n in _TOP_LEVEL if options.get(n) not in (None, *UNCHANGED)}
    if len(options.get("group", [])) == 1:
        top["group"] = options.pop("group")[0]
    name = job_name(job["name"], job.inputs)
    return summary.to_deployment(
        name,
        schedules=schedules,
        paused=False,
        parameters={
            "input": job.inputs,
            **top,
            **job.given(*FLOW_OPTIONS),
            "name": name,
            "options": options or None,
        },
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


async def _close_abandoned(deployments: list[Any]) -> None:
    """Runs that are unfinished when their own server starts were cut off with the last one."""
    from prefect import get_client
    from prefect.client.schemas.filters import FlowRunFilter
    from prefect.states import Crashed

    unfinished = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
    own = FlowRunFilter.model_validate(
        {"deployment_id": {"any_": deployments}, "state": unfinished}
    )
    async with get_client() as client:
        for run in await client.read_flow_runs(flow_run_filter=own):
            await client.set_flow_run_state(
                run.id, Crashed(message="fairsumm serve was killed."), force=True
            )


async def _run(deployments: list[Any], jobs: list[Job], server: Server) -> None:
    from prefect.runner import Runner

    from fairsumm.flows.session import SERVE_PID

    # The runs' processes inherit this: the folder's own modules must not hide ours or Prefect's.
    os.environ |= {"PYTHONSAFEPATH": "1", SERVE_PID: str(os.getpid())}
    runner = Runner("fairsumm", query_seconds=_POLL_SECONDS, limit=2)
    served = [await runner.aadd_deployment(deployment) for deployment in deployments]
    if server.process and served:
        await _close_abandoned(served)
    print(f"Prefect UI: {server.ui or server.api}", flush=True)
    for deployment, job in zip(deployments, jobs, strict=True):
        when = (
            f"{job['cron']} ({job['timezone'] or 'UTC'})"
            if job["cron"]
            else "when started from the UI"
        )
        print(
            f"Job {deployment.name}: {when}, saved in {job['store']}/runs/{deployment.name}",
            flush=True,
        )
    terminal.tell("Stop with Ctrl-C.")

    stop, serving = asyncio.Event(), asyncio.create_task(runner.start())
    # The runner sets its own handler as it starts; ours must come after it.
    await asyncio.sleep(0)
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    try:
        while not stop.is_set() and not serving.done():
            if server.process and server.process.poll() is not None:
                raise OSError(f"The Prefect server stopped; {server.log} says why")
            await asyncio.sleep(0.2)
    finally:
        own = server.process.pid if server.process else None
        runs = [child for child in psutil.Process().children(recursive=True) if child.pid != own]
        if runner.started:
            await runner.astop()
        else:
            serving.cancel()
        await asyncio.wait([serving], timeout=_STOP_SECONDS)
        for process in runs:
            with suppress(psutil.Error):
                process.kill()
    if serving.done() and not serving.cancelled():
        serving.result()
