"""What people see in the terminal. Users' text is never read as markup or control codes."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from fairsumm_lib.report import wording
from fairsumm_lib.report.wording import Facts
from fairsumm_lib.tables.stored import csv_text, json_text

_STEPS = {
    "server": "Starting Prefect",
    "read": "Reading",
    "ingest": "Finding duplicates",
    "similarity": "Weighing words",
    "clustering": "Finding themes",
    "labels": "Sorting into groups",
    "select": "Choosing posts",
    "evaluate": "Checking the summary",
    "report": "Writing the report",
}
_WIDEST = 110
_NESTED = ("theme_number", "similar_by_group", "examples")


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
        console.print(wording.harmless(line), style="dim", soft_wrap=True)


@contextmanager
def progress() -> Iterator[Callable[..., None]]:
    """Yields a function that takes the step that starts, and the share done if known."""
    console = _console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1)

        def announce(step: str, done: float | None = None) -> None:
            if step in _STEPS:
                done = list(_STEPS).index(step) / len(_STEPS)
            bar.update(task, description=_STEPS.get(step, step.capitalize()), completed=done)

        yield announce


def print_data(form: str | None, value: Any, rows: Sequence[Mapping[str, Any]]) -> bool:
    """Print for programs, if that is asked for."""
    if form not in ("json", "csv"):
        return False
    text = json_text(value) if form == "json" else csv_text(rows)
    if form == "csv" and sys.stdout.isatty():
        text = wording.harmless(text)
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()
    return True


def print_results(results: list[dict[str, Any]], form: str | None) -> None:
    by = results[0]["settings"]["by"]
    tell(
        *dict.fromkeys(
            _noted(result, note, results) for result in results for note in result["notices"]
        )
    )
    rows = [
        {
            **({"part": result["part"]} if by else {}),
            **{k: v for k, v in pick.items() if k not in _NESTED},
        }
        for result in results
        for pick in result["selected"]
    ]
    if not print_data(form, results if by else results[0], rows):
        for result in filter(lambda result: result["selected"], results):
            _print_summary(_console(), result)


def _noted(result: Facts, notice: str, results: Sequence[Facts]) -> str:
    general = all(notice in other["notices"] for other in results)
    return notice if general else f"{result['part'][:40]}: {notice}"


def _print_summary(console: Console, result: Facts) -> None:
    title = f"{result['part']} · " if result["part"] is not None else ""
    console.print(f"\n{wording.harmless(title)}{wording.headline(result)}", style="bold")
    if result["approach"] == "rerank":
        # Here the order is part of the result.
        _print_picks(console, result["selected"], 1, result)
    else:
        number = 1
        for theme in filter(lambda theme: theme["picks"], wording.sections(result)):
            share = (f"  {theme['share']:.0%} of posts", "dim")
            console.print(Text.assemble("\n", (theme["title"], "bold cyan"), share))
            _print_picks(console, theme["picks"], number, result)
            number += len(theme["picks"])
    if missing := wording.left_out(result):
        named = "; ".join(f"{theme['title']} ({theme['share']:.0%})" for theme in missing)
        console.print(f"\nLarge themes left out: {named}")
    print_verdicts(result)


def _print_picks(console: Console, picks: Sequence[Facts], first: int, result: Facts) -> None:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(justify="right", style="dim", width=4)
    grid.add_column(overflow="fold")
    for number, pick in enumerate(picks, first):
        about = [wording.byline(pick, result)] if wording.has_groups(result) else []
        about += [f"+{pick['similar']:,} similar"] * bool(pick["similar"]) + ["pinned"] * pick[
            "pinned"
        ]
        details = wording.harmless(" · ".join([*about, f"id {pick['id']}"]))
        text = " ".join(wording.shown_text(pick["text"]).split())
        if console.is_terminal:
            grid.add_row(f"{number}.", Text.assemble(text, "  ", (details, "dim")))
        else:
            console.print(f"{number:3}. {text}  [{details}]", soft_wrap=True)
    if console.is_terminal:
        console.print(grid)


def print_verdicts(result: Facts, verdict: str | None = None) -> None:
    console = _console()
    if wording.has_groups(result):
        print_table(wording.fairness_rows(result))
    else:
        console.print()
    console.print(
        verdict or wording.verdict(result), style="bold green" if result["fair"] else "bold yellow"
    )
    rule = f" {wording.counting_rule(result)}" if wording.has_groups(result) else ""
    console.print(wording.accounting(result) + rule, style="dim")
    if "rouge" in result:
        print_table(wording.rouge_rows(result))
        console.print(wording.rouge_rule(result), style="dim")
    if "comparability" in result:
        print_table(wording.comparability_rows(result), "Are the groups comparable? (means)")


def print_table(rows: Sequence[Mapping[str, Any]], title: str | None = None) -> None:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    table = Table(
        box=box.SIMPLE_HEAD,
        title=title,
        title_justify="left",
        title_style="bold",
        collapse_padding=True,
    )
    for key in keys:
        table.add_column(Text(wording.harmless(key)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(wording.harmless(str(row.get(key) or ""))) for key in keys))
    _console().print(table)


def tell_stages(stages: Sequence[Mapping[str, Any]]) -> None:
    steps = (
        f"{s['name']} cached" if s["cached"] else f"{s['name']} {s['seconds']:.1f} s"
        for s in stages
    )
    tell(" · ".join(steps))
