"""What each view shows: the values for its template."""

from dataclasses import dataclass, replace
from typing import Any

from fairsumm.service.review.browsing import PAGE, answers, doubts, matching
from fairsumm.service.review.checking import Checking
from fairsumm.service.review.counts import GOAL, Progress, counts_of
from fairsumm.service.review.fields import Fields
from fairsumm.service.review.quoting import Quoting
from fairsumm.service.review.state import Review
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.proposals import propose
from fairsumm_lib.document import NO_THEME, SIDES
from fairsumm_lib.report.privacy.shown import posts_shown
from fairsumm_lib.tables.shards import map_in_threads

_SUGGESTED = 5
# The answers that a page holds ready, so that the next is shown before the last is saved.
_AHEAD = 6


@dataclass(frozen=True)
class Views:
    review: Review
    checking: Checking
    part: int
    query: Fields

    def themes(self) -> dict[str, Any]:
        draft, search = self.review.draft(self.part), self.query.text("search")
        sizes, theme = counts_of(draft), self._theme(draft.inputs.codebook)
        if theme is None and not search:
            theme = sizes[0].number
        rows = matching(draft, theme, search)
        last = max(len(rows) - 1, 0) // PAGE
        page = min(self.query.optional("page", range(2**31)) or 0, last)
        proposals = None
        if theme is not None and "propose" in self.query:
            count = _SUGGESTED if theme == NO_THEME else 2
            proposals = propose(draft.inputs, theme, count, map_in_threads)
        return {
            "names": draft.names,
            "ids": [NO_THEME, *draft.inputs.codebook.ids],
            "sizes": sizes,
            "side_names": SIDES,
            "has_checks": len(draft.inputs.checks.rows) > 0,
            "left_out": doubts(draft),
            "theme": theme,
            "description": draft.inputs.codebook.descriptions[theme - 1] if theme else "",
            "search": search,
            "proposals": proposals,
            "answers": answers(draft, rows[page * PAGE :][:PAGE], theme, search),
            "total": len(rows),
            "page": page,
            "last": last,
        }

    def check(self) -> dict[str, Any]:
        queue = self.checking.queue(self.part)
        queues = [replace(queue, rows=queue.rows[at:]) for at in range(len(queue.rows[:_AHEAD]))]
        return {
            "turns": [(each.next(), each.rows[0], each.done + 1) for each in queues],
            "total": queue.total,
            "names": queue.draft.names,
            "descriptions": queue.draft.inputs.codebook.descriptions,
        }

    def sides(self) -> dict[str, Any]:
        return self.check() | {"proposal": self.checking.queue(self.part).draft.settings.proposal}

    def counts(self) -> dict[str, Any]:
        queue = self.checking.recoded(self.part)
        sizes = counts_of(queue.draft)
        return {"sizes": sizes, "progress": Progress.of(queue, sizes), "goal": GOAL}

    def quotes(self) -> dict[str, Any]:
        quoting, draft = Quoting(self.review, self.part), self.review.draft(self.part)
        result, rows = quoting.picks()
        posts = range(len(draft.inputs.posts.rows))
        swapped = self.query.optional("swap", posts)
        return {
            "r": result,
            "picks": list(zip(result["selected"], rows, strict=True)),
            "new": self.query.numbers("new", posts),
            "swapped": swapped,
            "swaps": answers(draft, quoting.swaps(swapped)) if swapped in rows else [],
            "withheld": quoting.withheld(),
            "is_held": bool(quoting.held()),
        }

    def report(self) -> dict[str, Any]:
        with self.review.session() as session:
            results = [summary.document() for summary in session.summaries()]
            self.review.compare_saved()
        further = sum(len(posts_shown(r) - {p["text"] for p in r["selected"]}) for r in results)
        shared = [n for n in results[0]["notices"] if all(n in r["notices"] for r in results)]
        parts = [part for part in range(len(session.titles)) if part not in session.left_out]
        return {
            "plan": session.plan,
            "results": results,
            "by_part": dict(zip(parts, results, strict=True)),
            "further": further,
            "shared": shared,
        }

    def _theme(self, codebook: Codebook) -> int | None:
        """An address names a theme by its id, so that it means no other after an edit."""
        numbers = {str(number): number for number in range(codebook.counted)}
        numbers |= {id: number for id, number in codebook.merged_ids.items() if number}
        numbers |= {id: number for number, id in enumerate(codebook.ids, 1)}
        number = numbers.get(self.query.text("theme"))
        return number if number in range(codebook.counted) else None
