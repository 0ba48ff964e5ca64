"""Posts that came after their period had its digest. The next one says so."""

from collections.abc import Sequence
from datetime import datetime

from fairsumm_lib.phrases import counted, local_time
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.posts import File
from fairsumm_lib.store.coverage import Arrived, Coverage, moment
from fairsumm_lib.store.role import Role


class Latecomers:
    """It is no dataclass, which Prefect would search for futures."""

    def __init__(self, role: Role, reading: str, scope: Scope, files: Sequence[File]) -> None:
        self._role, self._reading, self._until = role, reading, role.run.as_of
        self._since = scope.since if role.is_period else None
        self._posts = Arrived.of(files if self._since else [])
        self.notices: list[str] = []
        if self._since and role.notifies():
            late = Coverage.load(role.periods, reading).late(self._posts, self._since, self._until)
            if late.any():
                self.notices.append(
                    self._notice(
                        int(late.sum()), moment(self._posts.times[late].min()), self._since
                    )
                )

    def _notice(self, count: int, first: datetime, end: datetime) -> str:
        since, until = (f"{each:%Y-%m-%dT%H:%M:%SZ}" for each in (first, end))
        again = f"run --since {since} --until {until}"
        if self._role.schedule:
            again = f"backfill --from {since} --to {until} --refresh report"
        when = local_time(first.replace(second=0), self._role.zone)
        return (
            f"Left out {counted(count, 'late post')}, from {when} on, of "
            "periods that already had a digest. To bring those reports up to date, run "
            f"`fairsumm {again}` with the job's options."
        )

    def note(self, tells: bool) -> None:
        """Call under the job's lock, unless the period's digest went out before this run."""
        if self._since:
            periods = self._role.periods
            before = Coverage.load(periods, self._reading)
            before.after(self._posts, self._since, self._until, tells).save(periods)
