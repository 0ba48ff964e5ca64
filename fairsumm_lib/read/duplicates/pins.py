"""Finds the posts that an editor pins, excludes or holds.

Ids are looked up in every file, in or out of the time range, and then followed by their text. So
an edit holds when a later file reuses its id, or when its post ages out and a copy remains.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted, listed, shown
from fairsumm_lib.read.duplicates.ids import ID_FROM_TEXT, with_suffix, without_suffix
from fairsumm_lib.read.duplicates.near_duplicates import copies_of
from fairsumm_lib.read.posts import File, Fingerprints, Posts, Rows, Texts
from fairsumm_lib.settings.summary import EditSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.hashing import hash_strings
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Map, Workspace
from fairsumm_lib.text.spelling import canonical

_PASSAGE = re.compile(r"(.*?)(?: passage (\d{1,9}))?", re.DOTALL)


@dataclass(frozen=True)
class PinsAndExclusions(Output):
    """What `--pin`, `--exclude`, `--no-quote` and `--hold` mean for one summary's rows."""

    # Hashes of the duplicate groups that no reader may see.
    excluded: list[int]
    # For each pin that lies in this summary, the rows that hold its post.
    pinned: list[list[int]]
    notices: list[str]
    # The rows that each name in `--hold` may mean, if it means any here.
    held: dict[str, list[int]] = field(default_factory=dict)


class _Named(NamedTuple):
    """A row that has an id which the editor gave."""

    id: str
    # The id with the suffix that tells it from other texts.
    full_id: str
    text: str
    id_hash: np.uint64
    post: np.uint64
    exact: np.uint64
    part: str | None
    # When it came: by its time if it has one, and then by the name of its file.
    arrival: tuple[datetime, str]


def find_edits(
    files: Sequence[File], posts: Posts, settings: EditSettings, space: Workspace
) -> PinsAndExclusions:
    held = dict(_held(settings.hold, files, posts, space.map)) if settings.hold else {}
    duplicate_group, notices = posts.content.copies.duplicate_group, []
    refused = np.unique(duplicate_group[posts.rows.no_quote])
    if count := np.count_nonzero(posts.rows.no_quote & (posts.rows.passage == 0)):
        notices.append(
            f"Counted {counted(int(count), 'post')} that --no-quote keeps from being shown. The "
            "review page and the file of --coded still hold them."
        )
    if not settings.pin and not settings.exclude:
        return PinsAndExclusions(refused.tolist(), [], notices, held)
    named = _look_up(files, [*settings.pin, *settings.exclude], space.map)

    withheld: list[_Named] = []
    for name in dict.fromkeys(map(str.strip, settings.exclude)):
        withheld += (found := _matching(name, named))
        if len(meanings := sorted({post.full_id for post in found})) > 1:
            notices.append(
                f"The excluded id {shown(name)} stands for {len(meanings)} different texts, so all "
                f"are withheld. To withhold only one, give --exclude one of {listed(meanings)}."
            )
    rows = _with_copies(withheld, _unread(files, settings.exclude)["exact"], posts, space.map)
    if posts.layout.split:
        # A pick shows its whole post, so one that mostly repeats an excluded post goes too.
        firsts, hit = posts.first_passages(), np.isin(duplicate_group, duplicate_group[rows])
        rows = np.flatnonzero(hit | (2 * np.bincount(firsts, hit) >= np.bincount(firsts))[firsts])
    excluded = np.unique(duplicate_group[rows])
    own = np.isin(posts.fingerprints.id, np.array([post.id_hash for post in withheld], np.uint64))
    copies = np.isin(duplicate_group, np.setdiff1d(excluded, duplicate_group[own]))
    if strays := len(np.unique(posts.first_passages()[copies])):
        notices.append(f"Withheld {counted(strays, 'row')} for repeating an excluded post.")

    excluded = np.union1d(excluded, refused)
    pinned: dict[int, list[int]] = {}
    absent = 0
    for name in dict.fromkeys(map(str.strip, settings.pin)):
        post, said = _first_of(name, found := _matching(name, named))
        notices += said
        if not found or (post and not len(rows := _rows_of(post, posts))):
            # A pin for another question or value of `--by` is no news to this summary's readers.
            absent += not posts.title or bool(post and _belongs(post, posts))
        elif post:
            free = rows[~np.isin(duplicate_group[rows], excluded)].tolist()
            if not free and np.isin(duplicate_group[rows], refused).any():
                raise InputError(
                    f"--pin {name} is a post that --no-quote withholds, or a copy of one. Leave "
                    "out the pin."
                )
            if not free or pinned.setdefault(int(duplicate_group[free].min()), free) != free:
                raise InputError(
                    f"--pin {name} is the same post as another that is pinned or excluded, or a "
                    "copy of it. Keep one of the two."
                )
    if absent:
        notices.append(f"{absent} of the pinned posts lie outside this summary's input.")
    return PinsAndExclusions(excluded.tolist(), list(pinned.values()), notices, held)


def _held(
    names: list[str], files: Sequence[File], posts: Posts, run: Map
) -> Iterator[tuple[str, list[int]]]:
    """A post that is gone gives up its place, so no name is a mistake."""
    parsed = {name: match for name in names if (match := _PASSAGE.fullmatch(name.strip()))}
    named = _look_up(files, [match[1] for match in parsed.values()], run)
    for name, match in parsed.items():
        if post := _first_of(name, _matching(match[1], named))[0]:
            rows = _rows_of(post, posts)
            rows = rows[posts.rows.passage[rows] == int(match[2]) - 1] if match[2] else rows
            if len(rows):
                yield name, rows.tolist()


