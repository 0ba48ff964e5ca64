"""Takes the answers in their random order, and records checks and corrections."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fairsumm.service.review.checks_sheet import Check, ChecksSheet, Row, check_row, side_row
from fairsumm.service.review.session import CodedSummary
from fairsumm.service.review.state import Review
from fairsumm_lib.coding.checks.cells import SETTLED
from fairsumm_lib.coding.cues import likely_themes
from fairsumm_lib.coding.review_folder import CHECKS
from fairsumm_lib.document import AGAINST, FOR, SIDES, UNCLEAR
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import shown
from fairsumm_lib.report.terms import shown_text
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import map_in_turn


class NextAnswer(NamedTuple):
    """What the checker sees. It tells nothing of the writer, or of which themes the coder gave."""

    text: str
    # With `--split`, the post that the text is a passage of.
    context: str | None
    # The themes to say yes or no to, the likeliest first.
    asked: list[int]
    # Those above them, which the answer may raise in general.
    parents: list[int]
    # Whether its other themes are settled, as when some were added after its check.
    is_second_look: bool


@dataclass(frozen=True)
class Queue:
    """Its draft may lack the newest checks, so that the next answer need not wait for the coder."""

    draft: CodedSummary
    rows: Array

    @staticmethod
    def of(draft: CodedSummary) -> "Queue":
        inputs, position = draft.inputs, draft.order.position
        judged, duplicate_group = inputs.checks.rows, inputs.posts.content.copies.duplicate_group
        # A side is that of a whole post.
        duplicate_group = position if draft.is_of_sides else duplicate_group
        unchecked = np.flatnonzero((inputs.themes.members.check < 0) & (position > 0))
        # One check serves all copies.
        firsts = unchecked[np.unique(duplicate_group[unchecked], return_index=True)[1]]
        rows = np.union1d(firsts, judged.row[(judged.row >= 0) & (judged.unasked.lengths > 0)])
        rows = rows[position[rows] > 0]
        return Queue(draft, rows[np.argsort(position[rows], kind="stable")])

    @property
    def total(self) -> int:
        return int(self.draft.order.position.max())

    @property
    def done(self) -> int:
        """The positions before the first that is not settled for every theme."""
        return int(self.draft.order.position[self.rows[0]]) - 1 if len(self.rows) else self.total

    def rest(self) -> "Queue":
        return replace(self, rows=self.rows[1:])

    def next(self) -> NextAnswer | None:
        if not len(self.rows):
            return None
        inputs, first, row = self.draft.inputs, self.rows[:1], int(self.rows[0])
        text = inputs.posts.content.texts.take(first, map_in_turn, "text").text[0].as_py()
        whole = inputs.posts.whole_texts(first, map_in_turn)[0]
        if self.draft.is_of_sides:
            return NextAnswer(shown_text(whole), None, [FOR, AGAINST], [], is_second_look=False)
        unasked, likely = Check.of(row, self.draft).unasked, likely_themes(inputs, row, map_in_turn)
        parents = range(inputs.themes.count, inputs.codebook.counted)
        return NextAnswer(
            text=shown_text(text),
            context=None if whole == text else shown_text(whole),
            asked=[theme for theme in likely if theme in unasked],
            parents=[p for p in parents if not {*self.draft.under(p)}.isdisjoint(unasked)],
            is_second_look=len(unasked) < len(likely),
        )


class Checking:
    """Writes checks. What it holds between them is good for one version of the files."""

    def __init__(self, review: Review, of_sides: bool = False) -> None:
        self._review, self._files, self.of_sides = review, review.files, of_sides
        self._queues: dict[int, tuple[str, Queue]] = {}
        self._written = "", ChecksSheet()

    def queue(self, part: int) -> Queue:
        """It waits for the coder only after a change other than its own checks."""
        version, queue = self._queues.get(part, ("", None))
        return queue if queue and version == self._files.version() else self.recoded(part)

    def recoded(self, part: int) -> Queue:
        """With a draft that has learned from every check."""
        undone, version = self._files.undone, self._files.version()
        draft = self._review.draft(part)
        queue = Queue.of(draft.by_side() if self.of_sides else draft)
        if (version, undone) == (self._files.version(), self._files.undone):
            self._queues[part] = version, queue
        return queue

    def check(self, version: str, part: int, raised: Sequence[int]) -> None:
        """Of the themes that the next answer was asked about, it raises these."""
        self._files.require(version)
        queue = self.queue(part)
        if not len(queue.rows):
            raise InputError("Every answer is checked already.")
        row, draft = int(queue.rows[0]), queue.draft
        if self.of_sides:
            check = side_row(row, next(iter(raised), UNCLEAR), draft)
        else:
            asked = {*Check.of(row, draft).unasked, *raised}
            check = check_row(row, _own(row, draft).answered(asked, raised), draft, in_order=True)
        action = f"the {'side' if self.of_sides else 'check'} of answer {draft.order.position[row]}"
        self._queues[part] = self._write(version, action, draft, check), queue.rest()

    def correct(self, version: str, part: int, row: int, theme: int, raises: bool) -> None:
        """Settles one theme of an answer, or a parent with its themes. The others, which the
        analyst was shown and not asked about, must not pass for checked."""
        draft = self._review.draft(part)
        check = _own(row, draft).answered(draft.under(theme), [theme] * raises)
        name = shown(draft.names[theme])
        action = f"giving an answer {name}" if raises else f"taking {name} from an answer"
        self._write(version, action, draft, check_row(row, check, draft, in_order=False))

    def settle(
        self, version: str, part: int, row: int, raised: Sequence[int], saw_all: bool
    ) -> None:
        """Unless the analyst `saw_all` themes, one that no coder was asked about still waits for
        its second look. What a coder said is settled with all that now lies under it."""
        draft = self._review.draft(part)
        coders, seen = draft.inputs.checks.by_coder, set(raised)
        for at in np.flatnonzero(coders.row == row).tolist():
            for theme in coders.themes[at].tolist():
                if theme >= len(draft.names) or {*draft.under(theme)}.isdisjoint(raised):
                    seen.update(draft.under(theme))
        unasked = [] if saw_all else Check.of(row, draft).unasked
        check = Check(list(dict.fromkeys(raised)), [t for t in unasked if t not in seen])
        row_of_sheet = check_row(row, check, draft, in_order=False)
        self._write(version, "settling a disagreement", draft, row_of_sheet)

    def correct_side(self, version: str, part: int, row: int, side: int) -> None:
        draft = self._review.draft(part).by_side()
        self._write(
            version, f"calling an answer {SIDES[side]!r}", draft, side_row(row, side, draft)
        )

    def _write(self, version: str, action: str, draft: CodedSummary, check: Row) -> str:
        written, rows = self._written
        if written != version:
            rows = ChecksSheet.read(self._files.source(CHECKS))
        rows = rows.with_checks(draft, [check])
        after = self._files.write(version, action, {CHECKS: rows.content()})
        self._written = after, rows
        return after


def _own(row: int, draft: CodedSummary) -> Check:
    """What a new verdict is added to. Where coders disagree, repeating the later one's check would
    settle their dispute unseen."""
    checks, count = draft.inputs.checks, draft.inputs.themes.count
    if not any(each["row"] == row for each in checks.disagreements):
        return Check.of(row, draft)
    coders = checks.by_coder
    for at in np.flatnonzero(coders.row == row).tolist():
        if coders.coder[at].as_py() == SETTLED:
            return Check(coders.themes[at].tolist(), coders.unasked[at].tolist())
    return Check([], list(range(1, count)))
