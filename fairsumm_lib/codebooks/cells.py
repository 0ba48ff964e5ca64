"""How a cell names several themes, and the seal that shows whether a coded row was edited."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple
from zlib import crc32

from fairsumm_lib.outputs.themes import OTHER
from fairsumm_lib.tables.stored import FORMAT_VERSION
from fairsumm_lib.text.spelling import canonical

# As a check, it confirms the themes that the coder gave.
OK = "ok"
_SEAL = re.compile(r"v(\d+)-([0-9a-f]{4})-([0-9a-f]{4})")


def joined(names: Iterable[str]) -> str:
    return "; ".join(names) or OTHER


def as_check(names: Iterable[str]) -> str:
    """A theme may be called "OK"; a semicolon then keeps it from confirming."""
    cell = joined(names)
    return f"{cell};" if canonical(cell) == OK else cell


def names_in(cell: str, known: Collection[str]) -> Iterator[str]:
    """People also divide names by commas, and a name may hold one. `known` names are canonical."""
    pieces = re.split(r"([;；,|\n])", cell)
    while pieces:
        ends = range(len(pieces), 0, -2)
        whole = (end for end in ends if canonical("".join(pieces[:end])) in known)
        first = (end for end in reversed(ends) if end == len(pieces) or pieces[end] != ",")
        end = next(whole, None) or next(first)
        if name := "".join(pieces[:end]).strip():
            yield name
        del pieces[: end + 1]


class Seal(NamedTuple):
    version: str
    # Checksums of the names of all themes, and of the row's `themes`.
    codebook: str
    themes: str

    @staticmethod
    def of(codebook: str, themes: str) -> "Seal":
        return Seal(str(FORMAT_VERSION), codebook, checksum([themes]))

    @staticmethod
    def parse(cell: str) -> "Seal":
        """All blank if the cell is none."""
        return Seal(*match.groups()) if (match := _SEAL.fullmatch(cell)) else Seal("", "", "")

    def __str__(self) -> str:
        return f"v{self.version}-{self.codebook}-{self.themes}"


def checksum(texts: Iterable[str]) -> str:
    return f"{crc32(chr(10).join(sorted(map(canonical, texts))).encode()) & 0xFFFF:04x}"
