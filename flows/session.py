"""What every flow does around its own work: open the store, find workers, report bad input."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import wraps
from typing import Any, ParamSpec

import psutil
from prefect import State, get_run_logger
from prefect.runtime import flow_run
from prefect.states import Failed

from fairsumm.tasks.cache import Cache
from fairsumm.tasks.files import Reader
from fairsumm.tasks.workers import workers
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.reading.files.sources import Source
from fairsumm_lib.report.files import write_files
from fairsumm_lib.request import Request
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.disk import Folder
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store

P = ParamSpec("P")
# `fairsumm serve` puts its process id here, so that its runs do not outlive it.
SERVE_PID = "FAIRSUMM_SERVE_PID"


class Finished:
    """A flow's result: what it found, and the folder that keeps it."""

    def __init__(self, value: Any, folder: str, stages: list[Any]) -> None:
        self.value, self.folder, self.stages = value, folder, stages


@dataclass(frozen=True)
class Session:
    store: Store
    cache: Cache
    out: str

    def request(self, inputs: list[str], settings: Settings) -> Request:
        """A glob may reach into the store; its files are never posts."""
        request, own = Request.of(inputs, settings, scheduled_time()), self.store.folder.path("")
        sources = [
            s for s in request.sources if isinstance(s, Source) and not s.path.startswith(own)
        ]
        if not sources:
            raise NoPosts(f"There are no input files outside the store {own}. Check the input.")
        return replace(request, sources=sources)

    def reader(self, request: Request) -> Reader:
        return Reader(self.cache, [each for each in request.sources if isinstance(each, Source)])

    def publish(self, run: Run, files: Mapping[str, bytes], latest: bool = True) -> str:
        folder = run.publish(files, self.cache.ledger.keys, latest)
        if self.out and latest:
            write_files(self.out, files)
        self.cache.ledger.show_progress(finished=True)
        get_run_logger().info("Saved in %s", folder)
        return folder


@contextmanager
def session(store: str, out: str, refresh: str, dask: str) -> Iterator[Session]:
    if parent := os.environ.get(SERVE_PID):
        threading.Thread(target=_end_with, args=[int(parent)], daemon=True).start()
    with Store(Folder(store)).in_use() as opened, workers(dask) as (run, at_once):
        yield Session(opened, Cache(opened, run, at_once, refresh), out)


def scheduled_time() -> datetime:
    """The cron slot, however late the run starts."""
    return datetime.fromtimestamp(flow_run.scheduled_start_time.timestamp(), UTC)


def _end_with(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    os._exit(1)


def _is_no_input_error(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], InputError))


def failing_plainly(function: Callable[P, State[Any]]) -> Callable[P, State[Any]]:
    """Bad input fails the run with its message, and no traceback."""

    @wraps(function)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> State[Any]:
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            # In a deployment, Prefect's engine raises the error again and would log its traceback.
            for name in ("prefect.engine", "prefect.flow_runs"):
                logging.getLogger(name).addFilter(_is_no_input_error)
            return Failed(message=str(error), data=error)

    return guarded
