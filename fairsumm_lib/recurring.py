"""One run of a job: its summaries from the store's cache, beside those of its earlier runs."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from fairsumm_lib.cached_steps import CachedSteps
from fairsumm_lib.coding.kept.shelf import Shelf
from fairsumm_lib.errors import NoPosts
from fairsumm_lib.notices import noticed
from fairsumm_lib.pipeline import parts, summaries
from fairsumm_lib.recoding import recoded
from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.report.files.result_files import Reported, output_files
from fairsumm_lib.report.forms import report
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.report.trend import entry_of
from fairsumm_lib.request import nothing_new
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.history import earlier_than, history_of
from fairsumm_lib.store.latecomers import Latecomers
from fairsumm_lib.store.publish import Digest
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.series import Keys
from fairsumm_lib.store.store import coders_name
from fairsumm_lib.tables.stored import json_text
from fairsumm_lib.text.masking.contacts import masked


def make_digest(
    steps: CachedSteps,
    role: Role,
    inputs: list[str],
    settings: Settings,
    destination: Destination,
) -> Digest:
    keys, scope, ledger = Keys.of(settings), role.scope(settings), steps.cache.ledger
    history, on_trend = history_of(role.run, settings)
    digest = partial(Digest, settings=settings, keys=keys, scope=scope)

    entries: list[dict[str, Any]] = []

    @cache
    def late() -> Latecomers:
        return Latecomers(role, keys.reading, scope, steps.reader.files if steps.reader else [])

    def reported(summary: Summary) -> Reported:
        document = summary.document()
        entry = {**entry_of(document), **(summary.evaluation.tracked or {})}
        earlier = earlier_than(entry, history)
        for old in earlier:
            if old.get("edition") != entry["edition"] and "recoded" not in old:
                old["recoded"] = recoded(steps.cache, role.run.job, request, summary, old)
        entries.append(
            entry | {"earlier": [old["recoded"] for old in earlier if old.get("recoded")]}
        )
        forms = steps("report", report, summary.evaluation, summary.context, earlier)
        facts = {**forms.completed(document), "stages": ledger.take_stages()}
        return Reported(summary, forms, facts)

    try:
        request = steps.request(inputs, settings, role.run.as_of)
        request = replace(request, scope=scope, zone=role.zone)
        path = settings.coder or steps.cache.store.folder.path(
            coders_name(role.run.job, keys.reading, settings.themes)
        )
        shelf = Shelf(path, grows=True, is_renewed=steps.cache.refresh == "themes")
        request = replace(request, shelf=shelf)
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
        facts = nothing_new(empty, settings, scope, noticed("left_out", late().notices), role.zone)
        facts["stages"] = ledger.take_stages()
        return digest(
            [], [facts], {"result.json": json_text(facts).encode()}, [], destination, late()
        )
    skipped = [masked(each) if settings.redact else each for each in reader.skipped]
    results = [part.facts for part in made]
    return digest(
        made, results, output_files(made), skipped, destination, late(), on_trend, entries, shelf
    )
