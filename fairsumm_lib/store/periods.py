"""Which periods of a job are done, and who has been told of each.

A period is named by its end. A run notes itself there last of all, so one that is cut short
leaves its period to be done again. Records outlive their runs.
"""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from datetime import UTC, datetime

from fairsumm_lib.store.locks import locked
from fairsumm_lib.store.runs import kept_run
from fairsumm_lib.store.series import Keys, trend_key
from fairsumm_lib.store.store import Store, digest_of_json

# A daily digest that is two weeks late is no longer news.
_OWED = 14
_STAMP = "%Y%m%dT%H%M%S.%fZ"
_NAME = re.compile(r"periods/[^/]+/(\d{8}T\d{6}\.\d{6}Z)\.json")


@dataclass
class Period:
    # The run that summarized it, if any has, and the hashes of its settings and of its posts.
    run: str | None = None
    series: str | None = None
    posts: str | None = None
    # A fuller hash than `series`, which release 1.1.0 did not write.
    settings: str | None = None
    # Whether it ends at a slot of the job's schedule.
    is_slot: bool = False
    # Its start, if the job's periods meet. Releases up to 1.4.0 did not note it.
    since: str | None = None
    # What its message needs beyond the run's files.
    skipped: list[str] = field(default_factory=list)
    late: list[str] = field(default_factory=list)
    link: str | None = None
    # Whether any recipient still waits for the digest; who has it, or refused it for good; and who
    # was told of a failure.
    waiting: bool = False
    sent: list[str] = field(default_factory=list)
    alerted: list[str] = field(default_factory=list)
    is_refused: bool = False

    @property
    def start(self) -> datetime | None:
        return datetime.fromisoformat(self.since) if self.since else None


@dataclass(frozen=True)
class Periods:
    store: Store
    job: str

    def ends(self) -> list[datetime]:
        """Oldest first."""
        found = map(_NAME.fullmatch, sorted(self.store.folder.listing(f"periods/{self.job}")))
        return [datetime.strptime(m[1], _STAMP).replace(tzinfo=UTC) for m in found if m]

    def read(self, end: datetime) -> Period:
        record = self.store.read_json(self._name(end)) or {}
        return Period(**{f.name: record[f.name] for f in fields(Period) if f.name in record})

    def write(self, end: datetime, period: Period) -> None:
        self.store.write_json(self._name(end), asdict(period))

    def owed(self) -> list[tuple[datetime, Period]]:
        """The recent periods whose digest someone still waits for, oldest first."""
        recent = ((end, self.read(end)) for end in self.ends()[-_OWED:])
        return [(end, period) for end, period in recent if period.waiting]

    def last_done(self, now: datetime) -> datetime | None:
        return next((e for e in reversed(self.ends()) if e <= now and self.read(e).run), None)

    def is_delivered(self, end: datetime) -> bool:
        """A run that is repeated takes over what is owed, so later periods count too."""
        period, owed = self.read(end), (later for later, _ in self.owed() if later > end)
        return not (period.waiting or period.is_refused or any(owed))

    def is_done(self, end: datetime, keys: Keys) -> bool:
        """Whether it was summarized with these settings."""
        period = self.read(end)
        if not period.run or period.settings:
            return bool(period.run) and period.settings == keys.settings
        kept = kept_run(self.store, self.job, period.run)
        settings = kept and kept.result().get("settings")
        return period.series == keys.series and (not settings or trend_key(settings) == keys.trend)

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Runs of one job publish and send in turn; with a store at a URL, those of one machine."""
        folder, name = self.store.folder, f".job-{self.job}.lock"
        whose = digest_of_json([os.path.expanduser("~"), folder.shown(name)])
        nearby = f"{tempfile.gettempdir()}/fairsumm-{whose}.lock"
        with locked(nearby if folder.remote else folder.path(name)):
            yield

    def watched_until(self) -> datetime | None:
        """The last slot that `serve` saw to."""
        record = self.store.read_json(f"periods/{self.job}/schedule.json") or {}
        return datetime.fromisoformat(record["until"]) if "until" in record else None

    def watch(self, until: datetime) -> None:
        self.store.write_json(f"periods/{self.job}/schedule.json", {"until": until.isoformat()})

    def _name(self, end: datetime) -> str:
        return f"periods/{self.job}/{end.astimezone(UTC):{_STAMP}}.json"
