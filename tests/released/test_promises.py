import json
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize("release", ["1_0", "1_1", "1_2", "1_3", "1_4", "1_5"])
def test_a_program_for_a_release_runs_and_finds_all_that_it_found_then(sample, release):
    """The JSON file is what the program printed under that release."""
    program, found = HERE / f"program_{release}.py", HERE / f"found_{release}.json"
    printed = subprocess.check_output([sys.executable, program, sample, "--help-all"])
    then, now = json.loads(found.read_text("utf-8")), json.loads(printed)
    lost = {name: set(then[name].split()) - set(now[name].split()) for name in then}
    assert all(then.values())
    assert {name: items for name, items in lost.items() if items} == {}
