"""What each view shows: the values for its template."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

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
        rows, codebook = matching(draft, theme, search), draft.inputs.codebook
        shown, pages = self._page(len(rows))
        proposals = None
        if theme is not None and theme <= len(codebook.names) and "propose" in self.query:
            count = _SUGGESTED if theme == NO_THEME else 2
            proposals = propose(draft.inputs, theme, count, map_in_threads)
        with self.review.session() as session:
            suggested = session.suggestions(self.part)
        return {
            "suggested": suggested,
            "names": draft.names,
            "ids": [NO_THEME, *codebook.ids],
            "parent_of": codebook.parent_of,
            "under": [set(draft.under(number)) for number in range(codebook.counted)],
            "sizes": sizes,
            "side_names": SIDES,
            "has_checks": len(draft.inputs.checks.rows) > 0,
            "left_out": doubts(draft),
            "theme": theme,
            "description": _descriptions(codebook)[theme or NO_THEME],
            "search": search,
            "proposals": proposals,
            "answers": answers(draft, rows[shown], theme, search),
            **pages,
        }

    def check(self) -> dict[str, Any]:
        queue = self.checking.queue(self.part)
        queues = [replace(queue, rows=queue.rows[at:]) for at in range(len(queue.rows[:_AHEAD]))]
        return {
            "turns": [(each.next(), each.rows[0], each.done + 1) for each in queues],
            "total": queue.total,
            "is_disputed": not all(
                d["is_settled"] for d in queue.draft.inputs.checks.disagreements
            ),
            "names": queue.draft.names,
            "descriptions": _descriptions(queue.draft.inputs.codebook),
            "parent_of": queue.draft.inputs.codebook.parent_of,
        }

    def sides(self) -> dict[str, Any]:
        return self.check() | {"proposal": self.checking.queue(self.part).draft.settings.proposal}

    def coders(self) -> dict[str, Any]:
        draft = self.review.draft(self.part)
        checks, labels = (
            draft.inputs.checks,
            dict(zip(draft.inputs.codebook.ids, draft.names[1:], strict=False)),
        )
        found = sorted(checks.disagreements, key=lambda each: (each["is_settled"], each["row"]))
        shown, pages = self._page(len(found))
        texts = answers(draft, np.array([each["row"] for each in found[shown]], int))
        disputes = []
        for each, answer in zip(found[shown], texts, strict=True):
            # A theme that was split since has no name. Its pieces stand for it.
            pieces = {
                n: draft.under(n)
                for own in each["themes"].values()
                for n in own
                if n >= len(draft.names)
            }
            said = {c: [n for n in own if pieces.get(n, [n])] for c, own in each["themes"].items()}
            agreed = set.intersection(*map(set, said.values()))
            ticked = {t for n in agreed for t in pieces.get(n, []) if t in answer.themes} | agreed
            own = {"themes": said, "pieces": pieces, "agreed": agreed, "answer": answer}
            disputes.append(
                {**each, **own, "ticked": answer.themes if each["is_settled"] else ticked}
            )
        themes = checks.agreement["themes"] if checks.agreement else []
        themes = sorted(themes, key=lambda each: (each["kappa"] is None, each["kappa"]))
        return {
            "agreement": checks.agreement,
            "kappas": [(labels[each["id"]], each["kappa"]) for each in themes],
            "names": draft.names,
            "sizes": counts_of(draft),
            "disputes": disputes,
            "unsettled": sum(not each["is_settled"] for each in found),
            **pages,
        }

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
            "held": len({*rows} & {*chain(*draft.inputs.edits.held.values())}),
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

    def _page(self, total: int) -> tuple[slice, dict[str, int]]:
        last = max(total - 1, 0) // PAGE
        page = min(self.query.optional("page", range(2**31)) or 0, last)
        return slice(page * PAGE, (page + 1) * PAGE), {"total": total, "page": page, "last": last}

    def _theme(self, codebook: Codebook) -> int | None:
        """An address names a theme by its id, so that it means no other after an edit."""
        numbers = {str(number): number for number in range(codebook.counted)}
        numbers |= {id: number for id, number in codebook.merged_ids.items() if number}
        numbers |= {id: number for number, id in enumerate(codebook.ids, 1)}
        number = numbers.get(self.query.text("theme"))
        return number if number in range(codebook.counted) else None


def _descriptions(codebook: Codebook) -> list[str]:
    return ["", *codebook.descriptions, *(parent["description"] for parent in codebook.parents)]
