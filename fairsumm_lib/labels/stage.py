"""Every row gets a cell, and copies within a cell collapse into one post."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.labels.attribute import Attribute, encode, from_names, with_noise
from fairsumm_lib.labels.groups import JOINER
from fairsumm_lib.labels.values import UNLABELLED, check_options, group_names
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.tables.arrays import Array, run_heads, run_starts
from fairsumm_lib.tables.shards import Output, Workspace, cut_like, gather

EVERYONE = "all"
MANY_GROUPS = 100
_REASONS = ["", "duplicate", "near_duplicate", "unlabelled"]
_KEPT, _DUPLICATE, _NEAR_DUPLICATE, _UNLABELLED = range(4)


def label(posts: Output, settings: LabelSettings, space: Workspace, trial: int = 0) -> Output:
    """Table `labels` has, for each row, its `cell` (-1 if left out), the number of `rows` that it
    stands for (0 for a copy) and whether it is a `candidate` for the summary."""
    attributes, notices = _attributes(posts, settings, space)
    extra: dict[str, Any] = {}
    facts: dict[str, Any] = {}
    if settings.unlabelled == "infer" and not settings.derive_groups:
        from fairsumm_lib.labels.inference import infer_all

        attributes, extra, facts["inference"], said = infer_all(attributes, posts, settings, space)
        notices += said
    included = np.ones(len(attributes[0].codes), bool)
    if settings.unlabelled == "drop":
        included = np.logical_and.reduce([attribute.labelled for attribute in attributes])
        if not included.any():
            raise NoPosts(
                f"None of the {len(included):,} posts has a group, so --unlabelled drop leaves "
                "nothing. Check --group, or use --unlabelled keep."
            )
    if settings.noise:
        for at, attribute in enumerate(attributes):
            extra[f"true_{at}"] = pa.array(attribute.groups).take(attribute.codes)
        identity = [posts.column("fingerprints", name) for name in ("id", "exact")]
        order = np.lexsort([*(attribute.codes for attribute in attributes), *identity])
        attributes = [
            with_noise(attribute, settings.noise, order, [settings.seed, trial, at])
            for at, attribute in enumerate(attributes)
        ]
        notices.append(f"{settings.noise:.0%} of the labels were made wrong on purpose (--noise).")

    cells, names = _cells(attributes, included)
    weights, reasons, originals = _collapse(posts, cells, space)
    candidates = weights > 0
    if posts.facts["duplicates"] == "none":
        weights, reasons = included.astype(np.int32), np.where(included, _KEPT, _UNLABELLED)
        originals = pa.nulls(len(cells), pa.string())
    facts["attributes"] = [attribute.name for attribute in attributes]
    if settings.intersect:
        names = [[JOINER.join(cell)] for cell in names]
        facts["attributes"] = [JOINER.join(facts["attributes"])]
    sizes = {"rows": np.bincount(cells[included]), "posts": np.bincount(cells[weights > 0])}
    table = pa.table({"cell": cells, "rows": weights, "candidate": candidates, **extra})
    gone = np.flatnonzero(reasons)
    dropped = gather(posts["posts"], gone, space.map, "file", "row")
    dropped = dropped.append_column("reason", pa.array(_REASONS).take(reasons[gone]))
    dropped = dropped.append_column("duplicate_of", originals.take(gone))
    counts = np.bincount(reasons, minlength=len(_REASONS)).tolist()
    facts["dropped"] = {name: n for name, n in zip(_REASONS, counts, strict=True) if name and n}
    return Output(
        {
            "labels": cut_like(table, posts["posts"], space.keep),
            "cells": [space.keep(pa.table({"groups": names, **sizes}))],
            "dropped": [space.keep(dropped)],
        },
        {**facts, "kept": counts[_KEPT], "notices": notices},
    )


def _attributes(
    posts: Output, settings: LabelSettings, space: Workspace
) -> tuple[list[Attribute], list[str]]:
    if settings.derive_groups:
        from fairsumm_lib.labels.derived import derive

        return derive(posts, settings, space)
    columns: dict[str, Counter[str]] = {}
    attributes, notices = [], []
    for at, name in enumerate(posts.facts["attributes"]):
        columns[name], codes = encode(posts.whole("groups", f"group_{at}")[0])
        names = group_names(columns[name], name, settings)
        attributes.append(from_names(name, [names[value] for value in columns[name]], codes))
        if len(attributes[-1].groups) >= MANY_GROUPS:
            notices.append(
                f"{name!r} has {len(attributes[-1].groups):,} different values, which is probably "
                "a mistake. Check --group, or reduce them with --bins, --merge or --pool-rare."
            )
    notices += check_options(columns, settings)
    if attributes:
        return attributes, notices
    if settings.unlabelled == "infer" and not settings.infer_from:
        raise InputError(
            "--unlabelled infer has no labels to learn from. Name them with --group or "
            "--infer-from FILE, or use --derive-groups sentiment or opinion."
        )
    rows = sum(shard.rows for shard in posts["posts"])
    only = UNLABELLED if settings.infer_from else EVERYONE
    return [Attribute("group", [only], np.zeros(rows, np.int32))], notices


def _cells(attributes: list[Attribute], included: Array) -> tuple[Array, list[list[str]]]:
    """Each row's cell, and each cell's groups."""
    codes = np.zeros(included.sum(), np.int64)
    names: list[list[str]] = [[]]
    for attribute in attributes:
        width = len(attribute.groups)
        codes = codes * width + attribute.codes[included]
        present = np.unique(codes)
        codes = np.searchsorted(present, codes)
        names = [[*names[code // width], attribute.groups[code % width]] for code in present]
    cells = np.full(len(included), -1, np.int32)
    cells[included] = codes
    return cells, names


def _collapse(posts: Output, cells: Array, space: Workspace) -> tuple[Array, Array, pa.Array]:
    """For each row: the rows that it stands for, why it is dropped, and the id that it copies.

    A family keeps one post in each cell: the leader's text if it is there, with the lowest id.
    """
    family, exact = posts.column("copies", "family"), posts.column("copies", "exact")
    ordered = np.sort(family)
    repeated = pa.array(np.unique(ordered[~run_starts(ordered)]))
    rows = np.flatnonzero(pc.is_in(family, repeated).to_numpy(zero_copy_only=False) & (cells >= 0))
    copies = gather(posts["posts"], rows, space.map, "id", "author", "score")
    keys = {
        "family": family[rows],
        "cell": cells[rows],
        "edited": exact[rows] != family[rows],
        "exact": exact[rows],
        "digits": pc.binary_length(copies["id"]),
        **{name: copies[name] for name in copies.column_names},
    }
    order = pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys]).to_numpy()
    rows = rows[order]
    first = run_starts(family[rows], cells[rows])

    weights = (cells >= 0).astype(np.int32)
    weights[rows] = 0
    weights[rows[first]] = np.diff(np.flatnonzero(first), append=len(rows))
    reasons = np.where(cells >= 0, _KEPT, _UNLABELLED).astype(np.int8)
    reasons[rows] = np.where(
        first, _KEPT, np.where(run_starts(exact[rows]), _NEAR_DUPLICATE, _DUPLICATE)
    )
    originals = np.full(len(cells), -1)
    originals[rows] = order[run_heads(first)]
    return weights, reasons, copies["id"].take(pa.array(originals, mask=originals < 0))
