"""A review in progress: its files, and what they now give."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from fairsumm.service.review.bookmark import Bookmark
from fairsumm.service.review.config import ReviewConfig, with_values
from fairsumm.service.review.files import Files
from fairsumm.service.review.session import CodedSummary, ReviewSession
from fairsumm_lib.coding.review_folder import CONFIG, LAST_SEEN, Step
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.sources import read_text
from fairsumm_lib.report.files.result_files import Reported, output_files
from fairsumm_lib.tables.folder import Folder


class Review:
    """Threads may share it. Here and in the actions, a `part` is a place in `titles`, and a
    `version` is that of the files in view of which the action was chosen."""

    def __init__(
        self, files: Files, read_plan: Callable[[], ReviewConfig], session: ReviewSession
    ) -> None:
        self.files, self._read_plan, self._bench = files, read_plan, session
        self._lock, self._loaded = threading.RLock(), ""
        self._report: dict[str, bytes] = {}
        # The tasks that the language model had finished when the report was last dropped.
        self._finished = 0
        self.bookmark = Bookmark(files.folder)

    @property
    def titles(self) -> list[str | None]:
        return self._bench.titles

    @property
    def left_out(self) -> list[int]:
        return self._bench.left_out

    @property
    def has_sides(self) -> bool:
        return self._bench.has_sides

    @property
    def is_redacted(self) -> bool:
        return self._bench.plan.settings.redact

    @property
    def has_coders(self) -> bool:
        return any(self._bench.is_compared.values())

    @property
    def progress(self) -> str:
        """What the language model is doing, or why it has given up."""
        model = self._bench.background
        failed = f"{model.fault} Save tries again." if model.fault else ""
        return model.progress or failed

    @contextmanager
    def session(self) -> Iterator[ReviewSession]:
        """Up to date with the files, and for this thread alone."""
        with self._lock:
            try:
                if (version := self.files.version()) != self._loaded:
                    self._bench.load(self._read_plan())
                    self._loaded, self._report = version, {}
                if (finished := self._bench.background.finished) != self._finished:
                    self._finished, self._report = finished, {}
                yield self._bench
            except InputError as error:
                copies = self.files.folder.shown(LAST_SEEN)
                if not self.files.has_unseen_edit() or copies in str(error):
                    raise
                raise InputError(f"{error} The files as they last were are in {copies}.") from None

    def draft(self, part: int) -> CodedSummary:
        with self.session() as session:
            return session.draft(part)

    def drafts(self) -> list[CodedSummary]:
        with self.session() as session:
            return [session.draft(part) for part in range(len(session.titles))]

    def report(self) -> dict[str, bytes]:
        """The files of `--out`."""
        with self.session() as session:
            self._report = self._report or output_files(list(map(Reported.of, session.summaries())))
            return self._report

    def save(self) -> list[str]:
        """Writes `--out` and `--coded`, and returns notices."""
        with self.session() as session:
            report, destination = self.report(), session.destination()
            if fault := session.background.fault:
                session.background.drop_failed()
                self.drafts()
                raise InputError(f"{fault} It is being tried again. Save when it has finished.")
            if self.progress or self._finished != session.background.finished:
                raise InputError("The language model is still at work. Save when it has finished.")
            self.files.require(self._loaded)
            destination.check(several=session.plan.settings.several)
            notices = destination.write(report)
            destination.write_coded(session.summaries())
            if session.shelf:
                session.shelf.save()
            self.bookmark.note_saved(self._loaded)
            return notices

    def compare_saved(self) -> None:
        """The input may have changed too, or the command line may have saved the report."""
        with self.session() as session:
            saved = None
            with suppress(OSError):
                saved = Folder(session.plan.out).read("report.html")
            if saved is None:
                self.bookmark.note_saved(None)
            elif saved == self.report()["report.html"]:
                self.bookmark.note_saved(self._loaded)
            elif self.bookmark.saved in (None, self._loaded):
                self.bookmark.note_saved("unknown")

    def undo(self, version: str) -> Step:
        with self._lock:
            return self.files.undo(version)

    def redo(self, version: str) -> Step:
        with self._lock:
            return self.files.redo(version)

    @contextmanager
    def changing(self, version: str, action: str, contents: Mapping[str, bytes]) -> Iterator[None]:
        """Writes the files, and takes that back if the block finds fault with them."""
        with self._lock:
            after = self.files.write(version, action, contents)
            try:
                yield
            except (InputError, OSError):
                if after != version:
                    self.files.retract(after)
                raise

    def configure(
        self,
        version: str,
        action: str,
        values: Mapping[str, Any],
        verify: Callable[[], object] = object,
    ) -> None:
        """Sets options, unless a summary cannot be made with them or `verify` objects."""
        config = with_values(values, read_text(self.files.source(CONFIG)))
        with self.changing(version, action, {CONFIG: config}):
            self.drafts()
            verify()
