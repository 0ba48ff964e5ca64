"""One file, read and tokenised. Nothing here depends on other files, so it is cached by file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.read.duplicates.fingerprints import analysed, exact_hashes
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.posts import (
    Dropped,
    File,
    Fingerprints,
    GroupValues,
    Layout,
    Rows,
    Texts,
    Vocabulary,
    WordIds,
)
from fairsumm_lib.read.records import Records, read_records
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.hashing import hash_strings, to_hex
from fairsumm_lib.tables.shards import Keep, Map, Shard, map_in_turn, stream_in_threads
from fairsumm_lib.text.courtesies import body
from fairsumm_lib.text.languages import named
from fairsumm_lib.text.sentences import paragraphs, sentences
from fairsumm_lib.text.words import split_at_spaces

if TYPE_CHECKING:
    import pandas as pd


Screen: TypeAlias = Callable[[Records], Records]


class FileSettings(ReadSettings):
    # With labels to learn from elsewhere, the input need not have the group column.
    optional_groups: bool = False
    # Drop a row whose time, score or weight cannot be read, in place of failing.
    skip_bad_rows: bool = False
    split: str | None = None
    # Whose rules split the sentences. Without it, each text's own.
    language: str | None = None


class _Share(NamedTuple):
    # The tables of the shards that one worker tokenised, by their number in the file.
    shards: dict[int, dict[str, Shard]]
    words: int
    # The file's last records, without their rows. They hold its notices.
    last: Records


def read(
    source: "Source | pd.DataFrame",
    settings: FileSettings,
    keep: Keep,
    screen: Screen | None = None,
    run: Map = map_in_turn,
    ways: int = 1,
) -> File:
    """`screen` may drop further rows before anything of them is kept.

    The work is spread over so many `ways` by `run`. Each parses the whole file, which is a tenth of
    the work and needs no knowledge of where rows begin, and tokenises its share of the shards.
    """
    name = source.name if isinstance(source, Source) else "DataFrame"
    shares: list[_Share] = run(
        partial(_read_share, source, name, settings, keep, screen, ways), range(ways)
    )
    made = sorted(item for share in shares for item in share.shards.items())
    last = shares[0].last

    def shards(table: str) -> list[Shard]:
        return [tables[table] for _, tables in made if table in tables]

    rows = Rows(shards("rows"))
    wordings = [*zip(last.attributes, last.wordings, strict=False), *last.breakdowns.items()]
    return File(
        rows=rows,
        texts=Texts(shards("texts")),
        groups=GroupValues(shards("groups")),
        words=WordIds(shards("words")),
        vocabulary=Vocabulary(shards("vocabulary")),
        fingerprints=Fingerprints(shards("fingerprints")),
        dropped=Dropped(shards("dropped")),
        name=name,
        layout=Layout(
            attributes=last.attributes,
            multi=last.multi or [False] * len(last.attributes),
            breakdowns=list(last.breakdowns),
            text_column=settings.text,
            question=last.question,
            wordings={code: wording for code, wording in wordings if wording and wording != code},
            has_authors=bool(settings.author),
            weighted=bool(settings.weight),
            split=bool(settings.split),
        ),
        group_candidates=last.group_candidates,
        absent=last.absent,
        words_in_post=sum(share.words for share in shares) / max(len(rows), 1),
        has_embeddings=bool(settings.embeddings),
        notices=last.notices,
    )


def _read_share(
    source: "Source | pd.DataFrame",
    name: str,
    settings: FileSettings,
    keep: Keep,
    screen: Screen | None,
    ways: int,
    share: int,
) -> _Share:
    last: list[Records] = []

    def own() -> Iterator[tuple[int, Records]]:
        options = {
            "optional_groups": settings.optional_groups,
            "skip_bad_rows": settings.skip_bad_rows,
        }
        for number, records in enumerate(read_records(source, settings, **options)):
            last[:] = [replace(records, table=pa.table({}), dropped=pa.table({}))]
            if number % ways == share:
                yield number, screen(records) if screen else records

    def stored(numbered: tuple[int, Records]) -> tuple[int, int, dict[str, Shard]]:
        tables = _tokenized(name, settings, numbered[1])
        words = pc.sum(tables["texts"]["length"]).as_py() if "texts" in tables else 0
        return numbered[0], words, {table: keep(rows) for table, rows in tables.items()}

    # Threads would only compete with the other workers.
    made = list((stream_in_threads if ways == 1 else map)(stored, own()))
    return _Share(
        {number: tables for number, _, tables in made}, sum(n for _, n, _ in made), last[0]
    )


def _tokenized(file: str, settings: FileSettings, records: Records) -> dict[str, pa.Table]:
    table, dropped, split = records.table, records.dropped, settings.split
    exact = exact_hashes(split_at_spaces(dropped["text"].fill_null("")))
    dropped = dropped.drop_columns("id").append_column("id", _ids(dropped["id"], exact))
    dropped = dropped.append_column("exact", [exact])
    tables = {"dropped": _with_file(dropped.drop_columns("text"), file)}
    if not table.num_rows:
        return tables

    raw, texts = pc.coalesce(table["original"], table["text"]), table["text"].combine_chunks()
    posts, passage = np.arange(table.num_rows), np.zeros(table.num_rows, np.int32)
    if split:
        texts, posts, passage = _passages(texts, settings)
    words, lengths, marks = analysed(pa.array(map(body, texts.to_pylist())) if split else texts)
    # Ids are made from the text as the file has it, so they outlast changes in how it is shown.
    whole = column(marks, "exact")[passage == 0]
    altered = np.flatnonzero(pc.or_(table["original"].is_valid(), bool(split)).to_numpy())
    whole[altered] = exact_hashes(split_at_spaces(raw.take(altered)))
    table = table.set_column(table.column_names.index("id"), "id", _ids(table["id"], whole))
    if split:
        table = table.drop_columns("text").take(posts)
        originals = pc.if_else(passage == 0, table["original"], None)
        table = table.drop_columns("original").append_column("original", originals)

    rows = table.select(
        ["row", "id", "time", "author", "part", "period", "score", "weight", "no_quote", "original"]
    )
    groups = [name for name in table.column_names if name.startswith(("group_", "breakdown_"))]
    vectors = {name: table[name] for name in table.column_names if name == "embedding"}
    marks = marks.append_column("id", [hash_strings(table["id"])])
    return tables | {
        "rows": _with_file(rows.append_column("passage", [passage]), file),
        "texts": pa.table({"text": texts, "length": lengths, **vectors}),
        "groups": table.select(["row", *groups]),
        "fingerprints": marks.append_column("post", [whole[posts]]),
        **words.to_tables(),
    }


def _ids(given: pa.ChunkedArray, hashes: Array) -> pa.ChunkedArray:
    if not given.null_count:
        return given
    # The letter stops spreadsheets from reading an id as a number.
    return pc.coalesce(given, pc.binary_join_element_wise("p", to_hex(hashes), ""))


def _passages(texts: pa.Array, settings: FileSettings) -> tuple[pa.Array, Array, Array]:
    """The passages, which join up to the texts again; each one's post; and its place in it."""
    language = named(settings.language).usual if settings.language else None
    cut = partial(sentences, language=language) if settings.split == "sentences" else paragraphs
    pieces = pa.array(map(cut, texts.to_pylist()), pa.list_(pa.string()))
    posts = pc.list_parent_indices(pieces).to_numpy()
    places = np.arange(len(posts)) - pieces.offsets.to_numpy()[posts]
    return pieces.flatten(), posts, places.astype(np.int32)


def _with_file(table: pa.Table, file: str) -> pa.Table:
    names = pa.DictionaryArray.from_arrays(np.zeros(table.num_rows, np.int32), [file])
    return table.add_column(0, "file", names)
