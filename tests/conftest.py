import gc
import json
import os
import shutil
import signal
import tempfile
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import certifi
import pytest

ROOT = Path(__file__).parent.parent

# Before anything imports Prefect: tests never touch the user's own server or settings.
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="fairsumm-tests-")
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ.pop("PREFECT_API_URL", None)
# Nor their cache of models' answers, which `forget` would erase, or their language model.
os.environ["FAIRSUMM_CACHE"] = os.path.join(os.environ["PREFECT_HOME"], "answers")
os.environ.pop("OPENAI_BASE_URL", None)
os.environ.pop("OPENAI_API_KEY", None)
# Each of Prefect's many clients would load all certificates, though no test's server has one.
_certificate = Path(os.environ["PREFECT_HOME"], "one.pem")
_certificate.write_text("".join(certifi.contents().partition("-----END CERTIFICATE-----")[:2]))
os.environ["PREFECT_API_SSL_CERT_FILE"] = str(_certificate)
# The tests fill every core already, and threads that wait for work would keep one busy.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# With all the libraries loaded, each collection is slow.
gc.set_threshold(100_000)
# A shell's background job ignores Ctrl-C, and the processes under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# These are slow to set up, so one worker runs all the tests that use one of them.
SET_UP_ONCE = ("server", "alone", "scored", "real_models")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if costly := next((name for name in SET_UP_ONCE if name in item.fixturenames), None):
            item.add_marker(pytest.mark.xdist_group(costly))


@pytest.fixture(scope="session")
def shared():
    """The folder of public data sets that lies beside the checkout."""
    path = ROOT.parent / "shared" / "data"
    if not path.is_dir():
        pytest.skip("needs the public data sets in ../shared/data")
    return path


@pytest.fixture(scope="session")
def sample():
    return ROOT / "data" / "comments.csv"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    """No test sees what a model answered in another."""
    monkeypatch.setenv("FAIRSUMM_CACHE", str(tmp_path / ".answers"))


@pytest.fixture
def read_by_models(monkeypatch):
    """Puts stand-ins in place of the pretrained models, and lists what they are given."""
    from stand_ins import install

    return install(monkeypatch)


@pytest.fixture(scope="module")
def prepared_once():
    """Equal posts are read, and their themes found, once for the module. It does not suit tests
    that patch those stages, or that ask whether they repeat their results."""
    from prepared import reuse_steps

    with pytest.MonkeyPatch.context() as patch:
        reuse_steps(patch)
        yield


@pytest.fixture(scope="module")
def browser():
    """Real Chromium."""
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server for the whole run, started by `fairsumm serve`; yields its API's address."""
    from processes import prefect_server

    if running := os.environ.get("FAIRSUMM_TEST_SERVER"):
        # A throwaway server of your own spares each run of the tests the wait for a new one.
        yield running
        return
    with prefect_server(tmp_path_factory.mktemp("server")) as api:
        yield api


@pytest.fixture(scope="session")
def alone(tmp_path_factory):
    """The environment of a user who has no server running and has set nothing."""
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT", "DO_NOT_TRACK"))}
    return {**plain, "PREFECT_HOME": str(tmp_path_factory.mktemp("home"))}


@pytest.fixture
def prefect_api(server):
    """Points this process at the server, and yields a client."""
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server}), get_client(sync_client=True) as client:
        yield client


@pytest.fixture
def job_folder(tmp_path, monkeypatch):
    """An empty working folder, with one for the job's posts."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "posts").mkdir()


@pytest.fixture
def cli(job_folder, capsys, monkeypatch):
    """The command line in this process: status, output and notices. Verbs that need a server also
    need `prefect_api`, or they start their own."""
    from fairsumm.cli.main import main

    monkeypatch.setattr("fairsumm.tasks.delivery.RETRY_SECONDS", [0])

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
    """All that the API holds of this test, as one string."""
    from records import everything_since

    return partial(everything_since, prefect_api, datetime.now(UTC))
