import json
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from crowds import crowd, ids
from inboxes import language_model
from processes import BIN, background, free_port, picks, write_settled

from fairsumm.tasks import workers
from fairsumm_lib import summarize

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
FRAME = crowd({"a": 200, "b": 100, "c": 30})
pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("prefect_api")]


@pytest.fixture
def cluster(tmp_path):
    """Its address, and the processes of its scheduler and two workers."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [BIN / "dask", "worker", address, "--nthreads", 1, "--no-nanny", *quiet]
    with (
        background(
            [BIN / "dask", "scheduler", "--port", port, *quiet], tmp_path / "0"
        ) as scheduler,
        background(worker, tmp_path / "1") as one,
        background(worker, tmp_path / "2") as two,
    ):
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, 120)
        yield address, scheduler, one, two


def test_a_cluster_agrees_with_one_process_and_loses_its_parts_plainly(
    cluster, cli, result_of, monkeypatch
):
    address, scheduler, one, two = cluster
    monkeypatch.setattr("fairsumm_lib.read.ingest.combine.SHARD_ROWS", 100)
    for part in range(3):
        write_settled(FRAME[part::3], Path(f"posts/{part}.csv"))
    study = ["noise", "posts", "-k", 11, "--trials", 3, "--rates", 0.2]
    assert (
        result_of(*study, "--dask", address)["rows"] == result_of(*study, "--store", "own")["rows"]
    )

    # The workers know of no language model, and need not.
    with language_model() as model:
        monkeypatch.setenv("OPENAI_BASE_URL", model.url)
        job = ["run", "posts/0.csv", "-k", 5, "--llm", "tiny"]
        spread = result_of(*job, "--dask", address, "--store", "spread")
        assert model.messages and spread["themes"] == result_of(*job, "--store", "own")["themes"]

    def run_and_kill(process):
        """The kill comes when the first work has been handed out."""
        wait = workers._wait

        def killing(*arguments):
            with suppress(psutil.NoSuchProcess):
                process.kill()
            wait(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(workers, "_wait", killing)
            job = ["run", "posts", "-k", 11, "--store", str(process.pid), "--format", "json"]
            return cli(*job, "--dask", address)

    assert picks(json.loads(run_and_kill(one)[1])) == ids(summarize(FRAME, k=11))
    monkeypatch.setattr(workers, "WORKER_SECONDS", 1)
    status, _, err = run_and_kill(two)
    assert (status, "has had no worker" in err, "Traceback" in err) == (1, True, False)

    monkeypatch.setattr(distributed.Client, "wait_for_workers", lambda *_: None)
    monkeypatch.setattr(distributed.Client, "nthreads", lambda _: {"gone": 1})
    status, _, err = run_and_kill(scheduler)
    assert (status, "scheduler went away" in err, "Traceback" in err) == (1, True, False)
