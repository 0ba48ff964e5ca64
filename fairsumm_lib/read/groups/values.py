"""From the values in a group column to the names of groups."""

import math
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import quoted
from fairsumm_lib.read.cells import NO_LABEL, TICK, is_r_missing
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.tables.arrays import Array, totals
from fairsumm_lib.text.spelling import canonical, spellings

POOLED = "other"
_BLANK = NO_LABEL | {UNLABELLED}


def group_names(
    counts: Mapping[str, int], attribute: str, settings: LabelSettings
) -> dict[str, str]:
    """The group of each value of one column: binned, merged, respelled, then pooled."""
    edges = _bins(settings.bins).get(canonical(attribute))
    merges = _merges(settings.merge)
    if is_r_missing(counts):
        merges.setdefault("na", UNLABELLED)
    names = {}
    for value in counts:
        name = value
        if edges and canonical(value) not in _BLANK and canonical(value) not in merges:
            name = _band(value, edges, attribute)
        name = merges.get(canonical(name), name)
        names[value] = UNLABELLED if canonical(name) in _BLANK else name
    spelled = spellings(_totals(counts, names))
    names = {value: spelled[canonical(name)] for value, name in names.items()}
    if least := settings.pool_rare:
        sizes = _totals(counts, names)
        least *= sizes.total() if least < 1 else 1
        rare = {name for name, total in sizes.items() if total < least} - {UNLABELLED}
        pooled = spelled.get(POOLED, POOLED)
        names = {value: pooled if name in rare else name for value, name in names.items()}
    return names


def counts_of(
    posts: Posts, values: Sequence[str], codes: Array, settings: LabelSettings
) -> Counter[str]:
    """The size of each single value of a column, as `--pool-rare` measures it."""
    # A share is one of the weighted writers; a number of rows is that of real ones.
    amounts = posts.weights() if (settings.pool_rare or 1) < 1 else None
    counts, sizes = Counter[str](), totals(posts.once(codes), len(values), amounts)
    for value, rows in zip(values, sizes.tolist(), strict=True):
        counts.update(dict.fromkeys(value.split(TICK), rows))
    return counts


def named(value: str, names: Mapping[str, str]) -> str:
    """The groups of all that a cell has ticked."""
    groups = {names.get(one, UNLABELLED) for one in value.split(TICK)} - {UNLABELLED}
    return TICK.join(sorted(groups)) or UNLABELLED


def check_options(columns: Mapping[str, Mapping[str, int]], settings: LabelSettings) -> list[str]:
    """Refuse bins for a column that is not in use; note merged values that never occur."""
    for name in _bins(settings.bins).keys() - set(map(canonical, columns)):
        raise InputError(f"--bins names {name!r}, which is not a group column. Add --group {name}.")
    present = {canonical(value) for counts in columns.values() for value in counts}
    absent = [] if settings.bins else [v for v in _merges(settings.merge) if v not in present]
    notices = [f"--merge names {value!r}, which no row has." for value in absent]
    return notices + [
        f"Took 'NA' under {name!r} to mean no label, as R writes it. If it is a group, name it "
        f"with --merge {quoted('NA=North America')}."
        for name, counts in columns.items()
        if is_r_missing(counts) and "na" not in _merges(settings.merge)
    ]


def _totals(counts: Mapping[str, int], names: Mapping[str, str]) -> Counter[str]:
    totals: Counter[str] = Counter()
    for value, count in counts.items():
        totals[names[value]] += count
    return totals


def _merges(rules: Sequence[str]) -> dict[str, str]:
    merges: dict[str, str] = {}
    for rule in rules:
        values, equals, name = rule.rpartition("=")
        if not equals or not values.strip():
            raise InputError(f"--merge {rule!r} should look like 'f,woman=female'.")
        # A value may itself hold a comma.
        merges |= {canonical(value): name for value in re.split(r"(?<!\\),", values)}
    return {value.replace("\\,", ","): name for value, name in merges.items()}


def _bins(rules: Sequence[str]) -> dict[str, list[float]]:
    bins = {}
    for rule in rules:
        name, _, edges = rule.rpartition("=")
        numbers = [_number(edge) for edge in re.split(r",|\.\.", edges)]
        if not name or any(map(math.isnan, numbers)):
            raise InputError(f"--bins {rule!r} should look like 'age=30,45,60'.")
        bins[canonical(name)] = sorted(set(numbers))
    return bins


def _number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(re.sub(r",(?=\d\d?$)", ".", text.strip()))):
            return number
    return math.nan


def _band(value: str, edges: list[float], attribute: str) -> str:
    number = _number(value)
    if math.isnan(number):
        raise InputError(
            f"--bins needs numbers, but {attribute!r} holds {value!r}. Give that value a group "
            f"with --merge '{value}={UNLABELLED}', or drop its rows with --where."
        )
    at = bisect_right(edges, number)
    if at == 0:
        return f"under {edges[0]:g}"
    return f"{edges[-1]:g}+" if at == len(edges) else f"{edges[at - 1]:g} to under {edges[at]:g}"
