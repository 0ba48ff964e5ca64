"""Guessing which columns hold the text, the id, the time and the groups."""

from collections.abc import Collection, Sequence

import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import listed
from fairsumm_lib.reading.cells import comparable, is_missing, is_number
from fairsumm_lib.reading.columns.names import (
    GROUP_NAMES,
    ID_NAMES,
    TEXT_WORDS,
    TIME_NAMES,
    key_of,
    label,
    name_parts,
    names_text,
)
from fairsumm_lib.reading.columns.times import looks_like_time
from fairsumm_lib.reading.grid import Grid, usable

MOST_CATEGORIES = 20
_NOT_POSTS = frozenset({"author", "user", "participant", "respondent", "question", "parent"})

Sample = Sequence[Sequence[str]]


def _filled(values: Sequence[str]) -> list[str]:
    return [value for value in values if value]


def _is_numeric(values: Sequence[str]) -> bool:
    known = [value for value in values if not is_missing(value)]
    return bool(known) and sum(map(is_number, known)) >= 0.9 * len(known)


def _is_temporal(values: Sequence[str]) -> bool:
    first = [value for value in values if not is_missing(value)][:20]
    return bool(first) and not _is_numeric(first) and all(map(looks_like_time, first))


def _mean_words(values: Sequence[str]) -> float:
    """Thai, Chinese and Japanese have no spaces, and a word for about every two characters."""
    starts = [value[:200] for value in _filled(values)[:200]]
    counts = (len(s.split()) + sum("\u0e00" <= c <= "\u9fff" for c in s) / 2 for s in starts)
    return sum(counts) / max(1, len(starts))


def is_prose(values: Sequence[str]) -> bool:
    """Several words to a cell, and not a few labels over and over."""
    filled = _filled(values)
    is_varied = len(set(filled)) > min(len(filled) / 2, 2 * MOST_CATEGORIES)
    return is_varied and _mean_words(filled) >= 2.5 and not _is_temporal(filled)


def guess_text(grid: Grid, sample: Sample, free: Sequence[int]) -> int:
    """The one column among `free` that can be meant."""
    keys = {at: key_of(grid.columns[at]) for at in free}
    # Where Twitter gives both, `text` is cut short.
    for name in ("fulltext", "text"):
        exact = [at for at in free if keys[at] == name and (name == "text" or all(sample[at]))]
        if len(exact) == 1:
            return exact[0]
    wordy = [at for at in free if any(sample[at]) and not _is_numeric(sample[at])]
    named = [at for at in free if names_text(grid.columns[at]) and not _is_numeric(sample[at])]
    prose = [at for at in wordy if is_prose(sample[at])]
    found = [at for at in named if at in prose]
    if not found:
        lengths = {at: _mean_words(sample[at]) for at in prose}
        # Names and places have a few words too, but far fewer than posts.
        found = [at for at in prose if lengths[at] >= min(5, max(lengths.values()) / 2)]
        found += [at for at in named if at in wordy and (not found or _mean_words(sample[at]) > 2)]
    if not found:
        plain = [at for at in wordy if keys[at] not in (*ID_NAMES, *TIME_NAMES, *GROUP_NAMES)]
        # Beside columns of single words, an empty one may be the question that nobody answered.
        blank = [at for at in free if grid.columns[at] and not any(sample[at])]
        found = named or [at for at in plain if _mean_words(sample[at]) > 1.5] or plain + blank
    if len(found) == 1 or len(grid.columns) == 1:
        return found[0] if found else 0
    names = listed([label(grid.columns, at) for at in found or range(len(grid.columns))])
    doubt = "Several columns" if found else "None of the columns"
    raise InputError(f"{doubt} of {grid.name} could hold the posts: {names}. Choose with --text.")


def guess_id(columns: Sequence[str], text: int, free: Sequence[int]) -> int | None:
    """By name alone, so that a file's ids do not change as rows are added."""
    words = name_parts(columns[text])
    stem = words[:-1] if len(words) > 1 and words[-1] in TEXT_WORDS else words
    own = [] if _NOT_POSTS & set(stem) else ["".join(stem) + "id"]
    for name in (*own, *ID_NAMES):
        for at in free:
            if key_of(columns[at]) == name:
                return at
    return None


def guess_time(grid: Grid, sample: Sample, free: Sequence[int]) -> int:
    # A `time` of 14:30 beside a `date` is no moment, so the values must agree with the name.
    temporal = [at for at in free if _is_temporal(sample[at])]
    numeric = [at for at in free if _is_numeric(sample[at]) or not any(sample[at])]
    possible = temporal + [at for at in numeric if all(map(looks_like_time, _first(sample[at])))]
    for pool in ([at for at in possible if any(sample[at])], possible):
        for name in TIME_NAMES:
            for at in pool:
                if key_of(grid.columns[at]) == name:
                    return at
    if len(temporal) == 1:
        return temporal[0]
    names = listed([label(grid.columns, at) for at in temporal or range(len(grid.columns))])
    raise InputError(
        f"A time range needs the posts' times, and {grid.name} has no one obvious column of them. "
        f"Give --time one of {names}."
    )


def _first(values: Sequence[str]) -> list[str]:
    return [value for value in values if not is_missing(value)][:5]


def categorical(grid: Grid, sample: Sample, free: Collection[int]) -> list[int]:
    """The columns with a few recurring labels. All rows count, as files are often sorted."""
    labels: dict[int, set[str]] = {at: set() for at in free if _may_be_labels(sample[at])}
    filled = dict.fromkeys(labels, 0)
    for batch in map(usable, grid.read(list(labels))) if labels else ():
        for at in list(labels):
            for entry in pc.value_counts(batch[str(at)])[: 10 * MOST_CATEGORIES].to_pylist():
                if value := comparable(entry["values"]):
                    labels[at].add(value)
                    filled[at] += entry["counts"]
            if len(labels[at]) > MOST_CATEGORIES:
                del labels[at]
        if not labels:
            break
    return [
        at
        for at, values in labels.items()
        if _may_be_labels(list(values))
        and (
            2 <= len(values) <= 0.7 * filled[at]
            or (values and GROUP_NAMES & set(name_parts(grid.columns[at])[-1:]))
        )
    ]


def _may_be_labels(values: Sequence[str]) -> bool:
    distinct = list({value.casefold() for value in values if value})
    if len(distinct) > 2 * MOST_CATEGORIES or _is_numeric(distinct) or _is_temporal(distinct):
        return False
    codes = [len(value) > 20 and " " not in value and not value.isalpha() for value in distinct]
    return sum(map(len, distinct)) <= 50 * len(distinct) and not (codes and all(codes))
