"""The bytes of a source: local, remote or in memory, and unpacked where compressed."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import IO, Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.files import limits

CHUNK_BYTES = 4 * limits.MEGABYTE
PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open} | {
    b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)
}


@dataclass(frozen=True)
class Source:
    """One input: an absolute path or fsspec URL, its name in messages, and any piped bytes."""

    path: str
    name: str
    data: bytes | None = None


def is_remote(path: str) -> bool:
    return "://" in path


def suffix_of(name: str) -> str:
    """The extension that tells the format: `csv` for `Posts.CSV.gz`."""
    base = name.rsplit("/", 1)[-1].lower()
    if base.endswith(PACKED_SUFFIXES):
        base = base.rpartition(".")[0]
    return base.rpartition(".")[2] if "." in base else ""


def file_system(url: str) -> tuple[Any, str]:
    """The fsspec file system of a URL, and the path within it."""
    from fsspec.core import url_to_fs

    try:
        system, path = url_to_fs(url)
    except (ImportError, ValueError) as error:
        raise InputError(f"Cannot open {url.partition('://')[0]}:// paths: {error}") from None
    return system, path


@contextmanager
def lasting_faults(name: str) -> Iterator[None]:
    """Turn the I/O errors that no retry would cure into input errors."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"There is no file {name}. Check the path.") from None
    except PermissionError:
        raise InputError(f"Permission to read {name} was denied. Check its rights.") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None


@contextmanager
def open_raw(source: Source) -> Iterator[IO[bytes]]:
    with lasting_faults(source.name):
        if source.data is not None:
            yield io.BytesIO(source.data)
        elif is_remote(source.path):
            system, path = file_system(source.path)
            with system.open(path, "rb") as file:
                yield file
        else:
            with open(source.path, "rb") as file:
                yield file


class _Counted(io.RawIOBase):
    """Counts bytes, and puts back those read for the signature: remote files may not seek."""

    def __init__(self, start: bytes, file: IO[bytes]) -> None:
        self.start, self.file, self.count = start, file, len(start)

    def read(self, size: int = -1) -> bytes:
        start, self.start = self.start, b""
        if 0 <= size < len(start):
            start, self.start = start[:size], start[size:]
            return start
        data = self.file.read(size - len(start) if size >= 0 else size)
        self.count += len(data)
        return start + data if start else data


def chunks(source: Source, size: int | None = None) -> Generator[bytes, None, None]:
    """The unpacked bytes, in pieces."""
    size = size or CHUNK_BYTES
    with open_raw(source) as file:
        start = file.read(10)
        raw = _Counted(start, file)
        unpack = next((how for mark, how in _UNPACKERS.items() if start.startswith(mark)), None)
        stream, total = unpack(raw) if unpack else raw, 0
        try:
            while chunk := stream.read(size):
                total += len(chunk)
                limits.check_unpacked(source.name, total, raw.count)
                yield chunk
        except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
            # bz2 reports bad data as a bare OSError, told from I/O faults by its message.
            from_data = isinstance(error, gzip.BadGzipFile) or "Invalid data stream" in str(error)
            if isinstance(error, OSError) and not from_data:
                raise
            raise InputError(
                f"{source.name} is a damaged or incomplete compressed file. Fetch it again."
            ) from None


def first_bytes(source: Source, size: int) -> bytes:
    with closing(chunks(source, size)) as pieces:
        return next(pieces, b"")


def all_bytes(source: Source) -> bytes:
    data = bytearray()
    for chunk in chunks(source):
        data += chunk
        limits.check_whole(source.name, len(data))
    return bytes(data)
