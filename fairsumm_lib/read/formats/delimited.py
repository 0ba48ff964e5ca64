"""CSV and its kin. Arrow reads each block that keeps the rules; the rest is read tolerantly."""

import codecs
from collections.abc import Iterator, Sequence
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from fairsumm_lib.read.cells import as_one_value, strings
from fairsumm_lib.read.files import limits
from fairsumm_lib.read.files.decoding import Encoding, line_blocks
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.dialects import DECLARATION, dialect_of, is_spaced
from fairsumm_lib.read.formats.header import HEAD_ROWS, Hints, bulk, find_layout
from fairsumm_lib.read.formats.quoting import Dialect
from fairsumm_lib.read.formats.ragged import Repairs
from fairsumm_lib.read.grid import Grid, batch_of, mark_non_data, narrowed, transposed


def read_delimited(source: Source, encoding: Encoding, delimiter: str, hints: Hints) -> Grid:
    count = HEAD_ROWS + (hints.header or 0)
    head = _head(source, encoding, count)
    dialect = dialect_of(head, delimiter)
    records = list(islice(dialect.records(head), count))
    rows = [record.cells for record in records]
    limits.check_columns(source.name, len(rows[0]) if rows else 0)
    if DECLARATION.match(head):
        rows[0] = []
    layout = find_layout(rows, hints, source.name)
    width = len(layout.columns)
    skip = len(head[: records[layout.start - 1].end].encode()) if layout.start else 0
    longest = _longest_column(rows[layout.start :], width)
    is_padded = 2 * sum(map(is_spaced, records)) > sum(any(row) for row in rows)
    finished: list[str] = []

    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        repairs = Repairs(dialect, width, longest)
        blocks = _after(line_blocks(source, encoding), skip)
        for batch in _batches(blocks, repairs, layout.start + 1) if width else ():
            for at in range(1, width) if is_padded else ():
                cells = pc.replace_substring_regex(batch[str(at)], "^ ", "", max_replacements=1)
                batch = batch.set_column(2 + at, str(at), cells)
            yield narrowed(mark_non_data(batch, layout.headers), positions)
        finished[:] = repairs.notices(source.name)

    return Grid(
        source.name,
        layout.columns,
        read,
        lambda: layout.notices + finished,
        labels=layout.headers[1:],
    )


def _head(source: Source, encoding: Encoding, lines: int) -> str:
    """Enough text for `lines` rows, even if each has twenty line breaks."""
    head = b""
    for block in line_blocks(source, encoding):
        head += block
        if max(head.count(b"\n"), head.count(b"\r")) > 20 * lines or len(head) > limits.ROW_BYTES:
            break
    return head.decode()


def _longest_column(rows: Sequence[list[str]], width: int) -> int:
    rows = [row for row in rows if len(row) == width] or rows
    sizes = [bulk([row[at] for row in rows if at < len(row)]) for at in range(width)]
    return max(reversed(range(width)), key=sizes.__getitem__, default=0)


def _after(blocks: Iterator[bytes], skip: int) -> Iterator[bytes]:
    for block in blocks:
        if skip < len(block):
            yield block[skip:]
        skip = max(0, skip - len(block))


def _batches(blocks: Iterator[bytes], repairs: Repairs, row: int) -> Iterator[pa.Table]:
    rest, block = b"", next(blocks, None)
    while block is not None:
        data, block = rest + block, next(blocks, None)
        # A quote still open after the longest row allowed is a stray one.
        is_last = block is None or len(rest) > limits.ROW_BYTES
        strict = _read_strictly(data, repairs.dialect, repairs.width, row, is_last)
        batch, rest = strict or _read_tolerantly(data, repairs, row, is_last)
        row += batch.num_rows
        if batch.num_rows:
            yield batch


def _read_tolerantly(
    data: bytes, repairs: Repairs, first_row: int, is_last: bool
) -> tuple[pa.Table, bytes]:
    text, end, width = data.decode(), 0, repairs.width
    rows: list[list[str]] = []
    faults: list[str | None] = []
    for record in repairs.dialect.records(text, width, is_last=is_last):
        cells = repairs.fitted(record, first_row + len(rows))
        rows.append(cells or [repairs.dialect.delimiter.join(record.written)] * width)
        faults.append(None if cells else "malformed")
        end = record.end
    batch = batch_of(first_row, len(rows), enumerate(transposed(rows, width)), strings(faults))
    return batch, text[end:].encode()


def _read_strictly(
    data: bytes, dialect: Dialect, width: int, first_row: int, is_last: bool
) -> tuple[pa.Table, bytes] | None:
    """The whole rows of a block and the bytes left over, or None if it needs tolerance."""
    # Arrow would drop a mark at the start of a block, and mistakes NULs for the end of a cell.
    if len(dialect.delimiter.encode()) > 1 or data.startswith(codecs.BOM_UTF8) or b"\0" in data:
        return None
    end = _well_quoted_length(data, dialect.delimiter, is_last)
    if not end:
        return None
    names = [str(position) for position in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(0, end)),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=end + 1),
            csv.ParseOptions(
                delimiter=dialect.delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if not dialect.quotes_properly and b'"' in data and _swallows_rows(table, dialect):
        return None
    return batch_of(first_row, table.num_rows, enumerate(table.columns)), data[end:]


def _well_quoted_length(data: bytes, delimiter: str, is_last: bool) -> int:
    """Arrow accepts stray quotes and silently merges rows, so the quoting is checked first."""
    if b'"' not in data:
        return len(data)
    stop = rf"\x{ord(delimiter):02x}\r\n"
    cell = rf'"(?:[^"]|"")*"| *(?:[^" {stop}][^{stop}]*)?'
    rows = rf"\A(?:(?:{cell})[{stop}])*\z"
    ends = [len(data)]
    if not is_last:
        # The block may stop inside a quoted cell; then it is cut before that row.
        # Past 100 kB the quote is likely a stray one, which the tolerant reader settles.
        end, quotes = len(data), 0
        while end and quotes % 2 == 0 and len(data) - end < 100_000:
            start = data.rfind(b"\n", 0, end - 1) + 1
            end, quotes = start, quotes + data.count(b'"', start, end)
        ends += [end] if quotes % 2 else []
    for end in ends:
        block = as_one_value(memoryview(data)[:end], pa.binary())
        if pc.match_substring_regex(block, rows)[0].as_py():
            return end
    return 0


def _swallows_rows(table: pa.Table, dialect: Dialect) -> bool:
    pattern = (
        rf"[\r\n][^\r\n]*\x{ord(dialect.delimiter):02x}|\x{ord(dialect.delimiter):02x}.*[\r\n]"
    )
    for column in table.columns:
        suspects = table.filter(pc.match_substring_regex(column, pattern))
        if any(dialect.swallows_rows(list(row.values())) for row in suspects.to_pylist()):
            return True
    return False
