"""One task for each stage. Each hands its library function only the settings that it uses."""

from typing import Any

from fairsumm.tasks.cache import Cache, Made
from fairsumm.tasks.stage_task import stage_task
from fairsumm_lib.clustering import stage as clustering_stage
from fairsumm_lib.duplicates.edits import find_edits
from fairsumm_lib.evaluate import stage as evaluate_stage
from fairsumm_lib.ingest import stage as ingest_stage
from fairsumm_lib.ingest.scope import Scope
from fairsumm_lib.labels.stage import label
from fairsumm_lib.outputs.clusters import Clusters
from fairsumm_lib.outputs.document import Context
from fairsumm_lib.outputs.evaluation import Evaluation
from fairsumm_lib.outputs.features import Features
from fairsumm_lib.outputs.labels import Labels
from fairsumm_lib.outputs.posts import Edits, File, Posts
from fairsumm_lib.outputs.report import Report
from fairsumm_lib.outputs.selection import Prepared, Selection
from fairsumm_lib.report import stage as report_stage
from fairsumm_lib.select import stage as select_stage
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.meaning import ClusterSettings, SimilaritySettings
from fairsumm_lib.settings.section import Seeded, only
from fairsumm_lib.settings.summary import (
    EditSettings,
    EvaluateSettings,
    LabelSettings,
    SelectSettings,
)
from fairsumm_lib.similarity.stage import featurize


@stage_task
def ingest(cache: Cache, files: list[File], scope: Scope) -> Made[Posts]:
    return cache.through("ingest", Posts, ingest_stage.ingest, files, scope)


@stage_task
def similarity(cache: Cache, posts: Posts, settings: Settings) -> Made[Features]:
    own = only(settings, SimilaritySettings)
    return cache.through("similarity", Features, featurize, posts.content, own)


@stage_task
def clustering(
    cache: Cache, posts: Posts, features: Features, settings: Settings
) -> Made[Clusters]:
    own = only(settings, ClusterSettings)
    return cache.through(
        "clustering", Clusters, clustering_stage.cluster, posts.content, features, own
    )


@stage_task
def opinions(cache: Cache, posts: Posts, features: Features, settings: Settings) -> Made[Clusters]:
    own = only(settings, Seeded)
    return cache.through(
        "labels", Clusters, clustering_stage.opinions, posts.content, features, own
    )


@stage_task
def labels(cache: Cache, posts: Posts, views: Clusters | None, settings: Settings) -> Made[Labels]:
    return cache.through("labels", Labels, label, posts, views, only(settings, LabelSettings))


@stage_task
def edits(cache: Cache, files: list[File], posts: Posts, settings: Settings) -> Made[Edits]:
    return cache.through("select", Edits, find_edits, files, posts, only(settings, EditSettings))


@stage_task
def select(cache: Cache, inputs: Prepared, settings: Settings) -> Made[Selection]:
    own = only(settings, SelectSettings)
    return cache.through("select", Selection, select_stage.select, inputs, own)


@stage_task
def evaluate(
    cache: Cache, inputs: Prepared, chosen: Selection, settings: Settings
) -> Made[Evaluation]:
    own = only(settings, EvaluateSettings)
    return cache.through("evaluate", Evaluation, evaluate_stage.evaluate, inputs, chosen, own)


@stage_task
def report(
    cache: Cache, evaluation: Evaluation, context: Context, earlier: list[dict[str, Any]]
) -> Made[Report]:
    return cache.through("report", Report, report_stage.report, evaluation, context, earlier)
