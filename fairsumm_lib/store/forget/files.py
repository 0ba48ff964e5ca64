"""The files outside the store that hold an erased post: ours to remove, and the user's to name."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from posixpath import basename, dirname, join
from typing import Any

from fairsumm_lib.coding.codebook.sheet import Sheet
from fairsumm_lib.coding.review_folder import read_step
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.duplicates.ids import without_suffix
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.detect import is_workbook
from fairsumm_lib.report.files.account import receipts_of, written_in
from fairsumm_lib.report.files.receipts import results_in
from fairsumm_lib.report.files.result_files import EXCEL_FILE, OFFICE_FILES, WORD_FILE
from fairsumm_lib.report.render.office import text_of
from fairsumm_lib.settings import USERS_FILES
from fairsumm_lib.store.forget.finding import FoundPosts
from fairsumm_lib.store.forget.traces import Traces, strings_in
from fairsumm_lib.store.places import Places, folders_of, paths_in
from fairsumm_lib.tables.folder import Folder

# The fields of a result that take their words from posts.
_FROM_POSTS = {
    "selected": ("text", "excerpt", "examples"),
    "themes": ("words", "quote", "excerpt", "examples"),
    "suggested_themes": ("label", "examples"),
    "campaigns": ("text",),
    "groups": ("distinctive_terms", "terms_in_summary"),
}


@dataclass
class Shown:
    """What a file or a run shares with the erased posts."""

    # Runs of their words, which count unless other posts have them too.
    candidates: set[str] = field(default_factory=set)
    # Whether it has one of the posts under its id.
    is_sure: bool = False

    def add(self, other: "Shown") -> None:
        self.candidates |= other.candidates
        self.is_sure |= other.is_sure

    def is_tainted(self, identifying: set[str]) -> bool:
        return self.is_sure or not identifying.isdisjoint(self.candidates)


@dataclass(frozen=True)
class Copy:
    folder: Folder
    name: str
    shown: Shown
    # Whether fairsumm wrote it, nobody has edited it, and no job reads it.
    is_ours: bool


class Search:
    def __init__(self, found: FoundPosts, headings: Iterable[str] = ()) -> None:
        """`headings` are those that kept coders may have taken from the posts."""
        self._found, self.traces = found, Traces(found.texts)
        self.headings = {each: own for each in headings if (own := self.traces.telling([each]))}
        # The coders that lie among the files, and the folders that could not be searched.
        self.coders: set[str] = set()
        self.unreached: list[str] = []

    def copies(self, places: list[Places]) -> list[Copy]:
        copies: list[Copy] = []
        for path in paths_in(places, "coded"):
            # Without its receipt, the folder's account lacks it.
            folder, name = Folder(dirname(path)), basename(path)
            with suppress(InputError, OSError):
                if not receipts_of(folder, name).digests:
                    copies.append(Copy(folder, name, self._in_table(folder, name), False))
        for folder in folders_of(places):
            try:
                copies += self._in_folder(folder)
            except (InputError, OSError):
                self.unreached.append(folder.shown())
        for path in paths_in(places, *USERS_FILES):
            with suppress(InputError, OSError):
                for source in find_sources([path])[0]:
                    folder, name = Folder(dirname(source.path)), basename(source.path)
                    copies.append(Copy(folder, name, self._in_table(folder, name), False))
        # A file that is named twice is the user's if either name says so.
        return list({copy.folder.path(copy.name): copy for copy in copies}.values())

    def in_headings(self, value: object) -> set[str]:
        """The candidates in those of the kept headings that decoded JSON or cells repeat."""
        text = "\n".join(strings_in(value)) if self.headings else ""
        return set[str]().union(*(own for each, own in self.headings.items() if each in text))

    def in_result(self, folder: Folder, name: str) -> Shown:
        """Of a file that is a result, or a page made from one."""
        shown = Shown()
        if name.endswith(".json"):
            for result in results_in(folder.read(name)):
                candidates = self.traces.candidates(strings_in(_from_posts(result)))
                candidates |= self.traces.telling(_described_by_model(result))
                shown.add(
                    Shown(candidates, any(map(self._found.is_named, result.get("selected", []))))
                )
        elif name.endswith((".html", ".md", ".csv", ".qdc")):
            text = (folder.read(name) or b"").decode(errors="replace")
            shown.candidates = self.traces.quotations([text])
        elif name.endswith(OFFICE_FILES):
            shown.candidates = self.traces.quotations([text_of(folder.read(name) or b"")])
        return shown

    def _in_folder(self, folder: Folder) -> Iterator[Copy]:
        files = list(written_in(folder))
        results = {
            dirname(file.name): self.in_result(folder, file.name)
            for file in files
            if basename(file.name) == "result.json"
        }
        for _, name, kind, is_ours in files:
            result = results.get(dirname(name), Shown()) if is_ours else Shown()
            if kind == "coder":
                self.coders.add(folder.path(name))
                continue
            if kind == "draft":
                # Half a file cannot be searched, and is of no use to anyone.
                shown = Shown(is_sure=True)
            elif kind == "step":
                shown = self._in_step(folder, name)
            elif kind == "table":
                shown = self._in_table(folder, name)
            elif name.endswith((".csv", ".parquet")):
                # A heading may be made of a post's words alone.
                shown = self._in_table(folder, name, result.candidates)
            else:
                shown = self.in_result(folder, name)
                if name.endswith(("report.html", WORD_FILE)):
                    shown.add(result)
                elif is_ours and name.endswith((EXCEL_FILE, ".qdc")):
                    own = results_in(folder.read(join(dirname(name), "result.json")))
                    shown.candidates |= self.traces.candidates(
                        strings_in(list(map(_headings, own)))
                    )
                    if name.endswith(".qdc"):
                        shown.candidates |= self.traces.telling(
                            text for each in own for text in _described_by_model(each)
                        )
            yield Copy(folder, name, shown, is_ours)

    def _in_step(self, folder: Folder, name: str) -> Shown:
        if not (step := read_step(folder, name)):
            return Shown()
        lines = [line for patch in step["patches"].values() for line in patch["lines"]]
        lines += step.get("place", {}).values()
        # Lines from the middle of a table cannot be parsed, so a cell is what might be one.
        cells = (cell for line in lines for mark in ',;"' for cell in line.split(mark))
        return Shown(self.traces.quotations([*lines, *cells]))

    def _in_table(self, folder: Folder, name: str, phrases: set[str] | None = None) -> Shown:
        source, sheets = Source(folder.path(name), name), []
        with suppress(InputError, OSError):
            for number in count(1) if is_workbook(source) else [1]:
                sheets.append(Sheet.read(source, ("id", "text", "name"), str(number)))
        shown = Shown() if sheets else self.in_result(folder, name)
        for sheet in sheets:
            shown.add(self._in_sheet(sheet, phrases))
        return shown

    def _in_sheet(self, sheet: Sheet, phrases: set[str] | None) -> Shown:
        cells = [
            *sheet.header,
            *(c for column in sheet.columns for c in column.unique().to_pylist()),
        ]
        candidates = self.traces.quotations(cells) | self.in_headings(cells)
        if phrases:
            columns = ("name", "theme", "description")
            headings = (cell for name in columns for cell in sheet[name].to_pylist())
            candidates |= phrases & self.traces.candidates(headings)
        rows = zip(sheet["id"].to_pylist(), sheet["text"].to_pylist(), strict=True)
        named = (
            {"id": id, "text": text}
            for id, text in rows
            if text and without_suffix(id) in self._found.posts
        )
        return Shown(candidates, any(map(self._found.is_named, named)))


def _headings(result: Mapping[str, Any]) -> list[str]:
    """A user's own themes have names that no post gave them."""
    if isinstance(result["settings"].get("themes"), str):
        return []
    themes = [*result.get("themes", []), *result.get("parent_themes", [])]
    return [theme["label"] for theme in themes if theme["number"] != NO_THEME]


def _described_by_model(result: Mapping[str, Any]) -> list[str]:
    themes = result.get("themes", [])
    return [theme.get("description") or "" for theme in themes if theme.get("model_written")]


def _from_posts(result: Mapping[str, Any]) -> list[object]:
    return [
        [
            row.get(n)
            for part, names in _FROM_POSTS.items()
            for row in result.get(part, [])
            for n in names
        ],
        _headings(result),
        list(result.get("common_words", {}).get("words", ())),
        result.get("comparability", {}).get("hashtags"),
    ]
