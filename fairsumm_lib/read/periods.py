"""The periods of `--trend`: by the posts' times, or by a column of waves."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import product
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.read.columns.times import read_time
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.posts import Rows
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.spelling import canonical

MOST_PERIODS = 400
# Posts never reach a period's very ends. It is incomplete if they leave out this share of it.
_UNCOVERED = 0.2


class Periods(NamedTuple):
    labels: list[str]
    # Each row's place among them, or the next one if it has no period.
    of_row: Array
    # The places of those that the input covers only in part.
    incomplete: list[int]
    # Otherwise they come as the input first has them.
    is_sorted: bool = True


def periods_of(rows: Rows, trend: str, zone: str | None, scope: Scope) -> Periods:
    if (waves := rows.period).null_count < len(waves):
        return _by_column(waves.fill_null(""), trend)
    return _by_time(rows.time, trend, ZoneInfo(zone) if zone else UTC, scope)


def _by_column(cells: pa.Array, name: str) -> Periods:
    encoded = pc.dictionary_encode(cells)
    spellings = encoded.dictionary.to_pylist()
    labels = {canonical(each): each for each in reversed(spellings) if each}
    keys = list(dict.fromkeys(canonical(each) for each in spellings if each))
    _refuse_many(len(keys), f"The column {shown(name)} has", "Name a column of waves")
    if ranks := _ranks([labels[key] for key in keys]):
        keys = [key for _, key in sorted(zip(ranks, keys, strict=True))]
    places = {key: at for at, key in enumerate(keys)}
    of_spelling = np.array([places.get(canonical(each), len(keys)) for each in spellings])
    of_row = of_spelling[encoded.indices.to_numpy()]
    return Periods([labels[key] for key in keys], of_row, [], bool(ranks))


def _ranks(names: list[str]) -> list[Any]:
    """Dates and months go by time, and names that differ only in their numbers by those, a year
    first. Empty if the names do not show their order."""
    orders = set()
    for order, day in product(("dmy", "mdy"), ("", "1 ")):
        with suppress(ValueError):
            if not any(map(str.isdecimal, names)):
                times = [read_time(day + name, order) for name in names]
                orders.add(tuple(map(sorted(times).index, times)))
    if orders or len({re.sub(r"\d+", "0", canonical(name)) for name in names}) > 1:
        return list(orders.pop()) if len(orders) == 1 else []
    return [[int(n) for n in sorted(re.findall(r"\d+", name), key=_is_no_year)] for name in names]


def _is_no_year(number: str) -> bool:
    return len(number) != 4


def _by_time(times: pa.Array, unit: str, zone: tzinfo, scope: Scope) -> Periods:
    """A period in which nobody wrote is there too."""
    if times.null_count == len(times):
        return Periods([], np.zeros(len(times), int), [])
    first, last = (each.as_py().replace(tzinfo=UTC) for each in pc.min_max(times).values())
    days = [_start(first.astimezone(zone).date(), unit)]
    while (ends := datetime.combine(days[-1], time(), zone)) <= last:
        days.append(_next(days[-1], unit))
        _refuse_many(len(days) - 1, f"--trend {unit} gives", "Take a longer unit or --since")
    starts = [*(datetime.combine(day, time(), zone) for day in days[:-1]), ends]
    micros = times.cast(pa.int64()).fill_null(2**62).to_numpy()
    of_row = (
        np.searchsorted([int(each.timestamp() * 10**6) for each in starts], micros, "right") - 1
    )

    # A date without a time stands for its whole day.
    if first.astimezone(zone).time() == last.astimezone(zone).time() == time():
        last += timedelta(days=1)
    gaps = [
        (0, (scope.since or first) - starts[0], bool(scope.since)),
        (len(starts) - 2, starts[-1] - (scope.until or last), bool(scope.until)),
    ]
    incomplete = {
        at
        for at, gap, is_exact in gaps
        if gap > (starts[at + 1] - starts[at]) * _UNCOVERED * (not is_exact)
    }
    return Periods([_label(day, unit) for day in days[:-1]], of_row, sorted(incomplete))


def _start(day: date, unit: str) -> date:
    if unit in ("day", "week"):
        return day - timedelta(days=day.weekday() * (unit == "week"))
    return day.replace(month=day.month - (day.month - 1) % 3 * (unit == "quarter"), day=1)


def _next(start: date, unit: str) -> date:
    days = {"day": 1, "week": 7, "month": 31, "quarter": 92}[unit]
    return _start(start + timedelta(days=days), unit)


def _label(start: date, unit: str) -> str:
    """A week goes by its Monday."""
    if unit == "quarter":
        return f"{start.year}-Q{(start.month + 2) // 3}"
    return f"{start:%Y-%m}" if unit == "month" else start.isoformat()


def _refuse_many(count: int, what: str, fix: str) -> None:
    if count > MOST_PERIODS:
        raise InputError(f"{what} more than {MOST_PERIODS} periods. {fix}.")
