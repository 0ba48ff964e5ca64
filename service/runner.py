"""Runs the served jobs until told to stop, and outlasts a Prefect server that is away."""

import asyncio
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from typing import Any

import httpx
import psutil
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType

from fairsumm.flows.summary import summary
from fairsumm.service.server import Server
from fairsumm.service.slots import Served, Tell
from fairsumm.tasks import SERVE_PID
from fairsumm.tasks.alerts import STOPPING
from fairsumm.tasks.delivery import resolved
from fairsumm.tasks.upkeep import close_killed, everything
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets

_POLL_SECONDS = 3
_STOP_SECONDS = 10
# Prefect's client rides out about a minute by itself, and then starts printing tracebacks.
AWAY_SECONDS = 30


async def run_jobs(
    jobs: list[Served], origin: str | None, server: Server, news: list[str], tell: Tell
) -> None:
    # The runs' processes inherit this: the folder's own modules must not hide ours or Prefect's.
    os.environ |= {"PYTHONSAFEPATH": "1", SERVE_PID: str(os.getpid())}
    for address in (address for job in jobs for address in job.parameters.get("notify", [])):
        await asyncio.to_thread(resolved, address)
    for handler in (
        each for name in (None, "prefect") for each in logging.getLogger(name).handlers
    ):
        handler.addFilter(_is_news)
    stop = asyncio.Event()
    while not stop.is_set():
        runner = Runner("fairsumm", query_seconds=_POLL_SECONDS, limit=2, pause_on_shutdown=False)
        await _deploy(runner, jobs, origin, tell)
        print(*news, sep="\n", flush=True)
        tell("Stop with Ctrl-C.")
        await _serve(runner, jobs, server, stop, tell)
        if not stop.is_set():
            tell("The Prefect server does not answer. Waiting for it.")
        while not stop.is_set() and not await asyncio.to_thread(server.answers):
            await _sleep(stop)
        news = ["The Prefect server is back."]


def _is_news(record: logging.LogRecord) -> bool:
    """Prefect logs a traceback for each connection that it loses; `run_jobs` says so once."""
    error = record.exc_info and record.exc_info[1]
    library = type(error).__module__.partition(".")[0]
    return not (library in ("httpx", "websockets") or isinstance(error, ConnectionError))


async def _deploy(runner: Runner, jobs: list[Served], origin: str | None, tell: Tell) -> None:
    source = f"Served from {origin or 'the command line'}"
    with get_client(sync_client=True) as client:
        for job in jobs:
            deployment: Any = await summary.ato_deployment(
                job.name,
                schedules=job.schedules,
                paused=False,
                parameters=job.parameters,
                description=f"{source}\n\n{job.rule}",
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            job.take_over(client, await runner.aadd_deployment(deployment))
        served = {job.deployment for job in jobs}
        for old in list(everything(client.read_deployments)) if origin else []:
            if (old.description or "").partition("\n")[0] == source and old.id not in served:
                client.delete_deployment(old.id)
                tell(f"Removed the job {old.name}, which {origin} no longer has.")


async def _serve(
    runner: Runner, jobs: list[Served], server: Server, stop: asyncio.Event, tell: Tell
) -> None:
    """Returns when told to stop, or when the server has been away for too long."""
    serving, loop = asyncio.create_task(runner.start()), asyncio.get_running_loop()
    # The runner sets its own handler as it starts; ours must come after it.
    await asyncio.sleep(0)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    watching, seen = asyncio.create_task(_watch(jobs, stop, tell)), time.monotonic()
    try:
        while not (stop.is_set() or serving.done() or watching.done()):
            if server.process and server.process.poll() is not None:
                raise OSError(f"The Prefect server stopped; {server.log} says why")
            if server.process is not None or await asyncio.to_thread(server.answers):
                seen = time.monotonic()
            elif time.monotonic() - seen > AWAY_SECONDS:
                break
            await _sleep(stop)
    finally:
        watching.cancel()
        os.environ[STOPPING] = "1"
        await _end(runner, serving, jobs, server, stop.is_set())
        del os.environ[STOPPING]
    if watching.done() and not watching.cancelled():
        watching.result()
    if serving.done() and not serving.cancelled() and (error := serving.exception()):
        tell(f"The runner stopped ({without_secrets(str(error))}), and starts again.")
        await _sleep(stop)


async def _watch(jobs: list[Served], stop: asyncio.Event, tell: Tell) -> None:
    said: dict[str, str] = {}

    def attempt(name: str, work: Callable[[Any], object]) -> None:
        """A store or server that is away is mentioned once, and tried again."""
        try:
            with get_client(sync_client=True) as client:
                work(client)
            said.pop(name, None)
        except (InputError, OSError, ObjectNotFound) as error:
            if said.get(name) != (fault := without_secrets(str(error))):
                tell(f"{name}: {fault}")
            said[name] = fault
        except httpx.HTTPError:
            pass

    while not stop.is_set():
        await _in_thread(attempt, "Prefect", close_killed)
        for job in jobs:
            await _in_thread(attempt, f"Job {job.name}", job.see_to)
        await _sleep(stop)


async def _in_thread(function: Callable[..., None], *arguments: Any) -> None:
    """Unlike those of `asyncio.to_thread`, this thread does not hold up the exit."""
    done: Future[None] = Future()

    def work() -> None:
        done.set_running_or_notify_cancel()
        try:
            function(*arguments)
            done.set_result(None)
        except Exception as error:
            done.set_exception(error)

    threading.Thread(target=copy_context().run, args=[work], daemon=True).start()
    await asyncio.wrap_future(done)


async def _end(
    runner: Runner, serving: asyncio.Task[None], jobs: list[Served], server: Server, is_last: bool
) -> None:
    runs = _runs(server.process.pid if server.process else None)
    if await asyncio.to_thread(server.answers):
        with suppress(TimeoutError, httpx.HTTPError, ObjectNotFound):
            async with asyncio.timeout(4 * _STOP_SECONDS), get_client() as client:
                if runner.started:
                    await runner.astop()
                    await asyncio.wait([serving], timeout=_STOP_SECONDS)
                for job in jobs if is_last else []:
                    await client.pause_deployment(str(job.deployment))
    for process in runs:
        with suppress(psutil.Error):
            process.kill()
    serving.cancel()
    await asyncio.wait([serving], timeout=_STOP_SECONDS)


def _runs(server: int | None) -> list[psutil.Process]:
    """The server may be a child of the process that was started, which is then only a launcher."""
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            found += [] if child.pid == server else [child, *child.children(recursive=True)]
    return found


async def _sleep(stop: asyncio.Event) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(stop.wait(), _POLL_SECONDS)
