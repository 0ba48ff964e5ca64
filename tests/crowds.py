"""Small made-up inputs, and ways into the stages, for tests of every folder."""

import random

import pandas as pd

from fairsumm_lib.pipeline import Steps, parts, prepare
from fairsumm_lib.request import Request
from fairsumm_lib.select.stage import Selector
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.section import only
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.tables.shards import Workspace

TOPICS = [
    "bus route fare driver timetable evening stop late ticket",
    "park tree bench playground grass pond dog litter path",
    "rent flat landlord housing deposit damp tenant price home",
    "school teacher class pupil lunch exam library book lesson",
    "road pothole traffic junction speed crossing lorry noise lane",
]


def crowd(sizes, seed=0, words=(3, 9)):
    """Posts of random words from one topic each, with `sizes[name]` posts for each group."""
    rng, rows, seen = random.Random(seed), [], set()
    for group, size in sizes.items():
        while sum(row["group"] == group for row in rows) < size:
            text = " ".join(rng.sample(rng.choice(TOPICS).split(), rng.randint(*words)))
            if frozenset(text.split()) not in seen:
                seen.add(frozenset(text.split()))
                rows.append({"id": f"n{len(rows)}", "group": group, "text": text})
    return pd.DataFrame(rows)


def inputs_of(posts, **options):
    request = Request.of(posts, Settings.parse(options))
    ((files, scope),) = parts(request, Workspace())
    return prepare(Steps(Workspace()), request, files, scope)


def selector_of(posts, **options):
    settings = only(Settings.parse(options), SelectSettings)
    return Selector(inputs_of(posts, **options), settings, Workspace().map)


def counts(result):
    return dict(zip(result.groups.name, result.groups.selected, strict=True))


def ids(result):
    return list(result.posts.id)
