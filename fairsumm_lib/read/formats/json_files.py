"""JSON documents and JSON Lines. Nested fields become columns with dotted names."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted, listed
from fairsumm_lib.read.cells import as_text, strings, well_formed
from fairsumm_lib.read.columns.names import matching, names_text
from fairsumm_lib.read.files import limits
from fairsumm_lib.read.files.decoding import Encoding, whole_text
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.header import Hints
from fairsumm_lib.read.formats.lines import numbered_lines
from fairsumm_lib.read.formats.sheets import grid_of_rows
from fairsumm_lib.read.grid import BATCH_ROWS, Grid, batch_of

Fields = dict[str, str | None]
# A row's fields, or the reason why it has none.
JsonItem = Fields | str

# Whole numbers stay as written, so that no id is too long for them.
_DECODER = json.JSONDecoder(parse_int=str, strict=False)
# Archives that open in a browser hold their JSON in a script: `window.YTD.tweets.part0 = [`.
ASSIGNMENT = re.compile(r'\s*(?:(?:var|let|const) )?[\w$.]+ ?=\s*(?=\[\s*(\{\s*"|\]))')
_COUNT = re.compile(r"(?i)(count|total|results)$")
_WRITING = re.compile(r"\w \w|[^ -~]")
_BETWEEN_VALUES = re.compile(r"[\s\ufeff\x1e;]*")


def is_json_value(line: str) -> bool:
    try:
        _DECODER.decode(line)
    except (ValueError, RecursionError):
        return False
    return True


def flattened(value: dict[Any, Any], name: str, prefix: str = "", depth: int = 1) -> Fields:
    fields: Fields = {}
    for key, item in value.items():
        if type(item) is str:
            fields[f"{prefix}{key}"] = item
        elif isinstance(item, dict):
            if depth >= limits.NESTING:
                raise limits.too_deep(name)
            fields.update(flattened(item, name, f"{prefix}{key}.", depth + 1))
        else:
            if isinstance(item, list) and _is_deeper(item, limits.NESTING - depth):
                raise limits.too_deep(name)
            fields[f"{prefix}{key}"] = as_text(item)
    return fields


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, list | dict):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in items)


def _entry(value: object, name: str) -> JsonItem:
    if isinstance(value, dict):
        return flattened(value, name)
    if _is_deeper(value, limits.NESTING):
        raise limits.too_deep(name)
    if isinstance(value, str):
        return {"text": value}
    return "blank_row" if value is None else "malformed"


def read_json_lines(source: Source, encoding: Encoding, wanted: Sequence[str]) -> Grid:
    def entry(line: bytes) -> JsonItem:
        text = line.decode().strip(" \t\ufeff\x1e").removesuffix(",")
        try:
            return _entry(_DECODER.decode(text), source.name) if text else "blank_row"
        except json.JSONDecodeError:
            return "malformed"
        except RecursionError:
            raise limits.too_deep(source.name) from None

    def entries() -> Iterator[JsonItem]:
        return (entry(line) for _, lines in numbered_lines(source, encoding) for line in lines)

    return _grid(source.name, entries, wanted)


def read_json(source: Source, encoding: Encoding, hints: Hints) -> Grid:
    wanted = hints.wanted
    values = _values(whole_text(source, encoding), source.name)
    if len(values) == 1:
        rows = _rows_of(values[0], source.name, hints)
    else:
        rows = [row for value in values for row in (value if isinstance(value, list) else [value])]
    if rows and all(isinstance(row, list) for row in rows):
        if _is_deeper(rows, limits.NESTING):
            raise limits.too_deep(source.name)
        return grid_of_rows(source.name, [list(map(as_text, row)) for row in rows], hints)
    entries = [_entry(row, source.name) for row in rows]
    return _grid(source.name, lambda: iter(entries), wanted)


def _values(text: str, name: str) -> list[Any]:
    """One value, or several in a row as `jq` writes them."""
    values, at = [], script.end() if (script := ASSIGNMENT.match(text)) else 0
    try:
        while (gap := _BETWEEN_VALUES.match(text, at)) and gap.end() < len(text):
            value, at = _DECODER.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Correct it, or give --input-format if it is not JSON."
        ) from None
    except RecursionError:
        raise limits.too_deep(name) from None
    return values


def _rows_of(document: Any, name: str, hints: Hints) -> list[Any]:
    """The rows of a list, of an API's answer that wraps one, or of a table that pandas wrote."""
    if (rows := hints.rows_in(document)) is not None:
        return rows
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    wanted = hints.wanted
    names, data = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(data, list) and all(type(r) is list for r in data):
        return [dict(zip(map(str, names), row, strict=False)) for row in data]
    parts = list(document.values())
    has_text = any(names_text(key) or matching(wanted, key) for key in document)
    if has_text and any(isinstance(v, str) and names_text(k) for k, v in document.items()):
        return [document]
    lists = dict(_lists_of_objects(document, name))
    lists |= {key: list(part.values()) for key, part in document.items() if _is_by_id(part)}
    has_rows = any(len(own) > 1 or any(map(names_text, own[0])) for own in lists.values())
    if not has_rows and _is_empty_page(document, name):
        return []
    if lists:
        return _posts_among(lists, name, wanted)
    if parts and all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        columns = ["text"] if len(parts) == 1 and not has_text else document
        return [dict(zip(columns, row, strict=True)) for row in zip(*parts, strict=True)]
    if parts and all(isinstance(part, dict) for part in parts):
        keys = dict.fromkeys(key for part in parts for key in part)
        if has_text or all(key.isdecimal() for key in keys):
            return [{column: part.get(key) for column, part in document.items()} for key in keys]
        has_ids = matching(list(keys), "id")
        return parts if has_ids else [{"id": key, **part} for key, part in document.items()]
    return [document] if document else []


