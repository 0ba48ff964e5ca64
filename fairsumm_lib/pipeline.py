"""Wires the steps of `stages`. The flows run the same wiring, with each step as a cached task."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike, fspath
from typing import Any, TypeAlias, Unpack, overload

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.counts.describe import describe_themes
from fairsumm_lib.coding.derived_groups import derive_groups
from fairsumm_lib.coding.read_sides import read_sides
from fairsumm_lib.coding.suggestions import Suggestions, suggest_themes
from fairsumm_lib.coding_steps import CodingSteps
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions, find_edits
from fairsumm_lib.read.groups.label import label
from fairsumm_lib.read.ingest.combine import ingest
from fairsumm_lib.read.ingest.scope import Scope
from fairsumm_lib.read.posts import File
from fairsumm_lib.report.measures.evaluate import evaluate
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.request import Input, Request, ScopedFiles, blaming
from fairsumm_lib.result import Result
from fairsumm_lib.select.selector import select
from fairsumm_lib.settings import Options, Settings
from fairsumm_lib.settings.meaning import (
    ClusterSettings,
    CountSettings,
    GraphSettings,
    PlacingSettings,
    SimilaritySettings,
)
from fairsumm_lib.settings.methods import METHODS
from fairsumm_lib.settings.models import CarefulSettings
from fairsumm_lib.settings.section import Name, only, paths_of
from fairsumm_lib.settings.summary import (
    EditSettings,
    FindingSettings,
    LabelSettings,
    SelectSettings,
)
from fairsumm_lib.similarity.clusters import cluster
from fairsumm_lib.similarity.featurize import featurize
from fairsumm_lib.steps import Steps
from fairsumm_lib.themes.find import find_themes
from fairsumm_lib.themes.link import link_posts

Questions: TypeAlias = list[str] | tuple[str, ...]
_NO_EDITS = PinsAndExclusions([], [], [])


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
    returns a vector for each. `llm` may be a function from a prompt to a reply, and `checked` a
    DataFrame, or a list with a path or a DataFrame for each coder.

    Returns a `Result`, or a list of them with `by` or with a list as `text`. Raises `InputError`
    if the input or the options need fixing.
    """
    scorer = options["method"] if callable(options.get("method")) else None
    encoder = options.pop("encoder") if callable(options.get("encoder")) else None
    if checked := _with_frames(options.get("checked")):
        options["checked"] = paths_of(checked)
    llm = options["llm"] if callable(options.get("llm")) else None
    options |= {"method": "scores"} if scorer else {}
    options |= {"llm": "a Python function"} if llm else {}
    settings = Settings.parse(options)
    request = Request.of(posts, settings, scorer=scorer, llm=llm)
    request = replace(request, encoder=encoder, checked=checked)
    found = summaries(Steps(), request)
    results = [Result(summary, request.settings, request.sources) for summary in found]
    request.keep_coders()
    return results if settings.by or isinstance(options.get("text"), list | tuple) else results[0]


def _with_frames(checked: Any) -> list[Any] | None:
    """All that was given as `checked`, if some of it is a DataFrame, which no setting can hold."""
    given = checked if isinstance(checked, list | tuple) else [checked]
    frames = [each for each in given if hasattr(each, "columns")]
    if not frames or not all(hasattr(n, "columns") or isinstance(n, str | PathLike) for n in given):
        return None
    return [fspath(each) if isinstance(each, PathLike) else each for each in given]


def parts(steps: Steps, request: Request) -> list[ScopedFiles]:
    return request.parts(partial(steps.read, request), steps.space.map)


def summaries(
    steps: Steps, request: Request, known_parts: Sequence[ScopedFiles] = ()
) -> Iterator[Summary]:
    """One for each question and value of `--by`."""
    evaluations = []
    for files, scope in known_parts or parts(steps, request):
        yield (summary := summary_of(steps, request, files, scope))
        evaluations.append(summary.evaluation)
    request.check_quotas(evaluations)


def summary_of(steps: Steps, request: Request, files: list[File], scope: Scope) -> Summary:
    run, own = steps.of_part(scope), partial(only, request.settings)
    with blaming(scope):
        coded = prepare(steps, request, files, scope, METHODS[request.settings.method].clustered)
        selection = run("select", select, coded, own(SelectSettings), request.scorer)
        lacking = suggestions(run, request, coded)
        counts = run("counts", describe_themes, coded, lacking, own(CountSettings), scope)
        evaluation = run("evaluate", evaluate, coded, counts, selection, own(FindingSettings))
    return Summary(coded, evaluation, request.context())


def suggestions(run: Steps, request: Request, coded: CodedPosts) -> Suggestions:
    """None where the themes were found in these posts, or have just been joined by new ones."""
    has_grown = coded.coder and coded.coder.is_found and request.finds_new_themes
    if has_grown or not (coded.coder or coded.codebook.definitions):
        return Suggestions([])
    return run("suggestions", suggest_themes, coded, only(request.settings, CarefulSettings))


def prepare(
    steps: Steps, request: Request, files: list[File], scope: Scope, clustered: bool = True
) -> CodedPosts:
    """Each step gets only the settings that it uses."""
    run, settings, own = steps.of_part(scope), request.settings, partial(only, request.settings)
    checked = request.checked

    posts = run("ingest", ingest, files, scope)
    content, edits = posts.content, _NO_EDITS
    if settings.pin or settings.exclude or settings.hold or settings.no_quote:
        edits = run("edits", find_edits, files, posts, own(EditSettings))
    writers = None
    if not settings.derive_groups:
        # Before the slow steps, so that a wrong column is refused at once.
        writers = run("labels", label, posts, None, own(LabelSettings))

    features = run("similarity", featurize, content, own(SimilaritySettings))
    cluster_settings = own(ClusterSettings) if clustered else None
    clusters = run("clustering", cluster, content, features, cluster_settings)

    graph = run("graph", link_posts, content, features, own(GraphSettings), request.encoder)
    theme_count = settings.themes if isinstance(settings.themes, int) else None
    found_themes = run("themes", find_themes, graph, theme_count)

    sides = derived = None
    if settings.proposal:
        # Only a language model is spared the withheld posts.
        model = request.language_model
        given = edits if model else _NO_EDITS, model, own(PlacingSettings), checked
        sides = run("sides", read_sides, posts, features, graph, *given)
    if kind := settings.derive_groups:
        derived = run("derived", derive_groups, kind, content, features, graph, sides)
    writers = writers or run("labels", label, posts, derived, own(LabelSettings))

    coding = CodingSteps(run, request, files, posts, writers, features, graph, found_themes, edits)
    codebook, checks, labels, themes, coder = coding.coded()
    return CodedPosts(
        posts=posts,
        writers=writers,
        features=features,
        clusters=clusters,
        graph=graph,
        codebook=codebook,
        checks=checks,
        themes=themes,
        edits=edits,
        model_codes=labels,
        sides=sides,
        found=found_themes,
        coder=coder,
    )
