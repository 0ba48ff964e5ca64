"""The recurring summary."""

from typing import Any

from prefect import State, flow, get_run_logger
from prefect.states import Completed

from fairsumm.flows import parameters as p
from fairsumm.flows.session import Finished, Session, failing_plainly, scheduled_time, session
from fairsumm.flows.stages import summaries
from fairsumm.tasks.artifacts import show_summary
from fairsumm.tasks.files import Reader
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.ingest.scope import time_range
from fairsumm_lib.report import wording
from fairsumm_lib.report.files import Reported, output_files
from fairsumm_lib.report.trend import entry_of
from fairsumm_lib.request import Request, nothing_new
from fairsumm_lib.settings import DEFAULT_STORE
from fairsumm_lib.settings.summary import DEFAULT_FAIRNESS, DEFAULT_K, DEFAULT_METHOD
from fairsumm_lib.store.history import history_of, record
from fairsumm_lib.store.keys import series_key
from fairsumm_lib.store.runs import Run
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
        reader = None
        try:
            request = current.request(input, settings)
            return _summarize(request, reader := current.reader(request), current, run)
        except NoPosts as empty:
            # A time range in which nobody wrote is no fault; filters that drop every row are.
            if not (scope.since or scope.until) or (
                empty.dropped and "outside_time_range" not in empty.dropped
            ):
                raise
            if reader and reader.unfinished:
                raise InputError(
                    f"{reader.unfinished[0]}. Run again when it is complete."
                ) from None
            facts = {
                **nothing_new(empty, settings, scope),
                "stages": current.cache.ledger.take_stages(),
            }
            folder = current.publish(run, {"result.json": json_text(facts).encode()}, latest=False)
            return Completed(
                name="NothingNew", message=facts["notices"][0], data=Finished([facts], folder, [])
            )


def _summarize(request: Request, reader: Reader, current: Session, run: Run) -> State[Any]:
    series, parts, documents = series_key(request.settings), [], []
    found = summaries(current.cache, request, reader, history_of(run, series))
    for number, (made, report) in enumerate(found, 1):
        documents.append(facts := made.document())
        parts.append(
            Reported(made, report, {**facts, "stages": current.cache.ledger.take_stages()})
        )
        show_summary(f"{run.job}-{number}" if request.settings.by else run.job, facts, report)
        for line in (wording.accounting(facts), *facts["notices"]):
            get_run_logger().info("%s", wording.harmless(line))
    results = [part.facts for part in parts]
    finished = Finished(results, current.publish(run, output_files(parts)), [])
    record(run, series, [entry_of(facts) for facts in documents])
    if missed := [facts for facts in results if not facts["fair"]]:
        return Completed(name="FairnessMissed", message=wording.verdict(missed[0]), data=finished)
    return Completed(message=wording.verdict(results[0]), data=finished)
