"""From a post as it was exported to what its readers saw."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.reading.cells import SPACES, strings
from fairsumm_lib.reading.grid import Grid, Marks
from fairsumm_lib.reading.platforms import reddit, slack, web_pages

# The first whose marks a text has is the one that it was written in.
_KINDS = (web_pages.HTML, slack.MARKS, reddit.MARKS, web_pages.ENTITIES)
# Every clear mark holds one of these, and most posts hold none.
_SIGNS = b"<&*~]"


def visible(texts: pa.ChunkedArray, grid: Grid) -> tuple[pa.Array, pa.Array]:
    """The texts without markup, and the originals where they differ."""
    if grid.is_verbatim:
        return texts, pa.nulls(len(texts), pa.string())
    pairs = list(map(partial(_visible, own=grid.marks), texts.chunks))
    shown, originals = zip(*pairs, strict=True) if pairs else ((), ())
    return pa.chunked_array(shown, pa.string()), pa.chunked_array(originals, pa.string())


def _visible(texts: pa.Array, own: Marks | None) -> tuple[pa.Array, pa.Array]:
    rows = np.arange(len(texts)) if own else _rows_with_signs(texts)
    if not len(rows):
        return texts, pa.nulls(len(texts), pa.string())
    tests = [(marks.clear, marks) for marks in _KINDS]
    if own:
        tests.insert(1, (own.possible, own))
    changed: dict[int, str] = {}
    for pattern, marks in tests:
        suspects = texts.take(rows)
        found = pc.match_substring_regex(suspects, pattern).fill_null(False)
        is_found = found.to_numpy(zero_copy_only=False)
        for row, text in zip(
            rows[is_found].tolist(), suspects.filter(found).to_pylist(), strict=True
        ):
            plain = marks.remove(text.replace(web_pages.EXCEL_RETURN, ""))
            if plain.strip(SPACES) != text.strip(SPACES):
                changed[row] = plain
        rows = rows[~is_found]
    if not changed:
        return texts, pa.nulls(len(texts), pa.string())
    mask = np.zeros(len(texts), bool)
    mask[list(changed)] = True
    plain_texts = strings([changed[row] for row in sorted(changed)])
    return pc.replace_with_mask(texts, mask, plain_texts), pc.if_else(mask, texts, None)


def _rows_with_signs(texts: pa.Array) -> np.ndarray:
    """One look at the column's bytes is many times quicker than a pattern tried on each row."""
    _, offsets, data = texts.buffers()
    if not len(texts) or not data:
        return np.zeros(0, np.int64)
    starts = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset)
    content = data[starts[0] : starts[-1]].to_pybytes()
    codes = np.frombuffer(content, np.uint8)
    has_sign = np.zeros(len(texts), bool)
    signs = _SIGNS + b"_" * (b"_" in content and web_pages.EXCEL_RETURN.encode() in content)
    for sign in (sign for sign in signs if sign in content):
        has_sign[
            np.searchsorted(starts, starts[0] + np.flatnonzero(codes == sign), "right") - 1
        ] = 1
    return np.flatnonzero(has_sign)
