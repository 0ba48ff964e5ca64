"""Runs the steps of the pipeline through a store's cache."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from inspect import signature

from fairsumm_lib.coding.checks.read import read_checks
from fairsumm_lib.errors import NoPosts
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.ingest.one_file import FileSettings
from fairsumm_lib.read.posts import File
from fairsumm_lib.request import Request
from fairsumm_lib.settings import Settings
from fairsumm_lib.stages import stage_of
from fairsumm_lib.steps import Arguments, Item, Kind, Shared, Steps
from fairsumm_lib.store.cache import Cache, Made
from fairsumm_lib.store.forgotten import Forgotten
from fairsumm_lib.store.keys import cache_key
from fairsumm_lib.store.reader import Reader, cached_file
from fairsumm_lib.tables.shards import Keep, Workspace


class CachedSteps(Steps):
    """Runs a step unless the store has its output."""

    def __init__(self, cache: Cache, job: str = "", skips: bool = False) -> None:
        """`skips` says whether a bad file or row is left out, or fails the run."""
        super().__init__(cache.space)
        self.cache, self._job, self._skips = cache, job, skips
        self.reader: Reader | None = None

    def request(self, inputs: list[str], settings: Settings, now: datetime) -> Request:
        """A glob may reach into the store; its files are never posts."""
        folder, forgotten = self.cache.store.folder, Forgotten.load(self.cache.store)
        edits = {"pin": settings.pin, "exclude": settings.exclude}
        left = {name: forgotten.without(ids) for name, ids in edits.items() if ids}
        settings = settings.model_copy(update=left)
        request = self.cache.patiently(lambda: Request.of(inputs, settings, now))
        sources = [each for each in request.sources if isinstance(each, Source)]
        parents = {os.path.dirname(source.path) for source in sources if source.path != "-"}
        inside = set(filter(folder.holds, parents))
        sources = [source for source in sources if os.path.dirname(source.path) not in inside]
        if not sources:
            raise NoPosts(
                f"There are no input files outside the store {folder.shown()}. Check the input."
            )
        return replace(request, sources=sources)

    def read(self, request: Request, settings: FileSettings) -> list[File]:
        if not self.reader or self._request is not request:
            scope, job = request.scope, self._job
            edited = [name.strip() for name in (*request.settings.pin, *request.settings.exclude)]
            if request.checks is not None and (scope.since or scope.until):
                read = partial(read_checks, request.checks, request.settings.checked_sheet)
                checks = self.cache.patiently(read).checked
                edited += [check.id for check in checks if not check.text]
            sources = [each for each in request.sources if isinstance(each, Source)]
            self.reader = Reader(
                self.cache, job, sources, scope, edited, self._skips, self.run_read
            )
            self._request: Request = request
        return self.reader(settings)

    def run_read(self, reader: Reader, source: Source, settings: FileSettings) -> File:
        return cached_file(reader, source, settings).output

    def __call__(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        return self.made(name, function, *arguments).output

    def each(
        self,
        name: str,
        function: Callable[[Shared, Item, Keep], Kind],
        shared: Shared,
        items: Sequence[Item],
    ) -> list[Kind]:
        def compute(missing: Sequence[int]) -> list[Kind]:
            return Steps.each(self, name, function, shared, [items[at] for at in missing])

        keys = [cache_key(name, (shared, item)) for item in items]
        return self.cache.get_each(
            stage_of(name), signature(function).return_annotation, keys, compute
        )

    def made(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Made[Kind]:
        kind, key = signature(function).return_annotation, cache_key(name, arguments)
        return self.cache.get(stage_of(name), kind, key, lambda: function(*arguments, self.space))
