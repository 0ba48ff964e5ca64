"""Which files fairsumm wrote, and nobody has changed since."""

import hashlib
import io
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pyarrow as pa

from fairsumm_lib.report.render.office import is_as_written
from fairsumm_lib.tables.folder import Folder
from fairsumm_lib.tables.stored import FORMAT_VERSION, VERSION_KEY, csv_bytes, json_text


class Receipts:
    """A hidden file with the digests of the files that were written beside it."""

    def __init__(self, folder: Folder, name: str) -> None:
        self.folder, self.name = folder, name
        self.digests: dict[str, list[str]] = {}
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            files = json.loads(folder.read(name) or b"")["files"]
            self.digests = {name: list(digests) for name, digests in files.items()}

    def cover(self, name: str) -> bool:
        return name in self.digests and self._digest(name) in self.digests[name]

    def expect(self, digests: Mapping[str, str]) -> None:
        """Call before writing. The old digests stay, so a run may be killed at any moment."""
        present = {name: [self._digest(name)] for name in self.digests if self.cover(name)}
        # An edited file keeps its entry, or its marks would pass it off as a file of 1.0.0.
        self.digests = {name: present.get(name, []) for name in self.digests if self.has(name)}
        for name, digest in digests.items():
            self.digests[name] = sorted({*self.digests.get(name, []), digest})
        content = json_text({"format_version": FORMAT_VERSION, "files": self.digests})
        self.folder.write_all({self.name: content.encode()})

    def adopt(self, name: str) -> None:
        self.digests[name] = [self._digest(name)]

    def has(self, name: str) -> bool:
        if self.folder.remote:
            return self.folder.read(name) is not None
        return os.path.lexists(self.folder.path(name))

    def _digest(self, name: str) -> str:
        if self.folder.remote:
            return digest_of(io.BytesIO(self.folder.read(name) or b""))
        if not os.path.isfile(path := self.folder.path(name)):
            return ""
        with open(path, "rb") as file:
            return digest_of(file)


def digest_of(file: io.BytesIO | io.BufferedReader) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()


def bears_our_marks(folder: Folder, name: str) -> bool:
    """For files without a receipt, such as those of 1.0.0 and copies from the store."""
    import pyarrow.parquet as pq

    stem, _, suffix = name.rpartition(".")
    content = folder.read(name) or b""

    def beside(suffix: str) -> bytes:
        return folder.read(f"{stem}.{suffix}") or b""

    with suppress(ValueError, LookupError, TypeError, OSError, pa.ArrowException):
        if suffix == "html":
            return b'<meta name="fairsumm-format-version"' in content[:2000]
        if suffix in ("docx", "xlsx"):
            return is_as_written(content)
        if suffix == "parquet":
            return VERSION_KEY in pq.read_schema(pa.BufferReader(content)).metadata
        if suffix == "json":
            return bool(results_in(content))
        # The other formats have no room for a mark, so they must agree with a file that has one.
        if stem.rpartition("/")[2] == "summary":
            rows = pq.read_table(pa.BufferReader(beside("parquet"))).to_pylist()
            return content == csv_bytes(rows)
        (study,) = results_in(beside("json"))
        if suffix == "csv":
            return content == csv_bytes(study["rows"])
        if suffix == "md":
            from fairsumm_lib.report.render.markdown import escape

            ending = "\n\n".join(map(escape, study["notices"])) + "\n"
            return content.startswith(b"### ") and content.endswith(ending.encode())
        # Other programs sign their pictures; ours have the resolution straight after the header.
        return suffix == "png" and content[37:41] == b"pHYs"
    return False


def results_in(content: bytes | None) -> list[dict[str, Any]]:
    """The results in a JSON file that fairsumm wrote; none if it is another's."""
    with suppress(ValueError):
        found = json.loads(content or b"")
        results = found if isinstance(found, list) else [found]
        marks = {"format_version", "version", "settings", "notices"}
        if all(isinstance(each, dict) and marks <= each.keys() for each in results):
            return results
    return []
