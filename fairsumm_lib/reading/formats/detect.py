"""Telling a file's format, from its content first and its name second."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.columns.names import is_usual_name
from fairsumm_lib.reading.files.decoding import Encoding, detect_encoding, first_text
from fairsumm_lib.reading.files.streams import Source, first_bytes
from fairsumm_lib.reading.formats.columnar import read_parquet
from fairsumm_lib.reading.formats.delimited import read_delimited
from fairsumm_lib.reading.formats.dialects import NO_DELIMITER, find_delimiter, given_delimiter
from fairsumm_lib.reading.formats.jobs import SEPARATOR, is_job
from fairsumm_lib.reading.formats.json_files import is_json_value, read_json, read_json_lines
from fairsumm_lib.reading.formats.lines import read_authors, read_lines
from fairsumm_lib.reading.formats.sheets import read_workbook
from fairsumm_lib.reading.grid import Grid, empty_grid
from fairsumm_lib.settings.reading import ReadSettings

_HEAD_BYTES = 1 << 19
_SIGNATURES = {b"PAR1\x15": "parquet", b"PK\x03\x04": "excel", b"\xd0\xcf\x11\xe0": "excel"}
_TABLE_SUFFIXES = ("csv", "tsv", "tab", "psv", "xls")
_STARTS_AS_JSON = re.compile(r'\s*(\[\s*)*(\{\s*["}]|\[\s*("[^"\n]*"\s*[,\]]|\]\s*$))')
_STARTS_AS_MARKUP = re.compile(r"\s*(<\?xml|<!doctype html|<html|<table|\{\\rtf)", re.IGNORECASE)


def open_grid(source: Source, settings: ReadSettings, wanted: Sequence[str]) -> Grid:
    """`wanted` holds the columns that the user named, which help to find the header."""
    start = first_bytes(source, 8)
    if not start:
        return empty_grid(source.name)
    signed = next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), None)
    by_name = {"parquet": "parquet", "pq": "parquet"}.get(source.suffix)
    kind = settings.input_format or signed or by_name
    if kind == "parquet":
        return read_parquet(source)
    if kind == "excel":
        return read_workbook(source, settings.sheet, settings.header, wanted)
    encoding = detect_encoding(source, settings.encoding)
    grid = _open_text(source, encoding, settings, wanted)
    return replace(grid, notices=lambda: encoding.notices + grid.notices())


def _open_text(
    source: Source, encoding: Encoding, settings: ReadSettings, wanted: Sequence[str]
) -> Grid:
    head = first_text(source, encoding, _HEAD_BYTES) + "\n"
    delimiter = None if settings.delimiter is None else given_delimiter(settings.delimiter)
    kind = settings.input_format or ("csv" if delimiter else _text_format(source, head))
    if kind == "json":
        return read_json(source, encoding, wanted)
    if kind == "jsonl":
        return read_json_lines(source, encoding, wanted)
    if kind == "authors" or delimiter == SEPARATOR:
        return read_authors(source, encoding, head)
    if kind == "lines":
        return read_lines(source, encoding, settings.header)
    if settings.input_format == "tsv":
        delimiter = delimiter or "\t"
    expect_table = kind == "csv" or bool(settings.header)
    delimiter = delimiter or find_delimiter(head, wanted, expect_table=expect_table)
    first_line = "".join(head.strip().splitlines()[:1]).strip('" ')
    if not (delimiter or expect_table or is_usual_name(first_line, wanted)):
        return read_lines(source, encoding, None)
    return read_delimited(source, encoding, delimiter or NO_DELIMITER, settings.header, wanted)


def _text_format(source: Source, head: str) -> str | None:
    """None for a file that may be a table or prose."""
    suffix = source.suffix
    lines = [line for line in re.split(r"[\r\n]+", head, maxsplit=50)[:50] if line.strip()]
    if suffix in ("json", "jsonl", "ndjson") or _STARTS_AS_JSON.match(head):
        # A stream may start with a broken line; a document has no whole object at the margin.
        whole = [line.startswith("{") and is_json_value(line) for line in lines]
        is_stream = len(lines) > 1 and (whole[0] or (whole[1] and lines[0].strip()[0] != "["))
        opens_document = bool(lines) and (lines[0].strip() == "{" or lines[0].lstrip()[0] == "[")
        is_named = suffix in ("jsonl", "ndjson") and not opens_document
        return "jsonl" if is_stream or is_named else "json"
    if _STARTS_AS_MARKUP.match(head):
        raise InputError(
            f"{source.name} is a web page, XML or rich text, not a table. Save it as CSV or "
            ".xlsx, or give --input-format lines to take each line as a post."
        )
    if 2 * sum(SEPARATOR in line for line in lines) > len(lines) and SEPARATOR in "".join(
        lines[:3]
    ):
        if is_job(source):
            raise InputError(f"{source.name} is a job file, not posts. Give it as the only input.")
        return "authors"
    return "csv" if suffix in _TABLE_SUFFIXES else None
