"""A local folder or fsspec URL in which no reader ever sees half a file."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fairsumm_lib.reading.files.streams import file_system, is_remote, lasting_faults

# Files being written start with this; listings and pandas pass them over.
TEMPORARY = ".fairsumm-partial-"


@dataclass(frozen=True)
class Folder:
    root: str

    def __post_init__(self) -> None:
        root = self.root.removeprefix("file://")
        root = root.rstrip("/") if is_remote(root) else os.path.abspath(os.path.expanduser(root))
        object.__setattr__(self, "root", root)

    @property
    def remote(self) -> bool:
        return is_remote(self.root)

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    def read(self, name: str) -> bytes | None:
        try:
            if self.remote:
                system, path = self._remote(name)
                return bytes(system.cat_file(path))
            with open(self.path(name), "rb") as file:
                return file.read()
        except FileNotFoundError:
            return None

    def write_all(self, files: Mapping[str, Any], durable: bool = True) -> None:
        """Nothing is replaced until everything is written, so a full disk spoils nothing."""
        if self.remote:
            # An object store shows an object only once it is whole.
            for name, content in files.items():
                system, path = self._remote(name)
                system.makedirs(path.rpartition("/")[0], exist_ok=True)
                system.pipe_file(path, bytes(content))
            return
        written: dict[str, str] = {}
        try:
            for name, content in files.items():
                parent = os.path.dirname(self.path(name))
                os.makedirs(parent, exist_ok=True)
                written[name] = os.path.join(parent, temporary_name())
                with open(written[name], "wb") as file:
                    file.write(content)
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
            for name, temporary in written.items():
                os.replace(temporary, self.path(name))
        except BaseException:
            for temporary in written.values():
                with suppress(OSError):
                    os.remove(temporary)
            raise

    def listing(self, name: str) -> dict[str, tuple[int, float]]:
        """Size and time of change of every file below a folder, by its name from the root."""
        if not self.remote:
            found = {}
            for parent, _, files in os.walk(self.path(name)):
                for path in (os.path.join(parent, file) for file in files):
                    with suppress(FileNotFoundError):
                        status, inner = os.lstat(path), os.path.relpath(path, self.root)
                        found[inner.replace(os.sep, "/")] = (status.st_size, status.st_mtime)
            return found
        system, path = self._remote(name)
        system.invalidate_cache()
        return {
            name + file[len(path) :]: (entry["size"], system.modified(file).timestamp())
            for file, entry in system.find(path, detail=True).items()
        }

    def remove(self, name: str) -> None:
        """Delete a file, and the folders that this leaves empty."""
        if self.remote:
            system, path = self._remote(name)
            system.rm_file(path)
            return
        os.remove(self.path(name))
        with suppress(OSError):
            while "/" in name:
                name = name.rpartition("/")[0]
                os.rmdir(self.path(name))

    def _remote(self, name: str) -> tuple[Any, str]:
        with lasting_faults(self.root):
            return file_system(self.path(name))


def temporary_name() -> str:
    return TEMPORARY + uuid.uuid4().hex
