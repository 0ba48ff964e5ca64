"""From any source to tables of posts, with an account of every row."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.notices import Notice, noticed
from fairsumm_lib.read.cells import TICK, VECTOR, is_blank, trimmed, trimmed_or_null
from fairsumm_lib.read.columns.choose import Columns, choose_columns, named_groups
from fairsumm_lib.read.columns.multi import splitter_of
from fairsumm_lib.read.columns.names import question_of
from fairsumm_lib.read.columns.non_answers import are_dropped
from fairsumm_lib.read.columns.typed_columns import (
    TIME,
    ScoreColumn,
    TimeColumn,
    TypedColumn,
    WeightColumn,
)
from fairsumm_lib.read.columns.vectors import VectorColumn
from fairsumm_lib.read.files import limits
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.grid import Grid, empty_grid, usable, with_fault
from fairsumm_lib.read.markup import visible
from fairsumm_lib.read.opening import open_table
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.tables import shards
from fairsumm_lib.tables.hashing import hash_strings

if TYPE_CHECKING:
    import pandas as pd

_TEXT = pa.string()
_KEPT = {
    "row": pa.int64(),
    "id": _TEXT,
    "text": _TEXT,
    "original": _TEXT,
    "time": TIME,
    "author": _TEXT,
    "part": _TEXT,
    "period": _TEXT,
    "score": pa.float64(),
    "weight": pa.float64(),
    "no_quote": pa.bool_(),
}
_DROPPED = {
    "row": pa.int64(),
    "reason": _TEXT,
    "id": _TEXT,
    "part": _TEXT,
    "text": _TEXT,
    "phrase": _TEXT,
    "time": TIME,
}
# Rows whose cells are not those of the columns.
_NO_CELLS = pa.array(["blank_row", "repeated_header", "malformed"])
# What Reddit and survey tools put for an author whom they cannot name. These are not one person.
_NOBODY = pa.array(["", "[deleted]", "anonymous", "Anonymous"])
# Rows of people who were asked and said nothing, who count toward their group's answer rate.
UNANSWERED = pa.array(["empty_text", "non_answer"])


@dataclass(frozen=True)
class Records:
    """A run of a source's rows, each of them either in `table` or in `dropped`."""

    # row, id, text (as a reader would see it), original (where that differs), time, author, part,
    # period, score, weight, no_quote, group_0, group_1..., and with --embeddings, embedding.
    table: pa.Table
    # row, reason, id, part and text; time and group_0... for `empty_text` and `non_answer`; and
    # phrase, which is a text that says nothing, and the only kind that is stored of a dropped row.
    dropped: pa.Table
    # The names of group_0, group_1...
    attributes: list[str]
    # The columns that could hold the groups, when no one of them is obvious.
    group_candidates: list[str]
    # They come with a source's last run, as some are counts over all rows.
    notices: list[Notice]
    # For each attribute, whether its cells hold several values, joined by `cells.TICK`.
    multi: list[bool] = field(default_factory=list)
    # What the writers were asked, where the file says so: for the text, and for each attribute.
    question: str | None = None
    wordings: list[str | None] = field(default_factory=list)
    # Keys that the settings name and this JSON file lacks. If every file does, it is a slip.
    absent: list[str] = field(default_factory=list)
    # The names of breakdown_0, breakdown_1..., each with what the writers were asked.
    breakdowns: dict[str, str | None] = field(default_factory=dict)


def read_records(
    source: "Source | pd.DataFrame",
    settings: ReadSettings,
    *,
    optional_groups: bool = False,
    skip_bad_rows: bool = False,
) -> Iterator[Records]:
    """Stream a file or DataFrame as one or more runs of at most SHARD_ROWS rows.

    With `optional_groups`, a --group column that the source lacks is null instead of an error.
    With `skip_bad_rows`, an unreadable time, score or weight drops its row instead of being one.
    """
    opened = open_table(source, settings)
    grid = opened.grid
    if not any(opened.sample):
        yield from _without_posts(grid, settings)
        return
    columns = choose_columns(grid, opened.sample, opened.own, settings, optional_groups)
    reader = _Reader(grid, columns, settings, skip_bad_rows)
    for batch, is_last in _shards(grid.read(columns.positions)):
        records = replace(reader.records(batch), absent=opened.absent)
        if is_last:
            rounded = noticed("reading", _rounded_ids(records.table["id"]))
            records = replace(records, notices=reader.notices() + rounded)
        yield records


def _shards(batches: Iterator[pa.Table]) -> Iterator[tuple[pa.Table, bool]]:
    """The same cuts for every format, and whether each piece is the last."""
    held = None
    for batch in batches:
        held = batch if held is None else pa.concat_tables([held, batch])
        while held.num_rows > (rows := _room(held)):
            yield held.slice(0, rows), False
            held = held.slice(rows)
    if held is not None:
        yield held, True


