"""What every flow does around its own work: open the store, find workers, report bad input."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import wraps
from typing import Any, ParamSpec

import psutil
from prefect import State
from prefect.runtime import flow_run
from prefect.states import Failed

from fairsumm.tasks import SERVE_PID
from fairsumm.tasks.stage_task import REDACTING, for_prefect
from fairsumm.tasks.stages import TaskCache
from fairsumm.tasks.upkeep import label_this_run
from fairsumm.tasks.workers import workers
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.folder import Folder

P = ParamSpec("P")


@contextmanager
def session(store: str, refresh: str, dask: str, role: Role | None = None) -> Iterator[TaskCache]:
    if parent := os.environ.get(SERVE_PID):
        threading.Thread(target=_end_with, args=[int(parent)], daemon=True).start()
    label_this_run(role)
    with Store(Folder(store)).in_use() as opened, workers(dask) as (spread, at_once):
        yield TaskCache(opened, refresh, spread, at_once)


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
    return not (record.exc_info and isinstance(record.exc_info[1], InputError | OSError))


def failing_plainly(function: Callable[P, State[Any]]) -> Callable[P, State[Any]]:
    """Bad input, a full disk or a dead server fails the run with its message, and no traceback."""

    @wraps(function)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> State[Any]:
        before = REDACTING.set(False)
        try:
            return function(*arguments, **keywords)
        except (InputError, OSError) as error:
            # In a deployment, Prefect's engine raises the error again and would log its traceback.
            for name in ("prefect.engine", "prefect.flow_runs"):
                logging.getLogger(name).addFilter(_is_no_input_error)
            return Failed(message=for_prefect(without_secrets(str(error))), data=error)
        finally:
            REDACTING.reset(before)

    return guarded
