"""How a study gets its stages run: here in this process, and by the flows as cached tasks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.errors import InputError
from fairsumm_lib.pipeline import parts, prepare
from fairsumm_lib.request import Request
from fairsumm_lib.settings.section import Section
from fairsumm_lib.steps import Steps
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Workspace

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class Trials(Output):
    """A batch of summaries, each reduced to a row of counts, verdicts and scores."""

    rows: list[dict[str, Any]]


class Runner:
    def __init__(self, steps: Steps) -> None:
        self.steps, self.space = steps, steps.space

    def shared_stages(self, request: Request) -> CodedPosts:
        """What all of a study's summaries are made from."""
        if request.settings.several:
            raise InputError(
                "A study takes one set of posts: give one --text, and --where in place of --by."
            )
        if request.settings.redact:
            raise InputError("A study shows no posts and names every group. Leave out --redact.")
        return self.prepare(request)

    def prepare(self, request: Request) -> CodedPosts:
        ((files, scope),) = parts(self.steps, request)
        return prepare(self.steps, request, files, scope)

    def trials(
        self,
        function: Callable[[CodedPosts, S, Workspace], Trials],
        inputs: CodedPosts,
        batches: Sequence[S],
    ) -> list[Trials | Exception]:
        """A batch that fails does not stop the others."""
        return [attempt(function, inputs, batch, self.space) for batch in batches]


def attempt(function: Callable[..., Trials], *arguments: object) -> Trials | Exception:
    try:
        return function(*arguments)
    except Exception as error:
        return error
