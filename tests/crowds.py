"""Small made-up inputs, and ways into the stages, for tests of every folder."""

import random

import pandas as pd
import pytest

from fairsumm_lib.pipeline import parts, prepare
from fairsumm_lib.read.groups.label import label
from fairsumm_lib.read.ingest.combine import ingest
from fairsumm_lib.request import Request
from fairsumm_lib.select.selector import Selector
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.section import only
from fairsumm_lib.settings.summary import LabelSettings, SelectSettings
from fairsumm_lib.steps import Steps
from fairsumm_lib.tables.shards import Workspace

TOPICS = [
    "bus route fare driver timetable evening stop late ticket",
    "park tree bench playground grass pond dog litter path",
    "rent flat landlord housing deposit damp tenant price home",
    "school teacher class pupil lunch exam library book lesson",
    "road pothole traffic junction speed crossing lorry noise lane",
]


def mostly_slow(cases, fast):
    """Parameters of which `make test` takes the first few, and `make test-all` all."""
    return [
        pytest.param(case, marks=[pytest.mark.slow] * (at >= fast)) for at, case in enumerate(cases)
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


def _read(posts, options):
    request = Request.of(posts, Settings.parse(options))
    ((files, scope),) = parts(Steps(), request)
    return request, files, scope


def posts_and_writers(frame, **options):
    request, files, scope = _read(frame, options)
    posts = ingest(files, scope, Workspace())
    return posts, label(posts, None, only(request.settings, LabelSettings), Workspace())


def inputs_of(posts, **options):
    return prepare(Steps(), *_read(posts, options))


def selector_of(posts, **options):
    settings = only(Settings.parse(options), SelectSettings)
    return Selector(inputs_of(posts, **options), settings, Workspace().map)


def counts(result):
    return dict(zip(result.groups.name, result.groups.selected, strict=True))


def ids(result):
    return list(result.posts.id)


POINTS = {
    "Buses": ["The bus is late", "Bus fares are too high", "We need more buses"],
    "Parks": ["The park is full of litter", "Plant trees in the park", "The park needs benches"],
    "Housing": ["Social housing is damp", "Build affordable housing", "Housing costs too much"],
    "Libraries": [
        "Keep the library open",
        "The library needs new books",
        "Library fines are unfair",
    ],
}
_PLACES = "alder ash birch brook cedar cliff dale dune elm ford glen grove holt isle larch lea moor"
_PLACES += " nook oak quay ridge tarn vale wold"


def answers(size, seed=0, points=(1, 1, 2), weights=None):
    """Model-written answers that make some of the `POINTS`, which `truth` names."""
    rng, rows = random.Random(seed), []
    for number in range(size):
        own = list(dict.fromkeys(rng.choices(list(POINTS), weights, k=rng.choice(points))))
        places = (" ".join(rng.sample(_PLACES.split(), 3)) for _ in own)
        said = (f"{rng.choice(POINTS[n])} near {at}." for n, at in zip(own, places, strict=True))
        rows.append({"id": f"a{seed}-{number}", "text": " ".join(said), "truth": "; ".join(own)})
    return pd.DataFrame(rows)


def codebook(folder, names=POINTS, **columns):
    pd.DataFrame({"name": list(names), **columns}).to_csv(folder / "mine.csv", index=False)
    return folder / "mine.csv"


def sets(cells):
    return cells.map(lambda cell: set(cell.split("; ")) - {"other"})


def filled(coded, truth, turns):
    """The coded file after its first `turns` were checked. `truth` is by id."""
    return coded.assign(checked=coded.id.map(truth).where(coded.check_order <= turns))


def themes_in(result):
    return pd.DataFrame(result.to_dict()["themes"]).set_index("label")


def letters(sizes, seed=0, length=(2, 6)):
    rng = random.Random(seed)

    def sentence(topic):
        return " ".join(rng.choices(topic.split(), k=rng.randint(6, 12))).capitalize() + "."

    def letter():
        topics = rng.sample(TOPICS, 2)
        return "\n\n".join(
            " ".join(sentence(t) for _ in range(rng.randint(*length))) for t in topics
        )

    rows = [
        {"group": group, "text": letter()} for group, size in sizes.items() for _ in range(size)
    ]
    return pd.DataFrame(rows).assign(id=lambda frame: frame.index.astype(str))


def tree(folder, parents):
    """A codebook in which each of `parents` has those that it lists under it."""
    above = {child: parent for parent, children in parents.items() for child in children}
    names = list(dict.fromkeys([*POINTS, *above, *parents]))
    ids = {name: f"t{12345670 + at}" for at, name in enumerate(names)}
    parent_ids = [ids.get(above.get(name)) for name in names]
    return codebook(folder, names, theme_id=list(ids.values()), parent_id=parent_ids)
