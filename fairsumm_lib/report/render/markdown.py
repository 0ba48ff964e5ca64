"""Markdown for the Prefect UI, in which users' text stays text."""

import base64
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fairsumm_lib.report.blocks import (
    Bars,
    Charts,
    Comparison,
    Leaf,
    Paragraph,
    Quote,
    Section,
    Table,
    in_order,
)
from fairsumm_lib.report.terms import (
    harmless,
)

_ACTIVE = re.compile(r"[\\`*_\[\]<>|~&$]|^[#+=-]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
# Renderers turn these into links however they are escaped, except as code.
_ADDRESS = re.compile(
    r"((?:(?:https?|ftp)://|www\.|[\w.+-]{1,64}@(?=[\w-]+\.\w))[^\s`|<>()\[\]]*)", re.IGNORECASE
)


def escape(text: str) -> str:
    parts = _ADDRESS.split(" ".join(harmless(text).split()))
    return "".join(
        f"`{part}`" if at % 2 else _ACTIVE.sub(r"\\\g<0>", part) for at, part in enumerate(parts)
    )


def table(rows: Sequence[Mapping[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    lines = [keys, *([str(row.get(key) or "") for key in keys] for row in rows)]
    header, *body = ("| " + " | ".join(map(escape, line)) + " |" for line in lines)
    return "\n".join([header, "|" + "---|" * len(keys), *body])


def image(content: bytes, kind: str, description: str) -> str:
    return f"![{description}](data:image/{kind};base64,{base64.b64encode(content).decode()})"


def render(report: Section) -> str:
    return "\n\n".join(_block(*each) for each in in_order([report], "main")) + "\n"


def _block(block: Section | Leaf, depth: int) -> str:
    match block:
        case Section():
            return f"{'#' * depth} " + escape(
                " · ".join(filter(None, [block.heading, block.aside]))
            )
        case Paragraph():
            is_bold = block.style in ("verdict", "warning")
            return f"**{escape(block.text)}**" if is_bold else escape(block.text)
        case Bars(as_points=True):
            return escape(str(block))
        case Bars():
            return table(
                [
                    {"Theme": bar.heading, "Share": bar.figure, "": block.drawn(bar)}
                    | ({"Includes": bar.parts} if bar.parts else {})
                    for bar in block.bars
                ]
            )
        case Comparison():
            return _list(row.text for row in block.rows)
        case Quote():
            about = escape(" · ".join(block.about))
            return f"“{escape(block.text)}”" + (f" — *{about}*" if about else "")
        case Table():
            return table(block.texts())
        case Charts():
            return _list(f"{chart.title}: {chart.caption}" for chart in block.charts)


def _list(items: Iterable[str]) -> str:
    return "\n".join(f"- {escape(item)}" for item in items)