def _room(table: pa.Table) -> int:
    """How many of the first rows fit into a shard."""
    head = table.slice(0, shards.SHARD_ROWS)
    if head.nbytes <= shards.SHARD_BYTES:
        return shards.SHARD_ROWS
    texts = (values for values in head.columns if pa.types.is_string(values.type))
    sizes = sum(
        pc.binary_length(values).fill_null(0).to_numpy().astype(np.int64) for values in texts
    )
    fitting = int(np.searchsorted(np.cumsum(sizes), shards.SHARD_BYTES))
    return max(1, fitting) if fitting < head.num_rows else shards.SHARD_ROWS


class _Reader:
    """Turns the batches of one table into records, and keeps what spans its batches."""

    def __init__(self, grid: Grid, columns: Columns, settings: ReadSettings, skip: bool) -> None:
        self.grid, self.columns, at = grid, columns, columns.single
        self.settings = settings
        self.question = question_of(grid, at["text"])
        if not self.question and grid.has_header and (settings.text or "").isdecimal():
            # A number would head the summary otherwise.
            self.question = grid.columns[at["text"]] or None
        self.answers: set[int] = set()
        self.typed: list[TypedColumn] = []
        if "time" in at:
            self.typed.append(TimeColumn(grid, at["time"], skip, settings))
        numbers = (("scores", ScoreColumn), ("weight", WeightColumn))
        self.typed += [kind(grid, at[role], skip) for role, kind in numbers if role in at]
        self.vectors = VectorColumn(grid, at["embeddings"]) if "embeddings" in at else None
        self.splitters = {
            group.position: splitter_of(grid, group.position)
            for group in (*columns.groups, *columns.breakdowns)
            if group.is_multi and group.position is not None and group.position not in grid.multi
        }

    def records(self, batch: pa.Table) -> Records:
        groups = self.columns.groups
        for each in self.columns.filters:
            batch = each.applied(batch)
        batch = self._with_text(batch)
        if self.columns.answer:
            batch = with_fault(batch, self._are_further_codes(batch), "further_code")
        for typed in self.typed:
            is_needed = pc.or_(pc.is_null(batch["fault"]), pc.is_in(batch["fault"], UNANSWERED))
            batch = typed.added_to(batch, is_needed)
        batch = self._with_labels(batch)
        kept = usable(batch)
        if self.vectors:
            kept = kept.append_column("embedding", self.vectors.read(kept))
        return Records(
            _table(kept, len(groups), bool(self.vectors)),
            _dropped(batch, len(groups)),
            [group.name for group in groups],
            self.columns.group_candidates,
            [],
            [group.is_multi for group in groups],
            self.question,
            [None if g.position is None else question_of(self.grid, g.position) for g in groups],
            breakdowns={
                each.name: question_of(self.grid, each.position or 0)
                for each in self.columns.breakdowns
            },
        )

    def notices(self) -> list[Notice]:
        filters = *self.columns.filters, *self.columns.withholding
        counts = [n for each in filters for n in each.notices()]
        counts += [n for typed in self.typed for n in typed.notices()]
        return noticed("reading", self.grid.notices() + self.columns.notices) + counts

    def _with_text(self, batch: pa.Table) -> pa.Table:
        raw = batch[str(self.columns.single["text"])]
        _check_lengths(batch, raw, self.grid.name)
        text, original = visible(raw, self.grid)
        batch = batch.append_column("text", text).append_column("original", original)
        batch = with_fault(batch, is_blank(text), "empty_text")
        is_phrase = pc.and_(are_dropped(text, self.settings), pc.is_null(batch["fault"]))
        batch = batch.append_column("phrase", pc.if_else(is_phrase, text, None))
        return with_fault(batch, is_phrase, "non_answer")

    def _are_further_codes(self, batch: pa.Table) -> pa.Array:
        id, *others = (batch[str(at)].fill_null("") for at in self.columns.answer)
        keys = hash_strings(pc.binary_join_element_wise(id, *others, "\0")).tolist()
        is_counted = pc.and_(pc.is_null(batch["fault"]), pc.not_equal(id, "")).to_numpy()
        is_further = np.zeros(len(keys), bool)
        for at in np.flatnonzero(is_counted):
            is_further[at] = keys[at] in self.answers
            self.answers.add(keys[at])
        return pa.array(is_further)

    def _with_labels(self, batch: pa.Table) -> pa.Table:
        single, is_shown = self.columns.single, pa.repeat(True, len(batch))
        for each in self.columns.withholding:
            is_shown = pc.and_(is_shown, each.rejected(batch))
        batch = batch.append_column("no_quote", pc.invert(is_shown))
        if "id" in single:
            batch = batch.append_column("id", trimmed_or_null(batch[str(single["id"])]))
        if "author" in single:
            names = trimmed(batch[str(single["author"])])
            batch = batch.append_column("author", pc.if_else(pc.is_in(names, _NOBODY), None, names))
        if "by" in single:
            parts = trimmed(batch[str(single["by"])])
            is_multi = single["by"] in self.grid.multi
            parts = pc.replace_substring(parts, TICK, ", ") if is_multi else parts
            batch = batch.append_column("part", parts)
        if "trend" in single:
            batch = batch.append_column(
                "period", trimmed(batch[str(single["trend"])].fill_null(""))
            )
        for kind, own in (("group", self.columns.groups), ("breakdown", self.columns.breakdowns)):
            for number, group in enumerate(own):
                if (at := group.position) is not None:
                    cells = batch[str(at)]
                    cells = self.splitters[at].split(cells) if at in self.splitters else cells
                    batch = batch.append_column(f"{kind}_{number}", cells)
        return batch


