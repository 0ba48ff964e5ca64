"""Telling a file's format, from its content first and its name second."""

import re
from dataclasses import replace

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.columns.names import is_usual_name
from fairsumm_lib.read.files import archives
from fairsumm_lib.read.files.decoding import Encoding, detect_encoding, first_text
from fairsumm_lib.read.files.streams import Source, all_bytes, first_bytes
from fairsumm_lib.read.formats import unsupported, whatsapp
from fairsumm_lib.read.formats.columnar import read_parquet
from fairsumm_lib.read.formats.delimited import read_delimited
from fairsumm_lib.read.formats.dialects import NO_DELIMITER, find_delimiter, given_delimiter
from fairsumm_lib.read.formats.header import Hints
from fairsumm_lib.read.formats.jobs import SEPARATOR, is_job
from fairsumm_lib.read.formats.json_files import (
    ASSIGNMENT,
    is_json_value,
    read_json,
    read_json_lines,
)
from fairsumm_lib.read.formats.lines import read_authors, read_lines
from fairsumm_lib.read.formats.pasted import unwrapped
from fairsumm_lib.read.formats.sheets import read_workbook
from fairsumm_lib.read.formats.statistics import read_labelled
from fairsumm_lib.read.grid import Grid, empty_grid
from fairsumm_lib.settings.reading import ReadSettings

# Room for the rows that are looked at, even in a survey of hundreds of columns.
_HEAD_BYTES = 1 << 19
# A format shows within its first lines.
_HEAD_LINES = 50
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SIGNATURES = {
    b"PAR1\x15": "parquet",
    _ZIP: "excel",
    _OLD_EXCEL: "excel",
    b"$FL2@": "spss",
    b"$FL3@": "spss",
    b"<stata_dta>": "stata",
}
# Stata's files before version 13 have no signature.
_SUFFIXES = {"parquet": "parquet", "pq": "parquet", "dta": "stata", "sav": "spss", "zsav": "spss"}
_TABLE_SUFFIXES = ("csv", "tsv", "tab", "psv", "xls")
_STARTS_AS_JSON = re.compile(r'\s*(\[\s*)*(\{\s*["}]|\[\s*("[^"\n]*"\s*[,\]]|\]\s*$))')


def open_grid(source: Source, settings: ReadSettings, hints: Hints) -> Grid:
    start = first_bytes(source, unsupported.SIGNATURE_BYTES)
    if not start:
        return empty_grid(source.name)
    unsupported.refuse_binary(source, start)
    if start.startswith(_ZIP) and (member := _only_member(source)):
        return open_grid(member, settings, hints)
    signed = next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), None)
    kind = settings.input_format or signed or _SUFFIXES.get(source.suffix)
    if kind == "parquet":
        return read_parquet(source, hints)
    if kind == "excel":
        return read_workbook(source, settings.sheet, hints)
    if kind in ("spss", "stata"):
        return read_labelled(source, kind, settings.encoding)
    encoding = detect_encoding(source, settings.encoding)
    head = first_text(source, encoding, _HEAD_BYTES)
    if inner := unwrapped(source, encoding, head, hints.by_names):
        plain = detect_encoding(inner, "utf-8")
        grid = _open_text(inner, plain, first_text(inner, plain, _HEAD_BYTES), settings, hints)
    else:
        grid = _open_text(source, encoding, head, settings, hints)
    return replace(grid, notices=lambda: encoding.notices + grid.notices())


def is_workbook(source: Source) -> bool:
    """By content, since a table of text is often saved as `.xls`."""
    start = first_bytes(source, unsupported.SIGNATURE_BYTES)
    return not _only_member(source) if start.startswith(_ZIP) else start.startswith(_OLD_EXCEL)


def _only_member(source: Source) -> Source | None:
    """The table in an archive that its name did not give away. None for a workbook."""
    if source.suffix in ("xlsx", "xlsm", "xlsb", "ods"):
        return None
    archive = Source(source.path, source.name, all_bytes(source))
    if archives.is_workbook(archive):
        return None
    if source.member:
        raise InputError(f"{source.name} is an archive within an archive. Unpack the outer one.")
    first, *others = archives.members_of(archive)[0]
    if others:
        raise InputError(f"{source.name} is an archive of several files. Give it the ending .zip.")
    return first


def _open_text(
    source: Source, encoding: Encoding, head: str, settings: ReadSettings, hints: Hints
) -> Grid:
    wanted, head = hints.wanted, head + "\n"
    delimiter = None if settings.delimiter is None else given_delimiter(settings.delimiter)
    kind = settings.input_format or ("csv" if delimiter else _text_format(source, head))
    if kind == "json":
        return read_json(source, encoding, hints)
    if kind == "jsonl":
        return read_json_lines(source, encoding, wanted)
    if kind == "authors" or delimiter == SEPARATOR:
        return read_authors(source, encoding, head)
    if kind == "whatsapp":
        return whatsapp.read_chat(source, encoding)
    if kind == "lines":
        return read_lines(source, encoding, settings.header)
    if settings.input_format == "tsv":
        delimiter = delimiter or "\t"
    expect_table = kind == "csv" or bool(settings.header)
    delimiter = delimiter or find_delimiter(head, wanted, expect_table=expect_table)
    lines = _first_lines(head)
    cells = "".join(lines[:1]).split(delimiter or NO_DELIMITER)
    is_headed = any(is_usual_name(cell.strip('" '), wanted) for cell in cells)
    is_table = delimiter and (expect_table or delimiter == "\t") and not head.startswith("{")
    if not (is_headed or is_table or settings.input_format or settings.header):
        unsupported.refuse_code(source, lines)
    if not (delimiter or expect_table or is_headed or hints.by_names):
        return read_lines(source, encoding, None)
    return read_delimited(source, encoding, delimiter or NO_DELIMITER, hints)


def _first_lines(head: str) -> list[str]:
    lines = re.split(r"[\r\n]+", head, maxsplit=_HEAD_LINES)[:_HEAD_LINES]
    return [line for line in lines if line.strip()]


def _text_format(source: Source, head: str) -> str | None:
    """None for a file that may be a table or prose."""
    suffix = source.suffix
    lines = _first_lines(head)
    if ASSIGNMENT.match(head):
        return "json"
    if suffix not in _TABLE_SUFFIXES and whatsapp.is_chat(source.name, lines):
        return "whatsapp"
    if suffix == "ipynb":
        unsupported.refuse_code(source, lines)
    if suffix in ("json", "jsonl", "ndjson") or _STARTS_AS_JSON.match(head):
        # A stream may start with a broken line; a document has no whole object at the margin.
        whole = [line.startswith("{") and is_json_value(line) for line in lines]
        is_stream = len(lines) > 1 and (whole[0] or (whole[1] and lines[0].strip()[0] != "["))
        opens_document = bool(lines) and (lines[0].strip() == "{" or lines[0].lstrip()[0] == "[")
        is_named = suffix in ("jsonl", "ndjson") and not opens_document
        return "jsonl" if is_stream or is_named else "json"
    unsupported.refuse_markup(source, head)
    if 2 * sum(SEPARATOR in line for line in lines) > len(lines) and SEPARATOR in "".join(
        lines[:3]
    ):
        if is_job(source):
            raise InputError(f"{source.name} is a job file, not posts. Give it as the only input.")
        return "authors"
    return "csv" if suffix in _TABLE_SUFFIXES else None
