"""Runs a stage, unless the store has its output for the same code, settings and input.

The cache is the store's own, not Prefect's result storage: a record there is checked against the
tables that it names, is written atomically, and works on any fsspec URL.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Generic, NamedTuple, TypeVar, TypeVarTuple

from fairsumm_lib.stages import following
from fairsumm_lib.store.ledger import Ledger
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Map, Workspace, map_in_threads

Kind = TypeVar("Kind", bound=Output)
Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")
R = TypeVar("R")


class Made(NamedTuple, Generic[Kind]):
    output: Kind
    cached: bool


class Cache:
    def __init__(
        self,
        store: Store,
        refresh: str = "",
        run: Map = map_in_threads,
        at_once: int = 1,
        announce: Callable[[str], object] = str,
    ) -> None:
        """`run` spreads work over `at_once` workers."""
        self.store, self.space, self.ledger = store, Workspace(store.keep, run, announce), Ledger()
        self.at_once, self.refresh, self.refreshed = at_once, refresh, following(refresh)

    def get(
        self, stage: str, kind: type[Kind], key: str, compute: Callable[[], Kind]
    ) -> Made[Kind]:
        computed: list[Kind] = []

        def only(_: Sequence[int]) -> list[Kind]:
            computed.append(compute())
            return computed

        return Made(self.get_each(stage, kind, [key], only)[0], cached=not computed)

    def get_each(
        self,
        stage: str,
        kind: type[Kind],
        keys: Sequence[str],
        compute: Callable[[Sequence[int]], list[Kind]],
    ) -> list[Kind]:
        """`compute` gets the places of the keys that the store lacks."""
        self.space.announce(stage)
        found: dict[int, Kind] = {}
        with self.ledger.timing(stage) as record:
            for at, key in enumerate(keys):
                if stage not in self.refreshed and (
                    stored := self.store.recall(key, self.space.map)
                ):
                    found[at] = kind.put_together(*stored)
            if missing := [at for at in range(len(keys)) if at not in found]:
                for at, output in zip(missing, compute(missing), strict=True):
                    self.store.remember(keys[at], stage, output)
                    found[at] = output
                record["cached"] = False
        self.ledger.keys += keys
        return [found[at] for at in range(len(keys))]

    def patiently(self, function: Callable[[], T]) -> T:
        """Calls something that reads files outside any step. A flow's cache tries it again."""
        return function()

    def together(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Calls tasks side by side, as many at once as there are workers."""
        if len(items) == 1:
            return [function(items[0])]
        pool = ThreadPoolExecutor(self.at_once)
        try:
            futures = [pool.submit(copy_context().run, function, item) for item in items]
            return [future.result() for future in futures]
        finally:
            # After Ctrl-C, a thread that waits for Dask ends only once the client is closed.
            # Any other must end before the flow does, or Prefect fails to report its task.
            pool.shutdown(wait=self.space.map is map_in_threads, cancel_futures=True)
