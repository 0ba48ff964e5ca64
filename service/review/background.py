"""Lets a language model code in the background, so that the review stays usable meanwhile."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any

from fairsumm_lib.coding.model.language_model import LanguageModel, started
from fairsumm_lib.tables.shards import Workspace


class Background:
    """One task at a time, since each may use the replies to those before it."""

    def __init__(self, space: Workspace) -> None:
        self._space, self._turn = space, threading.Lock()
        self._tasks: list[Future[Any]] = []
        self._line = ""

    @property
    def progress(self) -> str:
        """Empty if the model has nothing to do."""
        is_busy = any(not task.done() for task in self._tasks)
        return is_busy * f"The language model is at work. {self._line}".strip()

    @property
    def finished(self) -> int:
        return sum(task.done() for task in self._tasks)

    def start(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
        """Returns when it has finished, or has something to send."""
        sending = Future[None]()

        def announce(line: str) -> None:
            self._line = line
            if not sending.done():
                sending.set_result(None)

        def run() -> Any:
            with self._turn:
                return function(*arguments, replace(self._space, announce=announce))

        is_queued = bool(self.progress)
        self._tasks.append(task := started(run))
        if not is_queued:
            wait([task, sending], return_when="FIRST_COMPLETED")
        return task


def unasked(arguments: tuple[Any, ...]) -> list[Any]:
    """With a model of which only the earlier replies serve."""
    return [replace(a, is_asked=False) if isinstance(a, LanguageModel) else a for a in arguments]
