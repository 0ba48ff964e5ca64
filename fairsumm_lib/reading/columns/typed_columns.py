"""Columns of times and of scores, from their text."""

import math
import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.reading.cells import is_missing, map_distinct, trimmed, trimmed_or_null
from fairsumm_lib.reading.columns.names import label
from fairsumm_lib.reading.columns.times import AmbiguousDate, evident_order, read_time
from fairsumm_lib.reading.grid import Grid, usable

TIME = pa.timestamp("us", "UTC")


class _Unreadable(ValueError):
    """Its message completes a sentence about a cell."""


def _converted(
    grid: Grid, batch: pa.Table, position: int, convert: Callable[[str], Any], kind: pa.DataType
) -> pa.Array:
    values = trimmed(batch[str(position)])

    def cell(value: str) -> Any:
        try:
            return None if is_missing(value) else convert(value)
        except _Unreadable as fault:
            row = batch["row"][pc.index(values, value).as_py()]
            raise InputError(
                f"Row {row} of {grid.name} has {shown(value)} in the column "
                f"{shown(label(grid.columns, position))}, {fault}"
            ) from None

    return map_distinct(values, cell, kind)


class TimeColumn:
    """Reads one column's times, with one order of day and month for the whole file."""

    def __init__(self, grid: Grid, position: int, order: str | None) -> None:
        self.grid, self.position, self.order = grid, position, order
        self.has_order = order is not None

    def read(self, batch: pa.Table) -> pa.Array:
        values = trimmed_or_null(batch[str(self.position)])
        quick = _iso_times(values) or _epoch_times(values)
        return quick or _converted(self.grid, batch, self.position, self._time, TIME)

    def _time(self, value: str) -> datetime:
        try:
            if not self.has_order and re.search(r"\b\d\d?[/.-] ?\d\d?[/.-] ?\d\d", value):
                self.order, self.has_order = self._order_in_file(), True
            return read_time(value, self.order)
        except InputError:
            raise
        except AmbiguousDate:
            raise _Unreadable(
                "where day and month could be either way round. "
                "Give --date-order dmy or --date-order mdy."
            ) from None
        except ValueError:
            as_ordered = f" in the order {self.order} (see --date-order)" if self.order else ""
            raise _Unreadable(
                f"which is not a time{as_ordered}. Write it like 2025-03-01T14:30+01:00, "
                "or choose another column with --time."
            ) from None

    def _order_in_file(self) -> str | None:
        examples: dict[str, str] = {}
        for batch in self.grid.read([self.position]):
            dates = pc.replace_substring_regex(usable(batch)[str(self.position)], r"\d+:[\d:]+", "")
            for value in pc.unique(trimmed(dates)).to_pylist():
                if order := evident_order(value):
                    examples.setdefault(order, value)
        if len(examples) > 1:
            raise InputError(
                f"{self.grid.name} has dates with the day first, {shown(examples['dmy'])}, and "
                f"with the month first, {shown(examples['mdy'])}. No --date-order fits both: "
                "write them one way."
            )
        return next(iter(examples), None)


def _iso_times(values: pa.Array) -> pa.Array:
    for kind in (TIME, pa.timestamp("us"), pa.timestamp("ns", "UTC"), pa.timestamp("ns")):
        try:
            # A failing cast is slow, so it is first tried on a few values.
            values[:20].cast(kind)
            return values.cast(kind).cast(TIME, safe=False)
        except pa.ArrowInvalid:
            continue
    return None


def _epoch_times(values: pa.Array) -> pa.Array:
    for digits, microseconds in ((10, 10**6), (13, 10**3)):
        if pc.all(pc.match_substring_regex(values, rf"^[1-9]\d{{{digits - 1}}}$")).as_py():
            return pc.multiply(values.cast(pa.int64()), microseconds).cast(TIME)
    return None


def read_scores(grid: Grid, batch: pa.Table, position: int) -> pa.Array:
    values = trimmed_or_null(batch[str(position)])
    try:
        scores = values.cast(pa.float64())
        if pc.all(pc.is_finite(scores), min_count=0).as_py():
            return scores
    except pa.ArrowInvalid:
        pass
    has_decimal_commas = pc.any(
        pc.match_substring_regex(values, r",(\d\d?|\d{4,}) ?%?$|^-?0,|\.\d{3},")
    ).as_py()
    convert = partial(_score, has_decimal_commas=bool(has_decimal_commas))
    return _converted(grid, batch, position, convert, pa.float64())


def _score(value: str, has_decimal_commas: bool) -> float:
    text = re.sub(r"[\s'’]", "", value).replace("−", "-").removesuffix("%")
    if has_decimal_commas:
        text = re.sub(r"\.(?=\d{3}(\D|$))", "", text).replace(",", ".")
    elif re.fullmatch(r"[-+]?\d{1,3},\d{3}", text):
        raise _Unreadable(
            "where the comma could mark decimals or thousands. "
            "Write the numbers for --scores with a decimal point and nothing between thousands."
        )
    try:
        score = float(re.sub(r",(?=\d{3}(\D|$))", "", text))
    except ValueError:
        score = math.nan
    if not math.isfinite(score):
        raise _Unreadable("which is not a number. --scores needs a column of numbers.")
    return score / 100 if value.endswith("%") else score
