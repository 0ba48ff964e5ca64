"""The verbs that run as Prefect flows."""

from importlib import import_module
from typing import Any

from fairsumm.cli import terminal
from fairsumm.cli.config import FLOW_OPTIONS, Job
from fairsumm.cli.server import connection
from fairsumm_lib.errors import NoPosts
from fairsumm_lib.request import Request
from fairsumm_lib.settings.studies import Comparison, NoisePlan


def run(job: Job) -> None:
    finished = _call("summary.summary", job, **_posts(job))
    terminal.print_results(finished.value, job["format"])
    for result in finished.value:
        terminal.tell_stages(result["stages"])
    _tell_folders(finished, job if finished.value[0]["selected"] else Job({}))


def compare(job: Job) -> None:
    # One value of an option of `run` narrows the grid to it.
    single = {"method": "methods", "approach": "approaches", "fairness": "notions"}
    narrowed = {single[name]: [value] for name, value in job.given(*single).items()}
    grid = Job(narrowed | job.values).lists(Comparison)
    _print_study(_call("studies.comparison", job, grid=grid, **_posts(job)), job)


def noise(job: Job) -> None:
    _print_study(_call("studies.noise_study", job, plan=job.lists(NoisePlan), **_posts(job)), job)


def reproduce(job: Job) -> None:
    from fairsumm_lib.studies.data_sets import find_data_sets

    find_data_sets(job["folder"])
    trials = job.lists(NoisePlan).trials
    _print_study(
        _call("studies.reproduction", job, trials=trials, **job.given("folder", "neural")), job
    )


def _posts(job: Job) -> dict[str, Any]:
    """Slips in the options and paths are caught here, before the wait for a server."""
    settings = job.settings
    if not any(path == "-" or path.startswith("/dev/") for path in job.inputs):
        try:
            Request.of(job.inputs, settings)
        except NoPosts:
            # With a time range, the flow reports an empty folder as nothing new.
            if not (settings.since or settings.until or settings.window):
                raise
    return {"input": job.inputs, "options": settings}


def _call(entry: str, job: Job, **parameters: Any) -> Any:
    module, name = entry.split(".")
    with terminal.progress() as announce:
        announce("server")
        with connection() as server:
            # Prefect is imported while the server starts.
            flow = getattr(import_module(f"fairsumm.flows.{module}"), name)
            import_module("fairsumm.tasks.ledger").LISTENER.set(announce)
            with server.ready():
                state = flow(**parameters, **job.given(*FLOW_OPTIONS), return_state=True)

    if server.ui:
        terminal.tell(
            f"In the Prefect UI: {server.ui}/runs/flow-run/{state.state_details.flow_run_id}"
        )
    return state.result()


def _print_study(finished: Any, job: Job) -> None:
    study = finished.value
    if not terminal.print_data(
        job["format"], {**study.to_dict(), "stages": finished.stages}, study.rows
    ):
        for title, rows in study.shown.items():
            terminal.print_table(rows, title)
    terminal.tell(*study.notes)
    terminal.tell_stages(finished.stages)
    _tell_folders(finished, job)


def _tell_folders(finished: Any, job: Job) -> None:
    terminal.tell(f"Saved in {finished.folder}" + (f" and {job['out']}" if job["out"] else ""))
