"""The verbs that need no Prefect."""

from pathlib import Path
from typing import cast

from fairsumm.cli import terminal
from fairsumm.cli.config import Job
from fairsumm_lib.document import AuditDocument
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted, without_secrets
from fairsumm_lib.pipeline import summaries
from fairsumm_lib.read.columns.times import parse_span
from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.report.files.result_files import Reported, output_files
from fairsumm_lib.report.sections.whole import audit_of
from fairsumm_lib.report.verdict import due_nothing
from fairsumm_lib.request import Request
from fairsumm_lib.settings import Settings
from fairsumm_lib.steps import Steps
from fairsumm_lib.tables.shards import Workspace

_RUNS_KEPT = 10


def summarize(job: Job) -> None:
    with terminal.progress() as announce:
        request = Request.of(job.inputs, job.settings)
        inputs = Inputs.of(request.sources, request.settings)
        destination = Destination(job["out"], job["coded"], job["overwrite"], inputs)
        destination.check(several=request.settings.several)
        results = list(summaries(Steps(Workspace(announce=announce)), request))
        request.keep_coders()
        notices = []
        if job["out"]:
            announce("report")
            notices = destination.write(output_files([Reported.of(result) for result in results]))
        destination.write_coded(results)
    terminal.print_results([result.document() for result in results], job["format"])
    if saved := [without_secrets(job[name]) for name in ("out", "coded") if job[name]]:
        terminal.tell(*notices, f"Saved in {' and '.join(saved)}")


def audit(job: Job) -> int:
    from fairsumm_lib.studies.audit import audit as judge

    audited = judge(job.inputs, job["summary"], **job.given(*Settings.model_fields))
    found = cast("AuditDocument", audited.to_dict())
    terminal.tell(*found["notices"], *(f"Unmatched: {line}" for line in found["unmatched"]))
    if not terminal.print_data(job["format"], found, found["groups"]):
        terminal.print_blocks(audit_of(found))
        terminal.tell(*filter(None, [due_nothing(found)]))
    if unjudged := len(found["unmatched"]) > len(found["selected"]):
        terminal.tell("Most lines match no post, so the verdicts say little about the summary.")
    return int(bool(job["fail_if_unfair"]) and (unjudged or not found["fair"]))


def train(job: Job) -> None:
    from fairsumm_lib.studies.training import train_on_files

    settings = Job({"method": "summarunner-rnn", **job.values}).settings
    losses = []
    with terminal.progress() as announce:

        def on_epoch(epoch: int, epochs: int, loss: float) -> None:
            losses.append(f"{loss:.3f}")
            announce(f"training, loss {loss:.3f}", epoch / epochs)

        references, out = job["summaries"] or [], Path(job["out"])
        train_on_files(
            job.inputs, references, settings, out, on_epoch=on_epoch, **job.given("epochs")
        )
    terminal.tell(
        f"Loss by epoch: {', '.join(losses)}.",
        f"Saved. Use it with --method {settings.method} --weights {out}",
    )


def clean(*jobs: Job) -> None:
    from fairsumm_lib.store.clean import clean as clean_store
    from fairsumm_lib.store.store import Store

    job = jobs[0]
    keep = _RUNS_KEPT if job["keep"] is None else job["keep"]
    if keep < 0:
        raise InputError(f"--keep cannot be {keep}: it should be 0 or more.")
    age = parse_span(job["older_than"]) if job["older_than"] else None
    for path in dict.fromkeys(each["store"] for each in jobs):
        done = clean_store(Store.at(path), keep, age, bool(job["dry_run"]))
        if job["dry_run"]:
            print(*done.files, sep="\n")
        verb = "Would remove" if job["dry_run"] else "Removed"
        print(
            f"{verb} {counted(len(done.runs), 'run')} and "
            f"their unused stages from {path}: {counted(len(done.files), 'file')}, "
            f"{sum(done.files.values()) / 1e6:,.1f} MB."
        )
