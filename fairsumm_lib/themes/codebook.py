"""Reads the user's own themes from a CSV file or a spreadsheet."""

from dataclasses import dataclass

from fairsumm_lib.errors import InputError
from fairsumm_lib.outputs.themes import OTHER
from fairsumm_lib.phrases import listed, shown, without_secrets
from fairsumm_lib.reading.files.sources import find_sources
from fairsumm_lib.reading.formats.detect import open_grid
from fairsumm_lib.reading.formats.header import Hints
from fairsumm_lib.reading.grid import Grid
from fairsumm_lib.settings.meaning import MOST_THEMES_ASKED
from fairsumm_lib.settings.reading import ReadSettings

_NAME = ("name", "theme", "theme name", "code", "label", "category", "topic", "key point")
_DESCRIPTION = ("description", "definition")
_EXAMPLE = "example"


@dataclass(frozen=True)
class Code:
    name: str
    description: str
    examples: list[str]


def read_codebook(path: str) -> list[Code]:
    """Rows that share a name are one theme. A row named "other" is left out: it always exists."""
    try:
        rows = _rows(_open(path))
    except InputError as error:
        raise InputError(f"--themes: {error}") from None
    codes: dict[str, Code] = {}
    for name, description, examples in rows:
        old = codes.get(name.casefold(), Code(name, "", []))
        both = " ".join(dict.fromkeys([old.description, description])).strip()
        codes[name.casefold()] = Code(old.name, both, old.examples + examples)
    has_other = codes.pop(OTHER, None)
    if not (codes or has_other) or len(codes) > MOST_THEMES_ASKED:
        raise InputError(
            f"--themes {without_secrets(path)} names {len(codes):,} themes. Give from 1 to "
            f"{MOST_THEMES_ASKED}, one in each row, under the heading 'name'."
        )
    return list(codes.values())


def _open(path: str) -> Grid:
    sources, _ = find_sources([path])
    if len(sources) > 1:
        raise InputError(f"give one file; {without_secrets(path)} holds {len(sources)}.")
    return open_grid(sources[0], ReadSettings.model_construct(), Hints())


def _rows(grid: Grid) -> list[tuple[str, str, list[str]]]:
    """Each row's name, description and examples."""
    lines = []
    for batch in grid.read(range(len(grid.columns))):
        for row in batch.to_pylist():
            if row["fault"]:
                raise InputError(f"row {row['row']} of {grid.name} cannot be read: {row['fault']}.")
            lines.append([_cell(row[str(at)]) for at in range(len(grid.columns))])
    header = grid.columns
    if not grid.has_header and lines and set(map(_key, lines[0])) & set(_NAME):
        header = lines.pop(0)
    keys = list(map(_key, header))
    name = next((keys.index(key) for key in _NAME if key in keys), None)
    if name is None and len(keys) > 1:
        raise InputError(
            f"{grid.name} has no column 'name'. Its columns are {listed(header)}; put 'name' above "
            "the themes, and 'description' and 'examples' above those if you have them."
        )
    if name is None and grid.has_header and keys and keys[0].removesuffix("s") not in _NAME:
        # A bare list: its first line is a theme too.
        lines.insert(0, [header[0].strip()])
    rows = []
    for cells in filter(any, lines):
        if not cells[name or 0]:
            content = shown(next(filter(None, cells)))
            raise InputError(
                f"the row of {grid.name} with {content} has no name. Name or delete it."
            )
        about = " ".join(cell for key, cell in zip(keys, cells, strict=True) if key in _DESCRIPTION)
        given = (cell for key, cell in zip(keys, cells, strict=True) if key.startswith(_EXAMPLE))
        examples = [line.strip() for cell in given for line in cell.splitlines() if line.strip()]
        rows.append((" ".join(cells[name or 0].split()), about.strip(), examples))
    return rows


def _key(column: str) -> str:
    return column.strip().casefold().replace("_", " ")


def _cell(value: str | None) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking a text for a formula."""
    text = (value or "").strip()
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
