"""Reads Word and Excel files back."""

import io
import zipfile

import docx
import openpyxl


def all_text(content):
    """Of any file, and of all the files within it."""
    if not content.startswith(b"PK"):
        return content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return "\n".join(all_text(package.read(name)) for name in package.namelist())


def word_text(path):
    document = docx.Document(path)
    cells = (cell.text for table in document.tables for row in table.rows for cell in row.cells)
    return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *cells])


def word_tables(path):
    tables = docx.Document(path).tables
    return [[[cell.text.strip() for cell in row.cells] for row in t.rows] for t in tables]


def cross_table(path, sheet=1):
    """By heading and column, then by the name and measure of the row."""
    rows = list(
        openpyxl.load_workbook(path).worksheets[sheet].iter_rows(min_row=4, values_only=True)
    )
    found, heading = {}, None
    for at in range(2, len(rows[0])):
        heading, name = rows[0][at] or heading, None
        own = found[heading, rows[1][at]] = {"letter": rows[2][at]}
        for row in rows[3:]:
            name = row[0] or name
            own[name, row[1]] = row[at]
    return found
