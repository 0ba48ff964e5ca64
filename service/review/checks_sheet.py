"""The rows of a review's file of checks, which `--checked` reads."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from fairsumm.service.review.session import CodedSummary
from fairsumm_lib.coding.checks.cells import SETTLED, Seal, as_check
from fairsumm_lib.coding.checks.legend import Legend
from fairsumm_lib.coding.checks.sides import side_seal
from fairsumm_lib.coding.codebook.sheet import Sheet, checksum, key_of
from fairsumm_lib.document import NO_THEME, SIDES
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.tables.shards import map_in_turn
from fairsumm_lib.tables.stored import csv_bytes

_LEGEND = ("codebook_names", "codebook_ids")
_COLUMNS = (
    "part",
    "id",
    "row",
    "check_order",
    "text",
    "checked",
    "not_checked_for",
    "coder",
    "seal",
    *_LEGEND,
)
# These come with the first check of a side.
_SIDE_COLUMNS = ("checked_side", "side_seal")
Row = dict[str, str]


class Check(NamedTuple):
    """By the numbers of a draft's themes."""

    themes: list[int]
    unasked: list[int]

    @staticmethod
    def of(row: int, draft: CodedSummary) -> "Check":
        """What is known of a row so far, by its own check or that of a copy."""
        judged = draft.inputs.checks.rows
        at = draft.inputs.themes.members.take(np.array([row]), map_in_turn, "check").check[0]
        themes = range(NO_THEME + 1, 1 + len(draft.inputs.codebook.names))
        if at < 0:
            return Check([], list(themes))
        unasked = [theme for theme in judged.unasked[at].tolist() if theme in themes]
        return Check(judged.themes[at].tolist(), unasked)

    def answered(self, asked: Collection[int], raised: Sequence[int]) -> "Check":
        kept = [theme for theme in self.themes if theme not in asked]
        return Check([*kept, *raised], [theme for theme in self.unasked if theme not in asked])


@dataclass(frozen=True)
class ChecksSheet:
    """No edit of the themes changes a row. Of an answer's rows, a later one has the last word."""

    rows: list[Row] = field(default_factory=list)
    # For each part and seal, the cells that say which themes there were.
    legends: dict[tuple[str, str], Row] = field(default_factory=dict)

    @staticmethod
    def read(source: Source) -> "ChecksSheet":
        """With any columns that the analyst added."""
        sheet = Sheet.read(source, ("id", "checked"))
        ours = {key_of(name): name for name in (*_COLUMNS, *_SIDE_COLUMNS)}
        header = [ours.get(key_of(name), name) for name in sheet.header]
        lines = zip(*(column.to_pylist() for column in sheet.columns), strict=True)
        rows = [_row(**dict(zip(header, line, strict=True))) for line in lines if any(line)]
        legends = {_batch(r): {n: r[n] for n in _LEGEND} for r in rows if r["codebook_names"]}
        return ChecksSheet(rows, legends)

    def content(self) -> bytes:
        if not self.rows:
            return f"{','.join(_COLUMNS)}\r\n".encode("utf-8-sig")
        untold, blank = dict(self.legends), dict.fromkeys(_LEGEND, "")
        return csv_bytes([row | untold.pop(_batch(row), blank) for row in self.rows])

    @property
    def ids(self) -> set[str]:
        """Of every theme that a check may name."""
        return {id for cells in self.legends.values() for id in Legend.parse(**cells).ids}

    def with_checks(self, draft: CodedSummary, checks: Sequence[Row]) -> "ChecksSheet":
        """A check takes the place of its answer's last row, if that is of the same coder and the
        same themes. One that is made in view of other coders' settles them."""
        (seal, legends), rows = self._seal(draft), list(self.rows)
        last = {_answer(row): at for at, row in enumerate(rows)}
        for check in checks:
            at = last.get(_answer(check))
            old = _row() if at is None else rows[at]
            check = {"coder": SETTLED * bool(old["coder"])} | check
            check |= {"seal": seal} if "checked" in check else {}
            is_same = not old["checked"] or check.get("seal", old["seal"]) == old["seal"]
            if at is not None and is_same and check["coder"] == old["coder"]:
                position = check.get("check_order") or old["check_order"]
                rows[at] = old | check | {"check_order": position}
            else:
                last[_answer(check)] = len(rows)
                rows.append(_row(**check))
        return ChecksSheet(rows, legends)

    def sealed(self, draft: CodedSummary) -> "ChecksSheet":
        """A row that was typed in means the themes as they are, which are about to change."""
        seal, legends = self._seal(draft)
        typed = draft.part.title or "", ""
        rows = [r | {"seal": seal} if _batch(r) == typed and r["checked"] else r for r in self.rows]
        return ChecksSheet(rows, legends)

    def _seal(self, draft: CodedSummary) -> tuple[str, dict[tuple[str, str], Row]]:
        """That of the draft's themes, and the legends with theirs. Other themes may have had the
        same names."""
        legend, part = Legend.of(draft.inputs.codebook), draft.part.title or ""
        cells = legend.cells()
        others = {
            Seal.parse(row["seal"]).codebook
            for row in self.rows
            if row["part"] == part and self.legends.get(_batch(row)) != cells
        }
        marks = (checksum([*legend.asked, *["."] * attempt]) for attempt in count())
        seal = str(Seal.of(next(mark for mark in marks if mark not in others), ""))
        return seal, self.legends | {(part, seal): cells}


