"""Each run's own folder, and the `latest` pointer."""

import os
import re
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from fairsumm_lib.store.disk import temporary_name
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.stored import FORMAT_VERSION, json_text

RUN_ID = re.compile(r"\d{8}T\d{6}Z-[0-9a-f]{8}")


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
