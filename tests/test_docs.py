"""The manual's commands run and print what it shows, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from processes import BIN

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A command is one line, unless a backslash or a here-document carries it on.
STEP = re.compile(r"(?s)(?P<command>[^\n]*<<.?(\w+).*?\n\2|.*?[^\\])\n(?P<shown>.*)")


def first_line(command, **options):
    """Of a command that serves until it is ended."""
    with subprocess.Popen(
        ["bash", "-c", command], stdout=subprocess.PIPE, text=True, **options
    ) as served:
        line = served.stdout.readline()
        served.terminate()
    return line


def follow(page, folder, **variables):
    """Runs each `$ command` of the page's console blocks. `…` stands for any output."""
    (folder / "data").symlink_to(ROOT / "data")
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": folder, "env": os.environ | {"PATH": path, "COLUMNS": "200", **variables}}
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    steps = re.split(r"(?m)^\$ ", "".join(blocks))[1:]
    assert steps
    for step in steps:
        command, shown = STEP.fullmatch(step).group("command", "shown")
        if command.startswith("fairsumm review"):
            assert shown.partition("…")[0] in first_line(f"exec {command} --no-browser", **options)
            continue
        done = subprocess.run(["bash", "-ec", command], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        printed = " ".join(f"{done.stdout} {done.stderr}".split())
        for piece in re.split("[…\n]", shown):
            assert " ".join(piece.split()) in printed, command


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/analysis/survey.md"])
def test_pages_that_need_no_server(page, tmp_path):
    follow(page, tmp_path)


@pytest.mark.slow
def test_the_daily_digest(server, tmp_path):
    follow("docs/digests/daily-digest.md", tmp_path, PREFECT_API_URL=server)


@pytest.mark.slow
def test_the_paper(server, shared, tmp_path):
    shutil.copytree(
        shared / "fairsumm", tmp_path / "FairSumm" / "Dataset", copy_function=shutil.copyfile
    )
    follow("docs/research/paper.md", tmp_path, PREFECT_API_URL=server)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for link in re.findall(r'(?:\]\(|src=")([^:)"]+)[)"]', page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link
