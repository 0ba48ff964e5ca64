"""The columns of a coded workbook that hold 0 or 1 for each theme."""

from collections.abc import Collection
from dataclasses import replace

import pyarrow as pa

from fairsumm_lib.coding.checks.cells import Seal, joined, names_in
from fairsumm_lib.coding.codebook.sheet import Sheet
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.text.spelling import canonical

# What the name of such a column starts with, and that of an attribute's.
THEME_PREFIX, GROUP_PREFIX = "theme: ", "group: "


def ticked_in(themes: str, known: Collection[str]) -> set[str]:
    """Canonical names."""
    return set(map(canonical, names_in(themes, known))).intersection(known)


def with_ticks_as_themes(sheet: Sheet) -> Sheet:
    """A changed 0 or 1 is an edit of the row's `themes`, and so a check."""
    places = [at for at, key in enumerate(sheet.keys) if key.startswith(THEME_PREFIX)]
    if not (places and "themes" in sheet.keys):
        return sheet
    names = [sheet.header[at].strip()[len(THEME_PREFIX) :] for at in places]
    known = set(map(canonical, names))

    def edited(line: int, themes: str, seal: str, *cells: str) -> str:
        if odd := [cell for cell in cells if cell not in ("", "0", "1", "0.0", "1.0")]:
            raise InputError(
                f"row {line} of {sheet.name} has {shown(odd[0])} under "
                f"{shown(sheet.header[places[cells.index(odd[0])]])}. Put 0 or 1 there."
            )
        own = [name for name, cell in zip(names, cells, strict=True) if cell.startswith("1")]
        if not any(cells) or set(map(canonical, own)) == ticked_in(themes, known):
            return themes
        # Where `themes` itself was edited, that is what the person meant.
        return joined(own) if Seal.parse(seal).fits(themes) else themes

    columns = sheet.rows, sheet["themes"], sheet["seal"], *(sheet.columns[at] for at in places)
    themes = pa.array(map(edited, *(each.to_pylist() for each in columns)), pa.large_string())
    pairs = zip(sheet.keys, sheet.columns, strict=True)
    return replace(sheet, columns=[themes if key == "themes" else own for key, own in pairs])
