"""Tells a file that is still being written from one that is whole."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from fairsumm_lib.errors import InputError, StillWriting
from fairsumm_lib.reading.sources import Source, stamp_of

# A file that changed more recently than this is watched for the rest of this time.
QUIET_SECONDS = 2.0


class Watch:
    """Waits until a file is at rest, or raises `StillWriting`."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._stamp = size, changed = stamp_of(source)
        if changed is not None:
            time.sleep(min(max(changed + QUIET_SECONDS - time.time(), 0), QUIET_SECONDS))
        self._is_open = _is_open_for_writing(source)
        self._check(self._is_open and size > 0 and not _ends_with_line(source.path))
        notice = f"{source.name} is open in another program, so more rows may follow."
        self.notices = [notice] if self._is_open else []

    @contextmanager
    def unchanged(self) -> Iterator[None]:
        """Half a file may well look like bad input, so that is blamed on the writer first."""
        try:
            yield
        except InputError:
            self._check()
            raise
        self._check()

    def _check(self, unfinished: bool = False) -> None:
        if unfinished or stamp_of(self._source) != self._stamp:
            raise StillWriting(f"{self._source.name} is still being written")


def _ends_with_line(path: str) -> bool:
    with open(path, "rb") as file:
        file.seek(-1, os.SEEK_END)
        return file.read(1) in b"\r\n"


def _is_open_for_writing(source: Source) -> bool:
    """Linux refuses a read lease while any process has the file open for writing."""
    if sys.platform != "linux" or source.data is not None:
        return False
    import fcntl

    try:
        with open(source.path, "rb") as file:
            # A writer that arrives during the lease sends a signal; this one is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
