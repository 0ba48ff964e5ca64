"""Codes a job's earlier periods again, after its coder has changed."""

from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from datetime import datetime
from typing import Any

from fairsumm_lib.cached_steps import CachedSteps
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.errors import InputError
from fairsumm_lib.pipeline import parts, prepare
from fairsumm_lib.report.measures.evaluation import tracked
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.request import Request
from fairsumm_lib.store.cache import Cache

# With this share of a period's posts it is at hand. Some may have been erased or withdrawn.
_AT_HAND = 0.9


def recoded(
    cache: Cache, job: str, request: Request, summary: Summary, entry: Mapping[str, Any]
) -> dict[str, Any] | None:
    """What the history would hold of an earlier entry, had the summary's coder coded it. None if
    its posts are not at hand, or cannot be told from the others for want of a time range."""
    now, until = request.scope, datetime.fromisoformat(entry["as_of"])
    if not (now.until and request.shelf):
        return None
    # Release 1.1.0 did not note the start.
    since = now.since and until - (now.until - now.since)
    since = datetime.fromisoformat(entry["since"]) if entry["since"] else since
    shelf, settings = copy(request.shelf), request.settings
    shelf.grows, shelf.coders = False, dict(shelf.coders)
    unused: dict[str, Any] = {"pin": [], "exclude": [], "hold": []}
    unused |= {} if settings.derive_groups else {"proposal": None}
    request = replace(
        request,
        settings=settings.model_copy(update=unused),
        scope=now.model_copy(update={"since": since, "until": until}),
        notices=[],
        shelf=shelf,
    )
    # With a cache of its own, since none of this is a stage of the run.
    steps = CachedSteps(Cache(cache.store, run=cache.space.map, at_once=cache.at_once), job, True)
    with suppress(InputError):
        for files, scope in parts(steps, request):
            if scope.title == summary.inputs.posts.title:
                coded = prepare(steps, request, files, scope, clustered=False)
                answers = Answers.of(coded, settings.seed, cache.space.map)
                if len(answers.rows) >= _AT_HAND * entry["rows"]:
                    own = tracked(coded, Counts(answers, cache.space.map).tally())
                    return {"input_digest": entry["input_digest"], **own}
    return None
