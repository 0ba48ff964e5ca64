"""The stages, what each reads, and the runner that calls them in this process."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from fairsumm_lib.clustering.stage import cluster
from fairsumm_lib.evaluate.stage import evaluate
from fairsumm_lib.ingest.pieces import FileSettings, read
from fairsumm_lib.ingest.stage import ingest
from fairsumm_lib.labels.stage import label
from fairsumm_lib.reading.files.sources import Source
from fairsumm_lib.select.stage import select
from fairsumm_lib.settings.section import Section
from fairsumm_lib.similarity.stage import featurize
from fairsumm_lib.tables.shards import Output, Workspace

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Stage:
    """`function(*upstream outputs, settings=..., space=...)` gives the stage's output."""

    name: str
    function: Callable[..., Output]
    # If given, the only tables of the first upstream output that the stage sees.
    reads: Sequence[str] | None = None

    def narrowed(self, upstream: Sequence[Output]) -> list[Output]:
        return [upstream[0].only(self.reads), *upstream[1:]] if self.reads else list(upstream)


INGEST = Stage("ingest", ingest)
LABELS = Stage("labels", label)
SIMILARITY = Stage("similarity", featurize, reads=("words", "vocabulary", "copies"))
CLUSTERING = Stage("clustering", cluster, reads=("copies",))
SELECT = Stage("select", select)
EVALUATE = Stage("evaluate", evaluate)


@dataclass
class Runner:
    """Runs stages in memory. The flows' runner stores and caches them instead."""

    space: Workspace = field(default_factory=Workspace)
    # Told the name of each stage as it starts.
    announce: Callable[[str], Any] = str

    def read(
        self, sources: Sequence["Source | pd.DataFrame"], settings: FileSettings
    ) -> list[Output]:
        self.announce("read")
        return self.space.map(partial(read, settings=settings, keep=self.space.keep), sources)

    def run(self, stage: Stage, settings: Section, *upstream: Output) -> Output:
        self.announce(stage.name)
        return stage.function(*stage.narrowed(upstream), settings=settings, space=self.space)

    def run_each(
        self, stage: Stage, variants: Sequence[Section], *upstream: Output
    ) -> list[Output | Exception]:
        """The same stage with many settings. One that fails does not stop the others."""
        return [self.attempt(stage, settings, *upstream) for settings in variants]

    def attempt(self, stage: Stage, settings: Section, *upstream: Output) -> Output | Exception:
        try:
            return self.run(stage, settings, *upstream)
        except Exception as error:
            return error