def _is_by_id(part: object) -> bool:
    """Posts in an object, each under its own id."""
    return (
        isinstance(part, dict)
        and bool(part)
        and all(isinstance(row, dict) and row.get("id") == id for id, row in part.items())
    )


def _is_empty_page(document: dict[str, Any], name: str) -> bool:
    """An API's answer without results: an empty list or a count of 0, among facts about paging."""
    if any(isinstance(part, list) and len(part) > 1 for part in document.values()):
        return False
    fields = flattened(document, name).items()
    # An empty list is a blank field.
    is_empty = any(v == "" or (v == "0" and _COUNT.search(key)) for key, v in fields)
    return is_empty and not any(v and (names_text(k) or _WRITING.search(v)) for k, v in fields)


def _lists_of_objects(
    value: dict[str, Any], name: str, depth: int = 1
) -> Iterator[tuple[str, list[Any]]]:
    if depth > limits.NESTING:
        raise limits.too_deep(name)
    for key, item in value.items():
        if isinstance(item, list) and item and isinstance(item[0], dict):
            yield key, item
        elif isinstance(item, dict):
            inner = _lists_of_objects(item, name, depth + 1)
            yield from ((f"{key}.{path}", rows) for path, rows in inner)


def _posts_among(lists: dict[str, list[Any]], name: str, wanted: Sequence[str]) -> list[Any]:
    fields = {path: list(flattened(rows[0], name)) for path, rows in lists.items()}
    named = [path for path in lists if wanted and all(matching(fields[path], w) for w in wanted)]
    with_text = [path for path in named or lists if any(map(names_text, fields[path]))]
    # A list may be named for what it holds, as `post_stream.posts` is.
    called = [path for path in named or lists if names_text(path.rpartition(".")[2])]
    found = with_text or called or named or list(lists)
    if len(found) > 1 and "data" not in found:
        raise InputError(
            f"{name} holds several lists that could be the posts: {listed(found)}. "
            "Name a field that only one has with --text, or save that list as a file of its own."
        )
    return lists["data" if "data" in found else found[0]]


def _field_names(entries: Iterable[JsonItem], name: str) -> list[str]:
    fields: Fields = {}
    for entry in entries:
        if isinstance(entry, dict):
            fields.update(entry)
            limits.check_columns(name, len(fields))
    return list(fields)


def _grid(name: str, entries: Callable[[], Iterator[JsonItem]], wanted: Sequence[str]) -> Grid:
    keys = _field_names(islice(entries(), BATCH_ROWS), name)
    # A field that only some rows have may first appear late.
    if not keys or not all(matching(keys, column) for column in wanted):
        keys = _field_names(entries(), name)
    if not keys and "malformed" in entries():
        raise InputError(
            f"No row of {name} is a JSON object. Give --input-format if it has another format."
        )
    notices: list[str] = []

    def read(positions: Sequence[int]) -> Iterator[pa.Table]:
        row, stream, malformed = 1, entries(), []
        while run := list(islice(stream, BATCH_ROWS)):
            rows = [entry if isinstance(entry, dict) else {} for entry in run]
            faults = [entry if isinstance(entry, str) else None for entry in run]
            malformed += [row + at for at, fault in enumerate(faults) if fault == "malformed"]
            columns = ((at, strings([fields.get(keys[at]) for fields in rows])) for at in positions)
            yield batch_of(row, len(run), columns, strings(faults))
            row += len(run)
        notices[:] = [
            f"Dropped {counted(len(malformed), 'row')} not holding a valid JSON object "
            f"(first in row {first} of {name})."
            for first in malformed[:1]
        ]

    return Grid(
        name, [well_formed(key).strip() for key in keys], read, lambda: notices, is_sparse=True
    )
