"""A message, whatever carries it: a subject, and blocks as plain lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fairsumm_lib.report.blocks import (
    Bars,
    Block,
    Charts,
    Comparison,
    Paragraph,
    Quote,
    Section,
    Table,
    in_order,
)

# A message is skimmed; the report has the whole post.
_QUOTE_CHARACTERS = 400


class Line(NamedTuple):
    kind: Literal["warning", "title", "heading", "text", "item", "quote"]
    text: str
    # A theme's share, or what is known of a quote.
    aside: str = ""


@dataclass(frozen=True)
class Message:
    subject: str
    tone: Literal["info", "warning", "failure"]
    blocks: Sequence[Block]
    link: str | None = None
    # Reports by file name, for e-mail.
    reports: dict[str, bytes] = field(default_factory=dict)

    def lines(self) -> Iterator[Line]:
        for block, depth in in_order(self.blocks, "digest"):
            match block:
                case Section():
                    yield Line("title" if depth == 1 else "heading", block.heading, block.aside)
                case Paragraph(style="finding"):
                    yield Line("item", block.text)
                case Paragraph():
                    yield Line("warning" if block.style == "warning" else "text", block.text)
                case Bars():
                    for bar in block.bars:
                        parts = bar.parts and f". Includes {bar.parts}"
                        yield Line("item", f"{bar.heading}: {bar.figure}{parts}")
                case Comparison():
                    yield from (Line("item", row.text) for row in block.rows)
                case Quote():
                    text = " ".join(block.text.split())
                    if len(text) > _QUOTE_CHARACTERS:
                        text = text[:_QUOTE_CHARACTERS].rstrip() + "…"
                    yield Line("quote", text, " · ".join(block.about))
                case Table():
                    rows = (", ".join(map(" ".join, row.items())) for row in block.texts())
                    yield from (Line("item", row) for row in rows)
                case Charts():
                    yield from (Line("item", f"{c.title}: {c.caption}") for c in block.charts)
