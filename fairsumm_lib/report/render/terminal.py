"""Blocks as rich draws them. Users' text is never read as markup or control codes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from fairsumm_lib.report.blocks import (
    Bars,
    Block,
    Charts,
    Comparison,
    Paragraph,
    Quote,
    Section,
    Table,
    in_order,
)
from fairsumm_lib.report.terms import (
    harmless,
    percent,
)

_STYLES = {"note": "dim", "caution": "dim", "verdict": "bold green", "warning": "bold yellow"}


def render(blocks: Sequence[Block], console: Console) -> Iterator[RenderableType]:
    """In a pipe, each quote takes one line."""
    numbers = count(1)
    for block, depth in in_order(blocks, "main"):
        match block:
            case Section():
                numbers = count(1) if depth == 1 else numbers
                style = "bold cyan" if depth > 2 else "bold"
                yield Text.assemble(
                    "\n",
                    _text(block.heading, style),
                    "  " * bool(block.aside),
                    _text(block.aside, "dim"),
                )
            case Paragraph():
                yield _text(block.text, _STYLES.get(block.style, ""))
            case Bars(as_points=True):
                yield _text(str(block), "dim")
            case Bars():
                # A console that cannot encode the block would show question marks.
                yield _bars(block, "#" if console.options.ascii_only else "█")
            case Comparison():
                yield from (_text(f"  {row.text}") for row in block.rows)
            case Quote():
                number = "" if block.id is None else f"{next(numbers)}."
                yield _quote(block, number, console.is_terminal)
            case Table():
                yield table(block.texts())
            case Charts():
                yield from (_text(f"  {chart.title}: {chart.caption}") for chart in block.charts)


def table(rows: Sequence[Mapping[str, Any]], title: str | None = None) -> Grid:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    grid = Grid(
        box=box.SIMPLE_HEAD,
        title=title,
        title_justify="left",
        title_style="bold",
        collapse_padding=True,
    )
    for key in keys:
        grid.add_column(_text(key), overflow="fold")
    for row in rows:
        grid.add_row(*(_text(str(row.get(key) or "")) for key in keys))
    return grid


def _text(text: str, style: str = "") -> Text:
    return Text(harmless(text), style)


def _bars(block: Bars, character: str) -> Grid:
    grid = Grid.grid(padding=(0, 1))
    for _ in range(3):
        grid.add_column(overflow="fold")
    for bar in block.bars:
        figure = f"{percent(bar.share):>4} {bar.aside}"
        name = _text(bar.heading) + _text(bar.parts and f"\n{bar.parts}", "dim")
        grid.add_row(_text(figure), _text(block.drawn(bar, character), "cyan"), name)
    return grid


def _quote(block: Quote, number: str, is_terminal: bool) -> RenderableType:
    text = " ".join(block.text.split())
    about = " · ".join([*block.about, *[f"id {block.id}"] * bool(number)])
    if not is_terminal:
        line = f"{number:>4} {text}{about and f'  [{about}]'}"
        return Text(harmless(line), no_wrap=True, overflow="ignore")
    grid = Grid.grid(padding=(0, 1))
    grid.add_column(justify="right", style="dim", width=4)
    grid.add_column(overflow="fold")
    grid.add_row(number, Text.assemble(_text(text), "  ", _text(about, "dim")))
    return grid
