"""Survey tools give each box of a multi-select question a column. Here they become one."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.cells import TICK, comparable, map_distinct
from fairsumm_lib.read.columns.names import key_of
from fairsumm_lib.read.grid import Derived, Grid, with_columns

# fmt: off
YES = frozenset({
    "y", "yes", "true", "x", "checked", "selected", "quoted", "ja", "oui", "sí", "si", "sì", "sim",
    "tak", "ano", "igen", "kyllä", "evet", "da", "да", "так", "ναι", "はい", "是", "예", "نعم",
})
NO = frozenset({
    "", "0", "-99", "n", "no", "false", "unchecked", "not selected", "not quoted", "n/a", "na",
    "nein", "nicht gewählt", "non", "não", "nee", "nej", "nei", "nie", "ne", "nem", "ei", "hayır",
    "nu", "нет", "ні", "όχι", "いいえ", "否", "아니오", "لا",
})
# fmt: on
_BOX_NAMES = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        # REDCap, with labels and with codes.
        r"(?P<question>.+?):? \(choice=(?P<option>.+)\)",
        r"(?P<question>\w+?)___(?P<option>\w+)",
        r"(?P<question>.+\?[^?]*?)(?: - |: |/)(?P<option>[^?]+)",
        r"(?P<option>[^?:]+):(?P<question>\S.*\?.*)",
    )
]


@dataclass(frozen=True)
class Block:
    """Columns that belong to one question, each with its option. They may be a grid instead."""

    name: str
    wording: str | None
    options: Mapping[int, str]


def adapted(grid: Grid) -> Grid:
    """Any table whose boxes are each named by their question and their option."""
    options: dict[str, dict[int, str]] = defaultdict(dict)
    for at, name in enumerate(grid.columns):
        box = next(filter(None, (pattern.fullmatch(name) for pattern in _BOX_NAMES)), None)
        if box and at not in grid.bookkeeping and box["question"] not in grid.columns:
            options[box["question"]][at] = box["option"]
    return with_blocks(grid, [Block(name, None, its) for name, its in options.items()])


def with_blocks(grid: Grid, blocks: Sequence[Block]) -> Grid:
    """Add a column for each block whose cells show it to be tick boxes."""
    blocks = [block for block in blocks if len(block.options) > 1]
    sample = grid.sample() if blocks else []
    for block in blocks:
        boxes = {at: name for at, name in block.options.items() if _is_box(sample[at], name)}
        # One column at the end may be the "Other" box, which holds the writer's own words.
        last = max(block.options)
        is_ticked = any(_is_tick(name, v) for at, name in boxes.items() for v in set(sample[at]))
        if len(boxes) > 1 and set(block.options) - set(boxes) <= {last} and is_ticked:
            # If nobody has used the last one yet, it could be either kind.
            plain = set(boxes) - (set() if any(sample[last]) else {last})
            at, compute = len(grid.columns), partial(_ticked, block.options, plain)
            grid = with_columns(grid, [Derived(block.name, list(block.options), compute)])
            grid = replace(
                grid,
                wordings={**grid.wordings, **({at: block.wording} if block.wording else {})},
                multi=grid.multi | {at},
                bookkeeping=grid.bookkeeping.union(boxes),
            )
    return grid


def _is_tick(option: str, cell: str | None) -> bool:
    """A ticked box holds a yes, the option's number, or the option itself."""
    value = comparable(cell)
    is_option = bool(value) and key_of(value) == key_of(comparable(option))
    return is_option or (value not in NO and (value in YES or value.isdecimal()))


def _is_box(cells: Sequence[str], option: str) -> bool:
    values = set(map(comparable, set(cells))) - NO
    ticks = {value for value in values if _is_tick(option, value)}
    # Beside yes and no there may be one more word, for "not asked".
    return len(ticks) <= 1 and len(values - ticks) <= bool(ticks & YES)


def _ticked(options: Mapping[int, str], boxes: set[int], batch: pa.Table) -> pa.Array:
    def piece(at: int, cell: str | None) -> str:
        is_ticked = _is_tick(options[at], cell) if at in boxes else comparable(cell) not in NO
        return options[at] + TICK if is_ticked else ""

    pieces = (map_distinct(batch[str(at)], partial(piece, at), pa.string()) for at in options)
    ticked = pc.utf8_rtrim(pc.binary_join_element_wise(*pieces, ""), TICK)
    return pc.if_else(pc.equal(ticked, ""), None, ticked)
