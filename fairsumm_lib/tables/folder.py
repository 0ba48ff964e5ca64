"""A local folder or fsspec URL in which no reader ever sees half a file."""

import os
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.tables.urls import expanded, file_system, is_remote, lasting_faults

# Files being written start with this; listings and pandas pass them over.
TEMPORARY = ".fairsumm-partial-"
# These have no folders. Asked to make one, they would try to create the bucket.
_OBJECT_STORES = frozenset({"s3", "gs", "abfs"})


@dataclass(frozen=True)
class Folder:
    root: str

    def __post_init__(self) -> None:
        root = self.root
        if is_remote(root) and "://" not in expanded(root):
            # A variable that holds a local path, which needs renames and locks like any other.
            root = expanded(root)
        root = root.removeprefix("file://")
        if is_remote(root):
            root = root.rstrip("/")
        else:
            # With forward slashes on Windows too, all paths can be split the same way.
            root = os.path.abspath(os.path.expanduser(root)).replace(os.sep, "/")
        object.__setattr__(self, "root", root)

    @property
    def remote(self) -> bool:
        return is_remote(self.root)

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    def shown(self, name: str = "") -> str:
        return without_secrets(self.path(name) if name else self.root)

    def holds(self, folder: str) -> bool:
        """Whether a folder is this one or lies in it, however either is spelled or linked to."""
        if self.remote or is_remote(folder):
            return f"{folder}/".startswith(self.path(""))
        inner = Path(folder).resolve()
        with suppress(OSError):
            there = (each for each in (inner, *inner.parents) if each.exists())
            return any(each.samefile(self.root) for each in there)
        return inner.is_relative_to(Path(self.root).resolve())

    def read(self, name: str) -> bytes | None:
        if self.remote:
            with self._remote(name) as (system, path), suppress(FileNotFoundError):
                return bytes(system.cat_file(path))
        else:
            with suppress(FileNotFoundError), open(self.path(name), "rb") as file:
                return file.read()
        return None

    def write_all(self, files: Mapping[str, Any], durable: bool = True) -> None:
        """Nothing is replaced until everything is written, so a full disk spoils nothing."""
        if self.remote:
            # An object store shows an object only once it is whole.
            for name, content in files.items():
                self._put(name, bytes(content))
            return
        written: dict[str, str] = {}
        try:
            for name, content in files.items():
                parent = os.path.dirname(self.path(name))
                os.makedirs(parent, exist_ok=True)
                written[name] = os.path.join(parent, temporary_name())
                with writing(self.path(name)), open(written[name], "wb") as file:
                    file.write(content)
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
            for name in written:
                check_closed(self.path(name))
            for name, temporary in written.items():
                with writing(self.path(name)):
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
        with self._remote(name) as (system, path):
            system.invalidate_cache()
            with suppress(FileNotFoundError):
                return {
                    name + file[len(path) :]: (entry["size"], _changed(system, entry))
                    for file, entry in system.find(path, detail=True).items()
                }
        return {}

    def names(self, inner: str = "") -> list[str]:
        """Of the files and folders right inside it; none if it is no folder."""
        with suppress(FileNotFoundError, NotADirectoryError):
            if not self.remote:
                return sorted(os.listdir(self.path(inner)))
            with self._remote(inner) as (system, path):
                system.invalidate_cache()
                found = system.ls(path, detail=False)
                return sorted(each.rstrip("/").rpartition("/")[2] for each in found)
        return []

    def remove(self, *names: str) -> None:
        """Delete those of the files that are there, and the folders that this leaves empty."""
        for name in names:
            if self.remote:
                with self._remote(name) as (system, path), suppress(FileNotFoundError):
                    system.rm_file(path)
                continue
            with suppress(FileNotFoundError):
                os.remove(self.path(name))
            with suppress(OSError):
                while "/" in name:
                    name = name.rpartition("/")[0]
                    os.rmdir(self.path(name))

    def _put(self, name: str, content: bytes) -> None:
        with self._remote(name) as (system, path):
            kinds = [system.protocol] if isinstance(system.protocol, str) else system.protocol
            if _OBJECT_STORES.isdisjoint(kinds):
                system.makedirs(path.rpartition("/")[0], exist_ok=True)
            try:
                system.pipe_file(path, content)
            except FileNotFoundError:
                raise InputError(
                    f"The bucket of {self.shown()} does not exist. Check its name, or create it."
                ) from None

    @contextmanager
    def _remote(self, name: str) -> Iterator[tuple[Any, str]]:
        with lasting_faults(self.root):
            yield file_system(self.path(name))


def _changed(system: Any, entry: Mapping[str, Any]) -> float:
    """S3's listing has the time; asking for it would take a request for each file."""
    changed: datetime = entry.get("LastModified") or system.modified(entry["name"])
    return changed.timestamp()


def relative(path: str, start: str = os.curdir) -> str:
    """Whole where no way leads there from `start`, as between two drives on Windows."""
    try:
        return os.path.relpath(path, start)
    except ValueError:
        return os.path.abspath(path)


@contextmanager
def writing(path: str) -> Iterator[None]:
    """A failure names this file, and neither a temporary one nor none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) if error.errno else error from None


def check_closed(path: str) -> None:
    """Windows replaces no file that Excel has open, and then lets nobody write to it either."""
    if sys.platform == "win32" and os.path.isfile(path):
        with open(path, "r+b"):
            pass


def temporary_name() -> str:
    return f"{TEMPORARY}{os.getpid()}-{uuid.uuid4().hex}"


def is_abandoned(path: str) -> bool:
    """Whether it has a temporary name, and its writer is gone. Up to 1.4.0 no name told of one."""
    if not (name := os.path.basename(path)).startswith(TEMPORARY):
        return False
    import psutil

    with suppress(ValueError, OverflowError, psutil.Error, OSError):
        writer = psutil.Process(int(name.removeprefix(TEMPORARY).rpartition("-")[0]))
        # A younger process has only been given the same id. File systems round times.
        is_other = writer.create_time() > os.path.getmtime(path) + 2
        return bool(is_other or writer.status() == psutil.STATUS_ZOMBIE)
    return True
