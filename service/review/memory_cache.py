"""Holds each step's output in memory until its arguments change."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from fairsumm.service.review.background import Background, Task, with_model
from fairsumm_lib.read.files.sources import path_digest
from fairsumm_lib.read.ingest.one_file import FileSettings
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.posts import File
from fairsumm_lib.request import Request
from fairsumm_lib.settings import USERS_FILES
from fairsumm_lib.settings.section import paths_of
from fairsumm_lib.stages import stage_of
from fairsumm_lib.steps import Arguments, Item, Kind, Shared, Steps
from fairsumm_lib.tables.shards import Keep, Workspace


class MemoryCache(Steps):
    """Outputs are equal if they hold the same tables, so a step that is skipped lets later ones
    be skipped too."""

    def __init__(self, space: Workspace, background: Background) -> None:
        super().__init__(space)
        self._background = background
        self._asking: Task | None = None
        self._parts: dict[str | None, MemoryCache] = {}
        self._files: dict[str | None, tuple[object, list[File]]] = {}
        self._keys: dict[str, object] = {}
        self._outputs: dict[str, Any] = {}

    def read(self, request: Request, settings: FileSettings) -> list[File]:
        key = request.sources, settings
        if self._files.get(settings.text, [None])[0] != key:
            self._files[settings.text] = key, super().read(request, settings)
        return self._files[settings.text][1]

    def of_part(self, scope: Scope) -> "MemoryCache":
        return self._parts.setdefault(scope.title, MemoryCache(self.space, self._background))

    def __call__(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        if name != "model_codes":
            return self._kept(name, function, *arguments)
        task = self._asking
        if not task or task.arguments != arguments or task.called_off.is_set():
            # It might send a post that is now withheld, or ask about a theme that is gone.
            if task:
                task.called_off.set()
            task = self._asking = self._background.start(function, arguments)
        if task.future.done() and not task.fault:
            return cast("Kind", task.future.result())
        return self._kept(name, function, *cast("Any", with_model(arguments, is_asked=False)))

    def _kept(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        digests = _digests(arguments)
        if self._keys.get(name) != (arguments, digests):
            self.space.announce(stage_of(name))
            self._outputs[name] = function(*arguments, self.space)
            # If a file changed while the step ran, nobody knows which version it read.
            self._keys[name] = (arguments, digests) if digests == _digests(arguments) else None
        return cast("Kind", self._outputs[name])

    def each(
        self,
        name: str,
        function: Callable[[Shared, Item, Keep], Kind],
        shared: Shared,
        items: Sequence[Item],
    ) -> list[Kind]:
        if self._keys.get(name) != (shared, items):
            self._outputs[name] = super().each(name, function, shared, items)
            self._keys[name] = shared, items
        return cast("list[Kind]", self._outputs[name])

    def output(self, name: str) -> Any:
        return self._outputs[name]


def _digests(arguments: tuple[Any, ...]) -> list[str]:
    """Of the codebook and the checks, if the step's settings name them."""
    named = (getattr(each, name, None) for each in arguments for name in USERS_FILES)
    return [path_digest(path) for value in named for path in paths_of(value)]
