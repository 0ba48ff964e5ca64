"""Every feature that writes, and then a search of every file for what must be gone."""

import io
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, nullcontext
from functools import cache
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from inboxes import language_model, mailbox
from jobs import DAYS, daily, run_job
from offices import all_text
from processes import write_settled

from fairsumm.service.review.server import Server
from fairsumm_lib.tables.folder import TEMPORARY, temporary_name

WORD, CONTACT = "quillmarsh", "900123"
POSTS = DAYS[:30].assign(user=[f"user{row}" for row in range(30)], publish="yes")
OWN = POSTS.index[20]
POSTS.loc[OWN, "text"] = f"The bus to {WORD} is late every day, so ring me on 07700\n{CONTACT}"
POST = POSTS.id[OWN]
KILLED = """
import os, sys
from fairsumm_lib.tables.folder import Folder
os.replace = lambda *_: os._exit(9)
Folder(sys.argv[1]).write_all({"report.html": sys.argv[2].encode()})
"""


@cache
def text_of(content):
    """Also from inside Parquet, zip and SQLite files."""
    if content.startswith(b"PAR1"):
        table = pd.read_parquet(io.BytesIO(content))
        return table.to_json(force_ascii=False, date_format="iso", default_handler=str)
    if content.startswith(b"SQLite"):
        # Its free space counts too. A copy in memory cannot be in WAL mode.
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content[:18] + b"\1\1" + content[20:])
            return "\n".join([*database.iterdump(), content.decode(errors="replace")])
    return all_text(content) if content.startswith(b"PK") else content.decode(errors="replace")


def holding(word, folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.as_posix() for path in files if word in text_of(path.read_bytes()).lower()}


def kill_a_writer(folder):
    subprocess.run([sys.executable, "-c", KILLED, folder, POSTS.text[OWN]])
    assert list(Path(folder).glob(f"{TEMPORARY}*"))


@pytest.fixture
def review(cli, monkeypatch):
    served = []
    monkeypatch.setattr(Server, "run", lambda _, review: served.append(review))

    def opened(*arguments):
        assert cli("review", *arguments, "--no-browser")[0] == 0
        return served.pop()

    return opened


@pytest.fixture
def without_prefect(monkeypatch):
    """tests/cli/test_forget.py has what Prefect holds."""
    server = SimpleNamespace(ready=nullcontext)
    held = SimpleNamespace(texts={}, artifacts_of=lambda _: set(), described=list, erase=list)
    monkeypatch.setattr("fairsumm.cli.forget.connection", lambda: nullcontext(server))
    monkeypatch.setattr("fairsumm.service.erasing.Holdings", lambda _: held)


@pytest.mark.slow
def test_forget_finishes_wherever_it_was_cut_short(
    cli, review, without_prefect, monkeypatch, tmp_path, tmp_path_factory
):
    write_settled(POSTS, Path("posts/1.csv"))
    job = {"store": ".fairsumm", "author": "user"}
    run_job("posts", **job, **daily(1), out="out")
    with language_model() as model:
        monkeypatch.setenv("OPENAI_BASE_URL", model.url)
        job |= {"pin": POST, "llm": "tiny", "coder": "coder.json"}
        run_job("posts", **job, **daily(2), out="out", coded="coded.xlsx")
    Path("out/themes.csv").write_text(f'name,examples\nBuses,"{POSTS.text[OWN]}"\n')
    opened = review("posts", "--name", "mine", "--pin", POST, "-k", 3, "--coded", "mine.parquet")
    checks = f'id,text,checked\n{POST},"{POSTS.text[OWN]}",other\n'.encode()
    for content in (checks, checks.replace(b",other", b",Other")):
        opened.files.write(opened.files.version(), "a check", {"checks.csv": content})
    opened.save()
    kill_a_writer("mine-report")
    assert {path.partition("/")[0] for path in holding(WORD)} >= {
        *(".fairsumm", "out", "coded.xlsx", "posts", "mine-review", "mine-report", "mine.parquet")
    }

    # The files as a kill before each removal would leave them.
    states, remove, cached = [], os.remove, count()

    def noting(path):
        # The cache's many files go in one sweep, so a few of them stand for the rest.
        if Path(path).parent.name not in ("tables", "stages") or next(cached) % 10 == 0:
            states.append(tmp_path_factory.mktemp("cut") / "files")
            shutil.copytree(tmp_path, states[-1], symlinks=True, copy_function=os.link)
        remove(path)

    def forget_and_search():
        status, said, _ = cli("forget", "--writer", POSTS.user[OWN])
        left = holding(WORD) - {"posts/1.csv"}
        assert (status, left) == (
            0,
            {path for path in left if path in said.partition("Your own")[2]},
        )
        assert {path.partition("/")[0] for path in left} == {"out", "mine-review"}
        runs = {path.parent.name for path in Path(".fairsumm/runs").glob("*/2*/result.json")}
        periods = [json.loads(p.read_bytes()) for p in Path(".fairsumm/periods").rglob("2*.json")]
        assert {period["run"] for period in periods} == {None, *runs}
        assert {Path(".fairsumm/runs/posts/latest").resolve().name} == runs

    with monkeypatch.context() as patch:
        patch.setattr(os, "remove", noting)
        forget_and_search()
    assert len(states) > 30
    for state in states:
        for path in tmp_path.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        for path in state.iterdir():
            path.rename(tmp_path / path.name)
        forget_and_search()


