"""The file of `--coded`: every row with its theme, written a shard at a time."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import chain, count
from typing import Any, BinaryIO

import pyarrow as pa

from fairsumm_lib.coding.checks.ticks import THEME_PREFIX, ticked_in
from fairsumm_lib.document import NO_THEME, labels_of
from fairsumm_lib.errors import InputError
from fairsumm_lib.report.render.office import put, workbook
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.tables.stored import FORMAT_VERSION, VERSION_KEY, csv_text
from fairsumm_lib.text.spelling import canonical

# Rows become Python objects on their way to CSV; this many take a few megabytes.
_BATCH = 10_000
_SHEET_ROWS = 1_048_576


def write_csv(summaries: Sequence[Summary], file: BinaryIO) -> None:
    batches = (batch for table in _tables(summaries) for batch in table.to_batches(_BATCH))
    for number, batch in enumerate(filter(len, batches)):
        text = csv_text(batch.to_pylist())
        file.write(text.partition("\n")[2].encode() if number else text.encode("utf-8-sig"))


def write_parquet(summaries: Sequence[Summary], file: BinaryIO) -> None:
    import pyarrow.parquet as pq

    tables = _tables(summaries)
    first = next(tables)
    schema = first.schema.with_metadata({VERSION_KEY: str(FORMAT_VERSION)})
    with pq.ParquetWriter(file, schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table.cast(schema))


def write_excel(summaries: Sequence[Summary], file: BinaryIO) -> None:
    """One sheet, in which a theme's column is blank for the parts that lack it."""
    if (rows := sum(len(each.inputs.posts.rows) for each in summaries)) >= _SHEET_ROWS:
        raise InputError(
            f"{rows:,} rows do not fit on a sheet. Give --coded a .csv or .parquet file."
        )
    documents = [each.document() for each in summaries]
    labels = [labels_of(each)[NO_THEME + 1 : len(each["themes"])] for each in documents]
    names = {canonical(label): label for own in labels for label in own}
    places, lines = {key: at for at, key in enumerate(names)}, count(1)
    with workbook(file, is_large=True) as book:
        sheet, header = book.add_worksheet("Coded"), list[str]()
        for summary, own in zip(summaries, labels, strict=True):
            known = set(map(canonical, own))
            ticked = cache(partial(ticked_in, known=known))
            for batch in (b for table in _tables([summary]) for b in table.to_batches(_BATCH)):
                if not header:
                    header = batch.column_names
                    _head(book, sheet, [*header, *(THEME_PREFIX + name for name in names.values())])
                for row, line in zip(batch.to_pylist(), lines, strict=False):
                    for at, name in enumerate(header):
                        put(sheet, line, at, row.get(name))
                    for key in known:
                        sheet.write_number(
                            line, len(header) + places[key], int(key in ticked(row["themes"]))
                        )
                    # Or the cells that list all themes would make their row as tall as a page.
                    if row["codebook_names"]:
                        sheet.set_row(line, 16)
        sheet.autofilter(0, 0, next(lines) - 1, len(header) + len(names) - 1)


def _head(book: Any, sheet: Any, header: Sequence[str]) -> None:
    bold, as_text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    for at, name in enumerate(header):
        width = {"text": 70, "themes": 30, "checked": 30}.get(name, min(max(len(name) + 4, 14), 30))
        sheet.set_column(at, at, width, as_text if name in ("id", "checked") else None)
        put(sheet, 0, at, name, bold)
    sheet.freeze_panes(1, 0)


WRITERS = {".csv": write_csv, ".xlsx": write_excel, ".parquet": write_parquet, ".pq": write_parquet}


def _tables(summaries: Sequence[Summary]) -> Iterator[pa.Table]:
    for summary in summaries:
        part = summary.document()["part"]
        for table in summary.coded():
            yield (
                table if part is None else table.add_column(0, "part", pa.repeat(part, len(table)))
            )
