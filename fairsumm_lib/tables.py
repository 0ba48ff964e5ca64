"""What stages exchange: named tables, cut into shards, and the place where shards are worked on.

A stage maps a function over shards and combines small results, so the same code runs in memory,
on a store, and across Dask workers.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import pyarrow as pa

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
        return pa.concat_tables(shard.load(*columns) for shard in self.tables[name])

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
    pool = ThreadPoolExecutor(thread_count())
    try:
        return list(pool.map(lambda call: function(*call), calls))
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
