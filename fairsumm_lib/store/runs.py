"""Each run's own folder, and the `latest` pointer."""

import json
import os
import re
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from fairsumm_lib.settings.section import paths_of
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.folder import temporary_name
from fairsumm_lib.tables.stored import FORMAT_VERSION, json_text

RUN_ID = re.compile(r"\d{8}T\d{6}Z-[0-9a-f]{8}")
_RECORD = re.compile(rf"runs/([^/]+)/({RUN_ID.pattern})/run\.json")


def _new_id() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{uuid.uuid4().hex[:8]}"


@dataclass(frozen=True)
class Run:
    store: Store
    job: str
    # The moment that the run describes: the end of its window, or its scheduled time.
    as_of: datetime
    id: str = field(default_factory=_new_id)
    # A run with other settings than its job's. It is kept, but replaces nothing.
    experiment: bool = False

    @property
    def name(self) -> str:
        return f"runs/{self.job}/{self.id}"

    def save(
        self, files: Mapping[str, bytes], keys: Sequence[str], copies: Mapping[str, str] = {}
    ) -> None:
        """Write the run's folder, which appears whole or not at all.

        `copies` is from `copies_named`, so that `forget` can follow the posts there.
        """
        folder = self.store.folder
        record = {
            "format_version": FORMAT_VERSION,
            "as_of": self.as_of.isoformat(),
            "finished": datetime.now(UTC).isoformat(),
            "experiment": self.experiment,
            "copies": dict(copies),
            "files": list(files),
            "stages": sorted(set(keys)),
        }
        # An object store cannot rename a folder; there, run.json comes last and marks it whole.
        draft = self.name if folder.remote else f"runs/{self.job}/{temporary_name()}"
        everything = {**files, "run.json": json_text(record).encode()}
        folder.write_all({f"{draft}/{name}": content for name, content in everything.items()})
        if not folder.remote:
            os.rename(folder.path(draft), folder.path(self.name))

    def is_superseded(self) -> bool:
        """Whether the job already has a summary of a later period."""
        latest = latest_run(self.store, self.job)
        return latest is not None and latest.run.as_of > self.as_of

    def become_latest(self) -> None:
        folder, job = self.store.folder, f"runs/{self.job}"
        self.store.write_json(f"{job}/latest.json", {"run": self.id})
        # Windows cannot replace one link to a folder with another.
        if not folder.remote and os.name == "posix":
            link = folder.path(f"{job}/{temporary_name()}")
            try:
                os.symlink(self.id, link, target_is_directory=True)
            except OSError:
                # Some file systems have no links; latest.json serves there.
                if os.path.islink(folder.path(f"{job}/latest")):
                    raise
            else:
                os.replace(link, folder.path(f"{job}/latest"))


@dataclass(frozen=True)
class KeptRun:
    """A run as its run.json describes it."""

    run: Run
    finished: datetime
    files: list[str]
    stages: list[str]
    copies: dict[str, str]

    @property
    def is_empty(self) -> bool:
        """Whether its time range held no posts."""
        return self.files == ["result.json"]

    @property
    def names(self) -> list[str]:
        """The record comes last, so that a removal that is cut short can be taken up again."""
        return [f"{self.run.name}/{name}" for name in [*self.files, "run.json"]]

    def read(self, file: str) -> bytes | None:
        return self.run.store.folder.read(f"{self.run.name}/{file}")

    def result(self) -> dict[str, Any]:
        """That of its first summary; empty if the file is missing or damaged."""
        with suppress(ValueError, LookupError, TypeError):
            found = json.loads(self.read("result.json") or b"")
            return dict(found[0] if isinstance(found, list) else found)
        return {}


def kept_run(store: Store, job: str, run: str) -> KeptRun | None:
    """None if the record is missing or damaged."""
    record = store.read_json(f"runs/{job}/{run}/run.json") or {}
    with suppress(KeyError, TypeError, ValueError):
        as_of, finished = (datetime.fromisoformat(record[key]) for key in ("as_of", "finished"))
        # Format 1 has neither experiments nor copies.
        made = Run(store, job, as_of, run, record.get("experiment", False))
        return KeptRun(made, finished, record["files"], record["stages"], record.get("copies", {}))
    return None


def kept_runs(store: Store, job: str = "") -> list[KeptRun]:
    """The runs of one job or of all, the newest period first."""
    found = map(_RECORD.fullmatch, store.folder.listing(f"runs/{job}".rstrip("/")))
    runs = filter(None, (kept_run(store, match[1], match[2]) for match in found if match))
    return sorted(runs, key=lambda kept: (kept.run.as_of, kept.finished), reverse=True)


def latest_run(store: Store, job: str) -> KeptRun | None:
    pointer = store.read_json(f"runs/{job}/latest.json")
    return kept_run(store, job, str(pointer.get("run"))) if pointer else None


def copies_named(options: Mapping[str, object]) -> dict[str, str]:
    """The paths of options such as `out` and `checked`. A second one is under "checked 2"."""
    return {
        f"{name} {number}" if number > 1 else name: path
        for name, value in options.items()
        for number, path in enumerate(filter(None, paths_of(value)), 1)
    }
