"""Where a result goes: `--out`, `--coded` and `--overwrite`.

A file is replaced only if fairsumm wrote it or `--overwrite` is given, and never if it is an input.
"""

import io
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from posixpath import basename, dirname, splitext

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed, without_secrets
from fairsumm_lib.read.files.folders import CODEBOOKS, RECEIPTS, files_under, own_output
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.report.files.account import (
    PART,
    Written,
    earlier_parts,
    is_ours,
    receipts_of,
    remove_drafts,
    written_under,
)
from fairsumm_lib.report.files.coded import WRITERS
from fairsumm_lib.report.files.receipts import Receipts, digest_of, results_in
from fairsumm_lib.report.files.result_files import CODEBOOK_FILES, OFFICE_FILES, RESULT_FILES
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.settings import PATH_SETTINGS, Settings
from fairsumm_lib.settings.section import paths_of
from fairsumm_lib.tables.faults import described
from fairsumm_lib.tables.folder import Folder, check_closed, relative, temporary_name, writing
from fairsumm_lib.tables.urls import file_system, lasting_faults

_AT_THE_TOP = (*RESULT_FILES, *OFFICE_FILES)
_OF_A_RESULT = re.compile(
    rf"({PART.pattern}/)?({'|'.join(map(re.escape, _AT_THE_TOP))}|{CODEBOOKS})"
)


@dataclass(frozen=True)
class Inputs:
    """The absolute paths that a run reads: its posts, and the files that its settings name."""

    posts: Sequence[str] = ()
    others: Sequence[str] = ()
    coder: str | None = None
    # Whether some of the posts must not be published.
    has_withheld: bool = False

    @staticmethod
    def of(sources: Iterable[object], settings: Settings) -> "Inputs":
        others = []
        for name in PATH_SETTINGS:
            for value in paths_of(getattr(settings, name)):
                others.append(path := Folder(value).root)
                if os.path.isdir(path):
                    inner = set(files_under(path))
                    others += [f"{path}/{file}" for file in inner - own_output(inner)]
        posts = [each.path for each in sources if isinstance(each, Source)]
        return Inputs(posts, others, settings.coder, bool(settings.no_quote))

    def __contains__(self, path: str) -> bool:
        return _identity(path) in self._identities

    @cached_property
    def _identities(self) -> set[object]:
        return set(map(_identity, (*self.posts, *self.others)))


def _identity(path: str) -> object:
    """The same for every name of a file, be it a symbolic or a hard link."""
    with suppress(OSError):
        status = os.stat(0 if path == "-" else path)
        return status.st_dev, status.st_ino
    return without_secrets(path)


