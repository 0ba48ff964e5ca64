"""The file of kept coders: JSON, with arrays in Base64. Reading it runs no code."""

import json
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_type_hints

import numpy as np
from xxhash import xxh3_64_hexdigest

from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.errors import InputError
from fairsumm_lib.tables.arrays import Array

CODER_FORMAT = 1


def coders_bytes(coders: Mapping[str, KeptCoder]) -> bytes:
    """By the titles of their summaries, or "" for the only one."""
    plain = {title: _plain(coders[title]) for title in sorted(coders)}
    head = {"format_version": CODER_FORMAT, "checksum": _checksum(plain)}
    return json.dumps(head | {"coders": plain}, ensure_ascii=False).encode()


def read_coders(content: bytes, name: str) -> dict[str, KeptCoder]:
    try:
        stored = json.loads(content)
        version, plain = stored["format_version"], stored["coders"]
        if version <= CODER_FORMAT and stored["checksum"] == _checksum(plain):
            return {title: _typed(each, KeptCoder) for title, each in plain.items()}
    except (ValueError, LookupError, TypeError, AttributeError):
        version = CODER_FORMAT
    if version > CODER_FORMAT:
        raise InputError(
            f"{name} has format version {version}, and this fairsumm reads coders up to "
            f"{CODER_FORMAT}. Upgrade fairsumm."
        )
    raise InputError(
        f"{name} is no coder that fairsumm wrote, or it was changed since. Put back a copy of it, "
        "or move it away to have a new one fitted."
    )


def _checksum(plain: object) -> str:
    return xxh3_64_hexdigest(json.dumps(plain).encode())


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        data = b64encode(value.tobytes()).decode()
        return {"type": value.dtype.str, "shape": list(value.shape), "data": data}
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    return value


def _typed(value: Any, kind: Any) -> Any:
    if kind == Array:
        return np.frombuffer(b64decode(value["data"]), value["type"]).reshape(value["shape"])
    for each in (kind, *get_args(kind)):
        if value is not None and isinstance(each, type) and is_dataclass(each):
            hints = get_type_hints(each)
            return each(**{name: _typed(own, hints[name]) for name, own in value.items()})
    return value
