"""Every cell is read as text. These are the rules for writing, trimming and comparing it."""

import json
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from datetime import date, time
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

# White space, with the invisible characters that copying and concatenating leave behind.
SPACES = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\ufeff\u200b\0"
# Between the ticked values of a multi-select question. No keyboard types it.
TICK = "\x1f"
# The one kind of cell that is not text: that of --embeddings, which would take long to spell out.
VECTOR = pa.list_(pa.float32())
_VOID = frozenset({"", "-", "--", "n/a", "#n/a", "nan", "null", "#null!"})
# Cells that name no group. "None" is an answer, and for "NA" see `is_r_missing`.
# Survey tools write -99 for a question that was seen and left open.
NO_LABEL = _VOID | {"-99", "not answered", "unanswered", "no answer", "did not answer", "(blank)"}
_REGIONS = frozenset(
    {"eu", "emea", "apac", "apj", "latam", "mea", "anz", "oce", "euw", "asia", "europe"}
)
# A dot is how Stata and SAS write a missing number.
_MISSING = _VOID | {"na", "nat", "none", ".", "\\n"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)? ?%?")
_PADDED_DECIMAL = re.compile(r"(-?\d+)(?:\.0*|,00?|(\.\d*[1-9])0*)")


def as_text(value: object) -> str | None:
    """A Python, NumPy or pandas value as a spreadsheet would show it."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        if value != value:
            return None
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else repr(float(value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, list | tuple):
        return "; ".join(filter(None, map(as_text, value)))
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    return as_text(value.tolist()) if hasattr(value, "tolist") else str(value)


def well_formed(text: str) -> str:
    """Pair up surrogates, and replace the lone ones, which UTF-8 cannot hold."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def strings(values: Sequence[str | None]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except UnicodeEncodeError:
        return pa.array([value and well_formed(value) for value in values], pa.string())


def as_one_value(data: bytes | memoryview, kind: pa.DataType) -> pa.Array:
    """Bytes as an array of one string or binary value, without a copy."""
    offsets = bytes(4) + len(data).to_bytes(4, sys.byteorder)
    return pa.Array.from_buffers(kind, 1, [None, pa.py_buffer(offsets), pa.py_buffer(data)])


def trimmed(column: pa.Array) -> pa.Array:
    """Without outer spaces, and empty in place of null."""
    return pc.utf8_trim(column.fill_null("") if column.null_count else column, SPACES)


def trimmed_or_null(column: pa.Array) -> pa.Array:
    values = trimmed(column)
    return pc.if_else(pc.equal(values, ""), None, values)


def is_blank(column: pa.Array) -> pa.Array:
    return pc.equal(trimmed(column), "")


def is_missing(value: str) -> bool:
    """For numbers and times only: as a text or a group, `NA` means what it says."""
    return value.lower() in _MISSING


def is_r_missing(values: Collection[str]) -> bool:
    """Whether `NA` among these labels is what R writes for none, and not a region or country."""
    others = {value for value in values if value != "NA" and value.lower() not in NO_LABEL}
    are_countries = all(re.fullmatch("[A-Z]{2}", value) for value in others)
    return "NA" in values and not are_countries and _REGIONS.isdisjoint(map(str.lower, others))


def is_number(value: str) -> bool:
    return bool(_NUMBER.fullmatch(value))


def comparable(value: str | None) -> str:
    """The same for values that differ only in case, spaces, Unicode form, or as 1 and 1.0."""
    text = " ".join(unicodedata.normalize("NFKC", value or "").strip(SPACES).casefold().split())
    number = _PADDED_DECIMAL.fullmatch(text := text.replace("−", "-"))
    return number[1] + (number[2] or "") if number else text


def value_counts(column: pa.Array, most: int | None = None) -> Counter[str]:
    """Of all values, or of the commonest."""
    counts = pc.value_counts(column)
    order = pc.array_sort_indices(counts.field("counts"), "descending")[:most]
    return Counter({entry["values"]: entry["counts"] for entry in counts.take(order).to_pylist()})


def map_distinct(column: pa.Array, function: Callable[[Any], Any], kind: pa.DataType) -> pa.Array:
    """Apply a Python function once to each distinct value."""
    distinct = pc.unique(column)
    results = pa.array([function(value) for value in distinct.to_pylist()], kind)
    return pc.take(results, pc.index_in(column, distinct))
