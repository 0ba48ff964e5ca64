import os
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

# Before anything imports Prefect: tests never touch the user's own server or settings.
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="fairsumm-tests-")
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ.pop("PREFECT_API_URL", None)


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
