"""The stages in order. `summarize` and the Prefect flows both go through here."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from fairsumm_lib import stages
from fairsumm_lib.errors import InputError
from fairsumm_lib.ingest.pieces import FileSettings
from fairsumm_lib.ingest.scope import Scope, nothing_left, split_by_part, time_range
from fairsumm_lib.phrases import listed, shown
from fairsumm_lib.reading.files.sources import Source, find_sources
from fairsumm_lib.reading.formats.jobs import read_job
from fairsumm_lib.registry import METHODS
from fairsumm_lib.result import Result
from fairsumm_lib.select.pins import check_ids
from fairsumm_lib.select.stage import Scorer
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.meaning import ClusterSettings, SimilaritySettings
from fairsumm_lib.settings.reading import ANY_TIME_COLUMN
from fairsumm_lib.settings.section import only
from fairsumm_lib.settings.summary import EvaluateSettings, LabelSettings, SelectSettings
from fairsumm_lib.stages import Runner
from fairsumm_lib.tables.shards import Output

if TYPE_CHECKING:
    import pandas as pd

Path: TypeAlias = str | os.PathLike[str]
Posts: TypeAlias = "pd.DataFrame | Path | Sequence[Path]"


def summarize(posts: Posts, /, **options: Any) -> Any:
    """Pick a fair summary of a DataFrame, or of files, folders, globs or URLs.

    The options are those of the command line and of `Settings`, such as `text="comment"`,
    `group="gender"`, `k=50`, `fairness="equal"` or `quota={"female": (20, 30)}`. `method` may also
    be a function that takes a list of texts and returns a score for each.

    Returns a `Result`, or with `by` a list of them. Raises `InputError` if the input or the
    options need fixing.
    """
    scorer = options["method"] if callable(options.get("method")) else None
    settings = Settings.parse({**options, "method": "scores"} if scorer else options)
    results = list(each_summary(Request.of(posts, settings, scorer=scorer), Runner()))
    return results if settings.by else results[0]


@dataclass(frozen=True)
class Request:
    """Inputs that exist, with settings that fit them."""

    sources: Sequence["Source | pd.DataFrame"]
    settings: Settings
    scope: Scope
    notices: list[str]
    scorer: Scorer | None = None

    @staticmethod
    def of(
        posts: Posts, settings: Settings, now: datetime | None = None, scorer: Scorer | None = None
    ) -> "Request":
        scope = time_range(settings, now)
        if METHODS[settings.method].needs == "scores" and not (settings.scores or scorer):
            settings = settings.model_copy(update={"scores": "score"})
        if hasattr(posts, "columns"):
            return Request([posts], settings, scope, [], scorer)  # type: ignore[list-item]
        if hasattr(posts, "to_frame"):
            return Request([posts.to_frame("text")], settings, scope, [], scorer)
        paths = posts if isinstance(posts, list | tuple) else [posts]
        if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError("Give the posts as a pandas DataFrame, a path or a list of paths.")
        sources, notices = find_sources([os.fspath(path) for path in paths])  # type: ignore[arg-type]
        if len(sources) == 1 and (job := read_job(sources[0])):
            sources = find_sources([job.input])[0]
            given = settings.model_fields_set
            defaults: dict[str, Any] = {"references": settings.references or job.references}
            if not (settings.k not in (None, job.k) or settings.max_words or settings.quota):
                defaults |= {"k": job.k, "quota": [] if "fairness" in given else job.quota}
            settings = settings.model_copy(update=defaults)
        return Request(sources, settings, scope, notices, scorer)


def ingested(request: Request, runner: Runner) -> Iterator[Output]:
    """The posts of each summary: one, or one for each value of `--by`."""
    settings, scope = request.settings, request.scope
    timed = scope.since or scope.until
    time = settings.time or (ANY_TIME_COLUMN if timed else None)
    pieces = runner.read(
        request.sources,
        only(settings, FileSettings, time=time, optional_groups=bool(settings.infer_from)),
    )
    check_ids(pieces, settings, runner.space.map)
    for each in split_by_part(pieces, scope, runner.space.map) if settings.by else [scope]:
        posts = runner.run(stages.INGEST, each, *pieces)
        if "posts" not in posts.tables:
            raise nothing_left(each, posts.facts["dropped"])
        candidates = posts.facts["group_candidates"]
        grouped = settings.fairness != "none" or settings.quota
        if candidates and grouped and not (settings.derive_groups or settings.infer_from):
            raise InputError(
                f"Several columns could hold the writers' groups: {listed(candidates)}."
                " Name one with --group, or summarize without groups with --fairness none."
            )
        yield posts


def prepared(posts: Output, settings: Settings, runner: Runner) -> tuple[Output, ...]:
    """The outputs of the four stages before selection."""
    labels = runner.run(stages.LABELS, only(settings, LabelSettings), posts)
    features = runner.run(stages.SIMILARITY, only(settings, SimilaritySettings), posts)
    clusters = runner.run(stages.CLUSTERING, only(settings, ClusterSettings), posts, features)
    return posts, labels, features, clusters


def summary_of(posts: Output, request: Request, runner: Runner) -> Result:
    settings, select = request.settings, stages.SELECT
    if request.scorer:
        select = replace(select, function=partial(select.function, scorer=request.scorer))
    inputs = prepared(posts, settings, runner)
    chosen = runner.run(select, only(settings, SelectSettings), *inputs)
    evaluation = runner.run(stages.EVALUATE, only(settings, EvaluateSettings), *inputs, chosen)
    dropped = [*posts["dropped"], *inputs[1]["dropped"]]
    return Result(evaluation, dropped, settings, request.scope, request.notices)


def each_summary(request: Request, runner: Runner) -> Iterator[Result]:
    for posts in ingested(request, runner):
        try:
            yield summary_of(posts, request, runner)
        except InputError as error:
            if (part := posts.facts["part"]) is None:
                raise
            raise InputError(f"In the summary for {shown(part)}: {error}") from None
