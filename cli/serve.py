"""`fairsumm serve`: the Prefect server and its UI, the reports' pages, and the scheduled jobs."""

import asyncio
import os
from contextlib import ExitStack, suppress
from typing import Any

from fairsumm.cli import terminal
from fairsumm.cli.config import Job, with_absolute_paths
from fairsumm.service.pages import pages
from fairsumm.service.server import Server, connection
from fairsumm.service.site import Site
from fairsumm.tasks.schedule import Schedule
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.read.columns.times import parse_span
from fairsumm_lib.settings.job import DEFAULT_STORE
from fairsumm_lib.store.store import Store

_PORT = 4200


def serve(*jobs: Job) -> None:
    wanted = [
        Job(with_absolute_paths({"store": DEFAULT_STORE, **job.values}, "."))
        for job in jobs
        if job["input"] or job["cron"] or job["name"]
    ]
    schedules = [_checked(job) for job in wanted]
    port = _PORT if jobs[0]["port"] is None else jobs[0]["port"]
    with suppress(KeyboardInterrupt), connection(port) as server, ExitStack() as stack:
        from fairsumm.cli.parameters import short_input, summary_parameters, without_its_secrets
        from fairsumm.service.runner import run_jobs
        from fairsumm.service.slots import Served
        from fairsumm.tasks.publishing import REPORTS_URL

        served: dict[str, Served] = {}
        for job, schedule in zip(map(without_its_secrets, wanted), schedules, strict=True):
            given = summary_parameters(job, stack.enter_context(short_input(job, server.home)))
            if (name := given["name"]) in served:
                raise InputError(f"Two jobs would both be stored as {name!r}. Rename one.")
            served[name] = Served(given, schedule, job["catch_up"], terminal.tell)
        sites = {
            name: Site(each.periods, each.schedule.timezone if each.schedule else "UTC")
            for name, each in served.items()
        }
        address = _pages(stack, sites, jobs[0], port) if served else ""
        os.environ[REPORTS_URL] = jobs[0]["reports_url"] or address
        with server.ready(quiet=False):
            news = [*_addresses(server, address), *map(_described, served.values())]
            origin = _origin(jobs[0])
            asyncio.run(run_jobs(list(served.values()), origin, server, news, terminal.tell))
    terminal.tell("Stopped.")


def _checked(job: Job) -> Schedule | None:
    from fairsumm.cli.checks import check_options, rehearse

    try:
        if "-" in job.inputs:
            raise InputError("A scheduled job cannot read standard input. Name a file or folder.")
        schedule = Schedule.of(job["cron"], job["timezone"])
        # A folder that is still empty may well fill up before the first run.
        request = check_options(job, may_be_empty=True)
        warnings = rehearse(request, job["on_bad_file"] != "fail") if request else []
        if schedule and job["window"] and parse_span(job["window"]) < schedule.steps()[0]:
            warnings.append("Its window is shorter than its step, so some posts are in no digest.")
        with Store.at(job["store"]).in_use():
            pass
    except InputError as error:
        raise InputError(f"In the job {job['name']}: {error}" if job["name"] else error) from None
    except OSError as error:
        # After a reboot the network may come up later than this service.
        warnings = [f"It could not be checked: {without_secrets(str(error))}."]
    terminal.tell(*(f"{job['name'] or 'The job'}: {warning}" for warning in warnings))
    return schedule


def _pages(stack: ExitStack, sites: dict[str, Site], job: Job, ui_port: int) -> str:
    """Beside the UI if that port is free, so that links last over a restart."""
    port = (ui_port and ui_port + 1) if job["reports_port"] is None else job["reports_port"]
    with suppress(OSError, OverflowError):
        return stack.enter_context(pages(sites, port, job["reports_url"]))
    if job["reports_port"] is not None:
        raise InputError(
            f"Port {port} is in use or not allowed. Choose another with --reports-port."
        )
    terminal.tell(
        f"Port {port} is in use, so the reports get another, and links to them will not last over "
        "a restart. Give a free one to --reports-port."
    )
    return stack.enter_context(pages(sites, 0, job["reports_url"]))


def _origin(job: Job) -> str | None:
    """The file that holds all the jobs that are served, if there is one."""
    return os.path.abspath(job["config"]) if job["config"] and not job.is_chosen else None


def _addresses(server: Server, reports: str) -> list[str]:
    lines = [f"Prefect UI: {without_secrets(server.ui or server.api)}"]
    return lines + [f"Reports: {reports}/"] * bool(reports)


def _described(job: Any) -> str:
    saved = f"saved in {job.periods.store.folder.shown(f'runs/{job.name}')}"
    if not (schedule := job.schedule):
        return f"Job {job.name}: when started from the UI, {saved}"
    slots = ", ".join(map(schedule.shown, schedule.upcoming(3)))
    return f"Job {job.name}: {schedule}, {saved}\n  Next runs: {slots}"
