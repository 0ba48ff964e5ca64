"""Locks that the kernel drops when their holder dies, so that none is ever stale."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def locked(path: str, shared: bool = False, wait: bool = True) -> Iterator[bool]:
    """Yields whether locks work here. Without `wait`, a taken one raises `BlockingIOError`."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "a+") as file:
        fcntl.flock(
            file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB)
        )
        yield True
