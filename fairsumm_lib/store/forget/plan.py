"""Everything in a store, and in the copies that its runs made, that holds an erased post."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pyarrow as pa

from fairsumm_lib.coding.kept.shelf import Shelf
from fairsumm_lib.report.files.receipts import results_in
from fairsumm_lib.settings import USERS_FILES
from fairsumm_lib.store.clean import CACHE_FILE, files_of_stages, leftovers
from fairsumm_lib.store.forget.coders import headings_after, phrases_in, without_posts
from fairsumm_lib.store.forget.files import Copy, Search, Shown
from fairsumm_lib.store.forget.finding import (
    FoundPosts,
    Passes,
    find,
    mentions,
    plain_ids,
    posts_of,
)
from fairsumm_lib.store.forget.traces import strings_in, tokens, unique
from fairsumm_lib.store.forgotten import Forgotten
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.places import Places, paths_in, places_of
from fairsumm_lib.store.runs import KeptRun, kept_runs, latest_run
from fairsumm_lib.store.store import Store, record_name, table_name
from fairsumm_lib.tables.folder import TEMPORARY, Folder

_UNFINISHED = "forgetting.json"


@dataclass(frozen=True)
class Erasure:
    store: Store
    found: FoundPosts
    runs: list[KeptRun]
    history: list[str]
    # Those that are not ours are only named.
    copies: list[Copy]
    # The keys of `elsewhere` whose text has a trace.
    elsewhere: set[str]
    # The ids of other posts that name an erased writer.
    mentions: list[str]
    # The cached files of runs that never read the posts.
    unaffected: set[str]
    # The kept coders that know them, each with what is left of it.
    coders: list[tuple[Shelf, bytes]]
    # The user's files that hold them, and the folders that could not be searched.
    named: list[str]
    unreached: list[str]

    def carry_out(self) -> None:
        """It can be cut short anywhere, and repeated.

        Until the store is touched, all is found again from it. From then on the evidence goes, so
        what is left to do is noted first, and the next plan takes that over.
        """
        store = self.store
        store.raise_version()
        self.found.forgotten.save(store)
        for copy in self.copies:
            if copy.is_ours:
                copy.folder.remove(copy.name)
        left = {"runs": [kept.run.name for kept in self.runs], "history": self.history}
        store.write_json(_UNFINISHED, left | {"named": self.named, "spared": [*self.unaffected]})
        for shelf, content in self.coders:
            shelf.folder.write_all({shelf.name: content})
        for job in {kept.run.job for kept in self.runs}:
            _mend(store, job, {kept.run.id for kept in self.runs})
        store.folder.remove(*(n for kept in self.runs for n in kept.names), *self.history)
        _empty_cache(store, self.found.forgotten, self.unaffected)
        store.folder.remove(_UNFINISHED)


def plan(
    store: Store,
    ids: Sequence[str],
    writers: Sequence[str],
    inputs: Passes,
    more: Iterable[Places],
    elsewhere: Mapping[str, str],
) -> Erasure:
    """`more` has places that the store may not know; `elsewhere` has Prefect's texts."""

    runs, places, quoted = kept_runs(store), places_of(store, more), list[pa.Table]()

    def passes() -> Iterator[pa.Table]:
        for name in _records(store):
            yield from posts_of(store, store.read_json(name) or {})
        yield from (*inputs(), *quoted)

    found = find(ids, writers, before := Forgotten.load(store), passes)
    if lacking := found.seen.without(list(ids)):
        quoted += _quoted(runs, lacking)
        found = find(ids, writers, before, passes)
    known = _shelves(store, {*paths_in(places, "coder")})
    search = Search(found, (text for each in known for text in headings_after(each, found.texts)))
    reading = _reading(store, found.forgotten)
    # Without a record of what a run read, it may have read anything.
    readers = [
        k for k in runs if {reading.get(record_name(key)) for key in k.stages} - {None} != {False}
    ]
    suspects = {kept.run.name: kept for kept in readers if found.may_lie_in(*_range(kept))}
    cleared = {kept.run.name for kept in runs} - suspects.keys()

    in_runs = {kept.run.name: Shown() for kept in runs}
    for kept in runs if search.headings else ():
        in_runs[kept.run.name].candidates = search.in_headings(results_in(kept.read("result.json")))
    for name, kept in suspects.items():
        for file in kept.files:
            in_runs[name].add(search.in_result(Folder(store.folder.path(name)), file))
    in_history = {
        name: _in_history(table.to_pylist(), found, search, cleared)
        for name in store.folder.listing("history")
        if (table := store.read_table(name)) is not None
    }
    copies = search.copies(places)
    shelves = _shelves(store, {*paths_in(places, "coder"), *search.coders})
    in_others = {key: Shown(search.traces.quotations([text])) for key, text in elsewhere.items()}
    everything = [
        *in_runs.values(),
        *in_history.values(),
        *in_others.values(),
        *(c.shown for c in copies),
        *(Shown(search.traces.candidates(phrases_in(shelf))) for shelf in shelves),
    ]
    candidates = set[str]().union(*(each.candidates for each in everything))
    identifying = unique(candidates, _remaining(passes, found.forgotten))

    def tainted(shown: Mapping[str, Shown]) -> list[str]:
        return [name for name, each in shown.items() if each.is_tainted(identifying)]

    copies = [copy for copy in copies if copy.shown.is_tainted(identifying)]
    named = [copy.folder.shown(copy.name) for copy in copies if not copy.is_ours]
    unaffected = _unaffected(store, [kept for kept in runs if kept not in readers])
    left = store.read_json(_UNFINISHED) or {}
    removed = {*tainted(in_runs), *left.get("runs", [])}
    return Erasure(
        store=store,
        found=found,
        runs=[kept for kept in runs if kept.run.name in removed],
        history=sorted({*tainted(in_history), *left.get("history", [])}),
        copies=copies,
        elsewhere=set(tainted(in_others)),
        mentions=mentions(writers, found.forgotten, passes),
        unaffected=unaffected.intersection(left.get("spared", unaffected)),
        coders=[(s, rest) for s in shelves if (rest := without_posts(s, found.texts, identifying))],
        named=sorted({*named, *left.get("named", [])}),
        unreached=search.unreached,
    )


