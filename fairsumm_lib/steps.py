"""What runs the steps of the pipeline."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar, TypeVarTuple

from fairsumm_lib.read.ingest.one_file import FileSettings, read
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.posts import File
from fairsumm_lib.request import Request
from fairsumm_lib.stages import stage_of
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Keep, Workspace

Kind = TypeVar("Kind", bound=Output)
Arguments = TypeVarTuple("Arguments")
Shared = TypeVar("Shared")
Item = TypeVar("Item")


class Steps:
    """Runs each step of the pipeline: here, in this process and with no cache."""

    def __init__(self, space: Workspace | None = None) -> None:
        self.space = space or Workspace()

    def read(self, request: Request, settings: FileSettings) -> list[File]:
        self.space.announce(stage_of("read"))
        one = partial(read, settings=settings, keep=self.space.keep)
        return self.space.map(one, request.sources)

    def __call__(
        self, name: str, function: Callable[[*Arguments, Workspace], Kind], *arguments: *Arguments
    ) -> Kind:
        """The arguments are all that the function may depend on, since they make its cache key."""
        self.space.announce(stage_of(name))
        return function(*arguments, self.space)

    def each(
        self,
        name: str,
        function: Callable[[Shared, Item, Keep], Kind],
        shared: Shared,
        items: Sequence[Item],
    ) -> list[Kind]:
        """A step for each item, so that a cache spares those that it has seen."""
        self.space.announce(stage_of(name))
        return self.space.map(partial(function, shared), items, [self.space.keep] * len(items))

    def of_part(self, scope: Scope) -> "Steps":
        """What runs the steps of one of several summaries."""
        return self
