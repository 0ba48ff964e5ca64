"""From any source to tables of posts, with an account of every row."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.reading.cells import is_blank, trimmed, trimmed_or_null
from fairsumm_lib.reading.columns.choose import Columns, choose_columns, mentioned
from fairsumm_lib.reading.columns.typed_columns import TIME, TimeColumn, read_scores
from fairsumm_lib.reading.files import limits
from fairsumm_lib.reading.files.streams import Source
from fairsumm_lib.reading.formats.columnar import read_frame
from fairsumm_lib.reading.formats.detect import open_grid
from fairsumm_lib.reading.grid import Grid, usable, with_fault
from fairsumm_lib.reading.join import joined, key_names
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.tables import shards

if TYPE_CHECKING:
    import pandas as pd

_TEXT = pa.string()
_FIELDS = {
    "row": pa.int64(),
    "id": _TEXT,
    "text": _TEXT,
    "time": TIME,
    "author": _TEXT,
    "part": _TEXT,
    "score": pa.float64(),
}


@dataclass(frozen=True)
class Records:
    """A run of a source's rows, each of them either in `table` or in `dropped`.

    `table` has row, id, text, time, author, part, score, and group_0, group_1... for the
    `attributes`. `dropped` has row, reason, part and text. `group_candidates` lists the columns
    that could hold the groups when no one of them is obvious. A source's notices come with its
    last run, as some are counts over all rows.
    """

    table: pa.Table
    dropped: pa.Table
    attributes: list[str]
    group_candidates: list[str]
    notices: list[str]


def read_records(
    source: "Source | pd.DataFrame", settings: ReadSettings, *, optional_groups: bool = False
) -> Iterator[Records]:
    """Stream a file or DataFrame as one or more runs of at most SHARD_ROWS rows.

    With `optional_groups`, a --group column that the source lacks is null instead of an error.
    """
    wanted = mentioned(settings)
    keys = [key_names(settings.on)[0]] if settings.join else []
    grid = (
        open_grid(source, settings, wanted + keys)
        if isinstance(source, Source)
        else read_frame(source)
    )
    sample, own = grid.sample(), len(grid.columns)
    if not any(sample):
        yield from _without_posts(grid, settings)
        return
    if settings.join:
        grid = joined(grid, settings, wanted)
        sample = grid.sample()
    columns = choose_columns(grid, sample, own, settings, optional_groups)
    at = columns.single.get("time")
    times = None if at is None else TimeColumn(grid, at, settings.date_order)
    for batch, is_last in _shards(grid.read(columns.positions)):
        records = _records(batch, grid, columns, times)
        if is_last:
            unmet = [notice for each in columns.filters for notice in each.notices()]
            rounded = _rounded_ids(records.table["id"])
            records = replace(records, notices=grid.notices() + columns.notices + unmet + rounded)
        yield records


def _shards(batches: Iterator[pa.Table]) -> Iterator[tuple[pa.Table, bool]]:
    """The same cuts for every format, and whether each piece is the last."""
    held = None
    for batch in batches:
        held = batch if held is None else pa.concat_tables([held, batch])
        while held.num_rows > shards.SHARD_ROWS:
            yield held.slice(0, shards.SHARD_ROWS), False
            held = held.slice(shards.SHARD_ROWS)
    if held is not None:
        yield held, True


def _records(batch: pa.Table, grid: Grid, columns: Columns, times: TimeColumn | None) -> Records:
    single = {role: str(position) for role, position in columns.single.items()}
    for each in columns.filters:
        batch = with_fault(batch, each.rejects(batch), "filtered")
    batch = with_fault(batch, is_blank(batch[single["text"]]), "empty_text")
    kept = usable(batch)
    _check_lengths(kept, single["text"], grid.name)
    values = {"row": kept["row"], "text": kept[single["text"]]}
    values |= {r: trimmed_or_null(kept[single[r]]) for r in ("id", "author") if r in single}
    if "by" in single:
        values["part"] = trimmed(kept[single["by"]])
    if times:
        values["time"] = times.read(kept)
    if "scores" in single:
        values["score"] = read_scores(grid, kept, columns.single["scores"])
    values |= {f"group_{n}": kept[str(at)] for n, at in enumerate(columns.groups) if at is not None}
    return Records(
        _table(values, len(columns.groups)),
        _dropped(batch, single.get("by"), single["text"]),
        columns.attributes,
        columns.group_candidates,
        [],
    )


def _table(values: dict[str, pa.Array], groups: int) -> pa.Table:
    schema = pa.schema(_FIELDS | {f"group_{n}": _TEXT for n in range(groups)})
    count = len(values.get("row", ()))
    arrays = [values[f.name] if f.name in values else pa.nulls(count, f.type) for f in schema]
    return pa.Table.from_arrays(arrays, schema=schema)


def _dropped(batch: pa.Table, by: str | None, text: str | None) -> pa.Table:
    rows = batch.filter(pc.is_valid(batch["fault"]))
    reasons, unknown = rows["fault"], pa.nulls(rows.num_rows, _TEXT)
    has_cells = pc.or_(pc.equal(reasons, "filtered"), pc.equal(reasons, "empty_text"))
    return pa.table(
        {
            "row": rows["row"],
            "reason": reasons,
            "part": pc.if_else(has_cells, trimmed(rows[by]), unknown) if by else unknown,
            "text": pc.if_else(is_blank(rows[text]), unknown, rows[text]) if text else unknown,
        }
    )


def _check_lengths(kept: pa.Table, text: str, name: str) -> None:
    # Bytes are quicker to count, and never fewer than characters.
    if (pc.max(pc.binary_length(kept[text])).as_py() or 0) > limits.TEXT_CHARACTERS:
        lengths = pc.utf8_length(kept[text])
        at = pc.index(pc.greater(lengths, limits.TEXT_CHARACTERS), True).as_py()
        if at >= 0:
            raise limits.too_long(name, kept["row"][at].as_py(), lengths[at].as_py())


def _rounded_ids(ids: pa.Array) -> list[str]:
    if not pc.any(pc.match_substring_regex(ids, r"^\d[.,]\d+[eE]\+\d\d$")).as_py():
        return []
    return [
        "Some ids look like 1.2E+17: a spreadsheet has rounded them. "
        "Export them as text, or choose another column with --id."
    ]


def _without_posts(grid: Grid, settings: ReadSettings) -> Iterator[Records]:
    """An empty file may be one of many, so its columns are not checked."""
    attributes = list(settings.group) or [n for n in grid.columns if n.lower() == "group"][:1]
    table = _table({}, len(attributes))
    nothing = pa.table({"row": pa.nulls(0, pa.int64()), "fault": pa.nulls(0, _TEXT)})
    for batch, is_last in list(_shards(grid.read([]))) or [(nothing, True)]:
        notices = [*grid.notices(), f"There are no rows of data in {grid.name}."] if is_last else []
        yield Records(table, _dropped(batch, None, None), attributes, [], notices)