def check_row(row: int, check: Check, draft: CodedSummary, in_order: bool) -> Row:
    """Only a check that was made `in_order` tells the coder how common a theme is."""
    position = str(draft.order.position[row]) * in_order
    return _with(check, draft) | _place(row, draft) | {"check_order": position}


def side_row(row: int, side: int, draft: CodedSummary) -> Row:
    seal = side_seal(str(draft.settings.proposal), "")
    return _place(row, draft) | {"checked_side": SIDES[side], "side_seal": seal}


def _place(row: int, draft: CodedSummary) -> Row:
    posts, at = draft.inputs.posts, np.array([row])
    place = posts.rows.take(at, map_in_turn, "id", "row")
    return {
        "part": draft.part.title or "",
        "id": place.id[0].as_py(),
        "row": str(place.row[0]),
        "text": posts.content.texts.take(at, map_in_turn, "text").text[0].as_py().strip(),
    }


def given_checks(draft: CodedSummary) -> Iterator[Row]:
    """Those that `--checked` brought to the draft, each coder's apart."""
    checks = draft.inputs.checks
    for judged in (checks.by_coder, checks.rows):
        themes, unasked = judged.themes, judged.unasked
        cells = judged.row, judged.is_random, judged.text.to_pylist(), judged.coder.to_pylist()
        for at, (row, is_random, text, coder) in enumerate(zip(*cells, strict=True)):
            check = Check(themes[at].tolist(), unasked[at].tolist())
            if row < 0:
                yield _with(check, draft) | {"text": text}
            elif coder or not len(checks.by_coder):
                yield check_row(row, check, draft, bool(is_random)) | {"coder": coder or ""}
    if draft.inputs.sides:
        judged = draft.inputs.sides.checks.rows
        yield from map(side_row, judged.row, judged.main(), repeat(draft))


def _with(check: Check, draft: CodedSummary) -> Row:
    codebook = draft.inputs.codebook
    labels, size = codebook.labels, len(codebook.names)
    return {
        "part": draft.part.title or "",
        "checked": as_check(labels[theme] for theme in check.themes if theme < len(labels)),
        "not_checked_for": "; ".join(labels[theme] for theme in check.unasked if theme <= size),
    }


def _row(**cells: str) -> Row:
    return dict.fromkeys(_COLUMNS, "") | cells


def _batch(row: Row) -> tuple[str, str]:
    return row["part"], row["seal"]


def _answer(row: Row) -> tuple[str, str, str]:
    return row["part"], row["id"], row["text"]