def _quoted(runs: list[KeptRun], ids: list[str]) -> list[pa.Table]:
    """A summary may outlast both the cache and the input."""
    rows = [
        {"id": pick["id"], "author": None, "text": pick["text"]}
        for kept in runs
        for result in results_in(kept.read("result.json"))
        for pick in result.get("selected", [])
        if pick["id"] in ids
    ]
    schema = pa.schema(dict.fromkeys(("id", "author", "text"), pa.string()))
    return [pa.Table.from_pylist(rows, schema)] if rows else []


def _shelves(store: Store, others: set[str]) -> list[Shelf]:
    own = (name for name in store.folder.listing("coders") if f"/{TEMPORARY}" not in name)
    return list(map(Shelf, sorted({*map(store.folder.path, own), *others})))


def _unaffected(store: Store, runs: list[KeptRun]) -> set[str]:
    """A codebook or checks may have brought a text into the cache, and spans list posts' ids."""
    plain = [kept for kept in runs if not kept.copies.keys() & USERS_FILES]
    return {name for name in files_of_stages(store, plain) if not name.startswith("spans/")}


def _records(store: Store) -> list[str]:
    return [name for name in store.folder.listing("stages") if CACHE_FILE.fullmatch(name)]


def _reading(store: Store, forgotten: Forgotten) -> dict[str, bool]:
    """For each record of a stage that has posts, whether any is to be erased."""
    holds = {
        name: [
            forgotten.covers(plain_ids(rows)).any()
            for rows in posts_of(store, store.read_json(name) or {})
        ]
        for name in _records(store)
    }
    return {name: any(shards) for name, shards in holds.items() if shards}


def _range(kept: KeptRun) -> tuple[datetime | None, datetime | None]:
    ends = kept.result().get("time_range", {})
    since, until = (
        datetime.fromisoformat(ends[end]) if ends.get(end) else None for end in ("since", "until")
    )
    return since, until


def _in_history(
    entries: list[dict[str, Any]], found: FoundPosts, search: Search, cleared: set[str]
) -> Shown:
    """An entry outlasts its run and the cache of its posts, but it has counted its own words."""
    shown, erased = Shown(search.in_headings(entries)), len(found.posts) + len(found.copies)
    for entry in entries:
        is_cleared = f"runs/{entry['job']}/{entry['run']}" in cleared
        # Release 1.1.0 did not note the start, and without one a run may hold posts of any time.
        until = None if entry.get("trend") and not entry["since"] else entry["as_of"]
        if not is_cleared and found.may_lie_in(entry.get("since"), until):
            counts = zip(entry.get("words") or [], entry.get("word_posts") or [], strict=True)
            of_others = {" ".join(tokens(word)) for word, count in counts if count > erased}
            words = strings_in([entry["themes"], entry.get("words")])
            shown.candidates |= search.traces.candidates(words) - of_others
    return shown


def _remaining(passes: Passes, forgotten: Forgotten) -> Iterator[list[str]]:
    for rows in passes():
        yield rows["text"].filter(~forgotten.covers(plain_ids(rows))).to_pylist()


def _mend(store: Store, job: str, removed: set[str]) -> None:
    """Point `latest` at a run that is left, and let a backfill make the removed ones again.

    A digest that is owed stays so, and goes out once its period is made again.
    """
    if not (latest := latest_run(store, job)) or latest.run.id in removed:
        others = (kept for kept in kept_runs(store, job) if kept.run.id not in removed)
        left = [kept for kept in others if not (kept.is_empty or kept.run.experiment)]
        store.folder.remove(f"runs/{job}/latest", f"runs/{job}/latest.json")
        if left:
            left[0].run.become_latest()
    periods = Periods(store, job)
    for end in periods.ends():
        if (period := periods.read(end)).run in removed:
            period.run, period.skipped = None, []
            periods.write(end, period)


def _empty_cache(store: Store, forgotten: Forgotten, unaffected: set[str]) -> None:
    """Vectors and word counts blend all posts, so every stage of a run that read one goes.

    Only the other posts stay, as no stage: the next request to forget must find them.
    """
    kept = set(unaffected)
    for name in set(_records(store)) - unaffected:
        shards = [
            store.keep(rows.filter(~forgotten.covers(plain_ids(rows))))
            for rows in posts_of(store, store.read_json(name) or {})
        ]
        if shards:
            listed = [{"digest": shard.digest, "rows": shard.rows} for shard in shards]
            store.write_json(name, {"stage": "forget", "tables": {"posts": listed}})
            kept |= {name, *(table_name(shard.digest) for shard in shards)}
    store.folder.remove(*leftovers(store, kept))
