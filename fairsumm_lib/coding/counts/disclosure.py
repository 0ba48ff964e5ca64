"""The columns of writers whose figures `--redact` withholds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from fairsumm_lib.document import FEWEST_WRITERS, Column
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.tables.arrays import Array


class Division(NamedTuple):
    """The columns of one attribute, or the periods."""

    columns: Sequence[Column]
    # Each answer's cell; and cells × columns, of ones.
    cells: Array
    holds: csc_array


def mark_withheld(divisions: Sequence[Division], writers: Array) -> None:
    """A small column is withheld, and as many of the smallest beside it as would give it away.

    Nobody can be told to be unlabelled, so those are only withheld themselves.
    """
    members = [_members(each, writers) for each in divisions]
    is_close = np.split(_are_close(members), np.cumsum([m.shape[1] for m in members])[:-1])
    for division, own, close in zip(divisions, members, is_close, strict=True):
        sizes = own.sum(axis=0)
        is_named = np.array([each["name"] != UNLABELLED for each in division.columns], bool)
        is_small, is_named = _are_few(sizes), is_named & (sizes > 0)
        lacking = np.count_nonzero(own @ is_named.astype(int)) - sizes
        is_out = is_named & (is_small | close | _are_few(lacking))
        for at in np.argsort(sizes, kind="stable"):
            if is_named[at] and not is_out[at]:
                is_out[at] = _is_exposed(division, is_named, is_out, writers)
                if not is_out[at]:
                    break
        for at in np.flatnonzero(is_small | is_out).tolist():
            division.columns[at]["withheld"] = "small" if is_small[at] else "revealing"


def _are_few(sizes: Array) -> Array:
    return np.asarray((sizes > 0) & (sizes < FEWEST_WRITERS))


def _is_exposed(division: Division, is_named: Array, is_out: Array, writers: Array) -> bool:
    """Whether the total, less the columns that are shown, is a single column or a few writers."""
    holds = division.holds
    left = (holds @ is_named.astype(int) > 0) & (holds @ (is_named & ~is_out).astype(int) == 0)
    is_whole = is_out.sum() == 1 and np.array_equal(left, holds @ is_out.astype(int) > 0)
    return bool(is_whole or 0 < len(np.unique(writers[left[division.cells]])) < FEWEST_WRITERS)


def _members(division: Division, writers: Array) -> csc_array:
    """Writers × columns, of ones."""
    shape = writers.max() + 1, division.holds.shape[0]
    in_cells = csc_array((np.ones(len(writers), np.int32), (writers, division.cells)), shape)
    return (in_cells @ division.holds > 0).astype(np.int32)


def _are_close(members: Sequence[csc_array]) -> Array:
    """Marks the columns that are an earlier one, with a few writers more or less."""
    both = hstack(members)
    shared, sizes = (both.T @ both).tocoo(), both.sum(axis=0)
    first, second = sizes[shared.row], sizes[shared.col]
    is_nested = (shared.data == np.minimum(first, second)) & (shared.data >= FEWEST_WRITERS)
    is_close = is_nested & _are_few(np.abs(first - second)) & (shared.row < shared.col)
    return np.isin(np.arange(len(sizes)), shared.col[is_close])
