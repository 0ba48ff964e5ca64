"""Turns the coded files of people and their tools into tables with `id`, `text` and `checked`."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import pyarrow as pa

from fairsumm_lib.coding.checks.cells import SETTLED, as_check
from fairsumm_lib.coding.checks.ticks import with_ticks_as_themes
from fairsumm_lib.coding.codebook.sheet import Sheet
from fairsumm_lib.document import OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.read.cells import comparable, is_missing
from fairsumm_lib.read.columns.codes import (
    AGREED,
    CODE_NAMES,
    LABEL_NAMES,
    NO_TICKS,
    TICKS,
    Coding,
    after,
    any_codings_in,
    coder_of,
    id_in,
    says_who_coded,
    with_merged,
)
from fairsumm_lib.read.columns.names import ID_NAMES, stem_of
from fairsumm_lib.read.columns.roles import MOST_CATEGORIES, is_prose
from fairsumm_lib.text.spelling import canonical, tidy

HEADINGS = (*ID_NAMES, *CODE_NAMES)
# Only fairsumm writes these. In its files a later row of an answer overrides an earlier one.
_OURS = {"seal", "pick", "check order", "checked side"}
_KIND = re.compile(
    rf"(?i)({'|'.join((*CODE_NAMES, *LABEL_NAMES))})([\W_]+(?=[^\W\d])|_(?=\d))|code\W*(?=\d)"
)


class Converted(NamedTuple):
    sheet: Sheet
    # Whether it was coded outside fairsumm.
    is_foreign: bool = False
    notices: Sequence[str] = ()


def in_our_layout(sheet: Sheet) -> Converted:
    """A table in which no coding is found is left for its reader to refuse."""
    keys = set(sheet.keys)
    if "coder" not in keys and (who := next(filter(says_who_coded, sheet.header), None)):
        sheet = replace(sheet, header=["coder" if name == who else name for name in sheet.header])
    if keys & _OURS or ("checked" in keys and keys & {"coder", "themes"}):
        return Converted(with_ticks_as_themes(sheet))
    cells = [column.to_pylist() for column in sheet.columns]
    if {"id", "checked"} <= keys:
        read = [at for at, key in enumerate(sheet.keys) if key in ("id", "text", "checked")]
        return Converted(_joined(sheet), False, _about_repeats(sheet, cells, read))
    if not (codings := any_codings_in(sheet.header, cells)):
        return Converted(sheet)
    id = id_in(sheet.header, cells, codings)
    if id is None and codings[0].text is None:
        return Converted(sheet)
    headed = replace(sheet, header=with_merged(sheet.header))
    blank = [""] * len(sheet.rows)
    ids, table = blank if id is None else cells[id], defaultdict[str, list[str]](list)
    each_coders = [pair for coding in codings for pair in _by_coder(headed, coding)]
    has_questions = len(codings) > 1 or sum(map(is_prose, cells)) > 1
    for coder, coding in each_coders:
        texts = blank if coding.text is None else cells[coding.text]
        own = {key: sheet[key].to_pylist() for key in ("part", "coder", "row")}
        own |= {"id": ids, "text": texts, "codebook names": blank}
        own |= {"coder": [coder] * len(blank)} if coder else {}
        own |= (_ticked if coding.is_ticked else _named)(headed, cells, coding)
        if "row" not in keys:
            # If the file is the input itself, this tells the copies of a text apart.
            own["row"] = list(map(str, sheet.rows.to_pylist()))
        if coding.text is not None:
            # A code for "no reply" is about no post.
            answered = set(compress(ids, texts)) - {""}
            rows = zip(ids, texts, own["checked"], strict=True)
            own["checked"] = [cell if text or id in answered else "" for id, text, cell in rows]
            if has_questions:
                own["part"] = [sheet.header[coding.text]] * len(blank)
        for key, column in own.items():
            table[key] += column
    lines = pa.concat_arrays([sheet.rows] * len(each_coders))
    ours = Sheet(sheet.name, list(table), True, list(map(_column, table.values())), lines)
    read = [at for coding in codings for at in coding.columns]
    merged = dict.fromkeys(headed.header[n] for n in read if headed.header[n] != sheet.header[n])
    notices = [f"Took the columns without a name after {shown(n)} for more codes." for n in merged]
    read += [coding.text for coding in codings if coding.text is not None]
    notices += [] if id is None else _about_repeats(sheet, cells, [id, *read])
    return Converted(_joined(ours), True, notices)


def _by_coder(sheet: Sheet, coding: Coding) -> list[tuple[str, Coding]]:
    """Beside a column for each coder, `Final code` settles their disagreements."""
    columns = [at for at in coding.columns if not says_who_coded(sheet.header[at])]
    coders = defaultdict[str, list[int]](list)
    for at in columns:
        coders[coder_of(sheet.header[at]).title()].append(at)
    if coding.is_ticked or list(coders) == [""]:
        return [("", replace(coding, columns=columns))]
    for name in (sheet.header[at] for at in coders.get("", [])):
        if not re.match(AGREED, stem_of(name)):
            raise InputError(
                f"{sheet.name} has a column for each coder, and also {shown(name)}. If that is "
                "what they agreed on, call it 'Final code'. Otherwise give each coder a file, or "
                "rows of their own with their name under 'coder'."
            )
    names = sorted(coders, key=lambda name: not name)
    return [(name or SETTLED, replace(coding, columns=coders[name])) for name in names]


def _about_repeats(sheet: Sheet, cells: list[list[str]], read: list[int]) -> list[str]:
    """One coder does not give an answer the same codes twice, so a column of few values that tells
    such rows apart may name coders."""
    read = [*read, *(at for at, key in enumerate(sheet.keys) if key in ("part", "coder"))]
    rows = list(zip(*(cells[at] for at in read), strict=True))
    if (distinct := len(set(rows))) == len(rows) or "coder" in sheet.keys:
        return []
    for name, column in zip(sheet.header, cells, strict=True):
        pairs = set(zip(rows, column, strict=True))
        if len(set(column)) <= MOST_CATEGORIES and len(pairs) > distinct:
            return [
                f"The codes in all rows of an answer are added together, though the rows differ in "
                f"{shown(name)}. If that column of {sheet.name} says who coded, call it 'coder'."
            ]
    return []


def _named(sheet: Sheet, cells: list[list[str]], coding: Coding) -> dict[str, list[str]]:
    is_finer = ["sub" in stem_of(sheet.header[at]) for at in coding.columns]

    def checked(*row: str) -> str:
        paths: list[list[str]] = []
        for cell, is_under in zip(row, is_finer, strict=True):
            # "None" may well be a code, and 0 fills the columns that an answer does not need.
            if (is_missing(cell) and comparable(cell) != "none") or (paths and tidy(cell) == "0"):
                continue
            above = paths[-1][:1] if is_under and paths else []
            paths = [*(path for path in paths if path != above), [*above, cell]]
        return as_check(map(" > ".join, paths)) if paths else ""

    return {"checked": list(map(checked, *(cells[at] for at in coding.columns)))}


def _ticked(sheet: Sheet, cells: list[list[str]], coding: Coding) -> dict[str, list[str]]:
    """A row of zeros fits no code, and a blank one is not coded. Only these codes were asked."""
    for at in coding.columns:
        for cell in dict.fromkeys(cells[at]):
            if not (is_missing(cell) or comparable(cell) in TICKS | NO_TICKS):
                raise InputError(
                    f"row {sheet.rows[cells[at].index(cell)]} of {sheet.name} has {shown(cell)} "
                    f"under {shown(sheet.header[at])}. Put 0 or 1 there, or delete the row."
                )
    codes = [sheet.header[at] for at in coding.columns]
    if coding.text is not None:
        codes = [after(sheet.header[coding.text], code) or code for code in codes]
    if all(map(_KIND.match, codes)):
        codes = [_KIND.sub("", code, 1) for code in codes]
    for code, count in Counter(map(canonical, codes)).items():
        if count > 1 and code != OTHER:
            raise InputError(
                f"{sheet.name} has {count} columns for the code {shown(code)}. Give each a name of "
                "its own, or a path such as 'Buses > Cost'."
            )

    def checked(*row: str) -> str:
        own = compress(codes, (comparable(cell) in TICKS for cell in row))
        return "" if all(map(is_missing, row)) else as_check(own)

    asked = "\n".join(code for code in codes if comparable(code) != OTHER)
    checks = list(map(checked, *(cells[at] for at in coding.columns)))
    return {"checked": checks, "codebook names": [asked] * len(checks)}


def _joined(sheet: Sheet) -> Sheet:
    """Each row of an answer gets the codes of all its rows. Only the first may have the text."""
    columns = (sheet[key].to_pylist() for key in ("part", "coder", "id", "text", "checked"))
    answers, texts = [], dict[tuple[str, ...], str]()
    codes = defaultdict[object, dict[str, None]](dict)
    for at, (part, coder, id, text, cell) in enumerate(zip(*columns, strict=True)):
        post = part, coder, tidy(id)
        texts[post] = text or texts.get(post, "")
        answers.append(((*post, texts[post]) if id else at, texts[post] if id else text))
        if cell:
            codes[answers[-1][0]][cell] = None
    changed = {
        "checked": ["; ".join(codes[answer]) for answer, _ in answers],
        "text": [text for _, text in answers],
    }
    pairs = zip(sheet.keys, sheet.columns, strict=True)
    return replace(sheet, columns=[_column(changed[k]) if k in changed else c for k, c in pairs])


def _column(cells: list[str]) -> pa.Array:
    return pa.array(cells, pa.large_string())
