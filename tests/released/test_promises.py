import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_a_program_for_release_1_0_runs_and_finds_all_that_it_found_then(sample):
    """`found_1_0.json` is what the program printed under 1.0.0, whose `--help` listed all flags."""
    printed = subprocess.check_output(
        [sys.executable, HERE / "program_1_0.py", sample, "--help-all"]
    )
    then, now = json.loads((HERE / "found_1_0.json").read_text("utf-8")), json.loads(printed)
    lost = {name: set(then[name].split()) - set(now[name].split()) for name in then}
    assert all(then.values())
    assert {name: items for name, items in lost.items() if items} == {}