@pytest.mark.slow
def test_a_heading_from_one_post_goes_from_later_periods_too(cli, without_prefect, monkeypatch):
    posts = POSTS.copy()
    first = posts.index[0]
    posts.loc[[first, OWN], "text"] = posts.text[[OWN, first]].tolist()
    write_settled(posts, Path("posts/1.csv"))
    with language_model() as model:
        monkeypatch.setenv("OPENAI_BASE_URL", model.url)
        for day in (1, 2):
            run_job("posts", ".fairsumm", **daily(day), llm="tiny", out="out", coded="coded.csv")
    assert {"out/report.docx", "out/themes.csv", "coded.csv"} <= holding(WORD)
    assert posts.id[first] not in set(pd.read_csv("coded.csv").id)
    assert cli("forget", "--post", posts.id[first])[0] == 0
    assert holding(WORD) == {"posts/1.csv"}


def test_a_quoted_post_is_found_without_the_cache_and_the_input(cli, without_prefect):
    write_settled(POSTS, Path("posts/1.csv"))
    run_job("posts", ".fairsumm", out="out", k=3, pin=POST)
    for folder in ("posts", ".fairsumm/stages", ".fairsumm/tables"):
        shutil.rmtree(folder)
    assert "out/summary.csv" in holding(WORD)
    assert (cli("forget", "--post", POST)[0], holding(WORD)) == (0, set())


@pytest.mark.slow
def test_a_redacted_folder_has_no_contact_from_before(cli, review):
    write_settled(POSTS, Path("posts/1.csv"))
    options = ["posts", "--pin", POST, "-k", 3, "--out", "o"]
    assert cli("summarize", *options, "--coded", "o/coded.xlsx")[0] == 0
    kill_a_writer("o")
    assert len(holding(CONTACT, "o")) > 5
    opened = review(*options, "--redact")
    assert "Removed 'coded.xlsx'" in " ".join(opened.save())
    assert holding(CONTACT, "o") == set()

    for name in ("edited.csv", "data/below.csv"):
        cli("summarize", *options, "--coded", f"o/{name}")
    Path("o/edited.csv").write_bytes(Path("o/edited.csv").read_bytes() + b"\n")
    (being_written := Path("o", temporary_name())).touch()
    said = cli("summarize", *options, "--redact")[2]
    assert holding(CONTACT, "o") == {"o/edited.csv", "o/data/below.csv"}
    assert ("'edited.csv', 'data/below.csv'" in said, being_written.exists()) == (True, True)


def test_clean_reaches_what_a_killed_run_left_outside_the_store(cli):
    write_settled(POSTS, Path("posts/1.csv"))
    run_job("posts", ".fairsumm", out="out", k=3)
    Path("out", f"{TEMPORARY}0f3a").write_text("As release 1.4.0 named it")
    assert f"out/{TEMPORARY}" in cli("clean", "--dry-run")[1]
    assert (cli("clean")[0], list(Path("out").glob(f"{TEMPORARY}*"))) == (0, [])


@pytest.mark.slow
def test_a_withheld_response_counts_and_is_published_nowhere(result_of, all_in_prefect):
    word = f"{WORD}{os.getpid()}".translate(str.maketrans("0123456789", "abcdefghij"))
    posts = POSTS.replace({"text": {WORD: word}}, regex=True)
    write_settled(
        posts.assign(publish=["no" if at == OWN else "yes" for at in posts.index]),
        Path("posts/1.csv"),
    )
    job = ["posts", "-k", 30, "--out", "out"]
    result_of("summarize", *job, "--coded", "out/coded.csv")
    assert holding(word, "out")
    with mailbox() as mail:
        result = result_of("run", *job, "--no-quote", "publish!=yes", "--notify", mail.url)
    assert (result["input"]["kept"], len(result["selected"])) == (30, 29)
    parts = [part.get_payload(decode=True) or b"" for part in mail.messages[0].walk()]
    assert word not in "".join([*map(text_of, parts), all_in_prefect()]).lower()
    assert (
        holding(word, "out") | holding(word, ".fairsumm/runs") | holding(word, ".fairsumm/history")
        == set()
    )
