"""A review's own coders."""

from dataclasses import replace

from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.coding.kept.shelf import Shelf

# An undo brings back the coder of so many earlier codebooks. Beyond that, it is fitted again.
_REMEMBERED = 10


class ReviewShelf(Shelf):
    def __init__(self, path: str) -> None:
        super().__init__(path)
        self._before: dict[str, list[KeptCoder]] = {}
        self._is_refitted = False

    def earlier(self, title: str) -> list[KeptCoder]:
        return [*super().earlier(title), *self._before.get(title, [])]

    def put(self, title: str, coder: KeptCoder) -> None:
        old = self.coders.get(title)
        if not old or old.fitted is not coder.fitted:
            others = (each for each in self.earlier(title) if each.fitted is not coder.fitted)
            untaught = [replace(each, taught=None, lesson="") for each in others]
            self._before[title], self._is_refitted = untaught[:_REMEMBERED], True
        super().put(title, coder)

    def note(self, notice: str) -> None:
        """The analyst has made every change on the page."""

    def save_if_refitted(self) -> None:
        """What checks teach can be learned again from their file."""
        if self._is_refitted:
            self.save()
        self._is_refitted = False
