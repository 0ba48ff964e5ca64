"""Removes old runs and what only they need. It touches no file that the store did not write."""

import os
import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.files.folders import STORE_MARKER
from fairsumm_lib.store.disk import TEMPORARY
from fairsumm_lib.store.runs import RUN_ID
from fairsumm_lib.store.store import Store, record_name, table_name

_CACHE_FILE = re.compile(r"tables/[0-9a-f]{32}\.parquet|stages/[0-9a-f]{32}\.json")
_RUN_RECORD = re.compile(rf"runs/([^/]+)/({RUN_ID.pattern})/run\.json")
# Where runs cannot be locked out, younger files may belong to one that is still going.
_GRACE_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Cleaning:
    runs: list[str]
    # Sizes in bytes, by name within the store.
    files: dict[str, int]


def clean(store: Store, keep: int, older_than: timedelta | None, dry_run: bool) -> Cleaning:
    if store.folder.read(STORE_MARKER) is None:
        raise InputError(f"{store.folder.root} is not a fairsumm store. Name one with --store.")
    store.read_json(STORE_MARKER)
    try:
        with store.lock("use", wait=False) as alone:
            plan = _plan(store, keep, older_than, alone)
            # A run's record goes last, so that a cleaning that is cut short can be taken up again.
            for name in [] if dry_run else sorted(plan.files, key=lambda n: n.endswith("run.json")):
                store.folder.remove(name)
    except BlockingIOError:
        raise InputError("A run is using the store. Clean it when the run has ended.") from None
    return plan


def _plan(store: Store, keep: int, older_than: timedelta | None, alone: bool) -> Cleaning:
    found: dict[str, tuple[int, float]] = {}
    for folder in ("runs", "stages", "tables", "history"):
        found |= store.folder.listing(folder)
    jobs: dict[tuple[str, bool], list[tuple[str, str, dict[str, Any]]]] = {}
    for match in filter(None, map(_RUN_RECORD.fullmatch, found)):
        if (record := store.read_json(match[0])) and {"finished", "files", "stages"} <= set(record):
            # Runs that found nothing new are counted apart, or they would crowd out the summaries.
            kind = (match[1], record["files"] == ["result.json"])
            jobs.setdefault(kind, []).append((record["finished"], match[2], record))

    cutoff = (datetime.now(UTC) - (older_than or timedelta())).isoformat()
    runs, doomed, needed = [], set[str](), set[str]()
    for (job, _), own in jobs.items():
        latest = _latest(store, job)
        for place, (finished, run, record) in enumerate(
            sorted(own, key=lambda r: r[:2], reverse=True)
        ):
            if place < keep or run in latest or finished > cutoff:
                needed.update(map(record_name, record["stages"]))
            else:
                runs.append(f"{job}/{run}")
                doomed |= {f"runs/{job}/{run}/{name}" for name in [*record["files"], "run.json"]}
    for name in list(needed):
        for shards in (store.read_json(name) or {}).get("tables", {}).values():
            needed.update(table_name(shard["digest"]) for shard in shards)
    for name, (_, changed) in found.items():
        unused = (_CACHE_FILE.fullmatch(name) and name not in needed) or f"/{TEMPORARY}" in name
        if unused and (alone or changed < time.time() - _GRACE_SECONDS):
            doomed.add(name)
    return Cleaning(sorted(runs), {name: found[name][0] for name in sorted(doomed & found.keys())})


def _latest(store: Store, job: str) -> set[str | None]:
    link = store.folder.path(f"runs/{job}/latest")
    named = (store.read_json(f"runs/{job}/latest.json") or {}).get("run")
    return {named, os.readlink(link) if os.path.islink(link) else None}
