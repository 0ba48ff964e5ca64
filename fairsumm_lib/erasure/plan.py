"""Everything in a store, and in the copies that its runs made, that holds an erased post."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from posixpath import basename, dirname
from typing import Any

import pyarrow as pa

from fairsumm_lib.codebooks.sheet import Sheet
from fairsumm_lib.erasure.finding import Found, Passes, find, plain_ids, posts_of
from fairsumm_lib.erasure.traces import Traces, strings_in, unique
from fairsumm_lib.errors import InputError
from fairsumm_lib.outputs.themes import NO_THEME
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.reading.files.folders import RECEIPTS, WRITTEN
from fairsumm_lib.reading.files.sources import find_sources
from fairsumm_lib.report.files import RESULT_FILES
from fairsumm_lib.report.ownership import Receipts, bears_our_marks, results_in
from fairsumm_lib.settings.meaning import USERS_FILES
from fairsumm_lib.store.clean import CACHE_FILE, CACHE_FOLDERS
from fairsumm_lib.store.disk import TEMPORARY, Folder
from fairsumm_lib.store.forgotten import Forgotten
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.runs import KeptRun, kept_runs, latest_run
from fairsumm_lib.store.store import Store, table_name

_RESULT = re.compile(rf"(\d\d[\w-]*/)?({WRITTEN.pattern})")
# The fields of results and of the history that take their words from posts.
_FROM_POSTS = {
    "selected": ("text", "excerpt", "examples"),
    "themes": ("words", "quote", "excerpt", "examples"),
    "campaigns": ("text",),
    "groups": ("distinctive_terms", "terms_in_summary"),
}
_IN_HISTORY = ("themes", "words")


@dataclass(frozen=True)
class Plan:
    store: Store
    found: Found
    runs: list[KeptRun]
    history: list[str]
    # Files of --out and --coded, by their folder.
    copies: dict[Folder, list[str]]
    # The user's codebooks and checks that hold any of it. They are only named.
    users_files: list[str]
    # The keys of `elsewhere` whose text has a trace.
    elsewhere: set[str]

    def carry_out(self) -> None:
        """The cache goes last. Should this be cut short, the posts can be found again."""
        self.found.forgotten.save(self.store)
        for folder, names in self.copies.items():
            folder.remove(*names)
        self.store.folder.remove(*(n for kept in self.runs for n in kept.names), *self.history)
        for job in {kept.run.job for kept in self.runs}:
            _mend(self.store, job, {kept.run.id for kept in self.runs})
        _empty_cache(self.store, self.found.forgotten)


@dataclass(frozen=True)
class _Shown:
    """What a folder of results shares with the erased posts."""

    candidates: set[str]
    picks_one: bool


def plan(
    store: Store,
    ids: Sequence[str],
    writers: Sequence[str],
    inputs: Passes,
    copies: Iterable[Mapping[str, str]],
    elsewhere: Mapping[str, str],
) -> Plan:
    """`copies` has further paths, as `Run.save` takes them; `elsewhere` has Prefect's texts."""

    def passes() -> Iterator[pa.Table]:
        for name in _records(store):
            yield from posts_of(store, store.read_json(name) or {})
        yield from inputs()

    found = find(ids, writers, Forgotten.load(store), passes)
    traces, runs = Traces(found.texts), kept_runs(store)
    copies = [*copies, *(kept.copies for kept in runs)]
    outs = {f: _results_in(f) for f in {Folder(each["out"]) for each in copies if each.get("out")}}
    look = partial(_shown, traces, found)
    in_runs = [look(Folder(store.folder.path(kept.run.name)), kept.files) for kept in runs]
    in_outs = {folder: look(folder, names) for folder, names in outs.items()}
    in_history = {
        name: traces.candidates(strings_in(_fields(table.to_pylist(), _IN_HISTORY)))
        for name in store.folder.listing("history")
        if (table := store.read_table(name)) is not None
    }
    in_others = {key: traces.quotations([text]) for key, text in elsewhere.items()}
    in_sheets = {name: traces.quotations(cells) for name, cells in _sheets(copies)}
    in_results = (each.candidates for each in (*in_runs, *in_outs.values()))
    candidates = set[str]().union(
        *in_results, *in_history.values(), *in_others.values(), *in_sheets.values()
    )
    identifying = unique(candidates, _remaining(passes, found.forgotten))

    def is_tainted(each: _Shown) -> bool:
        return each.picks_one or not identifying.isdisjoint(each.candidates)

    files = {folder: names for folder, names in outs.items() if is_tainted(in_outs[folder])}
    for path in {each["coded"] for each in copies if each.get("coded")}:
        folder, name = Folder(dirname(path)), basename(path)
        # It holds every post of its run, so it is not searched; the next run writes it anew.
        if found.posts and Receipts(folder, f".{name}.fairsumm").cover(name):
            files[folder] = [*files.get(folder, []), name]
    return Plan(
        store,
        found,
        [kept for kept, each in zip(runs, in_runs, strict=True) if is_tainted(each)],
        [name for name, runs_of_words in in_history.items() if runs_of_words & identifying],
        files,
        [name for name, quoted in in_sheets.items() if quoted & (identifying | traces.posts)],
        {key for key, runs_of_words in in_others.items() if runs_of_words & identifying},
    )


