"""Finds the posts that checks are about, whatever a spreadsheet did to their ids and texts."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.checks.read import CheckRow
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.duplicates.fingerprints import exact_hashes
from fairsumm_lib.read.duplicates.ids import without_suffix
from fairsumm_lib.read.posts import File, Fingerprints, Posts, Rows, Texts
from fairsumm_lib.tables.hashing import hash_strings
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.masking.contacts import masked
from fairsumm_lib.text.masking.names import MASK
from fairsumm_lib.text.spelling import canonical, tidy
from fairsumm_lib.text.words import readable, split_at_spaces

# Excel cuts very long cells, and a reader may mend a slip.
_COMPARED = 1_000
_ALIKE = 90
_NAME_CHARACTERS = range(2, 81)
# What a spreadsheet makes of "1/2" or "=)": a date, a number or an error.
_CONVERTED = re.compile(r"[-\d\s.,:/%+E]+|\d+-\w{3}|\w{3}-\d+|#[A-Z/0]+[?!]")


class _Post(NamedTuple):
    at: int
    id: str
    row: str
    text: str


class Matches(NamedTuple):
    # For each entry, the rows that it is about: its own, or else one with its text, or none.
    rows: list[list[int]]
    notices: list[str]


def rows_of(entries: Sequence[CheckRow], posts: Posts, run: Map) -> list[list[int]]:
    return matches_of(entries, posts, run).rows


def matches_of(entries: Sequence[CheckRow], posts: Posts, run: Map) -> Matches:
    """Ids are reused from one day's file to the next, so an id alone settles it only if the entry
    has no text."""
    ids = hash_strings(_strings([without_suffix(entry.id) for entry in entries]))
    texts = exact_hashes(split_at_spaces(_strings([entry.text for entry in entries])))
    numbers = [int(entry.row) for entry in entries if entry.row.isdecimal()]
    id_hashes, exact = posts.fingerprints.id, posts.content.copies.exact
    with_text = np.flatnonzero(np.isin(exact, texts))
    # Of a campaign's copies, one is enough.
    firsts = with_text[np.unique(exact[with_text], return_index=True)[1]]
    at = np.union1d(
        firsts, np.flatnonzero(np.isin(id_hashes, ids) | np.isin(posts.rows.row, numbers))
    )

    rows, found = posts.rows.take(at, run, "id", "row"), posts.content.texts.take(at, run, "text")
    cells = at.tolist(), rows.id.to_pylist(), map(str, rows.row), found.text.to_pylist()
    by_id, by_row, by_text = (defaultdict[object, list[_Post]](list) for _ in range(3))
    for post in map(_Post, *cells):
        by_id[id_hashes[post.at]].append(post)
        by_row[post.row].append(post)
        by_text[exact[post.at]].append(post)

    doubtful: list[str] = []

    def matching(entry: CheckRow, id: np.uint64, text: np.uint64) -> list[_Post]:
        named = [post for post in by_id[id] if tidy(post.id) == entry.id]
        if not entry.text:
            return named
        fitting = (
            [post for post in by_id[id] if exact[post.at] == text]
            or [post for post in by_row[entry.row] if exact[post.at] == text]
            or [post for post in named if _is_spoilt(entry.text, post.text, is_named=True)]
            or by_text[text][:1]
            or [post for post in by_row[entry.row] if _is_spoilt(entry.text, post.text)]
        )
        if len({exact[post.at] for post in fitting}) > 1:
            fitting = [post for post in fitting if entry.text in _forms(post.text)]
            if len({exact[post.at] for post in fitting}) != 1:
                doubtful.append(entry.place)
                return []
        return fitting

    matched = [[post.at for post in own] for own in map(matching, entries, ids, texts)]
    notices = [
        f"The masked or altered text of {counted(len(doubtful), 'check')} fits several posts, and "
        f"is bound to none (first in {place}). Put the post's own text there."
        for place in doubtful[:1]
    ]
    return Matches(matched, notices)


def _forms(text: str) -> list[str]:
    forms = (text, masked(text), text.encode("cp1252", "replace").decode("cp1252"))
    return [form.strip() for form in forms]


def _is_spoilt(given: str, text: str, is_named: bool = False) -> bool:
    """Whether the given text is this one, after `--redact` or a trip through a spreadsheet."""
    from rapidfuzz.fuzz import ratio

    if any(ratio(given[:_COMPARED], form[:_COMPARED]) >= _ALIKE for form in _forms(text)):
        return True
    # Which words were names is known only to the model that found them.
    if MASK in given and _fits_around(given, readable(masked(text))):
        return True
    return is_named and bool(_CONVERTED.fullmatch(given)) and not re.search(r"^\w+ \w+ \w", text)


def _fits_around(given: str, text: str) -> bool:
    """Whether a name in place of each mask makes the whole text."""
    pieces, text = " ".join(given.split()).split(MASK), " ".join(text.split())
    ends = {len(pieces[0])} if text.startswith(pieces[0]) else set()
    for piece in pieces[1:]:
        starts = {end + length for end in ends for length in _NAME_CHARACTERS}
        ends = {start + len(piece) for start in starts if text.startswith(piece, start)}
    return len(text) in ends or (bool(ends) and len(given) > _COMPARED)


def texts_of(
    ids: Sequence[str], files: Sequence[File], part: str | None, run: Map
) -> list[str | None]:
    """For posts outside the time range: blank unless the id has one text. None if it is of
    another value of `--by`."""
    marks = Fingerprints.joined(file.fingerprints for file in files)
    at = np.flatnonzero(np.isin(marks.id, hash_strings(_strings(ids))))
    rows = Rows.joined(file.rows for file in files).take(at, run, "id", "part", "passage")
    texts = Texts.joined(file.texts for file in files).take(at, run, "text").text.to_pylist()
    wholes: dict[str, list[str]] = defaultdict(list)
    elsewhere = set()
    for row, text in zip(rows.load().to_pylist(), texts, strict=True):
        if part is not None and canonical(row["part"] or "") != canonical(part):
            elsewhere.add(row["id"])
        elif row["passage"]:
            wholes[row["id"]][-1] += text
        else:
            wholes[row["id"]].append(text)
    only = {id: own[0] for id, own in wholes.items() if len(set(own)) == 1}
    return [only.get(id, None if id in elsewhere else "") for id in ids]


def _strings(values: Sequence[str]) -> pa.Array:
    return pa.array(values, pa.string())
