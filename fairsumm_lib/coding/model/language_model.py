"""The user's language model, what may be sent to it, and how it is asked."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, as_completed, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from threading import Event, Thread
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from fairsumm_lib.phrases import counted
from fairsumm_lib.text.masking.contacts import masked
from fairsumm_lib.text.masking.names import anonymous
from fairsumm_lib.text.models.chat import Chat, Unusable
from fairsumm_lib.text.models.memo import Answers, cache_file, key_of
from fairsumm_lib.text.models.progress import tell
from fairsumm_lib.text.words import cut

T = TypeVar("T")
R = TypeVar("R")
# After so many replies without a usable one, further requests would only cost.
_PATIENCE = 10
_TELLING_SECONDS = 10


@dataclass(frozen=True)
class LanguageModel:
    chat: Chat
    # What is masked before a text is sent.
    hides_contacts: bool
    hides_names: bool
    # The most distinct posts of a summary that it codes; None for all.
    most_posts: int | None
    # Otherwise only its earlier replies serve.
    is_asked: bool = True
    # Those of this run, by their keys. Nothing tells whether a function is that of an earlier run.
    replies: dict[bytes, bytes] = field(default_factory=dict, compare=False)
    # Once it is set, nothing more is sent.
    called_off: Event | None = field(default=None, compare=False)

    def sendable(self, texts: Sequence[str]) -> list[str]:
        """A text gets about a seventh of the context."""
        # Masked first, since half an address is not recognised.
        own = [masked(text) if self.hides_contacts else text for text in texts]
        own = [cut(text, self.chat.context // 2) for text in own]
        return anonymous(own) if self.hides_names else own


class Prompt(NamedTuple):
    text: str
    schema: dict[str, Any]
    # Plenty for the reply.
    tokens: int


class Asking:
    """One task of the model. It remembers why replies were of no use."""

    def __init__(
        self, model: LanguageModel, kept: Answers, announce: Callable[[str], object]
    ) -> None:
        self.model, self._kept, self._announce = model, kept, announce
        self._faults, self._has_served = Counter[str](), False

    @property
    def fault(self) -> str:
        """The commonest, to complete "it …"."""
        return max(self._faults, key=self._faults.__getitem__, default="")

    def key(self, *facts: object) -> bytes:
        return key_of(self.model.chat.address, self.model.chat.name, *facts)

    def recalled(self, key: bytes) -> Any:
        reply = self.model.replies.get(key) or self._kept.get(key)
        return reply and json.loads(reply)

    def keep(self, replies: dict[bytes, object], sources: Iterable[tuple[int, bytes]] = ()) -> None:
        encoded = {key: json.dumps(reply).encode() for key, reply in replies.items()}
        self.model.replies.update(encoded)
        self._kept.put(list(encoded.items()), sources)

    def say(self, line: str) -> None:
        tell(line)
        self._announce(line)

    def say_sending(self, posts: int, tokens: int, purpose: str) -> None:
        about = f"about {float(f'{tokens:.2g}'):,.0f} tokens"
        self.say(
            f"Sending {counted(posts, 'post')}, {about}, to {self.model.chat.host}, {purpose}."
        )

    def asked(self, prompt: Prompt, validated: Callable[[dict[str, Any]], T]) -> T | None:
        """Threads may call it."""
        if self.model.called_off and self.model.called_off.is_set():
            raise CancelledError
        if not self._has_served and self._faults.total() >= _PATIENCE:
            return None
        try:
            found = validated(_object_in(self.model.chat(*prompt)))
        except Unusable as fault:
            self._faults[str(fault)] += 1
            return None
        self._has_served = True
        return found

    def each(
        self, items: Sequence[T], ask: Callable[[T], R], done: Callable[[T, R], object], doing: str
    ) -> None:
        """Several at once, after one that shows the server's ways. `done` is called in this
        thread, also for the replies that are under way when an error or Ctrl-C ends it."""
        running: dict[Future[R], T] = {}
        finished, told = 0, monotonic()

        def collect(most: int) -> None:
            nonlocal finished, told
            while len(running) > most:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    done(running.pop(future), future.result())
                    finished += 1
                if monotonic() > told + _TELLING_SECONDS and finished < len(items):
                    self.say(f"{doing}: {finished / len(items):.0%}")
                    told = monotonic()

        if self.model.chat.function:
            for item in items:
                done(item, ask(item))
            return
        try:
            for item in items:
                running[started(partial(ask, item))] = item
                collect((self.model.chat.at_once - 1) * self._has_served)
            collect(0)
        finally:
            if not all(future.done() for future in running):
                tell("Waiting for the replies under way, to keep them. Ctrl-C gives them up.")
            for future in as_completed(running):
                if not future.exception():
                    done(running[future], future.result())


def started(function: Callable[[], T]) -> Future[T]:
    """In a thread that does not keep the process from ending, as a pool's would."""
    future = Future[T]()

    def run() -> None:
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


@contextmanager
def asking(model: LanguageModel, announce: Callable[[str], object]) -> Iterator[Asking]:
    with closing(Answers(None if model.chat.function else cache_file())) as kept:
        yield Asking(model, kept, announce)


def _object_in(reply: str) -> dict[str, Any]:
    """Models wrap it in fences and remarks, and some first think aloud."""
    reply = reply.rpartition("</think>")[2]
    with suppress(ValueError, RecursionError):
        return dict(json.JSONDecoder().raw_decode(reply, reply.index("{"))[0])
    raise Unusable("did not reply in JSON")
