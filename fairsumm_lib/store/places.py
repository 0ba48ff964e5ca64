"""Where outside the store its runs wrote or read posts. The note outlasts the runs."""

from collections.abc import Iterable, Mapping
from posixpath import dirname

from fairsumm_lib.report.files.account import is_review, saved_by_review
from fairsumm_lib.store.runs import kept_runs
from fairsumm_lib.store.store import Store, digest_of_json
from fairsumm_lib.tables.folder import Folder

# By option, as `copies_named` gives them.
Places = Mapping[str, str]


def note_places(store: Store, places: Places) -> None:
    """Named by its content, so runs need no lock and repeat nothing."""
    if places and store.read_json(name := f"places/{digest_of_json(places)}.json") is None:
        store.write_json(name, {"places": dict(places)})


def places_of(store: Store, more: Iterable[Places] = ()) -> list[Places]:
    """With what the reviews among them have saved. Releases up to 1.4.0 noted them only in runs."""
    notes = filter(None, map(store.read_json, store.folder.listing("places")))
    places = [*more, *(note["places"] for note in notes), *(k.copies for k in kept_runs(store))]
    return places + [saved_by_review(each) for each in folders_of(places) if is_review(each)]


def paths_in(places: Iterable[Places], *options: str) -> list[str]:
    pairs = (pair for each in places for pair in each.items())
    return sorted({Folder(path).root for key, path in pairs if key.split()[0] in options})


def folders_of(places: list[Places]) -> list[Folder]:
    """Those that may hold something written. A codebook or checks may be those of a review."""
    files = paths_in(places, "coded", "coder")
    beside = [Folder(dirname(path)) for path in paths_in(places, "themes", "checked")]
    roots = {*paths_in(places, "out", "review"), *map(dirname, files)}
    return list(map(Folder, sorted(roots | {each.root for each in beside if is_review(each)})))
