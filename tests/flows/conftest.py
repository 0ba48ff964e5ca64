import json

import pytest

from fairsumm.cli.main import main


@pytest.fixture
def cli(prefect_api, capsys, tmp_path, monkeypatch):
    """The command line in this process, against the shared server: status, output and notices."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fairsumm.tasks.delivery.RETRY_SECONDS", [0])
    (tmp_path / "posts").mkdir()

    def call(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def result_of(cli):
    def call(*arguments):
        status, out, err = cli(*arguments, "--format", "json")
        assert status == 0, err
        return json.loads(out)

    return call


@pytest.fixture
def last_run(prefect_api):
    own = {"start_time": {"is_null_": False}}
    body = {"sort": "START_TIME_DESC", "limit": 1, "flow_runs": own}
    return lambda: prefect_api.request("POST", "/flow_runs/filter", json=body).json()[0]


@pytest.fixture
def all_in_prefect(prefect_api):
    """All that the API holds, as one string."""
    from fairsumm.service.erasing import Holdings
    from fairsumm.service.server import _flush

    def read():
        _flush()
        newest = {"logs": "TIMESTAMP_DESC", "artifacts": "CREATED_DESC", "deployments": "NAME_ASC"}
        newest |= dict.fromkeys(["flow_runs", "task_runs"], "EXPECTED_START_TIME_DESC")
        pages = [
            prefect_api.request("POST", f"/{kind}/filter", json={"sort": order}).text
            for kind, order in newest.items()
        ]
        pages.append(prefect_api.request("POST", "/artifacts/latest/filter", json={}).text)
        pages.append(prefect_api.request("POST", "/events/filter", json={}).text)
        return "\n".join([*pages, *Holdings().texts.values()])

    return read
