"""What stages exchange: named tables, cut into shards, and the place where shards are worked on.

A stage maps a function over shards and combines small results, so the same code runs in memory,
on a store, and across Dask workers.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
import pyarrow as pa

from fairsumm_lib.tables.arrays import Array, column, starts_of

# Small enough for a shard's temporaries to stay near 100 MB, large enough to hide overheads.
SHARD_ROWS = 50_000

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
class Output:
    """A stage's tables and JSON facts. Tables with a row for each post share their shard cuts."""

    tables: Mapping[str, Sequence[Shard]]
    facts: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Sequence[Shard]:
        return self.tables[name]

    def whole(self, name: str, *columns: str) -> pa.Table:
        return pa.concat_tables(map_in_threads(lambda shard: shard.load(*columns), self[name]))

    def column(self, name: str, field: str) -> Array:
        return column(self.whole(name, field), field)

    def only(self, names: Sequence[str]) -> "Output":
        """The named tables and facts."""
        return Output(
            {name: self.tables[name] for name in names if name in self.tables},
            {name: self.facts[name] for name in names if name in self.facts},
        )


Keep = Callable[[pa.Table], Shard]
Map = Callable[..., list[Any]]


def map_in_threads(function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Arrow and NumPy release the interpreter lock, so threads use every core."""
    calls = list(zip(*arguments, strict=True))
    if len(calls) < 2:
        return [function(*call) for call in calls]
    return list(stream_in_threads(lambda call: function(*call), calls))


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


def split_rows(shards: Sequence[Shard], rows: Array) -> list[Array]:
    """Ascending row numbers of a whole table, as row numbers within each of its shards."""
    starts = starts_of(np.array([shard.rows for shard in shards]))
    cuts = np.split(rows, np.searchsorted(rows, starts[1:-1]))
    return [cut - start for cut, start in zip(cuts, starts[:-1], strict=True)]


def cut_like(table: pa.Table, shards: Sequence[Shard], keep: Keep) -> list[Shard]:
    starts = starts_of(np.array([shard.rows for shard in shards]))
    cuts = [table.slice(at, shard.rows) for at, shard in zip(starts[:-1], shards, strict=True)]
    return map_in_threads(keep, cuts)


def gather(shards: Sequence[Shard], rows: Array, run: Map, *columns: str) -> pa.Table:
    """These rows of a sharded table, in the order given. Only shards that hold one are read."""
    order = np.argsort(rows, kind="stable")
    cuts = split_rows(shards, rows[order])
    wanted = [at for at, cut in enumerate(cuts) if len(cut)] or [0]
    parts = run(partial(_take, columns), [shards[at] for at in wanted], [cuts[at] for at in wanted])
    return pa.concat_tables(parts).take(np.argsort(order))


def _take(columns: Sequence[str], shard: Shard, rows: Array) -> pa.Table:
    return shard.load(*columns).take(rows)
