"""What people see in the terminal. Users' text is never read as markup or control codes."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console, Group
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from fairsumm_lib.document import Document
from fairsumm_lib.report import terms
from fairsumm_lib.report.blocks import Block, Section
from fairsumm_lib.report.render.terminal import render, table
from fairsumm_lib.report.sections.method import advice
from fairsumm_lib.report.sections.whole import report_of
from fairsumm_lib.report.summary import NESTED
from fairsumm_lib.report.verdict import due_nothing
from fairsumm_lib.stages import STAGES
from fairsumm_lib.tables.stored import csv_text, json_text

_PROGRESS_TEXTS = {stage.name: stage.progress_text for stage in STAGES}
_WIDEST = 110


def _console(stderr: bool = False) -> Console:
    stream: Any = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = min(console.width, _WIDEST) if console.is_terminal else 10_000
    return console


def tell(*lines: str) -> None:
    console = _console(stderr=True)
    for line in lines:
        console.print(terms.harmless(line), style="dim", soft_wrap=True)


@contextmanager
def progress() -> Iterator[Callable[..., None]]:
    """Yields a function that takes the step that starts, and the share done if known."""
    console = _console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1)

        seen: set[str] = set()

        def announce(step: str, done: float | None = None) -> None:
            if step in _PROGRESS_TEXTS:
                done = len(seen - {step}) / len(STAGES)
                seen.add(step)
            text = _PROGRESS_TEXTS.get(step, step[0].upper() + step[1:])
            bar.update(task, description=text, completed=done)

        yield announce


def print_data(form: str | None, value: Any, rows: Sequence[Mapping[str, Any]]) -> bool:
    """Print for programs, if that is asked for."""
    if form not in ("json", "csv"):
        return False
    text = json_text(value) if form == "json" else csv_text(rows)
    if form == "csv" and sys.stdout.isatty():
        text = terms.harmless(text)
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()
    return True


def print_results(results: Sequence[Document], form: str | None) -> None:
    """A run in which nothing was new has a result without picks, and with few other keys."""
    settings = results[0]["settings"]
    several = bool(settings["by"]) or isinstance(settings["text"], list)
    tell(*dict.fromkeys(_noted(r, notice, results) for r in results for notice in r["notices"]))
    rows = [
        {
            **({"part": result["part"]} if several else {}),
            **{key: value for key, value in pick.items() if key not in NESTED},
        }
        for result in results
        for pick in result["selected"]
    ]
    if not print_data(form, results if several else results[0], rows):
        heading = [Section(settings["title"])] if several and settings.get("title") else []
        reports = (
            report_of(r, is_ranked=r["approach"] == "rerank") for r in results if r["selected"]
        )
        print_blocks([*heading, *reports])
        said = (each for r in results if r["selected"] for each in advice(r))
        tell(*filter(None, dict.fromkeys([*said, *map(due_nothing, results)])))


def _noted(result: Document, notice: str, results: Sequence[Document]) -> str:
    general = all(notice in other["notices"] for other in results)
    part = result.get("part") or ""
    part = part if len(part) <= 40 else (part[:40].rpartition(" ")[0] or part[:40]) + "…"
    return notice if general else f"{part}: {notice}"


def print_blocks(blocks: Sequence[Block]) -> None:
    console = _console()
    console.print(Group(*render(blocks, console)), crop=False)


def print_table(rows: Sequence[Mapping[str, Any]], title: str) -> None:
    _console().print(table(rows, title))


def tell_stages(stages: Sequence[Mapping[str, Any]]) -> None:
    steps = (
        f"{s['name']} cached" if s["cached"] else f"{s['name']} {s['seconds']:.1f} s"
        for s in stages
    )
    tell(" · ".join(steps))
