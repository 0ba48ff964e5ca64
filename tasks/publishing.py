"""Shows a published digest in Prefect, sends it, and names the run's state."""

import os
from functools import partial
from typing import Any
from urllib.parse import quote

from prefect import State, get_run_logger
from prefect.states import Completed

from fairsumm.tasks.artifacts import announce_miss, show_summary
from fairsumm.tasks.delivery import deliver
from fairsumm.tasks.stages import TaskCache
from fairsumm.tasks.upkeep import DELIVERY_FAILED, note_deliveries, once_delivered
from fairsumm_lib.report.render import markdown
from fairsumm_lib.report.sections.method import accounting
from fairsumm_lib.report.terms import harmless
from fairsumm_lib.report.verdict import verdict
from fairsumm_lib.store.messages import dates_covered
from fairsumm_lib.store.publish import Digest, Finished, publish
from fairsumm_lib.store.role import Role
from fairsumm_lib.store.runs import Run

# Where readers reach the pages of `fairsumm serve`.
REPORTS_URL = "FAIRSUMM_REPORTS_URL"


def publish_and_send(cache: TaskCache, role: Role, digest: Digest, notify: list[str]) -> Finished:
    show = partial(_show, role, digest)
    finished = publish(cache, role, digest, bool(notify), _link(role.run), show)
    cache.show_finished(finished)
    if finished.is_owed:
        state = deliver(role.periods, notify, return_state=True)
        finished.undelivered = [str(state.message)] if state.is_failed() else []
        finished.is_owed = state.is_failed() and bool(role.periods.owed())
    if notify and not role.run.experiment:
        note_deliveries(role.periods)
    return finished


def outcome(role: Role, digest: Digest, finished: Finished) -> State[Any]:
    """The state is named after the gravest thing to be said, and its message says them all."""
    if digest.parts:
        missed = [result for result in digest.results if not result["fair"]]
        said = verdict((missed or digest.results)[0])
    else:
        missed, said = [], digest.results[0]["notices"][0]
    names = {
        "Experiment": role.run.experiment,
        "FairnessMissed": missed,
        "InputSkipped": digest.skipped,
        "NothingNew": not digest.parts,
        "Completed": True,
    }
    name = next(filter(names.get, names))
    message = " ".join([said, *digest.skipped[:5], *digest.late.notices])
    if finished.undelivered:
        if finished.is_owed:
            once_delivered(name, message)
        name, message = DELIVERY_FAILED, " ".join([*finished.undelivered, message])
    return Completed(name=name, message=message, data=finished)


def _link(run: Run) -> str | None:
    pages = os.environ.get(REPORTS_URL)
    return pages and f"{pages.rstrip('/')}/{quote(run.job)}/{run.id}/report.html"


def _show(role: Role, digest: Digest, superseded: bool) -> None:
    """Only the job's newest summary goes under its key, which the UI shows as the latest."""
    run = role.run
    name = run.job + ("-experiment" if run.experiment else "-earlier" if superseded else "")
    path = markdown.escape(run.store.folder.shown(f"{run.name}/report.html"))
    where = f"[Open the report]({link})" if (link := _link(run)) else f"The report is {path}"
    for number, part in enumerate(digest.parts, 1):
        result = part.summary.document()
        suffix = "" if result["part"] is None else f"-{number}"
        preface = f"{dates_covered(result, run.as_of)} {where}"
        show_summary(name + suffix, result, part.report, preface)
        for line in (accounting(result), *result["notices"]):
            get_run_logger().info("%s", harmless(line))
        if not (result["fair"] or run.experiment):
            announce_miss(run.job + suffix, result)
