"""Where the coders of a run's summaries are kept."""

from os.path import basename, dirname

from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.coding.kept.file import coders_bytes, read_coders
from fairsumm_lib.tables.folder import Folder


class Shelf:
    """One file. It changes only by `save`, so a run that fails or is a trial leaves it alone."""

    def __init__(self, path: str, grows: bool = False, is_renewed: bool = False) -> None:
        """Found themes are joined by new ones if it `grows`, and are found afresh if it
        `is_renewed`."""
        root = Folder(path).root
        self.folder, self.name, self.grows = Folder(dirname(root)), basename(root), grows
        content = None if is_renewed else self.folder.read(self.name)
        self.coders = {} if content is None else read_coders(content, self.folder.shown(self.name))
        self._saved = dict(self.coders)
        # What became of coders in this run, for the analyst.
        self.notices: list[str] = []

    def earlier(self, title: str) -> list[KeptCoder]:
        """The coders that may serve a summary, the likeliest first."""
        return [self.coders[title]] if title in self.coders else []

    def put(self, title: str, coder: KeptCoder) -> None:
        self.coders[title] = coder

    def note(self, notice: str) -> None:
        self.notices = list(dict.fromkeys([*self.notices, notice]))

    @property
    def is_changed(self) -> bool:
        editions = ({t: c.edition for t, c in own.items()} for own in (self.coders, self._saved))
        return next(editions) != next(editions)

    def save(self) -> None:
        if self.is_changed:
            self.folder.write_all({self.name: coders_bytes(self.coders)})
            self._saved = dict(self.coders)
