"""The cache of answers, and the Hub."""

import os
import sqlite3
import subprocess
from contextlib import closing
from importlib.util import find_spec

import pytest
from processes import FAIRSUMM

from fairsumm_lib import InputError, summarize
from fairsumm_lib.text.models import hub, memo, progress
from fairsumm_lib.text.models.memo import cache_file, remembered


def shouted(source, texts, asked):
    def answer(batch):
        asked.extend(batch)
        return [text.upper().encode() for text in batch]

    return remembered(
        source, texts, answer, doing="Shouting", batches=lambda new: [[t] for t in new]
    )


def test_an_answer_is_kept_for_its_text_model_and_revision():
    asked = []
    assert shouted(["m", "1"], ["bb", "a", "bb"], asked) == [b"BB", b"A", b"BB"]
    assert shouted(["m", "1"], ["c", "a"], asked) == [b"C", b"A"]
    shouted(["m", "2"], ["a"], asked)
    assert asked == ["a", "bb", "c", "a"]


def test_slow_work_tells_the_time_left(monkeypatch, capsys):
    shouted(None, list("abcde"), [])
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "_SECONDS", 0)
    shouted(None, list("abcde"), [])
    assert "Shouting: 50%, about 00:00 left\n" in capsys.readouterr().err


@pytest.mark.parametrize("fault", ["newer", "damaged", "locked", "replaced", "no folder"])
def test_a_faulty_cache_is_one_notice(fault, monkeypatch, capsys):
    monkeypatch.setattr(memo, "_LOCK_SECONDS", 0)
    shouted(["m"], ["a"], [])

    def answer(batch):
        if fault == "replaced":
            cache_file().unlink(missing_ok=True)
        return [text.upper().encode() for text in batch]

    with closing(sqlite3.connect(cache_file())) as other:
        other.execute(
            {"newer": "PRAGMA user_version = 99", "locked": "BEGIN IMMEDIATE"}.get(fault, "")
        )
        if fault == "damaged":
            cache_file().write_text("not a database, though long enough to be taken for one" * 9)
        if fault == "no folder":
            monkeypatch.setenv("FAIRSUMM_CACHE", str(cache_file() / "below"))
        found = remembered(["m"], list("abc"), answer, doing="", batches=lambda n: [[t] for t in n])
    assert found == [b"A", b"B", b"C"]
    assert capsys.readouterr().err.count("Going on without the cache") == 1


@pytest.mark.parametrize("option", [{"careful": True}, {"proposal": "Yes"}, {"encoder": "a/b"}])
def test_without_the_extra_the_error_says_what_to_install(option, sample, monkeypatch):
    monkeypatch.setattr(hub, "_LIBRARIES", ("no_such_library",))
    with pytest.raises(InputError, match=rf"--{next(iter(option))} .*\[models\]"):
        summarize(sample, group="area", **option)


@pytest.mark.slow
def test_without_the_network_the_error_says_what_to_do(sample, tmp_path):
    if not find_spec("sentence_transformers"):
        pytest.skip("needs the extra `models`")
    away = {"HF_HOME": str(tmp_path), "HF_HUB_OFFLINE": "1"}
    own = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    command = [FAIRSUMM, "summarize", sample, "--group", "area", "--proposal", "Build it"]
    done = subprocess.run(command, env=own | away, capture_output=True, text=True)
    assert done.returncode == 2
    assert "cannot be downloaded" in done.stderr
    assert "Traceback" not in done.stderr
