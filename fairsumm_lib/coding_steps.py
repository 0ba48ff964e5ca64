"""The steps from found themes to coded posts, with or without a coder that is kept."""

from dataclasses import dataclass
from typing import NamedTuple

from fairsumm_lib.coding.apply import Wording, code_posts, code_shard, join_shards
from fairsumm_lib.coding.assignments import Themes
from fairsumm_lib.coding.checks.checks import PlacedChecks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.codebook.read import read_codes
from fairsumm_lib.coding.kept.coder import KeptCoder, lesson_of
from fairsumm_lib.coding.kept.fitting import Fitting
from fairsumm_lib.coding.kept.shelf import Shelf
from fairsumm_lib.coding.make_codebook import make_codebook
from fairsumm_lib.coding.model.codebook import stands_in, write_codebook
from fairsumm_lib.coding.model.reading import ModelCodes, code_by_model
from fairsumm_lib.coding.parts import Part
from fairsumm_lib.coding.place_checks import Uncoded, place_checks
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.groups.writers import Writers
from fairsumm_lib.read.posts import File, Posts
from fairsumm_lib.request import Request
from fairsumm_lib.settings.meaning import PlacingSettings, ThemeSettings
from fairsumm_lib.settings.section import only
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.stages import stage_of
from fairsumm_lib.steps import Steps
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.sample import Graph

# Singletons, so that a step which is given one is known to be unchanged.
_NO_CHECKS, _NO_CODES = PlacedChecks.none(), ModelCodes.none()


class Coded(NamedTuple):
    codebook: Codebook
    checks: PlacedChecks
    model_codes: ModelCodes
    themes: Themes
    coder: KeptCoder | None


@dataclass(frozen=True)
class CodingSteps:
    run: Steps
    request: Request
    files: list[File]
    posts: Posts
    writers: Writers
    features: Features
    graph: Graph
    found: FoundThemes
    edits: PinsAndExclusions

    def coded(self) -> Coded:
        if self.request.shelf:
            return self._by_kept_coder(self.request.shelf)
        codebook = self._codebook(None)
        labels, checks = self._model_codes(codebook), self._checks(codebook)
        uncoded = self.posts.content, self.features, self.graph, self.found, codebook
        themes = self.run("coding", code_posts, *uncoded, checks, labels)
        return Coded(codebook, checks, labels, themes, None)

    def _by_kept_coder(self, shelf: Shelf) -> Coded:
        """Fitting is no cached step, since the shelf has its result."""
        content, model = self.posts.content, self.request.language_model
        fitting = Fitting(self.posts, self.features, self.graph, self.found, self.run.space.map)
        codebook, coder = self._fitted(shelf, fitting)
        checks, labels = self._checks(codebook), self._model_codes(codebook)
        teacher = model.chat.name if model and len(labels.labels) and not labels.is_partial else ""
        lesson, was = lesson_of(checks.digest, teacher), coder.teacher
        if was not in ("", model and model.chat.name):
            shelf.note(
                f"The coder was kept with the language model {was}, so these shares cannot be "
                "compared with those of earlier runs. To compare them, give --llm that model."
            )
        # Without checks or a model, it stays as it was taught.
        is_new = lesson != coder.lesson or (len(labels.labels) and not coder.taught)
        if (self.request.checks is not None or model) and is_new:
            coder = fitting.taught(coder, codebook, checks, labels.to_teach(), lesson)
        shelf.put(self.posts.title or "", coder)
        shards = self.run.each("shard", code_shard, coder, Wording.each_of(content))
        given = content, self.features, self.graph, codebook, checks, labels
        return Coded(
            codebook, checks, labels, self.run("coding", join_shards, shards, coder, *given), coder
        )

    def _fitted(self, shelf: Shelf, fitting: Fitting) -> tuple[Codebook, KeptCoder]:
        settings = self.request.settings
        asked = settings.themes if isinstance(settings.themes, int) else 0
        earlier = [
            each for each in shelf.earlier(self.posts.title or "") if asked in (0, each.asked)
        ]
        if self.request.language_model and not isinstance(settings.themes, str):
            earlier = [each for each in earlier if not stands_in(each.codebook)]
        self.run.space.announce(stage_of("coding"))
        if earlier and earlier[0].is_found and self.request.finds_new_themes:
            earlier[0] = fitting.grown(earlier[0], self.edits, settings.careful)
        codebook = self._codebook(earlier[0].codebook if earlier else None)
        if coder := next(filter(None, (each.serving(codebook) for each in earlier)), None):
            return codebook, coder
        if earlier and (coder := fitting.extended(earlier[0], codebook)):
            shelf.note("The coder has learned the added themes from these posts.")
            return codebook, coder
        if shelf.earlier(self.posts.title or ""):
            shelf.note("The themes have changed, so the coder was fitted anew on these posts.")
        coder = fitting.fitted(codebook, asked)
        # As later runs will have it.
        return codebook if isinstance(settings.themes, str) else coder.codebook, coder

    def _codebook(self, kept: Codebook | None) -> Codebook:
        request, settings = self.request, self.request.settings
        sources = self.features, self.graph, self.found, self.edits
        if self._has_own_themes():
            kept = None
        elif kept and request.checks is None and not isinstance(settings.themes, str):
            return kept
        elif not kept and (model := request.language_model):
            count = settings.themes if isinstance(settings.themes, int) else 0
            given = self.posts, self.writers, *sources, model, count, settings.seed
            kept = self.run("model_codebook", write_codebook, *given)
        options = only(settings, ThemeSettings), request.checked, request.shelf is not None
        return self.run("codebook", make_codebook, self.posts, *sources, kept, *options)

    def _has_own_themes(self) -> bool:
        """Of several summaries, a file may have none for this one."""
        settings = self.request.settings
        if not isinstance(settings.themes, str) or not self.posts.title:
            return isinstance(settings.themes, str)
        return bool(Part.of(self.posts).codes(read_codes(settings.themes, settings.themes_sheet)))

    def _model_codes(self, codebook: Codebook) -> ModelCodes:
        if not (model := self.request.language_model):
            return _NO_CODES
        given = self.posts, codebook, self.edits, model, self.request.settings.seed
        return self.run("model_codes", code_by_model, *given)

    def _checks(self, codebook: Codebook) -> PlacedChecks:
        if self.request.checks is None:
            return _NO_CHECKS
        uncoded = Uncoded(self.features, self.graph, self.found, codebook)
        given = only(self.request.settings, PlacingSettings), self.request.checked
        sources = self.files, self.posts, self.writers, uncoded
        return self.run("checks", place_checks, *sources, *given, self.request.shelf is not None)
