"""Files that were read become one set of posts, with every row accounted for."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.ingest.duplicates import find_copies
from fairsumm_lib.ingest.scope import Scope
from fairsumm_lib.labels.values import canonical
from fairsumm_lib.tables.arrays import Array, column, run_starts
from fairsumm_lib.tables.hashing import to_hex
from fairsumm_lib.tables.shards import SHARD_ROWS, Keep, Output, Shard, Workspace, cut_like
from fairsumm_lib.text.words import Words

_ALIGNED = ("posts", "groups", "fingerprints")
_TABLES = (*_ALIGNED, "words", "vocabulary")
BLANK = "(blank)"
Shards = dict[str, Shard]


def ingest(*pieces: Output, settings: Scope, space: Workspace) -> Output:
    """The tables of `pieces.read` for the rows in scope, and `copies`, which links duplicates.

    If no row is in scope, there is only the table `dropped`.
    """
    scope, duplicates = settings, settings.duplicates
    shards = [
        dict(zip(_TABLES, row, strict=True))
        for piece in pieces
        if "posts" in piece.tables
        for row in zip(*(piece[name] for name in _TABLES), strict=True)
    ]
    facts = _agreed_facts(pieces)
    scoped = space.map(partial(_in_scope, scope, space.keep), _batches(shards))
    unread = pa.concat_tables(piece.whole("dropped") for piece in pieces)
    unread = unread.filter(scope.owns(unread)).drop_columns("part")
    dropped = [space.keep(unread.combine_chunks()), *(gone for _, gone, _ in scoped)]
    reasons = sum((counts for _, _, counts in scoped), count_reasons(unread))
    facts["dropped"] = dict(sorted(reasons.items()))
    kept = [tables for tables, _, _ in scoped if tables]
    if not kept:
        return Output({"dropped": dropped}, facts)

    tables = {name: [shard[name] for shard in kept] for name in _TABLES}
    clashing = _clashing_ids(Output(tables))
    if len(clashing):
        rename = partial(_with_unique_ids, clashing, space.keep)
        tables["posts"] = space.map(rename, tables["posts"], tables["fingerprints"])
        facts["notices"].append(
            f"{len(clashing):,} ids stand for more than one text, so each of their posts got a "
            "suffix after '~'. Name a better column with --id if there is one."
        )
    copies = find_copies(Output(tables), duplicates, space.map)
    tables["copies"] = cut_like(copies, tables["posts"], space.keep)
    rows = copies.num_rows + reasons.total()
    return Output(
        {**tables, "dropped": dropped},
        {
            **facts,
            "rows": rows,
            "duplicates": duplicates,
            "part": BLANK if scope.part == "" else scope.part,
        },
    )


def count_reasons(dropped: pa.Table) -> Counter[str]:
    counts = pc.value_counts(dropped["reason"]).to_pylist()
    return Counter({entry["values"]: entry["counts"] for entry in counts})


def _agreed_facts(pieces: Sequence[Output]) -> dict[str, Any]:
    filled = [piece.facts for piece in pieces if "posts" in piece.tables] or [pieces[0].facts]
    for facts in filled[1:]:
        if [*map(canonical, facts["attributes"])] != [*map(canonical, filled[0]["attributes"])]:
            raise InputError(
                f"{filled[0]['file']} and {facts['file']} do not have the same group column. "
                "Name one that all files have with --group."
            )
    notices = [notice for piece in pieces for notice in piece.facts["notices"]]
    return {
        **{name: value for name, value in filled[0].items() if name != "file"},
        "notices": list(dict.fromkeys(notices)),
    }


def _batches(shards: list[Shards]) -> list[list[Shards]]:
    """Small files share a shard, so that thousands of them cost no more than one large file."""
    batches: list[list[Shards]] = []
    room = 0
    for shard in shards:
        if shard["posts"].rows > room:
            batches.append([])
            room = SHARD_ROWS
        batches[-1].append(shard)
        room -= shard["posts"].rows
    return batches


def _in_scope(scope: Scope, keep: Keep, batch: list[Shards]) -> tuple[Shards, Shard, Counter[str]]:
    """The batch's rows that are in scope as one shard of each table, and those it drops."""
    table = pa.concat_tables(s["posts"].load("file", "row", "time", "part") for s in batch)
    owned, reasons = scope.owns(table), scope.reasons(table)
    in_time = reasons.is_null().to_numpy(zero_copy_only=False)
    dropped = table.select(["file", "row"]).append_column("reason", reasons)
    dropped = dropped.filter(owned & ~in_time).combine_chunks()
    rows = np.flatnonzero(owned & in_time)
    kept: Shards = {}
    if len(batch) == 1 and len(rows) == table.num_rows:
        kept = batch[0]
    elif len(rows):
        tables = {n: pa.concat_tables(s[n].load() for s in batch).take(rows) for n in _ALIGNED}
        words = [Words.from_tables(s["words"].load(), s["vocabulary"].load()) for s in batch]
        tables |= Words.concat(words).take(rows).to_tables()
        kept = {name: keep(table) for name, table in tables.items()}
    return kept, keep(dropped), count_reasons(dropped)


def _clashing_ids(posts: Output) -> Array:
    """Hashes of the ids that stand for more than one text."""
    table = posts.whole("fingerprints", "id", "exact")
    order = np.argsort(column(table, "id"))
    ids, exact = column(table, "id")[order], column(table, "exact")[order]
    return np.unique(ids[~run_starts(ids) & run_starts(exact)])


def _with_unique_ids(clashing: Array, keep: Keep, posts: Shard, fingerprints: Shard) -> Shard:
    table, marks = posts.load(), fingerprints.load("id", "exact")
    suffix = pc.utf8_slice_codeunits(to_hex(column(marks, "exact")), 0, 8)
    longer = pc.binary_join_element_wise(table["id"], suffix, "~")
    ids = pc.if_else(np.isin(column(marks, "id"), clashing), longer, table["id"])
    return keep(table.set_column(table.column_names.index("id"), "id", ids))
