"""Keeps, withholds and swaps quotes, by the options `pin`, `exclude` and `hold`."""

from collections.abc import Sequence
from dataclasses import dataclass

from fairsumm.service.review.state import Review
from fairsumm_lib.document import Document
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.duplicates.pins import held_as, names_of, texts_named
from fairsumm_lib.report.verdict import verdict
from fairsumm_lib.select.swaps import swaps_for
from fairsumm_lib.settings.section import only
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import map_in_threads

_SWAPS = 6


@dataclass(frozen=True)
class Quoting:
    """The picks of one summary. Posts go by their rows."""

    review: Review
    part: int

    def picks(self) -> tuple[Document, list[int]]:
        """The unredacted result, and the row of each of its picks."""
        with self.review.session() as session:
            summary, rows = session.unredacted(self.part)
            return summary.document(), rows

    def swaps(self, row: int) -> Array:
        draft, picks = self.review.draft(self.part), self.picks()[1]
        settings = only(draft.settings, SelectSettings)
        return swaps_for(row, picks, draft.inputs, settings, _SWAPS, map_in_threads)

    def withheld(self) -> dict[str, str]:
        """The texts, by the ids that exclude them."""
        draft = self.review.draft(self.part)
        return texts_named(draft.settings.exclude, draft.files, draft.inputs.posts, map_in_threads)

    def held(self) -> list[str]:
        """The names in `hold` that are this summary's."""
        return list(self.review.draft(self.part).inputs.edits.held)

    def keep(self, version: str, row: int) -> None:
        self._set(version, "keeping a quote", self.picks()[1], pin=[self._id(row)])

    def keep_all(self, version: str) -> None:
        self._set(version, "holding all quotes", self.picks()[1])

    def pick_afresh(self, version: str) -> None:
        self._set(version, "picking the quotes afresh", [])

    def release(self, version: str, row: int) -> None:
        self._set(version, "no longer keeping a quote", self.picks()[1], self._names(row))

    def withhold(self, version: str, row: int) -> None:
        """Withholding a post while reading the themes does not settle the draft's quotes."""
        rows, posts = self.picks()[1], self.review.draft(self.part).inputs.posts
        copies = posts.content.copies.duplicate_group
        others = [each for each in rows if copies[each] != copies[row]]
        held = others if others != rows or self.held() else []
        self._set(version, "withholding a post", held, self._names(row), exclude=[self._id(row)])

    def restore(self, version: str, id: str) -> None:
        self._set(version, "allowing a post again", self.picks()[1], [id])

    def swap(self, version: str, row: int, other: int) -> None:
        pin, exclude = [self._id(other)], [self._id(row)]
        held = [other if each == row else each for each in self.picks()[1]]
        self._set(version, "swapping a quote", held, self._names(row), pin, exclude)

    def _names(self, row: int) -> list[str]:
        return names_of(row, self.review.draft(self.part).inputs.posts, map_in_threads)

    def _id(self, row: int) -> str:
        """A writer's answers to several questions share their plain id."""
        plain, full, _ = self._names(row)
        return full if len(self.review.draft(self.part).settings.questions) > 1 else plain

    def _set(
        self,
        version: str,
        action: str,
        held: Sequence[int],
        free: Sequence[str] = (),
        pin: Sequence[str] = (),
        exclude: Sequence[str] = (),
    ) -> None:
        """No pin may cost the summary its fairness. A post can always be withheld."""
        draft, old = self.review.draft(self.part), self.held()
        settings, new = draft.settings, [held_as(self._id(r), r, draft.inputs.posts) for r in held]
        must_be_fair = bool(pin) and self.picks()[0]["fair"]

        def verify() -> None:
            result = self.picks()[0]
            if must_be_fair and not result["fair"]:
                raise InputError(
                    f"That would leave too few places for other groups. {verdict(result)} Choose a "
                    "post of the same group, or keep fewer quotes."
                )

        values = {
            "pin": [*(name for name in settings.pin if name not in free), *pin],
            "exclude": [*(name for name in settings.exclude if name not in free), *exclude],
            "hold": [*(name for name in settings.hold if name not in old), *new],
        }
        self.review.configure(version, action, values, verify)
