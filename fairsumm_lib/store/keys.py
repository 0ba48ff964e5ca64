"""Cache keys: the stage, the code, the settings that it uses and the digests of what it reads."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any
from uuid import uuid4

from xxhash import xxh3_128

import fairsumm_lib
from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.sources import path_digest
from fairsumm_lib.select.methods.weight_files import companions
from fairsumm_lib.settings import PATH_SETTINGS
from fairsumm_lib.settings.models import is_model_name
from fairsumm_lib.settings.section import Section, flag, map_paths
from fairsumm_lib.store.store import contents, digest_of_json
from fairsumm_lib.tables.output import Output
from fairsumm_lib.text.models.hub import encoder_named

_LIBRARIES = """
defusedxml gensim jinja2 matplotlib nltk numpy pyarrow PyStemmer python-calamine regex rouge-score
scikit-learn pyreadstat scipy selectolax sentence-transformers sentencex stopwordsiso
textblob tokenizers torch markdown-it-py phonenumberslite rapidfuzz transformers vaderSentiment
wordllama zstandard
"""


@cache
def code_version() -> str:
    """Changes with any file of the library, so that an upgrade never reuses an outdated result."""
    digest, root = xxh3_128(), Path(fairsumm_lib.__file__).parent
    for file in sorted(root.rglob("*")):
        if file.suffix in (".py", ".jinja", ".css"):
            digest.update(file.read_bytes())
    for library in _LIBRARIES.split():
        with suppress(PackageNotFoundError):
            digest.update(version(library).encode())
    return digest.hexdigest()


def cache_key(stage: str, arguments: Sequence[object]) -> str:
    return digest_of_json([stage, code_version(), _described(arguments)])


def _described(value: object) -> object:
    """An argument of a stage as JSON, with digests in place of tables and files."""
    if isinstance(value, Output):
        return contents(value)
    if isinstance(value, KeptCoder):
        return [value.edition, value.columns.tolist()]
    if isinstance(value, Section):
        return {name: _setting(name, each) for name, each in value.model_dump(mode="json").items()}
    if is_dataclass(value):
        return _described([getattr(value, each.name) for each in fields(value) if each.compare])
    if callable(value) or hasattr(value, "columns"):
        # Nothing tells whether a caller's function or DataFrame is that of an earlier run.
        return uuid4().hex
    return list(map(_described, value)) if isinstance(value, list | tuple) else value


def _setting(name: str, value: Any) -> object:
    return map_paths(partial(_file, name), value) if name in PATH_SETTINGS else value


def _file(name: str, value: str) -> object:
    if name == "encoder" and is_model_name(value):
        return encoder_named(value)
    try:
        files = [value]
        if name == "weights":
            files += [str(file) for file in companions(Path(value)).values()]
        # Notices name the file, so its name counts too.
        return [Path(value.partition("?")[0]).name, *map(path_digest, files)]
    except InputError as error:
        raise InputError(f"{flag(name)}: {error}") from None
