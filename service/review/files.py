"""The three files of a review, and the steps by which each change to them is undone and redone."""

import json
import threading
from collections.abc import Mapping
from contextlib import suppress
from itertools import takewhile
from operator import eq

from xxhash import xxh3_64_hexdigest

from fairsumm.service.review.checks_sheet import ChecksSheet
from fairsumm_lib.coding.codebook.sheet import USERS_FORMAT
from fairsumm_lib.coding.review_folder import (
    CHECKS,
    LAST_SEEN,
    NAMES,
    UNDO,
    Patch,
    Step,
    read_step,
    steps_in,
)
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.tables.folder import Folder


class Outdated(InputError):
    """An action was chosen in view of files that have changed since."""

    def __init__(self) -> None:
        super().__init__(
            "The files were changed meanwhile, in another tab or program, so this was not done. "
            "Reload the page, and do it again if it is still right."
        )


class Stack:
    """The steps that can be undone, or those that can be redone. The patches of either kind lead
    from its `after` to its `before`."""

    def __init__(self, folder: Folder, prefix: str) -> None:
        self._folder, self._prefix = folder, f"{UNDO}/{prefix}"
        self._names = [n for n in steps_in(folder) if n.removeprefix(self._prefix)[:1].isdecimal()]

    def top(self, version: str) -> Step | None:
        """Drops the steps that do not lead to this version: one that a kill cut short or, after an
        edit elsewhere that could not be made a step, all."""
        while self._names:
            step = read_step(self._folder, self._names[-1])
            if step and step["after"] == version:
                return step
            kept = len(self._names) - 1 if step and step["before"] == version else 0
            self._folder.remove(*self._names[kept:])
            del self._names[kept:]
        return None

    def push(self, step: Step, changes: Mapping[str, bytes]) -> None:
        """Writes the step, and then the changes that it would take back."""
        self.top(step["before"])
        name = f"{self._prefix}{len(self._names):06}.json"
        self._folder.write_all({name: json.dumps(step).encode(), **changes})
        self._names.append(name)

    def pop(self) -> None:
        self._folder.remove(self._names.pop())


