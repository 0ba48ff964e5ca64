"""Guessing which columns hold the text, the id and the time."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import filterfalse, islice

import pyarrow.compute as pc

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.cells import is_missing, is_number, strings
from fairsumm_lib.read.columns.multi import looks_multi
from fairsumm_lib.read.columns.names import (
    GROUP_NAMES,
    ID_NAMES,
    TEXT_WORDS,
    TIME_NAMES,
    columns_listed,
    is_borrowed,
    key_of,
    name_parts,
    names_ids,
    names_text,
)
from fairsumm_lib.read.columns.non_answers import are_non_answers
from fairsumm_lib.read.columns.times import looks_like_time
from fairsumm_lib.read.grid import Grid

# A summary of usual length cannot give more groups a place each.
MOST_CATEGORIES = 20
# The share of cells that makes a column one of numbers or of times, despite a few slips.
_NEARLY_ALL = 0.8
# Names and places have up to two words on average, and posts more.
_PROSE_WORDS = 2.5
# Labels recur: there are at most seven different ones in ten cells.
DISTINCT_LABELS = 0.7
# A column that fewer rows fill is an "Other (please specify)" box rather than the question.
NEARLY_EMPTY = 0.1
# Options of a closed question are up to a line long.
LABEL_CHARACTERS = 50
# These few values settle what a column holds, as trying a cell as a time or counting words is slow.
_TIMES_TRIED = 20
_TEXTS_TRIED = 200
# `18 to 24 years`, `Under £20,000`, `65 or older`.
_BAND = re.compile(
    r"(\w+ ){0,2}\W{0,2}\d[\d.,]*k?\+?( ?(-|–|to|bis|à|a) ?\W?\d[\d.,]*k?)?( \w+){0,3}"
)
# Of 100. Links and lists are spelled differently in Markdown and in HTML.
_ALIKE = 90
_MARKUP = {"html", "plain", "raw", "rendered", "cooked", "markdown", "md", "description"}
_UNSPACED = re.compile("[\u0e00-\u9fff]")
_NOT_POSTS = frozenset({"author", "user", "participant", "respondent", "question", "parent"})

Sample = Sequence[Sequence[str]]


def answers(values: Sequence[str]) -> list[str]:
    """The cells that say something."""
    cells = strings(values)
    return list(cells.filter(pc.invert(are_non_answers(cells))).to_pylist())


def is_numeric(values: Sequence[str]) -> bool:
    known = list(islice(filterfalse(is_missing, values), _TEXTS_TRIED))
    return bool(known) and sum(map(is_number, known)) >= _NEARLY_ALL * len(known)


def _times_among(values: Sequence[str]) -> float:
    first = list(islice(filterfalse(is_missing, values), _TIMES_TRIED))
    return sum(map(looks_like_time, first)) / len(first) if first else 0


def is_temporal(values: Sequence[str]) -> bool:
    return _times_among(values) >= _NEARLY_ALL and not is_numeric(values)


def _mean_words(values: Sequence[str]) -> float:
    """Thai, Chinese and Japanese have no spaces, and a word for about every two characters."""
    starts = [value[:_TEXTS_TRIED] for value in answers(values)[:_TEXTS_TRIED]]
    text = " ".join(starts)
    words = sum(w.isalpha() or not is_number(w.strip("[];")) for w in text.split())
    return (words + len(_UNSPACED.findall(text)) / 2) / max(1, len(starts))


def is_prose(values: Sequence[str]) -> bool:
    """Several words to a cell, and not a few labels over and over."""
    said = answers(values)
    is_varied = len(set(said)) > min(len(said) / 2, 2 * MOST_CATEGORIES)
    if not is_varied or _mean_words(said) < _PROSE_WORDS:
        return False
    # Lists within a JSON row, such as its reactions, are written out as JSON.
    if 2 * sum(cell.startswith('{"') for cell in said) > len(said):
        return False
    is_closed = _are_labels(said) or has_write_ins(said) or looks_multi(said[:_TEXTS_TRIED])
    return not (is_closed or is_temporal(said))


def has_write_ins(values: Sequence[str] | Counter[str]) -> bool:
    """A closed question with an "Other" box: a few labels make up nearly all of many values."""
    counts = Counter(values)
    top = counts.most_common(MOST_CATEGORIES)
    labels = [count for value, count in top if count > 1 and len(value) <= LABEL_CHARACTERS]
    return len(labels) > 1 and sum(labels) >= _NEARLY_ALL * counts.total()


def _are_labels(values: Sequence[str]) -> bool:
    """A few short values that recur, or that are bands of age or income."""
    said = answers(values)
    distinct = set(said)
    if len(distinct) > MOST_CATEGORIES or any(len(v) > LABEL_CHARACTERS for v in distinct):
        return False
    bands = sum(bool(_BAND.fullmatch(value)) for value in distinct)
    recur = len(distinct) <= DISTINCT_LABELS * len(said)
    return bool(said) and (recur or (len(distinct) > 1 and bands >= _NEARLY_ALL * len(distinct)))


def are_options(values: Sequence[str]) -> bool:
    """The answers to a closed question: numbers, or a few labels of a word or two."""
    return is_numeric(values) or (_are_labels(values) and _mean_words(values) < _PROSE_WORDS)


def _is_nearly_empty(values: Sequence[str]) -> bool:
    return len(answers(values)) < NEARLY_EMPTY * len(values)


def renderings(names: Sequence[str], sample: Sample) -> set[int]:
    """Columns that repeat another's texts in other markup. Of those, the plainest name stays."""
    from rapidfuzz.fuzz import ratio

    def bare(cell: str) -> str:
        return re.sub(r"<[^<>]*>?|&#?\w+;|\W", "", cell[:1000]).casefold()[:_TEXTS_TRIED]

    def are_alike(first: int, second: int) -> bool:
        both = zip(sample[first], sample[second], strict=True)
        pairs = list(islice(filter(any, both), _TIMES_TRIED))
        alike = sum(ratio(bare(one), bare(other)) >= _ALIKE for one, other in pairs)
        return alike >= _NEARLY_ALL * len(pairs)

    named = [
        at for at, name in enumerate(names) if names_text(name) or _MARKUP & {*name_parts(name)}
    ]
    wordy = [at for at in named if is_prose(sample[at])] if len(named) > 1 else []
    wordy.sort(key=lambda at: (not names_text(names[at]), len(name_parts(names[at]))))
    return {at for n, at in enumerate(wordy) if any(are_alike(at, other) for other in wordy[:n])}


