"""A job's history: one row for each summary, from which its trend is drawn."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import pyarrow as pa

from fairsumm_lib.settings import Settings
from fairsumm_lib.store.runs import Run, kept_run
from fairsumm_lib.store.series import Keys, comparable_trends, trend_changes, trend_key
from fairsumm_lib.tables.stored import parquet_bytes

# Two weeks of a daily digest.
_RUNS_SHOWN = 14
# Each file is a request on a remote store. Runs on the same posts take some of these.
_RUNS_READ = 60
_GROUP = pa.struct(
    [
        ("name", pa.string()),
        *((name, pa.int64()) for name in ("rows", "selected")),
        *((name, pa.float64()) for name in ("input_share", "summary_share")),
        *((name, pa.bool_()) for name in ("fair_proportional", "fair_equal", "no_adverse_impact")),
    ]
)
_TRACKED = [
    ("edition", pa.string()),
    ("theme_ids", pa.list_(pa.string())),
    *((name, pa.list_(pa.float64())) for name in ("shares", "tested", "sizes")),
]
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
        # Nor did 1.1.0 write these.
        ("trend", pa.string()),
        ("since", pa.timestamp("us", "UTC")),
        # Nor 1.4.0 these. The last has earlier periods as this run's coder codes them.
        *_TRACKED,
        ("earlier", pa.list_(pa.struct([("input_digest", pa.string()), *_TRACKED]))),
    ]
)


def record(
    run: Run, keys: Keys, since: datetime | None, entries: Sequence[Mapping[str, Any]]
) -> None:
    own = {"job": run.job, "run": run.id, "as_of": run.as_of, "since": since}
    own |= {"series": keys.series, "trend": keys.trend}
    table = pa.Table.from_pylist([{**entry, **own} for entry in entries], HISTORY)
    run.store.folder.write_all({f"history/{run.job}/{run.id}.parquet": parquet_bytes(table)})


def history_of(run: Run, settings: Settings) -> tuple[list[dict[str, Any]], list[str]]:
    """The job's latest entries before this period that can be compared with it, oldest first; and
    a notice if there are only others. Of a period that was made again, the last run counts."""
    names = [n for n in run.store.folder.listing(f"history/{run.job}") if n.endswith(".parquet")]
    # A run's name starts with the second in which it was made.
    tables = map(run.store.read_table, sorted(names, reverse=True))
    runs = (table.to_pylist() for table in tables if table is not None and len(table))
    periods: dict[datetime, list[dict[str, Any]]] = {}
    keys, trends, earlier = Keys.of(settings), comparable_trends(settings), []
    for entries in runs:
        if (end := entries[0]["as_of"]) < run.as_of and end not in periods:
            if _is_comparable(entries[0], run, keys, trends):
                periods[end] = entries
            earlier.append(entries[0])
        if len(periods) == _RUNS_READ:
            break
    own = [entry for end in sorted(periods) for entry in periods[end]]
    if own or not earlier:
        return own, []
    changed = trend_changes(stored, settings) if (stored := _settings_of(earlier[0], run)) else []
    return own, [
        f"The job's earlier runs differ in {', '.join(changed) or 'their settings'}, so "
        "the trend starts anew. `fairsumm backfill` makes earlier periods with these settings."
    ]


def _settings_of(entry: Mapping[str, Any], run: Run) -> Mapping[str, Any] | None:
    kept = kept_run(run.store, run.job, entry["run"])
    return kept.result().get("settings") if kept else None


def _is_comparable(entry: Mapping[str, Any], run: Run, keys: Keys, trends: set[str]) -> bool:
    if entry.get("trend"):
        return entry["trend"] in trends
    if settings := _settings_of(entry, run):
        return trend_key(settings) in trends
    return entry.get("series") == keys.series


def earlier_than(
    entry: Mapping[str, Any], history: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The first entry for each other input. Reruns add nothing, so their report stays cached. One
    by another coder has `recoded`, if a run has coded its posts by this entry's."""
    firsts: dict[str, dict[str, Any]] = {}
    for old in history:
        if old["part"] == entry["part"] and old["input_digest"] != entry["input_digest"]:
            times = {key: old.get(key) and old[key].isoformat() for key in ("as_of", "since")}
            own = firsts.setdefault(old["input_digest"], old | times | {"earlier": None})
            if entry["edition"] == old.get("edition"):
                own |= {name: old[name] for name, _ in _TRACKED}
    for recoded in (each for old in history for each in old.get("earlier") or []):
        own = firsts.get(recoded["input_digest"], {})
        if recoded["edition"] == entry["edition"] != own.get("edition"):
            own["recoded"] = recoded
    return list(firsts.values())[-_RUNS_SHOWN:]
