"""YouTube's API gives each comment twice: as it was typed, and as HTML. Takeout gives JSON."""

import json
import re
from dataclasses import replace

from fairsumm_lib.reading.grid import Grid, Marks

_VIDEO_ID = re.compile(r"(?i)vid[eé]o.?id|id .*v[ií]d[eé]o")
_SEGMENTS = r'^\{"(text|takeoutSegments)": ?["\[](?s:.*)\}$'


def _joined(cell: str) -> str:
    """Takeout cuts a comment into objects at each line end, mention and link."""
    try:
        objects = json.loads(f"[{cell}]")
        segments = [one for each in objects for one in each.get("takeoutSegments", [each])]
        return "".join(segment.get("text", "") for segment in segments)
    except (ValueError, AttributeError, TypeError, RecursionError):
        return cell


TAKEOUT = Marks(_SEGMENTS, _SEGMENTS, _joined)


def adapted(grid: Grid) -> Grid:
    fields = [name.rpartition(".")[2] for name in grid.columns]
    for field in ("textOriginal", "textDisplay"):
        if field in fields:
            nested = (at for at, name in enumerate(grid.columns) if "snippet." in name)
            return replace(grid, posts=fields.index(field), bookkeeping=frozenset(nested))
    # Takeout's headings are in the account's language, and all of them name a video's id.
    is_takeout = any(_VIDEO_ID.fullmatch(name) for name in grid.columns)
    return replace(grid, marks=TAKEOUT) if is_takeout and not grid.marks else grid
