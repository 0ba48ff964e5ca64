"""Runs each step of the pipeline as a Prefect task of its name."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from prefect import get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact

from fairsumm.tasks.stage_task import patiently, stage_task
from fairsumm_lib.cached_steps import CachedSteps
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.ingest.one_file import FileSettings
from fairsumm_lib.read.posts import File
from fairsumm_lib.steps import Arguments, Kind
from fairsumm_lib.store.cache import Cache, Made
from fairsumm_lib.store.publish import Finished
from fairsumm_lib.store.reader import Reader, cached_file
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.shards import Map, Workspace

T = TypeVar("T")
# The command line sets this to show progress; it cannot be a flow parameter.
LISTENER: ContextVar[Callable[[str], object]] = ContextVar("listener", default=str)


class TaskCache(Cache):
    """A flow's cache, which shows its progress in Prefect."""

    def __init__(self, store: Store, refresh: str, run: Map, at_once: int) -> None:
        super().__init__(store, refresh, run, at_once, partial(_announce, LISTENER.get()))
        self._progress: Any = create_progress_artifact(0, description="Stages done")

    def patiently(self, function: Callable[[], T]) -> T:
        return patiently(function)

    def show_progress(self) -> None:
        update_progress_artifact(self._progress, min(99, 100 * self.ledger.share_done))

    def show_finished(self, finished: Finished) -> None:
        update_progress_artifact(self._progress, 100)
        for line in (f"Saved in {finished.folder}", *finished.notices):
            get_run_logger().info("%s", line)


def _announce(listener: Callable[[str], object], step: str) -> None:
    """Besides the stages' names, a language model says how far it is."""
    listener(step)
    if " " in step:
        get_run_logger().info("%s", step)


class Tasks(CachedSteps):
    cache: TaskCache

    def __call__(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        # Prefect draws its graph from what a task is given.
        def step(given: tuple[*Arguments]) -> Made[Kind]:
            return self.made(name, function, *given)

        step.__name__ = name
        output = stage_task(step)(arguments)
        self.cache.show_progress()
        return output

    def run_read(self, reader: Reader, source: Source, settings: FileSettings) -> File:
        return read(reader, source, settings)


@stage_task
def read(reader: Reader, source: Source, settings: FileSettings) -> Made[File]:
    return cached_file(reader, source, settings)
