"""Files that were read become one set of posts, with every row accounted for."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.notices import Notice, noticed
from fairsumm_lib.phrases import counted, shown
from fairsumm_lib.read.cells import value_counts
from fairsumm_lib.read.duplicates.grouping import find_copies
from fairsumm_lib.read.duplicates.ids import with_unique_ids
from fairsumm_lib.read.ingest import boilerplate
from fairsumm_lib.read.ingest.scope import Scope, nothing_left
from fairsumm_lib.read.posts import (
    Content,
    Dropped,
    File,
    Fingerprints,
    GroupValues,
    Posts,
    Rows,
    Texts,
    Vocabulary,
    WordIds,
)
from fairsumm_lib.read.records import UNANSWERED
from fairsumm_lib.read.remarks import on_non_answers, on_private
from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.shards import SHARD_BYTES, SHARD_ROWS, Keep, Workspace
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.text.words import Words

# About as many words as fill a shard's bytes.
_SHARD_WORDS = SHARD_BYTES // 8
# The last shard's files are joined in runs of 1, 4, 16... so each is stored again only a few times.
_FILES_AT_A_TIME = 4
# A file that fills this much of a shard stays one: to join it would store it a second time.
_FILL_TO_STAY_APART = 0.1


class _Slice(NamedTuple):
    """The same rows of each table of a file."""

    rows: Rows
    texts: Texts
    groups: GroupValues
    fingerprints: Fingerprints
    words: WordIds
    vocabulary: Vocabulary

    @staticmethod
    def joined(slices: Sequence["_Slice"]) -> "_Slice":
        return _Slice(*(tables[0].joined(tables) for tables in zip(*slices, strict=True)))


def ingest(files: Sequence[File], scope: Scope, space: Workspace) -> Posts:
    """The rows in scope, with their copies linked. Raises `NoPosts` if there are none."""
    model = model_file(files)
    scoped = space.map(partial(_in_scope, scope, space.keep), _batches(files))
    unread = pa.concat_tables([file.dropped.load() for file in files], promote_options="default")
    unread = _in_range_first(unread.filter(scope.owns(unread)), scope)
    dropped = [
        Dropped.of(unread.select(["file", "row", "reason"]), space.keep),
        *(gone for _, gone, _ in scoped),
    ]
    reasons = dict(sorted(sum((n for _, _, n in scoped), _count_reasons(unread)).items()))
    if not (slices := [kept for kept, _, _ in scoped if kept]):
        raise nothing_left(scope, reasons)

    kept = _Slice.joined(slices)
    rows, renamed = with_unique_ids(kept.rows, kept.fingerprints, space)
    hashes, links, copy_ranks = find_copies(
        rows, kept.fingerprints, kept.words, kept.vocabulary, scope.duplicates, space
    )
    multi = [file.layout.multi for file in files if len(file.rows)]
    asked = " ".join(filter(None, [model.layout.question, scope.part]))
    content = Content(
        kept.texts, kept.words, kept.vocabulary, hashes, links, model.has_embeddings, asked, [], []
    )
    notices = [*dict.fromkeys(notice for file in files for notice in file.notices)]
    notices += noticed("reading", renamed)
    notices += noticed("left_out", on_private(reasons.get("private", 0)))
    phrases = _count_phrases(unread.filter(scope.asked(unread)))
    notices += noticed("non_answers", on_non_answers(phrases, len(rows)))
    if lines := boilerplate.shared_lines(content, kept.fingerprints, space.map):
        content = boilerplate.without(lines, content, space)
        said = f"Most posts share {counted(len(lines), 'line')}, left out of the themes"
        notices.append(Notice("themes", f"{said}: {', '.join(map(shown, lines))}."))
    return Posts(
        content=content,
        rows=rows,
        groups=kept.groups,
        fingerprints=kept.fingerprints,
        copy_ranks=copy_ranks,
        dropped=Dropped.joined(dropped),
        reasons=reasons,
        unanswered=GroupValues.of(_unanswered(unread, scope), space.keep),
        layout=replace(model.layout, multi=[any(each) for each in zip(*multi, strict=True)]),
        unit=_unit(rows.weight) if model.layout.weighted else 1.0,
        duplicates=scope.duplicates,
        part=scope.part,
        title=scope.title,
        notices=notices,
    )


def model_file(files: Sequence[File]) -> File:
    """The first file with posts, whose group columns all the others must have too."""
    model, *others = [file for file in files if len(file.rows)] or [files[0]]
    for name in model.absent:
        if all(name in file.absent for file in others):
            raise InputError(f"No file has a column {shown(name)}. `fairsumm inspect` lists them.")
    for file in others:
        if [*map(canonical, file.layout.attributes)] != [*map(canonical, model.layout.attributes)]:
            raise InputError(
                f"{model.name} and {file.name} do not have the same group column. "
                "Name one that all files have with --group."
            )
    return model


def _in_range_first(unread: pa.Table, scope: Scope) -> pa.Table:
    """A non-answer of another period is outside the time range, like any of its rows."""
    outside = pc.if_else(pc.is_in(unread["reason"], UNANSWERED), scope.reasons(unread), None)
    reasons = pc.coalesce(outside, unread["reason"])
    return unread.set_column(unread.column_names.index("reason"), "reason", reasons)


def _unanswered(unread: pa.Table, scope: Scope) -> pa.Table:
    unread = unread.filter(pc.is_in(unread["reason"], UNANSWERED))
    groups = [name for name in unread.column_names if name.startswith("group_")]
    return unread.filter(scope.asked(unread)).select(["reason", *groups])


def _unit(weights: Array) -> float:
    """A power of ten, so that whole weights stay exact, which keeps their sum under 10¹²."""
    return 10.0 ** math.floor(12 - math.log10(len(weights) * weights.max()))


def _count_reasons(dropped: pa.Table) -> Counter[str]:
    return value_counts(dropped["reason"])


def _count_phrases(dropped: pa.Table) -> Counter[str]:
    return value_counts(pc.utf8_trim_whitespace(dropped["phrase"].drop_null()))


def _batches(files: Sequence[File]) -> list[list[_Slice]]:
    """Small files share a shard, so that thousands of them cost no more than one large file.

    A shared shard is stored anew whenever it gains a file. So the last one, which a growing folder
    would change on every run, is left as a few smaller ones that stay the same.
    """
    batches: list[list[_Slice]] = []
    room = 0.0
    for file in files:
        tables = (getattr(file, name).parts for name in _Slice._fields)
        for each in map(_Slice._make, zip(*tables, strict=True)):
            fill = max(
                len(each.rows) / SHARD_ROWS, file.words_in_post * len(each.rows) / _SHARD_WORDS
            )
            fill = 1.0 if fill >= _FILL_TO_STAY_APART else fill
            if fill > room:
                batches.append([])
                room = 1.0
            batches[-1].append(each)
            room -= fill
    last = batches.pop() if batches else []
    while last:
        size = _FILES_AT_A_TIME ** int(math.log(len(last) + 0.5, _FILES_AT_A_TIME))
        batches.append(last[:size])
        last = last[size:]
    return batches


def _in_scope(
    scope: Scope, keep: Keep, batch: list[_Slice]
) -> tuple[_Slice | None, Dropped, Counter[str]]:
    """The batch's rows that are in scope as one shard of each table, and those it drops."""
    whole = _Slice.joined(batch)
    table = whole.rows.load("file", "row", "time", "part", "passage")
    owned, reasons = scope.owns(table), scope.reasons(table)
    in_time = reasons.is_null().to_numpy(zero_copy_only=False)
    dropped = table.select(["file", "row"]).append_column("reason", reasons)
    dropped = dropped.filter(owned & ~in_time & (column(table, "passage") == 0)).combine_chunks()
    rows = np.flatnonzero(owned & in_time)
    kept = None
    if len(batch) == 1 and len(rows) == table.num_rows:
        kept = batch[0]
    elif len(rows):
        words = [Words.from_tables(each.words.load(), each.vocabulary.load()) for each in batch]
        tables = Words.concat(words).take(rows).to_tables()
        kept = _Slice._make(
            old.of(tables[name] if name in tables else old.load().take(rows), keep)
            for name, old in whole._asdict().items()
        )
    return kept, Dropped.of(dropped, keep), _count_reasons(dropped)