def _shaped(rows: pa.Table, fields: dict[str, pa.DataType]) -> pa.Table:
    """These fields of the rows, null where there is no such column."""
    present = set(rows.column_names)
    arrays = [rows[n] if n in present else pa.nulls(len(rows), kind) for n, kind in fields.items()]
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields))


def _groups(count: int) -> dict[str, pa.DataType]:
    return {f"group_{number}": _TEXT for number in range(count)}


def _table(kept: pa.Table, groups: int, has_vectors: bool) -> pa.Table:
    labels = _groups(groups) | {n: _TEXT for n in kept.column_names if n.startswith("breakdown_")}
    return _shaped(kept, _KEPT | labels | ({"embedding": VECTOR} if has_vectors else {}))


def _dropped(batch: pa.Table, groups: int) -> pa.Table:
    rows = batch.filter(pc.is_valid(batch["fault"]))
    table = _shaped(rows.append_column("reason", rows["fault"]), _DROPPED | _groups(groups))
    is_known = dict.fromkeys(["time", *_groups(groups)], pc.is_in(table["reason"], UNANSWERED))
    is_known["id"] = is_known["part"] = pc.invert(pc.is_in(table["reason"], _NO_CELLS))
    is_known["text"] = pc.invert(is_blank(table["text"]))
    for name, mask in is_known.items():
        at = table.column_names.index(name)
        table = table.set_column(at, name, pc.if_else(mask, table[name], None))
    return table


def _check_lengths(batch: pa.Table, texts: pa.Array, name: str) -> None:
    # Bytes are quicker to count, and never fewer than characters.
    if (pc.max(pc.binary_length(texts)).as_py() or 0) > limits.TEXT_CHARACTERS:
        lengths = pc.utf8_length(texts)
        is_long = pc.and_(pc.greater(lengths, limits.TEXT_CHARACTERS), pc.is_null(batch["fault"]))
        if (at := pc.index(is_long, True).as_py()) >= 0:
            raise limits.too_long(name, batch["row"][at].as_py(), lengths[at].as_py())


def _rounded_ids(ids: pa.Array) -> list[str]:
    if not pc.any(pc.match_substring_regex(ids, r"^\d[.,]\d+[eE]\+\d\d$")).as_py():
        return []
    return [
        "Some ids look like 1.2E+17: a spreadsheet has rounded them. "
        "Export them as text, or choose another column with --id."
    ]


def _without_posts(grid: Grid, settings: ReadSettings) -> Iterator[Records]:
    """An empty file may be one of many, so its columns are not checked."""
    groups = named_groups(empty_grid(grid.name), settings, optional=True)
    names = [group.name for group in groups] or [n for n in grid.columns if n.lower() == "group"][
        :1
    ]
    multi = [group.is_multi for group in groups] or [False] * len(names)
    nothing = pa.table({"row": pa.nulls(0, pa.int64()), "fault": pa.nulls(0, _TEXT)})
    table = _table(nothing, len(names), bool(settings.embeddings))
    for batch, is_last in list(_shards(grid.read([]))) or [(nothing, True)]:
        is_private = pc.any(pc.equal(batch["fault"], "private")).as_py()
        empty = [] if is_private else [f"There are no rows of data in {grid.name}."]
        notices = noticed("reading", grid.notices() + empty) if is_last else []
        dropped = _dropped(batch, len(names))
        yield Records(table, dropped, names, [], notices, multi, None, [None] * len(names))
