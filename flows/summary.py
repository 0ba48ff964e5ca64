"""The recurring summary."""

from dataclasses import replace
from typing import Any

from prefect import State, flow, get_run_logger
from prefect.states import Completed

from fairsumm.flows import parameters as p
from fairsumm.flows.session import Finished, Session, failing_plainly, scheduled_time, session
from fairsumm.tasks.artifacts import show_summary
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.ingest.scope import time_range
from fairsumm_lib.pipeline import each_summary
from fairsumm_lib.report import wording
from fairsumm_lib.report.files import Reported, output_files
from fairsumm_lib.report.stage import REPORT, ReportSettings
from fairsumm_lib.report.trend import entry_of
from fairsumm_lib.result import nothing_new
from fairsumm_lib.settings import DEFAULT_STORE, Settings
from fairsumm_lib.settings.summary import DEFAULT_FAIRNESS, DEFAULT_K, DEFAULT_METHOD
from fairsumm_lib.store.keys import series_key
from fairsumm_lib.store.runs import Run, earlier_than
from fairsumm_lib.tables.stored import json_text


@flow(name="fairsumm-summary", flow_run_name=p.run_name, persist_result=False)
@failing_plainly
def summary(
    input: p.Input,
    group: p.Group = "",
    k: p.K = DEFAULT_K,
    fairness: p.Notion = DEFAULT_FAIRNESS,
    method: p.Method = DEFAULT_METHOD,
    window: p.Window = "",
    name: p.Name = "",
    store: p.StorePath = DEFAULT_STORE,
    out: p.Out = "",
    refresh: p.Refresh = "nothing",
    dask: p.Dask = "",
    options: p.Options = None,
) -> State[Any]:
    """Pick a fair summary of the posts, reusing every stage whose input has not changed."""
    settings = p.merged(options, group=group, k=k, fairness=fairness, method=method, window=window)
    scope = time_range(settings, scheduled_time())
    with session(store, out, refresh, dask) as current:
        as_of = min(scope.until or scheduled_time(), scheduled_time())
        run = Run(current.store, p.job_name(name, input), as_of)
        try:
            return _summarize(input, settings, current, run)
        except NoPosts as empty:
            # A time range in which nobody wrote is no fault; filters that drop every row are.
            if not (scope.since or scope.until) or (
                empty.dropped and "outside_time_range" not in empty.dropped
            ):
                raise
            if current.runner.left_out:
                raise InputError(
                    f"{current.runner.left_out[0]}. Run again when it is complete."
                ) from None
            facts = {**nothing_new(empty, settings, scope), "stages": current.runner.take_stages()}
            folder = current.publish(run, {"result.json": json_text(facts).encode()}, latest=False)
            return Completed(
                name="NothingNew", message=facts["notices"][0], data=Finished([facts], folder, [])
            )


def _summarize(inputs: list[str], settings: Settings, current: Session, run: Run) -> State[Any]:
    runner, request = current.runner, current.request(inputs, settings)
    series = series_key(settings)
    history, results, parts, entries = run.history(series), [], [], []
    for number, found in enumerate(each_summary(request, runner), 1):
        left_out = [f"{why}, so this run leaves it out." for why in runner.left_out]
        result = replace(found, _notices=[*found._notices, *runner.notices, *left_out])
        facts = result.to_dict()
        entries.append(entry_of(facts))
        wanted = ReportSettings(
            context=result._context(), earlier=earlier_than(entries[-1], history)
        )
        (report,) = runner.run(REPORT, wanted, result._evaluation).whole("report").to_pylist()
        stages = runner.take_stages()
        results.append({**facts, "stages": stages})
        parts.append(Reported(result, results[-1], report["html"]))
        show_summary(f"{run.job}-{number}" if settings.by else run.job, facts, report)
        for line in (wording.accounting(facts), *facts["notices"]):
            get_run_logger().info("%s", wording.harmless(line))
    finished = Finished(results, current.publish(run, output_files(parts)), [])
    run.record(series, entries)
    if missed := [facts for facts in results if not facts["fair"]]:
        return Completed(name="FairnessMissed", message=wording.verdict(missed[0]), data=finished)
    return Completed(message=wording.verdict(results[0]), data=finished)