def held_as(id: str, row: int, posts: Posts) -> str:
    """What `--hold` calls a row of the post with this id."""
    return f"{id} passage {posts.rows.passage[row] + 1}" if posts.layout.split else id


def check_ids(files: Sequence[File], settings: EditSettings, run: Map) -> None:
    """Refuse to pin or exclude what is in no file."""
    if not (settings.pin or settings.exclude) or not any(len(file.rows) for file in files):
        return
    named = _look_up(files, [*settings.pin, *settings.exclude], run)
    unknown = [("--pin", name) for name in settings.pin if not _matching(name.strip(), named)]
    if unmatched := [name for name in settings.exclude if not _matching(name.strip(), named)]:
        # Excluding a row that reading drops anyway, such as "N/A", is no mistake.
        gone = _unread(files, unmatched)["id"]
        unknown += [("--exclude", n) for n in unmatched if without_suffix(n.strip()) not in gone]
    for option, name in unknown:
        raise InputError(
            f"{option} names {name!r}, which is not the id of a post that was kept. Copy the id "
            "from a summary's output, or name the column with --id."
        )


def names_of(row: int, posts: Posts, run: Map) -> list[str]:
    """What names a row's post: its id, the id that names only this text of it, and its hash."""
    at = np.array([row])
    id, post = posts.rows.take(at, run, "id").id[0].as_py(), posts.fingerprints.post[at]
    full_id = with_suffix(pa.array([without_suffix(id)]), post)[0].as_py()
    return [id, full_id, f"p{post[0]:016x}"]


def texts_named(names: list[str], files: Sequence[File], posts: Posts, run: Map) -> dict[str, str]:
    """Of these ids, those that name a post of this summary's part, each with its text."""
    named = [post for post in _look_up(files, names, run) if _belongs(post, posts)] if names else []
    found = {name: _matching(name.strip(), named) for name in names}
    return {name: " ".join(post.text for post in own) for name, own in found.items() if own}


def _look_up(files: Sequence[File], names: list[str], run: Map) -> list[_Named]:
    forms = [form for name in names for form in (name.strip(), without_suffix(name.strip()))]
    marks = Fingerprints.joined(file.fingerprints for file in files)
    hashes = np.array([int(f[1:], 16) for f in forms if ID_FROM_TEXT.fullmatch(f)], np.uint64)
    by_text = np.isin(marks.post, hashes) if len(hashes) else False
    at = np.flatnonzero(np.isin(marks.id, hash_strings(pa.array(forms))) | by_text)
    rows = Rows.joined(file.rows for file in files).take(at, run)
    texts = Texts.joined(file.texts for file in files).take(at, run).text
    marks, undated = marks.take(at, run, "id", "post", "exact"), datetime.min.replace(tzinfo=UTC)
    arrivals = zip(rows.time.to_pylist(), rows.file.to_pylist(), strict=True)
    return list(
        map(
            _Named,
            rows.id.to_pylist(),
            with_suffix(rows.id, marks.post).to_pylist(),
            texts.to_pylist(),
            marks.id,
            marks.post,
            marks.exact,
            rows.part.to_pylist(),
            [(time or undated, file) for time, file in arrivals],
        )
    )


def _unread(files: Sequence[File], names: Sequence[str]) -> dict[str, list[Any]]:
    """The rows with these ids that --where or reading dropped. Only their texts' hashes remain."""
    wanted = pa.array([without_suffix(name.strip()) for name in names], pa.string())
    tables = [file.dropped.load() for file in files if len(file.dropped)] if names else []
    found = [table.filter(pc.is_in(table["id"], wanted)) for table in tables]
    return {n: [cell for t in found for cell in t[n].to_pylist()] for n in ("id", "exact")}


def _matching(name: str, named: list[_Named]) -> list[_Named]:
    return [post for post in named if name in (post.id, post.full_id, f"p{post.post:016x}")]


def _with_copies(named: list[_Named], unread: list[int], posts: Posts, run: Map) -> Array:
    """Whatever --duplicates says: that is about counting, and an editor wants the words gone."""
    exact = np.array([*(post.exact for post in named), *unread], np.uint64)
    rows = np.flatnonzero(np.isin(posts.content.copies.exact, exact))
    if not named:
        return rows
    return np.union1d(rows, copies_of(pa.array(list({post.text for post in named})), posts, run))


def _first_of(name: str, found: list[_Named]) -> tuple[_Named | None, list[str]]:
    """Of several texts with a pinned id, the editor saw the one that came first."""
    meanings = sorted({post.full_id for post in found})
    if len(meanings) < 2:
        return next(iter(found), None), []
    earliest = min(post.arrival for post in found)
    first = {post.full_id: post for post in found if post.arrival == earliest}
    post = first.popitem()[1] if len(first) == 1 else None
    outcome = f"the earliest, {shown(post.full_id)}, is" if post else "none is"
    return post, [
        f"The pinned id {shown(name)} stands for {len(meanings)} different texts, so {outcome} "
        f"pinned. To settle it, give --pin one of {listed(meanings)}."
    ]


def _rows_of(post: _Named, posts: Posts) -> Array:
    """The post itself or, if it has left the time range, the rows with its very text."""
    same = posts.fingerprints.post == post.post
    itself = same & (posts.fingerprints.id == post.id_hash)
    return np.flatnonzero(same if _belongs(post, posts) and not itself.any() else itself)


def _belongs(post: _Named, posts: Posts) -> bool:
    return not post.part or canonical(post.part) == canonical(posts.part or "")
