"""The verbs that run as Prefect flows."""

from contextlib import suppress
from importlib import import_module
from typing import Any

from fairsumm.cli import terminal
from fairsumm.cli.checks import check_options, check_values
from fairsumm.cli.config import Job
from fairsumm.service.server import connection
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.report.files.destination import Destination
from fairsumm_lib.settings.job import FlowOptions
from fairsumm_lib.settings.studies import Comparison, NoisePlan
from fairsumm_lib.studies.study import file_names


def run(job: Job) -> int:
    job = job.as_run()
    # The flow checks the files too. Recipients hear of a fault there, and a passing one is retried.
    with suppress(OSError):
        check_values(job) if job["notify"] else check_options(job)
    finished = _call("summary.summary", job)
    terminal.print_results(finished.value, job["format"])
    for result in finished.value:
        terminal.tell_stages(result["stages"])
    _tell_folders(finished)
    if finished.undelivered:
        later = ", and the next run sends it" if finished.is_owed else ""
        terminal.tell(*finished.undelivered, f"The summary is saved{later}.")
    return int(bool(finished.undelivered))


def compare(job: Job) -> None:
    # One value of an option of `run` narrows the grid to it.
    single = {"method": "methods", "approach": "approaches", "fairness": "notions"}
    narrowed = {single[name]: [value] for name, value in job.given(*single).items()}
    grid = Job(narrowed | job.values).lists(Comparison)
    check_options(job, file_names("comparison"))
    _print_study(_call("studies.comparison", job, grid=grid), job)


def noise(job: Job) -> None:
    plan = job.lists(NoisePlan)
    check_options(job, file_names("noise"))
    _print_study(_call("studies.noise_study", job, plan=plan), job)


def reproduce(job: Job) -> None:
    from fairsumm_lib.studies.data_sets import find_data_sets

    find_data_sets(job["folder"])
    Destination(job["out"], overwrite=job["overwrite"]).check(file_names("reproduction"))
    own = {"trials": job.lists(NoisePlan).trials, **job.given("neural")}
    _print_study(
        _call("studies.reproduction", Job(job.values | {"input": [job["folder"]]}), **own), job
    )


def _call(entry: str, job: Job, **own: Any) -> Any:
    module, name = entry.split(".")
    with terminal.progress() as announce:
        announce("starting Prefect")
        with connection() as server:
            # Prefect is imported while the server starts.
            from fairsumm.cli import parameters
            from fairsumm.tasks.stages import LISTENER

            flow = getattr(import_module(f"fairsumm.flows.{module}"), name)
            LISTENER.set(announce)
            job = parameters.without_its_secrets(job)
            with parameters.short_input(job, server.home) as inputs, server.ready():
                if name == "summary":
                    given = parameters.summary_parameters(job, inputs)
                else:
                    given = {
                        **job.given(*FlowOptions.model_fields, "out", "overwrite"),
                        "name": parameters.name_of(job),
                    }
                    posts = {"input": inputs, "options": job.settings}
                    given |= {"folder": inputs[0]} if name == "reproduction" else posts
                state = flow(**given, **own, return_state=True)

    if server.links:
        address = f"{without_secrets(server.links)}/runs/flow-run/{state.state_details.flow_run_id}"
        terminal.tell(f"In the Prefect UI: {address}")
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
    _tell_folders(finished)


def _tell_folders(finished: Any) -> None:
    paths = " and ".join(map(without_secrets, [finished.folder, *finished.copies]))
    terminal.tell(*finished.notices, f"Saved in {paths}")
