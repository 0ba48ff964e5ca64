"""Removes old runs and what only they need. It touches no file that fairsumm did not write."""

import os
import re
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.columns.times import parse_span
from fairsumm_lib.report.files.account import Written, drafts_in
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.places import folders_of, places_of
from fairsumm_lib.store.runs import KeptRun, Run, kept_runs
from fairsumm_lib.store.spans import spans_name
from fairsumm_lib.store.store import Store, record_name, table_name
from fairsumm_lib.tables.folder import TEMPORARY

_FOLDERS = ("stages", "tables", "spans", "runs", "history", "periods", "coders", "places")
CACHE_FILE = re.compile(r"(tables|spans)/[0-9a-f]{32}\.parquet|stages/[0-9a-f]{32}\.json")
# Where runs cannot be locked out, younger files may belong to one that is still going.
_GRACE_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Cleaning:
    runs: list[str]
    # Sizes in bytes, by name within the store, or by path outside it.
    files: dict[str, int]


@dataclass(frozen=True)
class Retention:
    """What `--retain` keeps: a number of runs, or the periods that ended within a span of time."""

    limit: int | timedelta

    @staticmethod
    def parse(text: str) -> "Retention":
        with suppress(InputError):
            if limit := int(text) if text.isdecimal() else parse_span(text):
                return Retention(limit)
        raise InputError(
            f"--retain cannot be {text!r}: give a number of runs, such as 30, or a span of time, "
            "such as 90d."
        )

    def keeps(self, place: int, as_of: datetime) -> bool:
        """`place` counts from 0 for the newest."""
        if isinstance(self.limit, int):
            return place < self.limit
        return datetime.now(UTC) - as_of < self.limit


def clean(store: Store, keep: int, older_than: timedelta | None, dry_run: bool) -> Cleaning:
    store.check_exists()
    cutoff = datetime.now(UTC) - (older_than or timedelta())
    try:
        with store.lock("use", wait=False) as alone:
            runs = kept_runs(store)
            old = _expired(runs, lambda place, kept: place < keep or kept.finished > cutoff)
            names = [name for kept in old for name in kept.names]
            sizes = store.folder.listing("runs")
            files = {name: sizes[name][0] for name in names if name in sizes}
            files |= _unused(store, [kept for kept in runs if kept not in old], alone)
            drafts = _drafts_outside(store)
            sizes_outside = {draft.path: os.path.getsize(draft.path) for draft in drafts}
            if not dry_run:
                store.folder.remove(*files)
                for draft in drafts:
                    draft.folder.remove(draft.name)
    except BlockingIOError:
        raise InputError("A run is using the store. Clean it when the run has ended.") from None
    return Cleaning(sorted(f"{kept.run.job}/{kept.run.id}" for kept in old), files | sizes_outside)


def clean_job(current: Run, retention: Retention) -> None:
    """Clean one job, after its run has let go of the store."""
    store = current.store
    old = _expired(
        kept_runs(store, current.job),
        lambda place, kept: kept.run.id == current.id or retention.keeps(place, kept.run.as_of),
    )
    store.folder.remove(*(name for kept in old for name in kept.names))
    # While another run uses the cache, it is left for the next time.
    with suppress(BlockingIOError), store.lock("use", wait=False) as alone:
        store.folder.remove(*_unused(store, kept_runs(store), alone))


def _expired(runs: list[KeptRun], keeps: Callable[[int, KeptRun], bool]) -> list[KeptRun]:
    """Experiments and empty runs are counted apart, or they would crowd out the summaries."""
    kinds: dict[tuple[str, bool, bool], list[KeptRun]] = defaultdict(list)
    for kept in runs:
        kinds[kept.run.job, kept.is_empty, kept.run.experiment].append(kept)
    old = []
    for (job, _, _), own in kinds.items():
        store = own[0].run.store
        # A digest that is still owed is made from its run's files.
        needed = _latest(store, job) | {period.run for _, period in Periods(store, job).owed()}
        old += [k for place, k in enumerate(own) if not (keeps(place, k) or k.run.id in needed)]
    return old


def files_of_stages(store: Store, runs: list[KeptRun]) -> set[str]:
    """The cached files that these runs used."""
    keys = {key for kept in runs for key in kept.stages}
    needed = {name(key) for key in keys for name in (record_name, spans_name)}
    for key in keys:
        for shards in (store.read_json(record_name(key)) or {}).get("tables", {}).values():
            needed.update(table_name(shard["digest"]) for shard in shards)
    return needed


def _unused(store: Store, runs: list[KeptRun], alone: bool) -> dict[str, int]:
    """The cached files that none of these runs needs, and what killed runs left half written."""
    return {
        name: size
        for name, (size, changed) in sorted(leftovers(store, files_of_stages(store, runs)).items())
        if alone or changed < time.time() - _GRACE_SECONDS
    }


def leftovers(store: Store, needed: set[str]) -> dict[str, tuple[int, float]]:
    """The other cached files, and all that is half written, with their sizes and times."""
    return {
        name: facts
        for folder in _FOLDERS
        for name, facts in store.folder.listing(folder).items()
        if (CACHE_FILE.fullmatch(name) and name not in needed) or f"/{TEMPORARY}" in name
    }


def _drafts_outside(store: Store) -> list[Written]:
    drafts = []
    for folder in folders_of(places_of(store)):
        with suppress(OSError):
            drafts += drafts_in(folder)
    return drafts


def _latest(store: Store, job: str) -> set[str | None]:
    link = store.folder.path(f"runs/{job}/latest")
    named = (store.read_json(f"runs/{job}/latest.json") or {}).get("run")
    return {named, os.readlink(link) if os.path.islink(link) else None}
