"""What the pipeline makes of a review's files, made again only as far as they have changed."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

from fairsumm.service.review.background import Background
from fairsumm.service.review.config import ReviewConfig
from fairsumm.service.review.memory_cache import MemoryCache
from fairsumm.service.review.shelf import ReviewShelf
from fairsumm_lib.coding.checks.order import Order
from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.read import read_codes
from fairsumm_lib.coding.codebook.write import theme_codes
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.parts import Part
from fairsumm_lib.document import SIDES, Suggestion
from fairsumm_lib.errors import InputError
from fairsumm_lib.pipeline import parts, prepare, suggestions, summaries, summary_of
from fairsumm_lib.read.posts import File
from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.request import Request, ScopedFiles, blaming, part_of
from fairsumm_lib.select.selection import Selection
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.methods import METHODS
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Workspace


@dataclass(frozen=True)
class CodedSummary:
    """One summary's posts with their themes, before any is picked."""

    settings: Settings
    files: list[File]
    inputs: CodedPosts
    # Whether the sides stand in place of the themes.
    is_of_sides: bool = False

    def by_side(self) -> "CodedSummary":
        if not self.inputs.sides:
            raise InputError("There are no sides to check. Start the review with --proposal.")
        return replace(self, inputs=self.inputs.by_side(), is_of_sides=True)

    @property
    def names(self) -> list[str]:
        """From `NO_THEME` on, with the parents last."""
        return list(SIDES) if self.is_of_sides else self.inputs.codebook.labels

    def under(self, theme: int) -> list[int]:
        """It, and all that lies under it."""
        holds = self._holds[theme, : self.inputs.codebook.counted]
        return list(map(int, holds.nonzero()[0]))

    @cached_property
    def _holds(self) -> Array:
        return self.inputs.codebook.holds()

    @property
    def part(self) -> Part:
        return Part.of(self.inputs.posts)

    @cached_property
    def order(self) -> Order:
        return Order.of(self.inputs.posts, self.inputs.writers.rows.cell, self.settings.seed)


class ReviewSession:
    """Holds the input as it was first read, and all that was made of it."""

    def __init__(self, space: Workspace) -> None:
        self.background = Background(space)
        self._steps, self._now = MemoryCache(space, self.background), datetime.now(UTC)
        self._scopes: list[ScopedFiles] = []
        self._reported: list[ScopedFiles] = []
        # Once the review has its folder, in place of any that the settings name.
        self.shelf: ReviewShelf | None = None
        # For each part, whether its last draft had answers that several coders checked.
        self.is_compared: dict[int, bool] = {}

    def load(self, plan: ReviewConfig) -> None:
        """Call it first, and whenever the plan or the files that it names may have changed."""
        request = Request.of(plan.inputs, plan.settings, self._now, shelf=self.shelf)
        whole = replace(request, settings=request.settings.model_copy(update={"leave_out": []}))
        scopes = parts(self._steps, whole)
        self._scopes, self._reported = scopes, request.reported(scopes)
        self.plan, self._request = plan, request

    @property
    def has_sides(self) -> bool:
        return bool(self.plan.settings.proposal)

    @property
    def titles(self) -> list[str | None]:
        return [scope.title for _, scope in self._scopes]

    @property
    def left_out(self) -> list[int]:
        """The parts that are reviewed, and have no place in the report."""
        reported = {scope.title for _, scope in self._reported}
        return [part for part, title in enumerate(self.titles) if title not in reported]

    @property
    def parts(self) -> list[Part]:
        return [part_of(files, scope) for files, scope in self._scopes]

    def draft(self, part: int) -> CodedSummary:
        (files, scope), settings = self._scopes[part], self._request.settings
        clustered = METHODS[settings.method].clustered
        with blaming(scope):
            inputs = prepare(self._steps, self._request, files, scope, clustered)
        self.is_compared = self.is_compared | {part: bool(inputs.checks.agreement)}
        if self.shelf:
            self.shelf.save_if_refitted()
        return CodedSummary(settings, files, inputs)

    def suggestions(self, part: int) -> list[Suggestion]:
        steps = self._steps.of_part(self._scopes[part][1])
        return suggestions(steps, self._request, self.draft(part).inputs).suggested

    def codes(self, part: int) -> list[Code]:
        """A summary's rows of the codebook or, if it has none there, its found themes."""
        path, sheet = self._request.settings.themes, self._request.settings.themes_sheet
        given = self.parts[part].codes(read_codes(path, sheet)) if isinstance(path, str) else []
        if given:
            return given
        summary = self.unredacted(part)[0]
        return [code for code, _ in theme_codes(summary.document(), summary.inputs.codebook)]

    def unredacted(self, part: int) -> tuple[Summary, list[int]]:
        """A summary as its editor sees it, and the rows of its picks."""
        files, scope = self._scopes[part]
        settings = self._request.settings.model_copy(update={"redact": False, "picks_only": False})
        summary = summary_of(self._steps, replace(self._request, settings=settings), files, scope)
        chosen: Selection = self._steps.of_part(scope).output("select")
        return summary, chosen.picks.row.tolist()

    def summaries(self) -> list[Summary]:
        return list(summaries(self._steps, self._request, self._reported))

    def destination(self) -> Destination:
        inputs = Inputs.of(self._request.sources, self._request.settings)
        return Destination(self.plan.out, self.plan.coded, self.plan.overwrite, inputs)
