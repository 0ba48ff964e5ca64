"""Bars as a chart of Word's own, which takes a house style and whose data can be edited."""

import io
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import quoteattr

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm

from fairsumm_lib.report.blocks import Bars
from fairsumm_lib.report.render.html import templates
from fairsumm_lib.report.render.office import BLUE, plain, put, workbook
from fairsumm_lib.report.terms import percent

_LONGEST_LABEL = 70


def drawing(block: Bars, document: Any, width: int, number: int) -> Any:
    """`number` is one that no other drawing of the document has."""
    points = [(_short(bar.heading), round(bar.share, 6)) for bar in block.bars]
    package = document.part.package
    name = package.next_partname("/word/embeddings/chart%d.xlsx")
    data = Part(name, CONTENT_TYPE.SML_SHEET, _workbook(points), package)
    xml = templates().get_template("chart.xml.jinja").render(points=points, colour=BLUE)
    name = package.next_partname("/word/charts/chart%d.xml")
    chart = Part(name, CONTENT_TYPE.DML_CHART, xml.encode(), package)
    chart.relate_to(data, RELATIONSHIP_TYPE.PACKAGE)
    said = quoteattr(plain("; ".join(f"{bar.label}: {percent(bar.share)}" for bar in block.bars)))
    return parse_xml(
        f"<w:drawing {nsdecls('w', 'wp', 'a', 'c', 'r')}><wp:inline>"
        f'<wp:extent cx="{width}" cy="{Cm(0.4 + 0.68 * len(block.bars))}"/>'
        f'<wp:docPr id="{number}" name="Chart {number}" descr={said}/><a:graphic>'
        '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/chart">'
        f'<c:chart r:id="{document.part.relate_to(chart, RELATIONSHIP_TYPE.CHART)}"/>'
        "</a:graphicData></a:graphic></wp:inline></w:drawing>"
    )


def _short(label: str) -> str:
    label = " ".join(plain(label).split())
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _workbook(points: Sequence[tuple[str, float]]) -> bytes:
    with workbook(sink := io.BytesIO()) as book:
        sheet, style = book.add_worksheet("Data"), book.add_format({"num_format": "0%"})
        put(sheet, 0, 1, "Share")
        for row, (label, share) in enumerate(points, 1):
            put(sheet, row, 0, label)
            put(sheet, row, 1, share, style)
    return sink.getvalue()