def _sheets(copies: Sequence[Mapping[str, str]]) -> Iterator[tuple[str, list[str]]]:
    """The path and the cells of each codebook and file of checks that can still be read."""
    for path in sorted({each[key] for each in copies for key in USERS_FILES if each.get(key)}):
        with suppress(InputError, OSError):
            for source in find_sources([path])[0]:
                sheet = Sheet.read(source)
                cells = (cell for column in sheet.columns for cell in column.unique().to_pylist())
                yield without_secrets(source.path), [*sheet.header, *cells]


def _records(store: Store) -> list[str]:
    return [name for name in store.folder.listing("stages") if CACHE_FILE.fullmatch(name)]


def _remaining(passes: Passes, forgotten: Forgotten) -> Iterator[list[str]]:
    for rows in passes():
        yield rows["text"].filter(~forgotten.covers(plain_ids(rows))).to_pylist()


def _results_in(folder: Folder) -> list[str]:
    """The files that fairsumm wrote there, edited or not. Those of 1.0.0 have no receipts."""
    written = Receipts(folder, RECEIPTS).digests
    parts = [f"{r['folder']}/" for r in results_in(folder.read("result.json")) if "folder" in r]
    older = (part + name for part in ("", *parts) for name in RESULT_FILES)
    names = {*written, *(name for name in older if bears_our_marks(folder, name))}
    return sorted(filter(_RESULT.fullmatch, names))


def _shown(traces: Traces, found: Found, folder: Folder, names: Sequence[str]) -> _Shown:
    """The tables repeat what the JSON files say, so they need no search of their own."""
    candidates, picks_one = set[str](), False
    for name in names:
        if name.endswith(".json"):
            for result in results_in(folder.read(name)):
                candidates |= traces.candidates(strings_in(_from_posts(result)))
                picks_one |= any(map(found.is_named, result.get("selected", [])))
        elif name.endswith((".html", ".md", ".csv")):
            candidates |= traces.quotations([(folder.read(name) or b"").decode(errors="replace")])
    return _Shown(candidates, picks_one)


def _from_posts(result: Mapping[str, Any]) -> list[object]:
    # A user's own themes have names that no post gave them.
    themes = [] if isinstance(result["settings"].get("themes"), str) else result.get("themes", [])
    return [
        *(_fields(result.get(part, []), names) for part, names in _FROM_POSTS.items()),
        [theme["label"] for theme in themes if theme["number"] != NO_THEME],
        list(result.get("common_words", {}).get("words", ())),
        result.get("comparability", {}).get("hashtags"),
    ]


def _fields(rows: Iterable[Mapping[str, Any]], names: Sequence[str]) -> list[object]:
    return [row.get(name) for row in rows for name in names]


def _mend(store: Store, job: str, removed: set[str]) -> None:
    """Point `latest` at a run that is left, and let a backfill make the removed ones again."""
    if latest_run(store, job) is None:
        left = [k for k in kept_runs(store, job) if not (k.is_empty or k.run.experiment)]
        store.folder.remove(f"runs/{job}/latest", f"runs/{job}/latest.json")
        if left:
            left[0].run.become_latest()
    periods = Periods(store, job)
    for end in periods.ends():
        if (period := periods.read(end)).run in removed:
            period.run, period.skipped, period.waiting = None, [], False
            periods.write(end, period)


def _empty_cache(store: Store, forgotten: Forgotten) -> None:
    """Vectors and word counts blend all posts, so every stage goes.

    Only the other posts stay, as no stage: the next request to forget must find them.
    """
    kept = set()
    for name in _records(store):
        shards = [
            store.keep(rows.filter(~forgotten.covers(plain_ids(rows))))
            for rows in posts_of(store, store.read_json(name) or {})
        ]
        if shards:
            listed = [{"digest": shard.digest, "rows": shard.rows} for shard in shards]
            store.write_json(name, {"stage": "forget", "tables": {"posts": listed}})
            kept |= {name, *(table_name(shard.digest) for shard in shards)}
    for folder in (*CACHE_FOLDERS, "runs", "history"):
        for name in store.folder.listing(folder).keys() - kept:
            if CACHE_FILE.fullmatch(name) or f"/{TEMPORARY}" in name:
                store.folder.remove(name)
