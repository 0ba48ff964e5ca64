"""What each button does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fairsumm.service.review.checking import Checking
from fairsumm.service.review.counts import standing
from fairsumm.service.review.editing import edit_themes
from fairsumm.service.review.fields import Fields
from fairsumm.service.review.files import Outdated
from fairsumm.service.review.quoting import Quoting
from fairsumm.service.review.session import CodedSummary
from fairsumm.service.review.state import Review
from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.edit import Book, Change
from fairsumm_lib.coding.review_folder import CODER
from fairsumm_lib.document import NO_THEME, SIDES
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets

# The methods that a form may name.
_ACTIONS = (
    *("describe", "merge", "split", "add", "delete", "group", "ungroup"),
    *("give", "take", "check", "settle", "side"),
    *("keep", "keep_all", "release", "withhold", "restore", "swap", "pick_afresh"),
    *("configure", "leave_out", "put_back", "save", "undo", "redo"),
)


class Done(NamedTuple):
    message: str = ""
    # Values of the address that change. None takes one away.
    query: Mapping[str, object] = {}
    # The view and address to go to, if they are not those of the action.
    place: Mapping[str, str] = {}


@dataclass(frozen=True)
class Actions:
    review: Review
    checking: Checking
    part: int
    form: Fields

    def run(self) -> Done:
        self.review.files.require(self._version)
        if (action := self.form.text("do")) not in _ACTIONS:
            raise InputError("The page has no such action. Reload it.")
        return getattr(self, action)() or Done()

    def describe(self) -> Done:
        name, description = self.form.text("name"), self.form.text("description")
        return self._edit(lambda book: book.describe(self._id, name, description))

    def merge(self) -> Done:
        return self._edit(lambda book: book.merge(self._id, self._ids("merged")))

    def split(self) -> Done:
        return self._edit(lambda book: book.split(self._id, [self._code("-1"), self._code("-2")]))

    def add(self) -> Done:
        return self._edit(lambda book: book.add(self._code()))

    def delete(self) -> Done:
        return self._edit(lambda book: book.delete(self._id))

    def group(self) -> Done:
        themes = [self._id, *self._ids("grouped")]
        return self._edit(lambda book: book.group(themes, self.form.text("name")))

    def ungroup(self) -> Done:
        return self._edit(lambda book: book.ungroup(self._id))

    def give(self) -> None:
        self._correct(raises=True)

    def take(self) -> None:
        self._correct(raises=False)

    def check(self) -> None:
        queue = self.checking.queue(self.part)
        if "row" in self.form and self._row(draft=queue.draft) not in queue.rows[:1]:
            raise Outdated
        self.checking.check(self._version, self.part, self._ticked(queue.draft))

    def settle(self) -> None:
        if "" in self.form.getlist("theme"):
            raise InputError("That theme was split since. Choose which of its pieces is meant.")
        ticked = self._ticked(self.review.draft(self.part))
        self.checking.settle(self._version, self.part, self._row(), ticked, "all" in self.form)

    def side(self) -> None:
        side = self.form.number("side", range(len(SIDES)))
        self.checking.correct_side(self._version, self.part, self._row(), side)

    def keep(self) -> Done:
        return self._quote(Quoting.keep, self._row())

    def keep_all(self) -> Done:
        return self._quote(Quoting.keep_all)

    def pick_afresh(self) -> Done:
        return self._quote(Quoting.pick_afresh)

    def release(self) -> Done:
        return self._quote(Quoting.release, self._row())

    def withhold(self) -> Done:
        return self._quote(Quoting.withhold, self._row())

    def restore(self) -> Done:
        return self._quote(Quoting.restore, self.form.text("id"))

    def swap(self) -> Done:
        return self._quote(Quoting.swap, self._row(), self._row("other"))

    def configure(self, then: Callable[[], object] = object) -> None:
        ticks = {name: name in self.form or None for name in ("redact", "picks_only")}
        values = {"title": self.form.text("title") or None, **ticks}
        # A review from before format 3 names no coder, and its command must give the same report.
        values["coder"] = CODER
        self.review.configure(self._version, "the report's title or redaction", values, then)

    def leave_out(self) -> None:
        self._leave_out("leaving out", {*self.review.left_out, self._question})

    def put_back(self) -> None:
        self._leave_out("putting back", {*self.review.left_out} - {self._question})

    def save(self) -> Done:
        """With the title and redaction that its form shows, though they were not yet applied.
        If saving is refused, so are they."""
        notices: list[str] = []
        with self.review.session() as session:
            self.configure(then=lambda: notices.extend(self.review.save()))
            return Done(" ".join([f"Saved in {without_secrets(session.plan.out)}.", *notices]))

    def undo(self) -> Done:
        step = self.review.undo(self._version)
        return Done(f"Undid {step['action']}.", place=step.get("place", {}))

    def redo(self) -> Done:
        step = self.review.redo(self._version)
        return Done(f"Redid {step['action']}.", place=step.get("place", {}))

    @property
    def _question(self) -> int:
        return self.form.number("question", range(len(self.review.titles)))

    def _leave_out(self, verb: str, parts: set[int]) -> None:
        titles = self.review.titles
        values = {"leave_out": [titles[part] or "" for part in sorted(parts)]}
        self.review.configure(self._version, f"{verb} question {self._question + 1}", values)

    @property
    def _version(self) -> str:
        return self.form.text("version")

    @cached_property
    def _names(self) -> list[str]:
        return self.review.draft(self.part).names

    @property
    def _themes(self) -> range:
        return range(NO_THEME + 1, len(self._names))

    @property
    def _id(self) -> str:
        return self.review.draft(self.part).inputs.codebook.ids[
            self.form.number("theme", self._themes) - 1
        ]

    def _ids(self, name: str) -> list[str]:
        ids = self.review.draft(self.part).inputs.codebook.ids
        return [ids[number - 1] for number in self.form.numbers(name, self._themes)]

    def _row(self, name: str = "row", draft: CodedSummary | None = None) -> int:
        posts = (draft or self.review.draft(self.part)).inputs.posts
        return self.form.number(name, range(len(posts.rows)))

    def _ticked(self, draft: CodedSummary) -> list[int]:
        ticked = self.form.numbers("theme", range(len(draft.names)))
        if draft.is_of_sides and len(ticked) != 1:
            raise InputError("Choose one: 1 for, 2 against, or 0 unclear.")
        if not ticked or (NO_THEME in ticked and len(ticked) > 1):
            raise InputError("Tick the themes that the answer raises, or else 0 for none.")
        return [number for number in ticked if number != NO_THEME]

    def _code(self, suffix: str = "") -> Code:
        name, description, examples = (
            self.form.text(field + suffix) for field in ("name", "description", "examples")
        )
        return Code(name, description, list(filter(str.strip, examples.splitlines())))

    def _correct(self, raises: bool) -> None:
        theme = self.form.number("theme", self._themes)
        self.checking.correct(self._version, self.part, self._row(), theme, raises)

    def _quote(self, change: Callable[..., None], *posts: int | str) -> Done:
        """Then marks the picks that came in, which nobody has read yet."""
        quoting = Quoting(self.review, self.part)
        before = quoting.picks()[1]
        change(quoting, self._version, *posts)
        return Done(query={"new": [row for row in quoting.picks()[1] if row not in before]})

    def _edit(self, edit: Callable[[Book], Change]) -> Done:
        """Then shows the theme that it made or changed."""
        theme = edit_themes(self.review, self._version, self.part, edit).theme
        query = {"theme": theme, "page": None, "search": None}
        return Done(standing(self.review.draft(self.part)), query)
