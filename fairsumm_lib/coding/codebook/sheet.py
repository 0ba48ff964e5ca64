"""A table that a person keeps, in any format that a spreadsheet saves."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING
from zlib import crc32

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.cells import trimmed
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.columnar import read_frame
from fairsumm_lib.read.formats.detect import open_grid
from fairsumm_lib.read.formats.header import Hints
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.text.spelling import canonical

if TYPE_CHECKING:
    import pandas as pd

# Of the files that an analyst keeps: codebooks, checks and reviews. The store has its own number.
USERS_FORMAT = 3


@dataclass(frozen=True)
class Sheet:
    name: str
    header: list[str]
    has_header: bool
    # Trimmed text without nulls, and each row's number in the file.
    columns: list[pa.Array]
    rows: pa.Array
    # For each column, how many spaces its cells began with.
    indents: Sequence[pa.Array] = ()

    @staticmethod
    def read(
        source: "Source | pd.DataFrame", wanted: Collection[str], sheet: str | None = None
    ) -> "Sheet":
        """The header is the row with the `wanted` names, as `stem_of` spells them."""
        hints = Hints(list(wanted), by_names=True)
        if isinstance(source, Source):
            grid = open_grid(source, ReadSettings.model_construct(sheet=sheet), hints)
        else:
            grid = read_frame(source, hints)
        places = range(len(grid.columns))
        batches = [
            batch.filter(pc.not_equal(batch["fault"].fill_null(""), "repeated_header"))
            for batch in grid.read(places)
        ]
        for batch in batches:
            for row in batch.filter(batch["fault"].is_valid()).to_pylist():
                if row["fault"] != "blank_row":
                    raise InputError(
                        f"row {row['row']} of {grid.name} cannot be read: {row['fault']}."
                    )

        def whole(name: str, kind: pa.DataType) -> pa.Array:
            pieces = [batch[name].cast(kind).combine_chunks() for batch in batches]
            return pa.chunked_array(pieces, kind).combine_chunks()

        cells = [whole(str(at), pa.large_string()) for at in places]
        columns, indents = list(map(_as_typed, cells)), list(map(_indents, cells))
        rows = whole("row", pa.int64())
        return Sheet(grid.name, grid.columns, grid.has_header, columns, rows, indents)

    @property
    def keys(self) -> list[str]:
        return list(map(key_of, self.header))

    def __getitem__(self, key: str) -> pa.Array:
        """A column that the file lacks is blank."""
        if key in self.keys:
            return self.columns[self.keys.index(key)]
        return pa.repeat(pa.scalar("", pa.large_string()), len(self.rows))


def key_of(column: str) -> str:
    return column.strip().casefold().replace("_", " ")


def _indents(cells: pa.Array) -> pa.Array:
    spaced = pc.replace_substring(cells.fill_null(""), "\t", "    ")
    return pc.subtract(pc.utf8_length(spaced), pc.utf8_length(pc.utf8_ltrim_whitespace(spaced)))


def _as_typed(cells: pa.Array) -> pa.Array:
    """Without the apostrophe that keeps a spreadsheet from taking a text for a formula."""
    return pc.replace_substring_regex(trimmed(cells.fill_null("")), r"^'(\s*[-=+@＝＋－＠])", r"\1")


def refuse_newer(version: str, name: str) -> None:
    if version.isdecimal() and int(version) > USERS_FORMAT:
        raise InputError(
            f"{name} has format version {version}, and this fairsumm reads up to "
            f"{USERS_FORMAT}. Upgrade fairsumm."
        )


@contextmanager
def blaming(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        # The readers advise the option of the input, and this file has its own.
        message = str(error).replace(" --sheet", f" {option}-sheet")
        raise InputError(f"{option}: {message}") from None


def checksum(texts: Iterable[str]) -> str:
    lines = "\n".join(sorted(map(canonical, texts)))
    return f"{crc32(lines.encode()) & 0xFFFF:04x}"
