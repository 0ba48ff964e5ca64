"""A job's history: one row for each summary, from which its trend is drawn."""

from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from fairsumm_lib.store.runs import Run
from fairsumm_lib.tables.stored import parquet_bytes

# Two weeks of a daily digest.
_RUNS_SHOWN = 14
# Each file is a request on a remote store. Reruns and back-filled slots take some of these.
_RUNS_READ = 60
_GROUP = pa.struct(
    [
        ("name", pa.string()),
        *((name, pa.int64()) for name in ("rows", "selected")),
        *((name, pa.float64()) for name in ("input_share", "summary_share")),
        *((name, pa.bool_()) for name in ("fair_proportional", "fair_equal", "no_adverse_impact")),
    ]
)
HISTORY = pa.schema(
    [
        *((name, pa.string()) for name in ("job", "run", "series", "part", "input_digest")),
        ("as_of", pa.timestamp("us", "UTC")),
        ("rows", pa.int64()),
        ("fair", pa.bool_()),
        ("groups", pa.list_(_GROUP)),
        ("themes", pa.list_(pa.list_(pa.string()))),
        # Release 1.0.0 wrote none of the rest.
        ("theme_rows", pa.list_(pa.int64())),
        ("posts", pa.int64()),
        ("words", pa.list_(pa.string())),
        ("word_posts", pa.list_(pa.int64())),
    ]
)


def record(run: Run, series: str, entries: Sequence[Mapping[str, Any]]) -> None:
    own = {"job": run.job, "run": run.id, "series": series, "as_of": run.as_of}
    table = pa.Table.from_pylist([{**entry, **own} for entry in entries], HISTORY)
    run.store.folder.write_all({f"history/{run.job}/{run.id}.parquet": parquet_bytes(table)})


def history_of(run: Run, series: str) -> list[dict[str, Any]]:
    """The latest entries of this job, with the same settings, up to this run; oldest first."""
    names = [n for n in run.store.folder.listing(f"history/{run.job}") if n.endswith(".parquet")]
    # A run's name starts with the time at which it was made.
    tables = map(run.store.read_table, sorted(names, reverse=True))
    runs = (
        [e for e in table.to_pylist() if e.get("series") == series and e["as_of"] <= run.as_of]
        for table in tables
        if table is not None
    )
    own = chain.from_iterable(islice(filter(None, runs), _RUNS_READ))
    return sorted(own, key=lambda entry: (entry["as_of"], entry["run"]))


def earlier_than(
    entry: Mapping[str, Any], history: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The first entry for each other input. Reruns add nothing, so their report stays cached."""
    firsts: dict[str, dict[str, Any]] = {}
    for old in history:
        if old["part"] == entry["part"] and old["input_digest"] != entry["input_digest"]:
            firsts.setdefault(old["input_digest"], {**old, "as_of": old["as_of"].isoformat()})
    return list(firsts.values())[-_RUNS_SHOWN:]
