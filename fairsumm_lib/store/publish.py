"""What becomes of a finished summary: it is kept, and if it is the job's own, published."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from typing import Any

from fairsumm_lib.coding.kept.shelf import Shelf
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.report.files.destination import Destination
from fairsumm_lib.report.files.receipts import results_in
from fairsumm_lib.report.files.result_files import Reported
from fairsumm_lib.settings import USERS_FILES, Settings
from fairsumm_lib.store.cache import Cache
from fairsumm_lib.store.history import record
from fairsumm_lib.store.latecomers import Latecomers
from fairsumm_lib.store.places import note_places
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import Run, copies_named
from fairsumm_lib.store.series import Keys
from fairsumm_lib.store.store import digest_of_json
from fairsumm_lib.tables.folder import Folder


@dataclass(frozen=True)
class Digest:
    """What a run made. It has no parts if its time range held no posts."""

    parts: list[Reported]
    results: list[Any]
    files: dict[str, bytes]
    # What was left out of the input.
    skipped: list[str]
    destination: Destination
    late: Latecomers
    # For the operator, if the job's earlier runs cannot be compared with it.
    on_trend: Sequence[str] = ()
    # For the history, and the coders that the job keeps from now on.
    entries: Sequence[Mapping[str, Any]] = ()
    shelf: Shelf | None = None
    _: KW_ONLY
    settings: Settings
    keys: Keys
    scope: Scope


class Finished:
    """A run's result. It is no dataclass, which Prefect would search through for futures."""

    def __init__(self, value: Any, folder: str, stages: list[Any]) -> None:
        self.value, self.folder, self.stages = value, folder, stages
        # Where else it was written, what the user should hear of that, and failed deliveries.
        self.copies: list[str] = []
        self.notices: list[str] = []
        self.undelivered: list[str] = []
        # Whether its digest is still to be sent.
        self.is_owed = False


def keep(
    cache: Cache,
    run: Run,
    files: Mapping[str, bytes],
    destination: Destination,
    settings: Settings | None = None,
) -> str:
    """Keeps the run in the store, and returns the path of its folder."""
    paths = {"out": destination.out, "coded": destination.coded}
    paths |= {name: getattr(settings, name, None) for name in (*USERS_FILES, "coder")}
    named = copies_named(paths)
    copies = {name: without_secrets(Folder(path).root) for name, path in named.items()}
    note_places(run.store, copies)
    run.save(files, cache.ledger.keys, copies)
    return run.store.folder.shown(run.name)


def publish(
    cache: Cache,
    role: Role,
    digest: Digest,
    has_recipients: bool,
    link: str | None = None,
    show: Callable[[bool], object] = bool,
) -> Finished:
    """Leaves the digest in the outbox, if it is to be sent. `show` is called before the period
    counts as done, and is told whether the job has a later one."""
    run, parts = role.run, digest.parts
    with role.periods.alone():
        superseded = run.is_superseded()
        to = digest.destination if parts else Destination()
        is_held = superseded and not run.experiment and _holds_later(to, run.as_of)
        to = Destination() if is_held else to
        finished = Finished(digest.results, keep(cache, run, digest.files, to, digest.settings), [])
        if parts and not run.experiment:
            if digest.shelf:
                digest.shelf.save()
            record(run, digest.keys, digest.scope.since, digest.entries)
            if not superseded:
                run.become_latest()
        finished.notices = to.write(digest.files)
        to.write_coded([part.summary for part in parts])
        finished.copies = [path for path in (to.out, to.coded) if path]
        show(superseded)
        finished.is_owed = has_recipients and role.notifies()
        if not run.experiment:
            _mark_done(role, digest, finished.is_owed, link)
    if run.experiment:
        finished.notices.append(
            f"The settings or the time are not those of the job {run.job}, so this is an "
            "experiment: the job's files stay as they are, and nobody is notified."
        )
    elif is_held:
        finished.notices.append("The job's files hold a later period, so they stay as they are.")
    if not run.experiment:
        finished.notices += [*(digest.shelf.notices if digest.shelf else []), *digest.on_trend]
    return finished


def _holds_later(to: Destination, as_of: datetime) -> bool:
    """For a run that is not the job's newest: whether writing might replace a later period."""
    if not to.out:
        return bool(to.coded) and os.path.exists(Folder(str(to.coded)).root)
    results = results_in(Folder(to.out).read("result.json"))
    ends = (result.get("time_range", {}).get("until") for result in results)
    return any(not end or datetime.fromisoformat(end) > as_of for end in ends)


def _mark_done(role: Role, digest: Digest, notifies: bool, link: str | None) -> None:
    run, periods = role.run, role.periods
    posts = digest.parts and [result["input"]["digest"] for result in digest.results]
    period = replace(
        periods.read(run.as_of),
        run=run.id,
        series=digest.keys.series,
        settings=digest.keys.settings,
        posts=digest_of_json(posts) if posts else None,
        skipped=digest.skipped,
        link=link if digest.parts else None,
    )
    period.waiting |= notifies
    if not period.sent:
        period.late = digest.late.notices
    if notifies and posts and not role.is_slot:
        # A command that is run again has a new time, but the same digest must not go out twice.
        for end in periods.ends()[-1:]:
            last = periods.read(end)
            if (
                end != run.as_of
                and (last.series, last.posts) == (period.series, period.posts)
                and not period.late
            ):
                period.sent = last.sent
                periods.write(end, replace(last, waiting=False))
    if not period.sent:
        digest.late.note(notifies)
    periods.write(run.as_of, period)
