import errno

import pytest
from crowds import crowd, ids
from jobs import STAGES
from prefect.client.schemas.filters import FlowRunFilter
from processes import computed, picks, wait_for, write_settled
from records import events, wait_for_events

from fairsumm.flows.summary import summary
from fairsumm.tasks import stages
from fairsumm_lib import InputError, summarize
from fairsumm_lib.errors import StillWriting
from fairsumm_lib.store import reader as files

FRAME = crowd({"a": 40, "b": 20}).assign(
    side=["x", "y"] * 30, time=["2025-03-01", "2025-03-02", "2025-03-03"] * 20
)


@pytest.fixture
def posts(tmp_path):
    (tmp_path / "posts").mkdir()
    return write_settled(FRAME[::2], tmp_path / "posts" / "1.csv").parent


@pytest.fixture
def start(prefect_api, posts, tmp_path):
    def call(refresh="nothing", **options):
        options = {"k": 6, **options}
        return summary(
            [str(posts)],
            store=str(tmp_path / "store"),
            refresh=refresh,
            options=options,
            return_state=True,
        )

    return call


@pytest.fixture
def run(start):
    return lambda **options: start(**options).result().value[0]


def test_a_flow_agrees_with_the_library_and_refreshes_what_it_is_told_to(run, posts):
    first = run()
    assert (computed(first), picks(first)) == (STAGES, ids(summarize(posts, k=6)))
    assert computed(run(refresh="clustering")) == ["clustering", *STAGES[6:]]


def test_an_empty_window_is_nothing_new(start):
    empty = start(window="24h")
    assert (empty.is_completed(), empty.name) == (True, "NothingNew")
    assert empty.result().value[0]["input"]["kept"] == 0


def test_the_ui_gets_the_graph_cached_states_and_artifacts(start, prefect_api):
    start()
    own = FlowRunFilter(id={"any_": [start(k=5).state_details.flow_run_id]})

    def recorded():
        tasks = prefect_api.read_task_runs(flow_run_filter=own)
        return len(tasks) == 12 and all(t.state and t.state.is_final() for t in tasks) and tasks

    tasks = {task.id: task for task in wait_for(recorded)}
    graph = {
        t.name: {tasks[i.id].name for inputs in t.task_inputs.values() for i in inputs}
        for t in tasks.values()
    }
    assert graph["ingest"] == {"read 1.csv"}
    assert graph["labels"] == graph["similarity"] == {"ingest"}
    assert graph["select fairsumm-plus"] == {
        "ingest",
        "labels",
        "similarity",
        "clustering",
        "graph",
        "themes",
        "coding",
    }
    assert {t.name for t in tasks.values() if t.state_name == "Cached"} == {
        "read 1.csv",
        *STAGES[:6],
        "graph",
        "counts",
    }
    keys = {artifact.key for artifact in prefect_api.read_artifacts(flow_run_filter=own)}
    assert keys >= {"posts-summary", "posts-fairness", "posts-chart"}


def test_a_missed_target_shows_in_the_state_and_as_an_event(start, prefect_api):
    state = start(k=26, fairness="equal")
    assert (state.is_completed(), state.name) == (True, "FairnessMissed")
    wait_for_events(prefect_api)
    newest = events(prefect_api, event={"name": ["fairsumm.fairness.missed"]})[0]
    assert newest["payload"]["flow_run"] == str(state.state_details.flow_run_id)


@pytest.mark.parametrize(
    ("fault", "attempts"),
    [
        (ConnectionResetError(), 2),
        (InputError("bad"), 1),
        (OSError(errno.ENOSPC, "full"), 1),
    ],
)
def test_only_transient_faults_are_retried(fault, attempts, start, monkeypatch):
    calls, read = [], files.read_file

    def flaky(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise fault
        return read(*arguments)

    monkeypatch.setattr(files, "read_file", flaky)
    monkeypatch.setattr(stages.read.__wrapped__, "retry_delay_seconds", 0.01)
    assert start().is_completed() == (attempts == 2)
    assert len(calls) == attempts


@pytest.mark.slow
def test_a_window_is_not_called_empty_while_a_file_is_unfinished(start, posts, monkeypatch):
    write_settled(FRAME[1::2], posts / "2.csv")
    read = files.read_file

    def unfinished(source, *rest):
        if source.name == "2.csv":
            raise StillWriting("2.csv is still being written")
        return read(source, *rest)

    monkeypatch.setattr(files, "read_file", unfinished)
    monkeypatch.setattr(stages.read.__wrapped__, "retry_delay_seconds", 0.01)
    assert "Left out one file: 2.csv is still" in " ".join(start().result().value[0]["notices"])
    state = start(window="24h")
    assert (state.is_failed(), "2.csv" in state.message) == (True, True)