@dataclass(frozen=True)
class Destination:
    """Call `check` before any work. `write` and `write_coded` check again, as time has passed."""

    out: str | None = None
    coded: str | None = None
    overwrite: bool = False
    inputs: Inputs = Inputs()

    def check(self, names: Iterable[str] = _AT_THE_TOP, several: bool = False) -> None:
        """`several` says that there will be a folder for each summary, as there was last time."""
        if self.out and (coder := self.inputs.coder) and Folder(self.out).holds(Folder(coder).root):
            raise InputError(
                "--coder lies in the folder of --out, which is made to be published, and a coder "
                "holds words of the posts. Keep it in another folder."
            )
        if self.out:
            with _writing(self.out, "--out"):
                receipts = Receipts(_writable(Folder(self.out)), RECEIPTS)
                parts = earlier_parts(receipts.folder) if several else []
                for name in (*names, *(f"{part}/{n}" for part in parts for n in RESULT_FILES)):
                    self._check(receipts, name, "--out")
                for name in CODEBOOK_FILES:
                    self._themes_name(receipts, name)
        if self.coded:
            with _writing(self.coded, "--coded"):
                self._coded_target(self.coded)

    def write(self, files: Mapping[str, bytes]) -> list[str]:
        """Replace the earlier result in `out`, if one is given. Returns notices for the user."""
        if not self.out:
            return []
        folder = Folder(self.out)
        with _writing(self.out, "--out"), _alone_in(folder):
            remove_drafts(folder)
            receipts = Receipts(folder, RECEIPTS)
            names = {
                name: self._themes_name(receipts, name)
                if basename(name) in CODEBOOK_FILES
                else name
                for name in files
            }
            for name in names.values():
                self._check(receipts, name, "--out")
            stale = self._stale(receipts, set(names.values())) if "result.json" in files else []
            for name in (*stale, *names.values()):
                if receipts.has(name) and is_ours(receipts, name):
                    receipts.adopt(name)
            receipts.expect({names[name]: digest_of(io.BytesIO(files[name])) for name in files})
            folder.write_all({names[name]: content for name, content in files.items()})
            for name in stale:
                with suppress(OSError):
                    folder.remove(name)
            notices = self._clear_private(folder, files.get("result.json"), [*names.values()])
        return notices + [
            f"Your {name} is left as it is; the themes of this run are in {new}."
            for name, new in names.items()
            if new != name
        ]

    def write_coded(self, summaries: Sequence[Summary]) -> None:
        """Write `coded`, if one is given. It appears whole or not at all."""
        if not self.coded:
            return
        with _writing(self.coded, "--coded"):
            receipts, name = self._coded_target(self.coded)
            folder = receipts.folder
            beside = tempfile.gettempdir() if folder.remote else folder.root
            os.makedirs(beside, exist_ok=True)
            remove_drafts(Folder(beside))
            draft = os.path.join(beside, temporary_name())
            try:
                with writing(folder.shown(name)), open(draft, "wb") as file:
                    WRITERS[splitext(name)[1].lower()](summaries, file)
                with open(draft, "r+b") as whole:
                    os.fsync(whole.fileno())
                with open(draft, "rb") as written:
                    receipts.expect({name: digest_of(written)})
                if folder.remote:
                    with lasting_faults(folder.root):
                        system, path = file_system(folder.path(name))
                        system.put_file(draft, path)
                else:
                    os.replace(draft, folder.path(name))
            finally:
                with suppress(OSError):
                    os.remove(draft)

    def _clear_private(self, folder: Folder, result: bytes | None, new: list[str]) -> list[str]:
        """What earlier runs left beside a result that masks or withholds is removed, or named."""
        if not (_is_redacted(result) or (result and self.inputs.has_withheld)):
            return []
        own = {*map(folder.path, new), self.coded and Folder(self.coded).root}
        gone, left = [], []
        for file in [each for each in written_under(folder) if each.path not in own]:
            is_stale = file.is_ours and file.folder == folder and file.path not in self.inputs
            if is_stale and file.kind == "table":
                folder.remove(file.name, receipts_of(folder, file.name).name)
                gone.append(file.name)
            elif self.inputs.has_withheld or not _is_masked(file, folder):
                left.append(file.path.removeprefix(folder.path("")))
        removed = f"Removed {listed(gone)} from {folder.shown()}: an earlier --coded wrote it."
        named = (
            f"{folder.shown()} also holds {listed(left)}, which may show what this result masks or "
            "withholds. Move that away before you publish the folder."
        )
        return [removed] * bool(gone) + [named] * bool(left)

    def _check(self, receipts: Receipts, name: str, option: str) -> None:
        if not receipts.has(name):
            return
        path = receipts.folder.path(name)
        shown, other = without_secrets(path), "folder" if option == "--out" else "file"
        if path in self.inputs:
            raise InputError(f"{option} would replace {shown}, an input. Name another {other}.")
        if os.path.isdir(path):
            raise InputError(f"{option} would replace {shown}, a folder. Name another {other}.")
        if not (self.overwrite or is_ours(receipts, name, by_marks=option == "--out")):
            raise InputError(
                f"{option} would replace {shown}, which fairsumm did not write or which was "
                f"edited since. Move it, name another {other}, or add --overwrite."
            )
        check_closed(path)

    def _themes_name(self, receipts: Receipts, name: str) -> str:
        """Analysts edit a codebook where it lies, so new themes step aside, as to themes-2.csv."""
        if receipts.folder.path(name) in Inputs(self.inputs.posts):
            self._check(receipts, name, "--out")
        numbers = count(2)
        free = name
        while True:
            with suppress(InputError):
                self._check(receipts, free, "--out")
                return free
            free = f"-{next(numbers)}".join(splitext(name))

    def _stale(self, receipts: Receipts, new: set[str]) -> list[str]:
        """The files of the earlier result that this one lacks."""
        folder = receipts.folder
        earlier = {f"{part}/{name}" for part in earlier_parts(folder) for name in RESULT_FILES}
        return [
            name
            for name in sorted((earlier | receipts.digests.keys()) - new)
            if _OF_A_RESULT.fullmatch(name)
            and is_ours(receipts, name)
            and folder.path(name) not in self.inputs
        ]

    def _coded_target(self, coded: str) -> tuple[Receipts, str]:
        path = Folder(coded).root
        name = basename(path)
        if splitext(name)[1].lower() not in WRITERS:
            raise InputError(
                f"--coded takes a .csv, .xlsx or .parquet file, not {without_secrets(coded)}."
            )
        if self.out:
            root, file = (os.path.realpath(each) for each in (Folder(self.out).root, path))
            if _OF_A_RESULT.fullmatch(relative(file, root).replace(os.sep, "/").lower()):
                raise InputError(f"--out writes its own {name}. Give --coded another name.")
            if self.inputs.has_withheld and file.startswith(os.path.join(root, "")):
                raise InputError(
                    "--coded holds the posts that --no-quote withholds, so it must lie outside the "
                    "folder of --out, which is for publishing. Name another place."
                )
        receipts = receipts_of(_writable(Folder(dirname(path))), name)
        self._check(receipts, name, "--coded")
        return receipts, name


def _is_redacted(result: bytes | None) -> bool:
    return any(each["settings"].get("redact") for each in results_in(result))


def _is_masked(file: Written, out: Folder) -> bool:
    """Whether it is a redacted result of its own, in a folder below."""
    is_apart = file.kind == "result" and file.is_ours and file.folder != out
    return is_apart and _is_redacted(file.folder.read("result.json"))


def _writable(folder: Folder) -> Folder:
    """The folder, if it can be made and written to."""
    nearest = folder.root
    while not (folder.remote or os.path.lexists(nearest)):
        nearest = os.path.dirname(nearest)
    if not folder.remote and not os.path.isdir(nearest):
        raise NotADirectoryError(0, "it is not a folder")
    if not folder.remote and not os.access(nearest, os.W_OK):
        raise PermissionError(0, "permission denied")
    return folder


@contextmanager
def _writing(path: str, option: str) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError, IsADirectoryError, PermissionError) as error:
        if isinstance(error, PermissionError) and os.path.isfile(
            error.filename2 or error.filename or ""
        ):
            raise InputError(f"Cannot write to {described(error)}") from None
        raise InputError(
            f"Cannot write to {without_secrets(path)}: {error.strerror}. "
            f"Name another place with {option}."
        ) from None


@contextmanager
def _alone_in(folder: Folder) -> Iterator[None]:
    """Two runs that wrote at once could lose each other's receipts."""
    if folder.remote or os.name != "posix":
        yield
        return
    import fcntl

    os.makedirs(folder.root, exist_ok=True)
    handle = os.open(folder.root, os.O_RDONLY)
    try:
        # Some network file systems have no locks.
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)
