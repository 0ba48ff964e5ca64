"""Runs each step of the pipeline as a Prefect task of its name, through the cache."""

from collections.abc import Callable
from inspect import signature

from fairsumm.tasks.cache import Arguments, Cache, Kind, Made
from fairsumm.tasks.stage_task import stage_task
from fairsumm_lib.pipeline import Steps, stage_of
from fairsumm_lib.store.keys import cache_key
from fairsumm_lib.tables.shards import Workspace


class Tasks(Steps):
    def __init__(self, cache: Cache) -> None:
        super().__init__(cache.space)
        self._cache = cache

    def __call__(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        """The arguments make the cache key, so none can be forgotten."""
        kind: type[Kind] = signature(function).return_annotation

        # Prefect draws its graph from what a task is given.
        def step(given: tuple[*Arguments]) -> Made[Kind]:
            key = cache_key(name, given)
            return self._cache.get(stage_of(name), kind, key, lambda: function(*given, self.space))

        step.__name__ = name
        output = stage_task(step)(arguments)
        self._cache.ledger.show_progress()
        return output
