"""Who works on the shards: threads of this process, or a Dask cluster."""

import logging
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from uuid import uuid4

from fairsumm_lib.errors import InputError
from fairsumm_lib.tables.shards import Map, map_in_threads, thread_count

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


@contextmanager
def workers(dask: str) -> Iterator[tuple[Map, int]]:
    """A map function, and how many calls it can work on at once."""
    if not dask:
        yield map_in_threads, thread_count()
        return
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            '--dask needs the dask extra. Run `pip install ".[dask]"` in the fairsumm checkout.'
        ) from None
    if dask == "local":
        cluster = {
            "n_workers": thread_count(),
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "silence_logs": logging.CRITICAL,
        }
        runner = DaskTaskRunner(cluster_kwargs=cluster)
    else:
        runner = DaskTaskRunner(address=dask, client_kwargs={"timeout": _CONNECT_SECONDS})
    with runner, warnings.catch_warnings():
        # Tables of counts travel with the tasks, which survives a lost worker; scattering does not.
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            with _shielded_children():
                client: Any = runner.client
            client.wait_for_workers(1, _WORKER_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--dask {dask}: no scheduler with a worker answers there ({error}). Start "
                "`dask scheduler` and `dask worker`, or use --dask local."
            ) from None
        threads = sum(client.nthreads().values())
        yield partial(_map_on_dask, client, threads), threads


@contextmanager
def _shielded_children() -> Iterator[None]:
    """Workers started here inherit deafness to Ctrl-C; this process stops them in good order."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _map_on_dask(
    client: Any, threads: int, function: Callable[..., Any], *arguments: Iterable[Any]
) -> list[Any]:
    """A few batches for each thread: the function's tables travel once for each batch."""
    calls = list(zip(*arguments, strict=True))
    size = max(1, len(calls) // (4 * threads))
    name = getattr(getattr(function, "func", function), "__name__", "work").strip("_")
    futures = [
        client.submit(partial(_batch, function, calls[at : at + size]), key=f"{name}-{uuid4().hex}")
        for at in range(0, len(calls), size)
    ]
    return [result for batch in client.gather(futures) for result in batch]


def _batch(function: Callable[..., Any], calls: list[tuple[Any, ...]]) -> list[Any]:
    return [function(*call) for call in calls]
