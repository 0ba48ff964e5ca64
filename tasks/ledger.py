"""What a run has done so far, for its result, the progress bar and the Prefect UI."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import NotRequired, TypedDict, get_args

from prefect.artifacts import create_progress_artifact, update_progress_artifact

from fairsumm_lib.settings import StageName

# The command line sets this to show progress; it cannot be a flow parameter.
LISTENER: ContextVar[Callable[[str], object]] = ContextVar("listener", default=str)
ORDER: tuple[str, ...] = (*get_args(StageName), "trials")


class StageRecord(TypedDict):
    name: str
    cached: bool
    seconds: float
    files_read: NotRequired[int]
    files_reused: NotRequired[int]


class Ledger:
    def __init__(self) -> None:
        self.announce = LISTENER.get()
        # The cache keys that the run used, which `clean` spares while the run is kept.
        self.keys: list[str] = []
        self._stages: dict[str, StageRecord] = {}
        self._lock, self._running, self._since = Lock(), 0, 0.0
        self._progress = create_progress_artifact(0, description="Stages done")

    def stage(self, name: str) -> StageRecord:
        return self._stages.setdefault(name, {"name": name, "cached": True, "seconds": 0.0})

    @contextmanager
    def timing(self, name: str) -> Iterator[StageRecord]:
        """Tasks of one stage that overlap count their time once."""
        self.announce(name)
        with self._lock:
            self._since = self._since if self._running else time.perf_counter()
            self._running += 1
        try:
            yield (record := self.stage(name))
        finally:
            with self._lock:
                self._running -= 1
                if not self._running:
                    spent = time.perf_counter() - self._since
                    record["seconds"] = round(record["seconds"] + spent, 3)

    def show_progress(self, finished: bool = False) -> None:
        done = 100 if finished else min(99, 100 * len(self._stages) / len(get_args(StageName)))
        update_progress_artifact(self._progress, done)  # type: ignore[arg-type, unused-ignore]

    def take_stages(self) -> list[StageRecord]:
        """Whether each stage since the last call was cached, and how long it took."""
        stages, self._stages = self._stages, {}
        return [stages[name] for name in ORDER if name in stages]
