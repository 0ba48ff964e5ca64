"""The files of an output folder."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import pyarrow as pa

from fairsumm_lib.coding.codebook.refi import qdc_bytes
from fairsumm_lib.document import Document
from fairsumm_lib.report.forms import Report
from fairsumm_lib.report.sections.whole import contents_of
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.stored import csv_bytes, json_text, parquet_bytes

# result.json comes last, so a folder that has it is complete.
RESULT_FILES = ("summary.csv", "summary.parquet", "dropped.parquet", "report.html", "result.json")
# For the client. With several summaries, they stand only at the top.
WORD_FILE, EXCEL_FILE = OFFICE_FILES = ("report.docx", "tables.xlsx")
_OFFICE_TYPE = "application/vnd.openxmlformats-officedocument"
# Of the files that are sent on.
MEDIA_TYPES = {
    "report.html": "text/html",
    WORD_FILE: f"{_OFFICE_TYPE}.wordprocessingml.document",
    EXCEL_FILE: f"{_OFFICE_TYPE}.spreadsheetml.sheet",
}
# An analyst may edit these and give them back.
THEMES_FILE, QDC_FILE = CODEBOOK_FILES = ("themes.csv", "codebook.qdc")


@dataclass(frozen=True)
class Reported:
    summary: Summary
    report: Report
    # The content of result.json: the summary's document, to which a flow adds its `stages`.
    facts: Mapping[str, Any]

    @staticmethod
    def of(summary: Summary) -> "Reported":
        """With the report of a summary that has no earlier runs."""
        from fairsumm_lib.report.forms import report

        made = report(summary.evaluation, summary.context, [], Workspace())
        return Reported(summary, made, summary.document())

    def files(self) -> dict[str, bytes]:
        return _office_files([self]) | self.own_files()

    def own_files(self) -> dict[str, bytes]:
        summary = self.summary
        return {
            **_codebooks([summary]),
            **_files(summary.picks(), summary.dropped(), self.report.html, self.facts),
        }


def output_files(parts: Sequence[Reported]) -> dict[str, bytes]:
    """Each of several summaries has a folder, and the files at the top hold them all."""
    if parts[0].facts["part"] is None:
        return parts[0].files()
    from fairsumm_lib.report.render.html import render_page

    files: dict[str, bytes] = {}
    listed, posts = [], []
    for number, part in enumerate(parts, 1):
        folder, own = f"{number:02}-{slug(part.facts['part'])}".rstrip("-"), part.summary.picks()
        files |= {f"{folder}/{name}": content for name, content in part.own_files().items()}
        listed.append({**part.facts, "folder": folder})
        posts.append(own.add_column(0, "part", pa.repeat(part.facts["part"], own.num_rows)))
    dropped = pa.concat_tables(part.summary.dropped() for part in parts)
    documents = [part.summary.document() for part in parts]
    contents = contents_of(documents)
    page = render_page(contents.title, [part.report.article for part in parts], contents)
    files |= _office_files(parts) | _codebooks([part.summary for part in parts])
    return files | _files(pa.concat_tables(posts), dropped, page, listed)


def _office_files(parts: Sequence[Reported]) -> dict[str, bytes]:
    from fairsumm_lib.report.render import excel, word
    from fairsumm_lib.report.sections.brief import brief_of

    results = [cast("Document", part.facts) for part in parts]
    brief, language = brief_of(results), results[0]["input"]["languages"][0]
    tables = [(result, part.summary.banners()) for result, part in zip(results, parts, strict=True)]
    return {WORD_FILE: word.render(brief, language), EXCEL_FILE: excel.render(brief.title, tables)}


def _codebooks(summaries: Sequence[Summary]) -> dict[str, bytes]:
    rows = [summary.theme_rows() for summary in summaries]
    return {THEMES_FILE: csv_bytes([row for own in rows for row in own]), QDC_FILE: qdc_bytes(rows)}


def _files(posts: pa.Table, dropped: pa.Table, page: str, facts: Any) -> dict[str, bytes]:
    tables = (parquet_bytes(table).to_pybytes() for table in (posts, dropped))
    contents = (csv_bytes(posts.to_pylist()), *tables, page.encode(), json_text(facts).encode())
    return dict(zip(RESULT_FILES, contents, strict=True))


def slug(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name.lower())[:48].strip("-")