class Files:
    """A write names the version that it builds on, so it never replaces what it has not seen."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self._lock = folder, threading.RLock()
        self._done, self._undone = Stack(folder, ""), Stack(folder, "redo-")
        # What other programs did, until a page has told of it.
        self._edited: list[str] = []
        self._lost_checks = 0
        if not self.has_unseen_edit():
            self.next_steps()
        # An undo brings a version back, so equal versions do not show that nothing happened.
        self.undone = 0
        # Where on the page the next step is taken.
        self.place: dict[str, str] = {}

    def source(self, name: str) -> Source:
        return Source(self.folder.path(name), name)

    def version(self) -> str:
        return _version(self._contents())

    def require(self, version: str) -> None:
        if version != self.version():
            raise Outdated

    def edited_elsewhere(self) -> tuple[list[str], int]:
        """The files that another program changed since this was last asked, and the number of
        checks that went."""
        with self._lock:
            self._take_in_edits()
            told = self._edited, self._lost_checks
            self._edited, self._lost_checks = [], 0
            return told

    def has_unseen_edit(self) -> bool:
        with self._lock:
            return self._last_seen() != self._contents()

    def _last_seen(self) -> dict[str, bytes]:
        """Where a copy is missing, as after `forget`, the file as it is."""
        copies = {name: self.folder.read(f"{LAST_SEEN}/{name}") for name in NAMES}
        return self._contents() | {name: old for name, old in copies.items() if old is not None}

    def _take_in_edits(self) -> None:
        """An edit elsewhere becomes a step, so that it and all before it can be undone."""
        old, now = self._last_seen(), self._contents()
        if edited := [name for name in NAMES if old[name] != now[name]]:
            self._edited = list(dict.fromkeys([*self._edited, *edited]))
            if CHECKS in edited:
                lost = self._checks_in(f"{LAST_SEEN}/{CHECKS}") - self._checks_in(CHECKS)
                self._lost_checks += max(lost, 0)
            step = _step(f"the outside change of {' and '.join(edited)}", {}, old, now)
            self._done.push(step, _copies(now))
        elif {*self.folder.names(LAST_SEEN)} < {*NAMES}:
            with suppress(OSError):
                self.folder.write_all(_copies(now))

    def _checks_in(self, name: str) -> int:
        with suppress(InputError):
            return len(ChecksSheet.read(self.source(name)).rows)
        return 0

    def write(self, version: str, action: str, changes: Mapping[str, bytes]) -> str:
        """Returns the new version."""
        with self._lock:
            self.require(version)
            self._take_in_edits()
            return self._record(self._done, action, self.place, changes)

    def next_steps(self) -> tuple[Step | None, Step | None]:
        """What `undo` and `redo` would do."""
        with self._lock:
            self._take_in_edits()
            version = self.version()
            return self._done.top(version), self._undone.top(version)

    def undo(self, version: str) -> Step:
        return self._move(version, "undo", self._done, self._undone)

    def redo(self, version: str) -> Step:
        return self._move(version, "redo", self._undone, self._done)

    def retract(self, version: str) -> None:
        """Undoes a step that was refused, so that it cannot be redone."""
        self._move(version, "undo", self._done, None)

    def _move(self, version: str, verb: str, source: Stack, target: Stack | None) -> Step:
        with self._lock:
            now = self._contents()
            self.require(version)
            self._take_in_edits()
            if not (step := source.top(version)):
                raise InputError(f"There is nothing to {verb}.")
            changes = {name: _patched(now[name], patch) for name, patch in step["patches"].items()}
            if target:
                self._record(target, step["action"], step.get("place", {}), changes)
            else:
                self.folder.write_all(changes | _copies(changes))
            source.pop()
            self.undone += 1
            return step

    def _record(
        self, stack: Stack, action: str, place: dict[str, str], changes: Mapping[str, bytes]
    ) -> str:
        old = self._contents()
        step = _step(action, place, old, old | dict(changes))
        if step["patches"]:
            stack.push(step, {**changes, **_copies(changes)})
        return step["after"]

    def _contents(self) -> dict[str, bytes]:
        with self._lock:
            return {name: self.folder.read(name) or b"" for name in NAMES}


def _step(action: str, place: dict[str, str], old: dict[str, bytes], new: dict[str, bytes]) -> Step:
    return Step(
        format_version=USERS_FORMAT,
        action=action,
        before=_version(old),
        after=_version(new),
        patches={name: _patch(new[name], old[name]) for name in NAMES if new[name] != old[name]},
        place=place,
    )


def _copies(contents: Mapping[str, bytes]) -> dict[str, bytes]:
    return {f"{LAST_SEEN}/{name}": content for name, content in contents.items()}


def _version(contents: Mapping[str, bytes]) -> str:
    return xxh3_64_hexdigest(b"\0".join(contents.values()))


def _lines(content: bytes) -> list[str]:
    """A spreadsheet may have saved the file in any encoding, and every byte must come back."""
    return content.decode(errors="surrogateescape").splitlines(keepends=True)


def _patch(new: bytes, old: bytes) -> Patch:
    now, then = _lines(new), _lines(old)
    start = _shared(now, then)
    tail = _shared(now[start:][::-1], then[start:][::-1])
    return Patch(start=start, end=len(now) - tail, lines=then[start : len(then) - tail])


def _shared(some: list[str], others: list[str]) -> int:
    """The number of lines that both start with."""
    return sum(takewhile(bool, map(eq, some, others)))


def _patched(content: bytes, patch: Patch) -> bytes:
    lines = _lines(content)
    lines[patch["start"] : patch["end"]] = patch["lines"]
    return "".join(lines).encode(errors="surrogateescape")
