"""The stages in order, in this process. The summary flow runs the same ones as cached tasks.

read ── ingest ─┬─ labels ───────────────────┐
                └─ similarity ── clustering ─┴─ select ── evaluate ── report
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, Unpack, overload

from fairsumm_lib.clustering.stage import cluster, opinions
from fairsumm_lib.duplicates.edits import find_edits
from fairsumm_lib.evaluate.stage import evaluate
from fairsumm_lib.ingest.read import FileSettings, read
from fairsumm_lib.ingest.scope import Scope
from fairsumm_lib.ingest.stage import ingest
from fairsumm_lib.labels.stage import label
from fairsumm_lib.outputs.features import Features
from fairsumm_lib.outputs.labels import Labels
from fairsumm_lib.outputs.posts import File, Posts
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.request import Input, Request, blaming
from fairsumm_lib.result import Result
from fairsumm_lib.select.stage import select
from fairsumm_lib.settings import Options, Settings
from fairsumm_lib.settings.meaning import ClusterSettings, Encoder, SimilaritySettings
from fairsumm_lib.settings.section import Name, Seeded, only
from fairsumm_lib.settings.summary import (
    EditSettings,
    EvaluateSettings,
    LabelSettings,
    SelectSettings,
)
from fairsumm_lib.similarity.stage import featurize
from fairsumm_lib.tables.shards import Workspace

Questions: TypeAlias = list[str] | tuple[str, ...]


@overload
def summarize(
    posts: Input, /, *, text: Name | None = None, by: None = None, **options: Unpack[Options]
) -> Result: ...
@overload
def summarize(
    posts: Input, /, *, text: Name | Questions | None = None, by: Name, **options: Unpack[Options]
) -> list[Result]: ...
@overload
def summarize(
    posts: Input, /, *, text: Questions, by: None = None, **options: Unpack[Options]
) -> list[Result]: ...
def summarize(posts: Input, /, **options: Any) -> Result | list[Result]:
    """Pick a fair summary of a DataFrame, or of files, folders, globs or URLs.

    The options are those of the command line and of `Settings`, such as `text="comment"`,
    `group="gender"`, `k=50`, `fairness="equal"` or `quota={"female": (20, 30)}`. `method` may also
    be a function that takes a list of texts and returns a score for each, and `encoder` one that
    returns a vector for each.

    Returns a `Result`, or a list of them with `by` or with a list as `text`. Raises `InputError`
    if the input or the options need fixing.
    """
    scorer = options["method"] if callable(options.get("method")) else None
    encoder = options.pop("encoder") if callable(options.get("encoder")) else None
    settings = Settings.parse({**options, "method": "scores"} if scorer else options)
    request = replace(Request.of(posts, settings, scorer=scorer), encoder=encoder)
    found = summaries(request, Workspace())
    results = [Result(summary, request.settings, request.sources) for summary in found]
    return results if settings.by or isinstance(options.get("text"), list | tuple) else results[0]


def summaries(request: Request, space: Workspace) -> list[Summary]:
    settings, made = request.settings, []
    for files, scope in parts(request, space):
        with blaming(scope):
            inputs = prepare(files, scope, settings, space, request.encoder)
            space.announce("select")
            chosen = select(inputs, only(settings, SelectSettings), space, request.scorer)
            space.announce("evaluate")
            evaluation = evaluate(inputs, chosen, only(settings, EvaluateSettings), space)
        made.append(Summary(inputs.posts, inputs.labels, evaluation, request.context()))
    request.check_quotas([summary.evaluation for summary in made])
    return made


def parts(request: Request, space: Workspace) -> Iterator[tuple[list[File], Scope]]:
    def read_all(settings: FileSettings) -> list[File]:
        space.announce("read")
        return space.map(partial(read, settings=settings, keep=space.keep), request.sources)

    return request.parts(read_all, space.map)


def prepare(
    files: list[File],
    scope: Scope,
    settings: Settings,
    space: Workspace,
    encoder: Encoder | None = None,
) -> Prepared:
    space.announce("ingest")
    posts = ingest(files, scope, space)
    edits = find_edits(files, posts, only(settings, EditSettings), space)
    space.announce("similarity")
    features = featurize(posts.content, only(settings, SimilaritySettings), space, encoder)
    space.announce("clustering")
    clusters = cluster(posts.content, features, only(settings, ClusterSettings), space)
    space.announce("labels")
    return Prepared(posts, labels_of(posts, features, settings, space), features, clusters, edits)


def labels_of(
    posts: Posts, features: Features | None, settings: Settings, space: Workspace
) -> Labels:
    """Only groups by opinion need the features, which are made here if they are not given."""
    views = None
    if settings.derive_groups == "opinion":
        features = features or featurize(posts.content, only(settings, SimilaritySettings), space)
        views = opinions(posts.content, features, only(settings, Seeded), space)
    return label(posts, views, only(settings, LabelSettings), space)
