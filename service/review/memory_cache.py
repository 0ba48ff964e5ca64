"""Holds each step's output in memory until its arguments change."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from fairsumm_lib.coding.apply import FittedCoder, fit_coder
from fairsumm_lib.pipeline import Arguments, Kind, Steps
from fairsumm_lib.read.files.sources import path_digest
from fairsumm_lib.read.ingest.one_file import FileSettings
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.posts import File
from fairsumm_lib.request import Request
from fairsumm_lib.settings import USERS_FILES
from fairsumm_lib.settings.section import paths_of
from fairsumm_lib.stages import stage_of
from fairsumm_lib.tables.shards import Workspace

T = TypeVar("T")


class Last(Generic[T]):
    """A function that remembers its last result. Its arguments need only be comparable."""

    def __init__(self, function: Callable[..., T]) -> None:
        self._function = function
        self._arguments: tuple[object, ...] | None = None

    def __call__(self, *arguments: object) -> T:
        if arguments != self._arguments:
            self._result, self._arguments = self._function(*arguments), arguments
        return self._result


class MemoryCache(Steps):
    """Outputs are equal if they hold the same tables, so a step that is skipped lets later ones
    be skipped too."""

    def __init__(self, space: Workspace, last_coder: Last[FittedCoder] | None = None) -> None:
        super().__init__(space)
        # Shared by the parts, since it is large.
        self._fit_coder = last_coder or Last(fit_coder)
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
        return self._parts.setdefault(scope.title, MemoryCache(self.space, self._fit_coder))

    def __call__(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        digests = _digests(arguments)
        if self._keys.get(name) != (arguments, digests):
            self.space.announce(stage_of(name))
            extras = {"fit_coder": self._fit_coder} if name == "coding" else {}
            self._outputs[name] = function(*arguments, self.space, **extras)
            # If a file changed while the step ran, nobody knows which version it read.
            self._keys[name] = (arguments, digests) if digests == _digests(arguments) else None
        return cast("Kind", self._outputs[name])

    def output(self, name: str) -> Any:
        return self._outputs[name]


def _digests(arguments: tuple[Any, ...]) -> list[str]:
    """Of the codebook and the checks, if the step's settings name them."""
    named = (getattr(each, name, None) for each in arguments for name in USERS_FILES)
    return [path_digest(path) for value in named for path in paths_of(value)]
