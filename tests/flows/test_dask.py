import threading

import pytest
from crowds import crowd, ids
from processes import BIN, background, free_port, picks, wait_for, write_settled

from fairsumm.flows.studies import comparison, noise_study
from fairsumm.flows.summary import summary
from fairsumm_lib import summarize

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
FRAME = crowd({"a": 200, "b": 100, "c": 30})


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    logs, port = tmp_path_factory.mktemp("dask"), free_port()
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    worker = [BIN / "dask", "worker", address, "--nthreads", 1, "--no-nanny", *quiet]
    with (
        background([BIN / "dask", "scheduler", "--port", port, *quiet], logs / "scheduler"),
        background(worker, logs / "one") as one,
        background(worker, logs / "two"),
        distributed.Client(address, timeout=120, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, 120)
        yield address, client, one


@pytest.fixture
def common(prefect_api, cluster, tmp_path):
    (tmp_path / "posts").mkdir()
    for part in range(6):
        write_settled(FRAME[part::6], tmp_path / "posts" / f"{part}.csv")
    return {
        "input": [str(tmp_path / "posts")],
        "k": 11,
        "dask": cluster[0],
        "store": str(tmp_path / "store"),
        "return_state": True,
    }


def test_studies_fan_out_and_agree_with_one_process(common, tmp_path):
    alone = {**common, "dask": "", "store": str(tmp_path / "other")}
    for flow, options in (
        (comparison, {"grid": {"methods": ["lsa", "fairsumm"], "notions": ["equal"]}}),
        (noise_study, {"plan": {"trials": 3}}),
    ):
        spread, single = (flow(**each, **options).result().value.rows for each in (common, alone))
        assert spread == single
        assert not any("error" in row for row in spread)


def test_a_run_survives_a_killed_worker_and_agrees_with_one_process(
    common, cluster, tmp_path, monkeypatch
):
    monkeypatch.setattr("fairsumm_lib.ingest.stage.SHARD_ROWS", 100)
    _, client, worker = cluster

    def kill():
        wait_for(lambda: any(tmp_path.glob("store/tables/*.parquet")))
        worker.kill()

    killer = threading.Thread(target=kill)
    killer.start()
    (result,) = summary(**common).result().value
    killer.join()
    assert len(client.nthreads()) == 1
    assert picks(result) == ids(summarize(FRAME, k=11))
