"""How a cell names several themes, and the seal that shows whether a coded row was edited."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from fairsumm_lib.coding.codebook.sheet import USERS_FORMAT, checksum
from fairsumm_lib.document import OTHER
from fairsumm_lib.text.spelling import canonical

# As a check, it confirms the themes that the coder gave.
OK = "ok"
# doccano divides labels by "#", which "C#", "#metoo" and "Route #12" merely hold.
_BETWEEN_NAMES = re.compile(r"([;；,|\n]|(?<=\S)#(?=[^\W\d])|(?<=\d)#(?=\d))")
_SEAL = re.compile(r"v(\d+)-([0-9a-f]{4})-([0-9a-f]{4})([0-9a-f]{4})")


def joined(names: Iterable[str]) -> str:
    return "; ".join(names) or OTHER


def as_check(names: Iterable[str]) -> str:
    """A theme may be called "OK"; a semicolon then keeps it from confirming."""
    cell = joined(names)
    return f"{cell};" if canonical(cell) == OK else cell


def names_in(cell: str, known: Collection[str]) -> Iterator[str]:
    """People also divide names by commas, and a name may hold one. `known` names are canonical."""
    pieces = _BETWEEN_NAMES.split(cell)
    while pieces:
        ends = range(len(pieces), 0, -2)
        whole = (end for end in ends if canonical("".join(pieces[:end])) in known)
        first = (end for end in reversed(ends) if end == len(pieces) or pieces[end] != ",")
        end = next(whole, None) or next(first)
        if name := "".join(pieces[:end]).strip():
            yield name
        del pieces[: end + 1]


def spellings_of(name: str, known: Iterable[str]) -> list[str]:
    """The canonical names that this one may be, if a code page turned letters into "?"."""
    pattern = re.compile(re.escape(canonical(name)).replace(r"\?", "."))
    return [each for each in known if pattern.fullmatch(each) or pattern.fullmatch(_ss(each))]


def _ss(name: str) -> str:
    """Case folding makes two letters of "ß"."""
    return name.replace("ss", "ß")


class Seal(NamedTuple):
    version: str
    # Checksums of the names of all themes, of the row's `themes`, and of their ASCII letters.
    codebook: str
    themes: str
    letters: str

    @staticmethod
    def of(codebook: str, themes: str) -> "Seal":
        letters = re.sub(r"[^ -~]|\?", "", themes)
        return Seal(str(USERS_FORMAT), codebook, checksum([themes]), checksum([letters]))

    @staticmethod
    def parse(cell: str) -> "Seal":
        """All blank if the cell is none."""
        return Seal(*match.groups()) if (match := _SEAL.fullmatch(cell)) else Seal("", "", "", "")

    def fits(self, themes: str) -> bool:
        """Whether the cell is as it was written, but for letters that a code page lacks."""
        now = Seal.of(self.codebook, themes)
        return self.themes in ("", now.themes) or ("?" in themes and self.letters == now.letters)

    def __str__(self) -> str:
        return f"v{self.version}-{self.codebook}-{self.themes}{self.letters}"
