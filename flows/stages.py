"""The pipeline as tasks.

read ── ingest ─┬─ labels ───────────────────┐
                └─ similarity ── clustering ─┴─ select ── evaluate ── report
"""

from collections.abc import Iterator
from typing import Any

from fairsumm.tasks import stages as tasks
from fairsumm.tasks.cache import Cache
from fairsumm.tasks.files import Reader
from fairsumm_lib.ingest.scope import Scope
from fairsumm_lib.outputs.posts import Edits, File
from fairsumm_lib.outputs.report import Report
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.report.trend import entry_of
from fairsumm_lib.request import Request, blaming
from fairsumm_lib.settings import Settings
from fairsumm_lib.store.history import earlier_than


def summaries(
    cache: Cache, request: Request, read: Reader, history: list[dict[str, Any]]
) -> Iterator[tuple[Summary, Report]]:
    for files, scope in request.parts(read, cache.space.map):
        with blaming(scope):
            inputs = prepare(cache, files, scope, request.settings)
            chosen = tasks.select(cache, inputs, request.settings)
            evaluation = tasks.evaluate(cache, inputs, chosen, request.settings)
        summary = Summary(inputs.posts, inputs.labels, evaluation, request.context(*read.notices))
        earlier = earlier_than(entry_of(summary.document()), history)
        yield summary, tasks.report(cache, evaluation, summary.context, earlier)


def prepare(cache: Cache, files: list[File], scope: Scope, settings: Settings) -> Prepared:
    by_opinion, edited = settings.derive_groups == "opinion", settings.pin or settings.exclude
    posts = tasks.ingest(cache, files, scope)
    features = tasks.similarity(cache, posts, settings)
    clusters = tasks.clustering(cache, posts, features, settings)
    views = tasks.opinions(cache, posts, features, settings) if by_opinion else None
    labels = tasks.labels(cache, posts, views, settings)
    edits = tasks.edits(cache, files, posts, settings) if edited else Edits([], [], [])
    return Prepared(posts, labels, features, clusters, edits)
