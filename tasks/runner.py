"""Runs the library's stages as cached Prefect tasks."""

import operator
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, get_args

from prefect.artifacts import create_progress_artifact, update_progress_artifact

from fairsumm.tasks.stages import Cache, Made, stage_task
from fairsumm_lib.errors import InputError, StillWriting
from fairsumm_lib.ingest.pieces import FileSettings, read
from fairsumm_lib.ingest.settling import Watch
from fairsumm_lib.reading.files.sources import Source, digest_of, find_sources
from fairsumm_lib.settings import StageName
from fairsumm_lib.settings.section import Section
from fairsumm_lib.stages import Runner, Stage
from fairsumm_lib.store.keys import cache_key
from fairsumm_lib.store.store import Store, contents
from fairsumm_lib.tables.shards import Output, Workspace

# The command line sets this to show progress; it cannot be a flow parameter.
LISTENER: ContextVar[Callable[[str], Any]] = ContextVar("listener", default=str)
ORDER: tuple[str, ...] = get_args(StageName)
T = TypeVar("T")


def following(stage: str) -> set[str]:
    """The stage and all that depend on it."""
    if stage not in ORDER:
        return set()
    apart = {"similarity", "clustering"} if stage == "labels" else set()
    return {*ORDER[ORDER.index(stage) :], "trials"} - apart


class TaskRunner(Runner):
    def __init__(self, store: Store, space: Workspace, at_once: int, refresh: str) -> None:
        super().__init__(space, LISTENER.get())
        self.keys: list[str] = []
        self.notices: list[str] = []
        self.left_out: list[StillWriting] = []
        self._cache, self._at_once = Cache(store, space.map, following(refresh)), at_once
        self._made: dict[int, Made] = {}
        self._stages: dict[str, dict[str, Any]] = {}
        self._progress = create_progress_artifact(0, description="Stages done")

    def read(self, sources: Sequence[Any], settings: FileSettings) -> list[Output]:
        self.announce("read")
        started = time.perf_counter()
        outcomes = self._together(partial(self._read_file, settings), sources)
        made = [outcome for outcome in outcomes if isinstance(outcome, Made)]
        if not made:
            raise InputError(f"{outcomes[0]}. Run again when it is complete.")
        self.left_out += [outcome for outcome in outcomes if isinstance(outcome, StillWriting)]
        self._count("ingest", all(each.cached for each in made), started)
        reused = sum(each.cached for each in made)
        self._stages["ingest"] |= {"files_read": len(made) - reused, "files_reused": reused}
        return [each.output for each in made]

    def run(self, stage: Stage, settings: Section, *upstream: Output) -> Output:
        self.announce(stage.name)
        started, inputs = time.perf_counter(), stage.narrowed(upstream)

        def work() -> Made:
            key = cache_key(stage.name, settings, [contents(output) for output in inputs])
            compute = partial(stage.function, *inputs, settings=settings, space=self.space)
            return self._cache.get(stage.name, key, compute)

        made = self._call(stage.name, _title(stage, settings), work, upstream)
        self._count(stage.name, made.cached, started)
        if stage.name in ORDER:
            done = 100 * (ORDER.index(stage.name) + 1) / len(ORDER)
            update_progress_artifact(self._progress, done)  # type: ignore[arg-type, unused-ignore]
        return made.output

    def run_each(
        self, stage: Stage, variants: Sequence[Section], *upstream: Output
    ) -> list[Output | Exception]:
        """Here it is the variants that are spread over the workers, not the shards."""

        def on_one_worker(*inputs: Output, settings: Section, space: Workspace) -> Output:
            return self._on_one_worker(
                partial(stage.function, *inputs, settings=settings, space=Workspace(space.keep))
            )

        whole, started = replace(stage, function=on_one_worker), time.perf_counter()
        before = self._stages.get(stage.name, {}).get("seconds", 0)
        outcomes = self._together(
            lambda settings: self.attempt(whole, settings, *upstream), variants
        )
        # Overlapping tasks would otherwise count their time twice.
        if stage.name in self._stages:
            self._stages[stage.name]["seconds"] = round(before + time.perf_counter() - started, 3)
        return outcomes

    def take_stages(self) -> list[dict[str, Any]]:
        """Whether each stage since the last call was cached, and how long it took."""
        stages, self._stages = list(self._stages.values()), {}
        return stages

    def finish(self) -> None:
        update_progress_artifact(self._progress, 100)  # type: ignore[arg-type, unused-ignore]

    def _read_file(self, settings: FileSettings, source: Source) -> Made | StillWriting:
        keep = self.space.keep

        def work() -> Made:
            joined = find_sources([settings.join])[0] if settings.join else []
            watch = Watch(source, *joined)
            key = cache_key("read", settings, [source.name, digest_of(source)])

            def compute() -> Output:
                # Inside, so that half a file is never stored under the digest of another half.
                with watch.unchanged():
                    return self._on_one_worker(partial(read, source, settings, keep))

            made = self._cache.get("ingest", key, compute)
            self.notices += watch.notices
            return made

        try:
            return self._call("read", f"read {source.name}", work, ())
        except StillWriting as error:
            return error

    def _on_one_worker(self, function: Callable[[], T]) -> T:
        return self.space.map(operator.call, [function])[0]  # type: ignore[no-any-return]

    def _call(
        self, name: str, title: str, work: Callable[[], Made], upstream: Sequence[Output]
    ) -> Made:
        # A function, since Prefect would read braces in a plain name as a template.
        task = stage_task.with_options(name=name, task_run_name=lambda: title)
        state = task(work, [self._made[id(output)] for output in upstream], return_state=True)
        made: Made = state.result()  # type: ignore[assignment, unused-ignore]
        self._made[id(made.output)] = made
        self.keys.append(made.key)
        return made

    def _count(self, name: str, cached: bool, started: float) -> None:
        entry = self._stages.setdefault(name, {"name": name, "cached": True, "seconds": 0.0})
        entry["cached"] &= cached
        entry["seconds"] = round(entry["seconds"] + time.perf_counter() - started, 3)

    def _together(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        if len(items) == 1:
            return [function(items[0])]
        pool = ThreadPoolExecutor(self._at_once)
        try:
            futures = [pool.submit(copy_context().run, function, item) for item in items]
            return [future.result() for future in futures]
        finally:
            # After Ctrl-C, a thread that waits for Dask ends only once the client is closed.
            pool.shutdown(wait=False, cancel_futures=True)


def _title(stage: Stage, settings: Section) -> str:
    values = dict(settings)
    details = [values.get("part"), values.get("method")]
    if values.get("noise"):
        details.append(f"{values['noise']:.0%} noise")
    return " ".join([stage.name, *filter(None, details)])
