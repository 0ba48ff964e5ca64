"""What Word and Excel files share: bytes that never vary, and text that stays text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from html import unescape
from typing import Any, BinaryIO

from fairsumm_lib.report.terms import harmless
from fairsumm_lib.tables.stored import FORMAT_VERSION, VERSION_KEY

AUTHOR = "fairsumm"
# In place of the time of writing. A program that saves the file again puts its own.
MADE = datetime(2000, 1, 1)
BLUE, GREY, TINT = "0B6AA8", "55606E", "E6F1F8"
_NO_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_CELL_CHARACTERS = 32_767


def plain(text: str) -> str:
    return _NO_XML.sub("", harmless(text))


@contextmanager
def workbook(file: BinaryIO, title: str = "", *, is_large: bool = False) -> Iterator[Any]:
    """A large one must be written row by row."""
    from xlsxwriter import Workbook

    with Workbook(file, {"constant_memory" if is_large else "in_memory": True}) as book:
        book.set_properties({"title": plain(title)[:255], "author": AUTHOR, "created": MADE})
        book.set_custom_property(VERSION_KEY.decode(), FORMAT_VERSION)
        yield book


def put(sheet: Any, row: int, column: int, value: str | float | None, style: Any = None) -> None:
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif not isinstance(value, str):
        sheet.write_number(row, column, value, style)
    elif (text := plain(value)[:_CELL_CHARACTERS]).startswith("<r>"):
        # XlsxWriter takes a string between <r> and </r> for XML of its own.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)


def timeless(package: BinaryIO) -> bytes:
    """The same archive without the times of its members."""
    sink = io.BytesIO()
    with zipfile.ZipFile(package) as old, zipfile.ZipFile(sink, "w") as new:
        for name in old.namelist():
            new.writestr(zipfile.ZipInfo(name), old.read(name), zipfile.ZIP_DEFLATED)
    return sink.getvalue()


def is_as_written(content: bytes) -> bool:
    """Whether fairsumm was the last to save it."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(content)) as package:
        marks = f">{AUTHOR}</cp:lastModifiedBy>", f">{MADE.isoformat()}Z</dcterms:modified>"
        return all(mark.encode() in package.read("docProps/core.xml") for mark in marks)
    return False


def text_of(content: bytes) -> str:
    """A line for each paragraph and cell, in comments and deletions that are tracked too."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = (name for name in package.namelist() if name.endswith(".xml"))
        xml = "\n".join(package.read(name).decode(errors="replace") for name in parts)
        lines = re.sub(r"</(w:p|si|is|c:v)>", "\n", re.sub(r"<w:(br|tab)\b[^>]*>", " ", xml))
        return unescape(re.sub("<[^>]*>|\u200e", "", lines))
    return ""
