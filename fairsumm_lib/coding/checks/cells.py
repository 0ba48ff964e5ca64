"""How a cell names several themes, and the seal that shows whether a coded row was edited."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from fairsumm_lib.coding.codebook.sheet import USERS_FORMAT, checksum
from fairsumm_lib.document import OTHER
from fairsumm_lib.phrases import listed
from fairsumm_lib.text.spelling import canonical, tidy

# As a check, it confirms the themes that the coder gave.
OK = "ok"
# In place of a coder's name: a check that was made in view of the earlier ones.
SETTLED = "settled"
# doccano divides labels by "#", which "C#", "#metoo" and "Route #12" merely hold.
_BETWEEN_NAMES = re.compile(r"([;；,|\n]|(?<=\S)#(?=[^\W\d])|(?<=\d)#(?=\d))")
_NUMBERS = re.compile(r"[A-Z]{0,2}\d[\d.]*([\s,]+[A-Z]{0,2}\d[\d.]*)*")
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
        name = "".join(pieces[:end]).strip()
        if _NUMBERS.fullmatch(name) and canonical(name) not in known:
            yield from map(tidy, re.split(r"[\s,]+", name))
        elif name:
            yield name
        del pieces[: end + 1]


def names_used(cells: Iterable[str], known: Collection[str]) -> list[str]:
    """Without a codebook, commas divide names that each also stand alone."""
    names = dict.fromkeys(name for cell in cells for name in names_in(cell, known))
    alone, used = set(map(canonical, names)), []
    for name in names:
        pieces = [piece.strip() for piece in name.split(",")]
        is_list = canonical(name) not in known and alone.issuperset(map(canonical, pieces))
        used += pieces if is_list else [name]
    return used


def about_commas(names: Sequence[str]) -> list[str]:
    """For `names_used` that may still be lists, as they have a piece in common with another."""
    pieces = {name: set(map(canonical, name.split(","))) for name in names}
    uses = Counter(piece for own in pieces.values() for piece in own)
    doubted = [n for n, own in pieces.items() if "," in n and any(uses[each] > 1 for each in own)]
    return [
        f"Took the comma for a part of the name in {listed(doubted, 3)}. If it divides codes, "
        "write ';' for it, or list the codes in --themes."
    ] * bool(doubted)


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
