"""One file, read and tokenised. Nothing here depends on other files, so it is cached by file."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.ingest.fingerprints import analysed
from fairsumm_lib.outputs.posts import (
    Dropped,
    File,
    Fingerprints,
    GroupValues,
    Rows,
    Texts,
    Vocabulary,
    WordIds,
)
from fairsumm_lib.reading.files.sources import Source
from fairsumm_lib.reading.records import Records, read_records
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.tables.arrays import column
from fairsumm_lib.tables.hashing import hash_strings, to_hex
from fairsumm_lib.tables.shards import Keep, Shard, stream_in_threads

if TYPE_CHECKING:
    import pandas as pd


class FileSettings(ReadSettings):
    # With labels to learn from elsewhere, the input need not have the group column.
    optional_groups: bool = False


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
        for records in read_records(source, settings, optional_groups=settings.optional_groups):
            notices.extend(records.notices)
            last[:] = [records]
            yield screen(records) if screen else records

    shards: dict[str, list[Shard]] = defaultdict(list)
    for made in stream_in_threads(partial(_tokenized, name, keep), batches()):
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
        attributes=last[0].attributes,
        group_candidates=last[0].group_candidates,
        has_authors=bool(settings.author),
        text_column=settings.text,
        notices=notices,
    )


def _tokenized(file: str, keep: Keep, records: Records) -> dict[str, Shard]:
    table, dropped = records.table, records.dropped
    tables = {"dropped": _with_file(dropped.select(["row", "reason", "part"]), file)}
    if table.num_rows:
        words, lengths, marks = analysed(table["text"].combine_chunks())
        ids = table["id"]
        if ids.null_count:
            # The letter stops spreadsheets from reading an id as a number.
            ids = pc.coalesce(
                ids, pc.binary_join_element_wise("p", to_hex(column(marks, "exact")), "")
            )
        rows = table.select(["row", "time", "author", "part", "score"]).add_column(1, "id", ids)
        groups = [name for name in table.column_names if name.startswith("group_")]
        tables |= {
            "rows": _with_file(rows, file),
            "texts": pa.table({"text": table["text"], "length": lengths}),
            "groups": table.select(["row", *groups]),
            "fingerprints": marks.append_column("id", pa.array(hash_strings(ids))),
            **words.to_tables(),
        }
    return {name: keep(table) for name, table in tables.items()}


def _with_file(table: pa.Table, file: str) -> pa.Table:
    names = pa.DictionaryArray.from_arrays(np.zeros(table.num_rows, np.int32), [file])
    return table.add_column(0, "file", names)
