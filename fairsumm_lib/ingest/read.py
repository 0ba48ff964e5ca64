"""One file, read and tokenised. Nothing here depends on other files, so it is cached by file."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.ingest.fingerprints import analysed, exact_hashes
from fairsumm_lib.outputs.posts import (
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
from fairsumm_lib.reading.files.sources import Source
from fairsumm_lib.reading.records import Records, read_records
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.hashing import hash_strings, to_hex
from fairsumm_lib.tables.shards import Keep, Shard, stream_in_threads
from fairsumm_lib.text.sentences import paragraphs, sentences
from fairsumm_lib.text.words import split_at_spaces

if TYPE_CHECKING:
    import pandas as pd


class FileSettings(ReadSettings):
    # With labels to learn from elsewhere, the input need not have the group column.
    optional_groups: bool = False
    # Drop a row whose time, score or weight cannot be read, in place of failing.
    skip_bad_rows: bool = False
    split: str | None = None


def read(
    source: "Source | pd.DataFrame",
    settings: FileSettings,
    keep: Keep,
    screen: Callable[[Records], Records] | None = None,
) -> File:
    """`screen` may drop further rows before anything of them is kept."""
    name = source.name if isinstance(source, Source) else "DataFrame"
    notices: list[str] = []
    last: list[Records] = []

    def batches() -> Iterator[Records]:
        for records in read_records(
            source,
            settings,
            optional_groups=settings.optional_groups,
            skip_bad_rows=settings.skip_bad_rows,
        ):
            notices.extend(records.notices)
            last[:] = [records]
            yield screen(records) if screen else records

    shards: dict[str, list[Shard]] = defaultdict(list)
    for made in stream_in_threads(partial(_tokenized, name, settings.split, keep), batches()):
        for table, shard in made.items():
            shards[table].append(shard)
    return File(
        rows=Rows(shards["rows"]),
        texts=Texts(shards["texts"]),
        groups=GroupValues(shards["groups"]),
        words=WordIds(shards["words"]),
        vocabulary=Vocabulary(shards["vocabulary"]),
        fingerprints=Fingerprints(shards["fingerprints"]),
        dropped=Dropped(shards["dropped"]),
        name=name,
        layout=Layout(
            attributes=last[0].attributes,
            multi=last[0].multi or [False] * len(last[0].attributes),
            text_column=settings.text,
            question=last[0].question,
            has_authors=bool(settings.author),
            weighted=bool(settings.weight),
            split=bool(settings.split),
        ),
        group_candidates=last[0].group_candidates,
        absent=last[0].absent,
        has_embeddings=bool(settings.embeddings),
        notices=notices,
    )


def _tokenized(file: str, split: str | None, keep: Keep, records: Records) -> dict[str, Shard]:
    table, dropped = records.table, records.dropped
    ids = _ids(dropped["id"], exact_hashes(split_at_spaces(dropped["text"].fill_null(""))))
    dropped = dropped.drop_columns("id").append_column("id", ids)
    tables = {"dropped": _with_file(dropped.drop_columns("text"), file)}
    if not table.num_rows:
        return {"dropped": keep(tables["dropped"])}

    raw, texts = pc.coalesce(table["original"], table["text"]), table["text"].combine_chunks()
    posts, passage = np.arange(table.num_rows), np.zeros(table.num_rows, np.int32)
    if split:
        texts, posts, passage = _passages(texts, split)
    words, lengths, marks = analysed(texts)
    # Ids are made from the text as the file has it, so they outlast changes in how it is shown.
    whole = column(marks, "exact")[passage == 0]
    altered = np.flatnonzero(pc.or_(table["original"].is_valid(), bool(split)).to_numpy())
    whole[altered] = exact_hashes(split_at_spaces(raw.take(altered)))
    table = table.set_column(table.column_names.index("id"), "id", _ids(table["id"], whole))
    if split:
        table = table.drop_columns("text").take(posts)
        originals = pc.if_else(passage == 0, table["original"], None)
        table = table.drop_columns("original").append_column("original", originals)

    rows = table.select(["row", "id", "time", "author", "part", "score", "weight", "original"])
    groups = [name for name in table.column_names if name.startswith("group_")]
    vectors = {name: table[name] for name in table.column_names if name == "embedding"}
    marks = marks.append_column("id", [hash_strings(table["id"])])
    tables |= {
        "rows": _with_file(rows.append_column("passage", [passage]), file),
        "texts": pa.table({"text": texts, "length": lengths, **vectors}),
        "groups": table.select(["row", *groups]),
        "fingerprints": marks.append_column("post", [whole[posts]]),
        **words.to_tables(),
    }
    return {name: keep(table) for name, table in tables.items()}


def _ids(given: pa.ChunkedArray, hashes: Array) -> pa.ChunkedArray:
    if not given.null_count:
        return given
    # The letter stops spreadsheets from reading an id as a number.
    return pc.coalesce(given, pc.binary_join_element_wise("p", to_hex(hashes), ""))


def _passages(texts: pa.Array, split: str) -> tuple[pa.Array, Array, Array]:
    """The passages, which join up to the texts again; each one's post; and its place in it."""
    cut = sentences if split == "sentences" else paragraphs
    pieces = pa.array(map(cut, texts.to_pylist()), pa.list_(pa.string()))
    posts = pc.list_parent_indices(pieces).to_numpy()
    places = np.arange(len(posts)) - pieces.offsets.to_numpy()[posts]
    return pieces.flatten(), posts, places.astype(np.int32)


def _with_file(table: pa.Table, file: str) -> pa.Table:
    names = pa.DictionaryArray.from_arrays(np.zeros(table.num_rows, np.int32), [file])
    return table.add_column(0, "file", names)
