"""Shards, the runs of rows that tables are cut into, and the place where they are worked on.

A stage maps a function over shards and combines small results, so the same code runs in memory,
on a store, and across Dask workers.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar

import pyarrow as pa

from fairsumm_lib.tables.arrays import Array

# Small enough for a shard's temporaries to stay near 100 MB, large enough to hide overheads.
SHARD_ROWS = 50_000
# Long texts fill a shard by their bytes, far below the 2 GB that Arrow can address in one array.
SHARD_BYTES = 16 * 2**20
# Shards in a wave: enough to keep a small cluster busy.
WAVE = 48

T = TypeVar("T")


class Shard(Protocol):
    """A table, or a run of its rows, in memory or in the store."""

    @property
    def rows(self) -> int: ...

    def load(self, *columns: str) -> pa.Table:
        """The named columns, or all."""


@dataclass(frozen=True)
class MemoryShard:
    table: pa.Table

    @property
    def rows(self) -> int:
        return int(self.table.num_rows)

    def load(self, *columns: str) -> pa.Table:
        return self.table.select(columns) if columns else self.table


@dataclass(frozen=True)
class DerivedShard:
    """Rows that are worked out on each use, where storing them anew for each run costs more."""

    # From some rows of each source to the same rows of this shard.
    derive: Callable[..., pa.Table]
    sources: tuple[Shard, ...]

    @property
    def rows(self) -> int:
        return self.sources[0].rows

    def load(self, *columns: str) -> pa.Table:
        return MemoryShard(self.derive(*(each.load() for each in self.sources))).load(*columns)


def rows_of(columns: Sequence[str], shard: Shard, rows: Array) -> pa.Table:
    """The named columns, or all, of these rows."""
    if not isinstance(shard, DerivedShard):
        return shard.load(*columns).take(rows)
    derived = shard.derive(*(rows_of((), each, rows) for each in shard.sources))
    return MemoryShard(derived).load(*columns)


Keep = Callable[[pa.Table], Shard]
Map = Callable[..., list[Any]]


def map_in_threads(function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Arrow and NumPy release the interpreter lock, so threads use every core."""
    calls = list(zip(*arguments, strict=True))
    if len(calls) < 2:
        return [function(*call) for call in calls]
    return list(stream_in_threads(lambda call: function(*call), calls))


def map_in_turn(function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """For work that is already one of many on a thread or worker."""
    return list(map(function, *arguments))


def in_waves(run: Map, function: Callable[..., T], calls: Iterable[Sequence[Any]]) -> Iterator[T]:
    """For large arguments or results: only those of one wave are in this process at a time."""
    waiting = iter(calls)
    while wave := list(islice(waiting, WAVE)):
        yield from run(function, *zip(*wave, strict=True))


def stream_in_threads(function: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
    """Results in order, drawing only a few items ahead, so that a stream is never held whole."""
    pool = ThreadPoolExecutor(thread_count())
    pending: deque[Future[T]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * thread_count():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


@dataclass(frozen=True)
class Workspace:
    """Where a stage keeps the shards it makes, and who works on them."""

    keep: Keep = MemoryShard
    map: Map = map_in_threads
    # Told the name of each stage as it starts.
    announce: Callable[[str], object] = str
