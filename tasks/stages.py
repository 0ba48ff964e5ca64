"""Each task is a library function, with its output kept in the store under a cache key.

The cache is the store's own, not Prefect's result storage: a record there is checked against the
tables that it names, is written atomically, and works on any fsspec URL.
"""

import errno
from collections.abc import Callable
from pathlib import Path
from typing import Any

from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed

from fairsumm_lib.errors import InputError
from fairsumm_lib.store.store import Store
from fairsumm_lib.studies.data_sets import DataSet
from fairsumm_lib.studies.training import held_out_weights
from fairsumm_lib.tables.shards import Map, Output

_LASTING = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES)


class Made:
    """A stage's output. Prefect draws the graph by following these from task to task."""

    def __init__(self, output: Output, key: str, cached: bool) -> None:
        self.output, self.key, self.cached = output, key, cached


class Cache:
    def __init__(self, store: Store, run: Map, refreshed: set[str]) -> None:
        self.store, self.run, self.refreshed = store, run, refreshed

    def get(self, stage: str, key: str, compute: Callable[[], Output]) -> Made:
        if stage not in self.refreshed and (output := self.store.recall(key, self.run)):
            return Made(output, key, cached=True)
        output = compute()
        self.store.remember(key, stage, output)
        return Made(output, key, cached=False)


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, OSError) and error.errno not in _LASTING


@task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=3,
    retry_delay_seconds=[1, 3, 9],
    retry_condition_fn=_is_transient,
)
def stage_task(work: Callable[[], Made], upstream: list[Made]) -> State[Any]:
    """Ends as Cached or Completed; bad input fails it at once, with one message."""
    try:
        made = work()
    except InputError as error:
        return Failed(message=str(error), data=error)
    get_run_logger().info(
        "%s. %s", "Reused" if made.cached else "Computed", _row_counts(made.output)
    )
    return Completed(name="Cached" if made.cached else "Completed", data=made)


@task(name="weights", cache_policy=NO_CACHE, persist_result=False)
def weights_task(target: DataSet, data_sets: list[DataSet], method: str, folder: Path) -> str:
    return held_out_weights(target, data_sets, method, folder)


def _row_counts(output: Output) -> str:
    sizes = (f"{name} {sum(s.rows for s in shards):,}" for name, shards in output.tables.items())
    return f"Rows: {', '.join(sizes)}" if output.tables else f"{len(output.facts['rows'])} trials"
