"""One run of a job: its summaries from the store's cache, beside those of its earlier runs."""

import os
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from inspect import signature

from fairsumm_lib.coding.checks.read import read_checks
from fairsumm_lib.errors import NoPosts
from fairsumm_lib.notices import noticed
from fairsumm_lib.pipeline import Arguments, Kind, Steps, parts, summaries
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.ingest.one_file import FileSettings
from fairsumm_lib.read.posts import File
from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.report.files.result_files import Reported, output_files
from fairsumm_lib.report.forms import report
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.report.trend import entry_of
from fairsumm_lib.request import Request, nothing_new
from fairsumm_lib.settings import Settings
from fairsumm_lib.stages import stage_of
from fairsumm_lib.store.cache import Cache, Made
from fairsumm_lib.store.forgotten import Forgotten
from fairsumm_lib.store.history import earlier_than, history_of
from fairsumm_lib.store.keys import cache_key
from fairsumm_lib.store.latecomers import Latecomers
from fairsumm_lib.store.publish import Digest
from fairsumm_lib.store.reader import Reader, cached_file
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.series import Keys
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.stored import json_text
from fairsumm_lib.text.masking.contacts import masked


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

    def made(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Made[Kind]:
        kind, key = signature(function).return_annotation, cache_key(name, arguments)
        return self.cache.get(stage_of(name), kind, key, lambda: function(*arguments, self.space))


def make_digest(
    steps: CachedSteps,
    role: Role,
    inputs: list[str],
    settings: Settings,
    now: datetime,
    destination: Destination,
) -> Digest:
    """`now` is the time for which the run was scheduled."""
    keys, scope, ledger = Keys.of(settings), role.scope(settings, now), steps.cache.ledger
    history, starts_anew = history_of(role.run, keys)
    digest = partial(Digest, settings=settings, keys=keys, scope=scope)

    @cache
    def late() -> Latecomers:
        return Latecomers(role, keys.reading, scope, steps.reader.files if steps.reader else [])

    def reported(summary: Summary) -> Reported:
        document = summary.document()
        earlier = earlier_than(entry_of(document), history)
        forms = steps("report", report, summary.evaluation, summary.context, earlier)
        facts = {**document, "trend": forms.trend, "stages": ledger.take_stages()}
        return Reported(summary, forms, facts)

    try:
        request = replace(steps.request(inputs, settings, now), scope=scope)
        destination = replace(destination, inputs=Inputs.of(request.sources, request.settings))
        destination.check(several=settings.several)
        found, reader = parts(steps, request), steps.reader
        assert reader
        request.notices.extend([*reader.notices, *noticed("left_out", late().notices)])
        made = list(map(reported, summaries(steps, request, found)))
    except NoPosts as empty:
        # A time range in which nobody wrote is no fault; filters that drop every row are.
        is_filtered = empty.dropped and not {"outside_time_range", "forgotten"} & {*empty.dropped}
        if is_filtered or not (scope.since or scope.until):
            raise
        if steps.reader and steps.reader.left_out:
            raise steps.reader.nothing_usable() from None
        facts = nothing_new(empty, settings, scope, noticed("left_out", late().notices))
        facts["stages"] = ledger.take_stages()
        return digest(
            [], [facts], {"result.json": json_text(facts).encode()}, [], destination, late()
        )
    skipped = [masked(each) if settings.redact else each for each in reader.skipped]
    results = [part.facts for part in made]
    return digest(made, results, output_files(made), skipped, destination, late(), starts_anew)
