import subprocess
import sys

import pandas as pd
import pytest

CODE = "import sys; from fairsumm.cli.main import main; main(); print('pandas' in sys.modules)"


def last_lines(*arguments):
    command = [sys.executable, "-c", CODE, "summarize", *map(str, arguments)]
    return subprocess.check_output(command, text=True).splitlines()


@pytest.mark.slow
def test_a_summary_imports_pandas_only_for_nanoseconds(sample, tmp_path):
    assert last_lines(sample, "--group", "area")[-1] == "False"
    waits = pd.to_timedelta([1, 2], "ns")
    pd.DataFrame({"text": ["Late bus", "Dirty park"], "wait": waits}).to_parquet(tmp_path / "a.pq")
    assert "00.000000001" in " ".join(last_lines(tmp_path / "a.pq", "--group", "wait"))
