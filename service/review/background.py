"""Lets a language model code in the background, so that the review stays usable meanwhile."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any, NamedTuple

from fairsumm_lib.coding.model.language_model import LanguageModel, started
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.tables.shards import Workspace


class Task(NamedTuple):
    arguments: tuple[Any, ...]
    future: Future[Any]
    called_off: threading.Event

    @property
    def fault(self) -> str:
        """That of the server, if it ended the task."""
        error = self.future.exception() if self.future.done() else None
        return without_secrets(str(error)) if isinstance(error, InputError) else ""


class Background:
    """One task at a time, since each may use the replies to those before it."""

    def __init__(self, space: Workspace) -> None:
        self._space, self._turn = space, threading.Lock()
        self._tasks: list[Task] = []
        self._line = ""

    @property
    def progress(self) -> str:
        """Empty if the model has nothing to do."""
        is_busy = any(not task.future.done() for task in self._tasks)
        return is_busy * f"The language model is at work. {self._line}".strip()

    @property
    def fault(self) -> str:
        """Of a task that is still wanted."""
        return next((t.fault for t in self._tasks if t.fault and not t.called_off.is_set()), "")

    @property
    def finished(self) -> int:
        return sum(task.future.done() for task in self._tasks)

    def start(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Task:
        """Returns when it has finished, or has something to send."""
        sending, called_off = Future[None](), threading.Event()

        def announce(line: str) -> None:
            self._line = line
            if not sending.done():
                sending.set_result(None)

        def run() -> Any:
            own = with_model(arguments, called_off=called_off)
            with self._turn:
                return function(*own, replace(self._space, announce=announce))

        is_queued = bool(self.progress)
        self._tasks.append(task := Task(arguments, started(run), called_off))
        if not is_queued:
            wait([task.future, sending], return_when="FIRST_COMPLETED")
        return task

    def drop_failed(self) -> None:
        """Whoever needs their results then starts them again."""
        for task in self._tasks:
            if task.fault:
                task.called_off.set()


def with_model(arguments: tuple[Any, ...], **changes: Any) -> list[Any]:
    return [replace(a, **changes) if isinstance(a, LanguageModel) else a for a in arguments]
