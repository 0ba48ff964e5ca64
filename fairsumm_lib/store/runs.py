"""Each run's own folder, the `latest` pointer, and the history."""

import os
import re
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa

from fairsumm_lib.store.disk import temporary_name
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.stored import FORMAT_VERSION, json_text, parquet_bytes

RUN_ID = re.compile(r"\d{8}T\d{6}Z-[0-9a-f]{8}")
_RUNS_SHOWN = 14
_GROUP = pa.struct(
    [
        ("name", pa.string()),
        *((name, pa.int64()) for name in ("rows", "selected")),
        *((name, pa.float64()) for name in ("input_share", "summary_share")),
        *((name, pa.bool_()) for name in ("fair_proportional", "fair_equal", "no_adverse_impact")),
    ]
)
HISTORY = pa.schema(
    [
        *((name, pa.string()) for name in ("job", "run", "series", "part", "input_digest")),
        ("as_of", pa.timestamp("us", "UTC")),
        ("rows", pa.int64()),
        ("fair", pa.bool_()),
        ("groups", pa.list_(_GROUP)),
        ("themes", pa.list_(pa.list_(pa.string()))),
    ]
)


def _new_id() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{uuid.uuid4().hex[:8]}"


@dataclass(frozen=True)
class Run:
    store: Store
    job: str
    # The moment that the run describes: the end of its window, or its scheduled time.
    as_of: datetime
    id: str = field(default_factory=_new_id)

    @property
    def name(self) -> str:
        return f"runs/{self.job}/{self.id}"

    def publish(self, files: Mapping[str, bytes], keys: Sequence[str], latest: bool = True) -> str:
        """Write the run's folder, which appears whole or not at all, and return its path."""
        folder = self.store.folder
        record = {
            "format_version": FORMAT_VERSION,
            "as_of": self.as_of.isoformat(),
            "finished": datetime.now(UTC).isoformat(),
            "files": list(files),
            "stages": sorted(set(keys)),
        }
        # An object store cannot rename a folder; there, run.json comes last and marks it whole.
        draft = self.name if folder.remote else f"runs/{self.job}/{temporary_name()}"
        everything = {**files, "run.json": json_text(record).encode()}
        folder.write_all({f"{draft}/{name}": content for name, content in everything.items()})
        if not folder.remote:
            os.rename(folder.path(draft), folder.path(self.name))
        if latest:
            self._become_latest()
        return folder.path(self.name)

    def _become_latest(self) -> None:
        """A backfill does not displace a later summary."""
        folder, job = self.store.folder, f"runs/{self.job}"
        with self.store.lock("latest"):
            pointer = self.store.read_json(f"{job}/latest.json") or {}
            current = self.store.read_json(f"{job}/{pointer.get('run')}/run.json") or {}
            with suppress(KeyError, TypeError, ValueError):
                if datetime.fromisoformat(current["as_of"]) > self.as_of:
                    return
            self.store.write_json(f"{job}/latest.json", {"run": self.id})
            if not folder.remote:
                link = folder.path(f"{job}/{temporary_name()}")
                # Some file systems have no links; latest.json serves there.
                with suppress(OSError):
                    os.symlink(self.id, link, target_is_directory=True)
                    os.replace(link, folder.path(f"{job}/latest"))

    def record(self, series: str, entries: Sequence[Mapping[str, Any]]) -> None:
        own = {"job": self.job, "run": self.id, "series": series, "as_of": self.as_of}
        table = pa.Table.from_pylist([{**entry, **own} for entry in entries], HISTORY)
        self.store.folder.write_all({f"history/{self.job}/{self.id}.parquet": parquet_bytes(table)})

    def history(self, series: str) -> list[dict[str, Any]]:
        """Entries of this job, with the same settings, up to this run; oldest first."""
        names = [
            n for n in self.store.folder.listing(f"history/{self.job}") if n.endswith(".parquet")
        ]
        tables = [table for table in map(self.store.read_table, names) if table is not None]
        entries = [entry for table in tables for entry in table.to_pylist()]
        own = [e for e in entries if e.get("series") == series and e["as_of"] <= self.as_of]
        return sorted(own, key=lambda entry: (entry["as_of"], entry["run"]))


def earlier_than(
    entry: Mapping[str, Any], history: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The first entry for each other input. Reruns add nothing, so their report stays cached."""
    firsts: dict[str, dict[str, Any]] = {}
    for old in history:
        if old["part"] == entry["part"] and old["input_digest"] != entry["input_digest"]:
            firsts.setdefault(old["input_digest"], {**old, "as_of": old["as_of"].isoformat()})
    return list(firsts.values())[-_RUNS_SHOWN:]
