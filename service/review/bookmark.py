"""What the page remembers between starts, beside the review's files."""

import json
from contextlib import suppress

from fairsumm_lib.tables.folder import Folder

_NAME = ".page.json"


class Bookmark:
    """Nothing is lost with it, so a file that cannot be read or written is passed over."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        # The view that was last open, with the values of its address.
        self.place: dict[str, str] = {}
        # The version of the files from which the saved report was made, if there is one.
        self.saved: str | None = None
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads(folder.read(_NAME) or b"")
            self.place, self.saved = dict(stored["place"]), stored["saved"]

    def note_place(self, place: dict[str, str]) -> None:
        """A search may spell out a post, which `forget` would not look for here."""
        gone = {"row", "search", "page"} if "search" in place else {"row"}
        self._write({name: value for name, value in place.items() if name not in gone}, self.saved)

    def note_saved(self, version: str | None) -> None:
        self._write(self.place, version)

    def _write(self, place: dict[str, str], saved: str | None) -> None:
        if (place, saved) != (self.place, self.saved):
            self.place, self.saved = place, saved
            content = json.dumps({"place": place, "saved": saved}).encode()
            with suppress(OSError):
                self._folder.write_all({_NAME: content}, durable=False)
