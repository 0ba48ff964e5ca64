"""`fairsumm backfill`: a job's past slots, one after another."""

from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from fairsumm.cli import terminal
from fairsumm.cli.checks import check_options
from fairsumm.cli.config import Job
from fairsumm.service.server import connection
from fairsumm.tasks.schedule import Schedule
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.columns.times import has_clock, parse_moment
from fairsumm_lib.report.terms import harmless
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.series import Keys
from fairsumm_lib.store.store import Store
from fairsumm_lib.store.timeline import Timeline

# If this many slots fail before any succeeds, the fault lies in the job and not in their posts.
_TRIES = 3


def backfill(job: Job) -> int:
    from fairsumm.cli.parameters import name_of

    if not (schedule := Schedule.of(job["cron"], job["timezone"])):
        raise InputError('A backfill needs the job\'s schedule. Give --cron, such as "0 7 * * *".')
    if job["until"] or (job["since"] and job["window"]):
        raise InputError("Each slot sets its own time range. Give the dates with --from and --to.")
    now = datetime.now(UTC)
    end = min(_moment(job["to"], schedule, is_end=True), now) if job["to"] else now
    start, job = _moment(job["from"], schedule), job.as_run()
    check_options(job)
    periods = Periods(Store.at(job["store"]), name_of(job))
    timeline = Timeline(periods, schedule, job.settings)
    if not (slots := timeline.ends_between(start, end)):
        raise InputError(f"{schedule} has no past slot in that range. Check --from and --to.")
    keys = Keys.of(job.settings)
    is_refreshed = job["refresh"] != "nothing"
    wanted = [slot for slot in slots if is_refreshed or not periods.is_done(slot, keys)]
    terminal.tell(f"{counted(len(slots), 'slot')}, of which {len(slots) - len(wanted):,} are done.")
    # Recipients get the digest that is due now, if they lack it, but no older one.
    is_current = timeline.last_end(now) == slots[-1]
    failed = _run(job, schedule, wanted, slots[-1] if is_current else None) if wanted else []
    if failed:
        terminal.tell(f"{counted(len(failed), 'slot')} failed. The same command tries them again.")
    return max(failed, default=0)


def _moment(text: str, schedule: Schedule, is_end: bool = False) -> datetime:
    """In the schedule's zone unless it names one. As the end, a bare date includes its day."""
    zone = ZoneInfo(schedule.timezone)
    moment = parse_moment(text, zone)
    if is_end and not has_clock(text):
        moment = moment.astimezone(zone) + timedelta(days=1, seconds=-1)
    return moment.astimezone(UTC)


def _run(job: Job, schedule: Schedule, slots: list[datetime], due: datetime | None) -> list[int]:
    """The exit status of each slot that failed."""
    from fairsumm.cli.parameters import short_input, summary_parameters, without_its_secrets
    from fairsumm.flows.summary import summary

    job, failed = without_its_secrets(job), []
    with connection() as server, short_input(job, server.home) as inputs, server.ready():
        for number, slot in enumerate(slots, 1):
            own = {"until": slot.isoformat(), "notify": job["notify"] if slot == due else None}
            given = summary_parameters(Job(job.values | own), inputs)
            state: Any = summary(**given, return_state=True)
            line = (
                f"{number:,}/{len(slots):,} {schedule.shown(slot)}: {state.name}. {state.message}"
            )
            print(harmless(line), flush=True)
            if not state.is_completed() or state.name == "DeliveryFailed":
                failed.append(
                    2 if isinstance(state.result(raise_on_failure=False), InputError) else 1
                )
            if len(failed) == number == _TRIES:
                state.result()
    return failed