def guess_text(grid: Grid, sample: Sample, free: Sequence[int]) -> int:
    """The one column among `free` that can be meant."""
    if grid.posts is not None and grid.posts in free:
        return grid.posts
    free = [at for at in free if at not in grid.bookkeeping and at not in grid.multi]
    keys = {at: key_of(grid.columns[at]) for at in free}
    # Where Twitter gives both, `text` is cut short.
    for name in ("fulltext", "text"):
        exact = [at for at in free if keys[at] == name and (name == "text" or all(sample[at]))]
        if len(exact) == 1:
            return exact[0]
    found = _could_be_posts(grid, sample, free)
    if len(grid.columns) == 1:
        return 0
    if len(found) == 1:
        values = sample[found[0]]
        is_odd = "holds a few labels" if _are_labels(values) else "is nearly empty"
        if names_text(grid.columns[found[0]]) or not (
            _are_labels(values) or _is_nearly_empty(values)
        ):
            return found[0]
        raise InputError(
            f"No column of {grid.name} clearly holds the posts: {columns_listed(grid, found)} "
            f"{is_odd}. If it is the one, name it with --text; `fairsumm inspect` shows the others."
        )
    # A survey's main question is the one that people wrote most about.
    found.sort(key=lambda at: -sum(map(len, sample[at])))
    names = columns_listed(grid, found or range(len(grid.columns)))
    doubt = "Several columns" if found else "None of the columns"
    raise InputError(f"{doubt} of {grid.name} could hold the posts: {names}. Choose with --text.")


def _could_be_posts(grid: Grid, sample: Sample, free: Sequence[int]) -> list[int]:
    """Prose under a name such as `comment`; else any prose; else whatever has words."""
    wordy = [at for at in free if any(sample[at]) and not is_numeric(sample[at])]
    named = [at for at in free if names_text(grid.columns[at]) and not is_numeric(sample[at])]
    prose = [at for at in wordy if is_prose(sample[at]) and not names_ids(grid.columns[at])]
    prose = [at for at in prose if not is_borrowed(grid.columns[at])] or prose
    if len(prose) > 1:
        again = renderings([grid.columns[at] for at in prose], [sample[at] for at in prose])
        prose = [at for n, at in enumerate(prose) if n not in again]
    found = [at for at in named if at in prose]
    if all(_is_nearly_empty(sample[at]) for at in found):
        lengths = {at: _mean_words(sample[at]) for at in prose}
        # Titles and addresses have a few words too, but under five and far fewer than posts.
        found = [at for at in prose if lengths[at] >= min(5, max(lengths.values()) / 2)]
        short = [at for at in named if at in wordy and at not in found]
        found += [at for at in short if not found or _mean_words(sample[at]) > 2]
    if found:
        return found
    usual = (*ID_NAMES, *TIME_NAMES, *GROUP_NAMES)
    plain = [at for at in wordy if key_of(grid.columns[at]) not in usual]
    plain = [at for at in plain if not is_temporal(sample[at])]
    # Beside columns of single words, an empty one may be the question that nobody answered.
    blank = [at for at in free if grid.columns[at] and not any(sample[at])]
    return named or [at for at in plain if _mean_words(sample[at]) > 1.5] or plain + blank


def guess_id(grid: Grid, text: int, free: Sequence[int]) -> int | None:
    """By name alone, so that a file's ids do not change as rows are added."""
    words = name_parts(grid.columns[text])
    stem = words[:-1] if len(words) > 1 and words[-1] in TEXT_WORDS else words
    own = [] if _NOT_POSTS & set(stem) else ["".join(stem) + "id"]
    for name in (*own, *ID_NAMES):
        for at in free:
            if name in (key_of(grid.columns[at]), grid.aliases.get(at)):
                return at
    return None


def guess_time(grid: Grid, sample: Sample, free: Sequence[int]) -> int:
    keys = {at: {key_of(grid.columns[at]), grid.aliases.get(at)} for at in free}
    named = [at for name in TIME_NAMES for at in free if name in keys[at]]
    # A `time` of 14:30 beside a `date` is no moment, so the values must agree with the name.
    if agreeing := [at for at in named if _times_among(sample[at]) >= _NEARLY_ALL]:
        return agreeing[0]
    blank = [at for at in named if all(map(is_missing, sample[at]))]
    temporal = [at for at in free if is_temporal(sample[at])]
    if blank or len(temporal) == 1:
        return (blank or temporal)[0]
    if named and not temporal:
        # Reading it will name the row that is not a time.
        return max(named, key=lambda at: _times_among(sample[at]))
    raise InputError(
        f"A time range needs the posts' times, and {grid.name} has no one obvious column of them. "
        f"Give --time one of {columns_listed(grid, temporal or range(len(grid.columns)))}."
    )
