"""Every row gets a cell: its combination of groups, one from each attribute."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.document import Inference
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.phrases import counted, listed
from fairsumm_lib.read.cells import TICK
from fairsumm_lib.read.groups.attribute import Attribute, from_names, with_noise
from fairsumm_lib.read.groups.breakdowns import breakdown_attributes
from fairsumm_lib.read.groups.cells import JOINER, UNLABELLED
from fairsumm_lib.read.groups.given import MOST_GROUPS, given_attributes
from fairsumm_lib.read.groups.writers import Cells, Compared, DerivedGroups, RowLabels, Writers
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.tables.arrays import Array, totals
from fairsumm_lib.tables.shards import Workspace


def label(
    posts: Posts,
    derived: DerivedGroups | None,
    settings: LabelSettings,
    space: Workspace,
    trial: int = 0,
) -> Writers:
    """`trial` varies the noise."""
    silent: list[list[str]] = []
    if derived:
        attributes = [from_names(derived.attribute, derived.names, derived.rows.code)]
        notices = list(derived.notices)
    else:
        attributes, silent, notices = given_attributes(posts, settings)
    extra: dict[str, pa.Array] = {}
    inference: list[Inference] = []
    if settings.unlabelled == "infer" and not settings.derive_groups:
        from fairsumm_lib.read.groups.inference import infer_all

        attributes, extra, inference, said = infer_all(attributes, posts, settings, space)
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
        identity = posts.fingerprints.id, posts.fingerprints.exact
        order = np.lexsort([*(attribute.codes for attribute in attributes), *identity])
        attributes = [
            with_noise(attribute, settings.noise, order, [settings.seed, trial, at])
            for at, attribute in enumerate(attributes)
        ]
        notices.append(f"{settings.noise:.0%} of the labels were made wrong on purpose (--noise).")

    cells, names = _cells(attributes, included)
    breakdowns: list[Compared] = []
    for at, each in enumerate(breakdown_attributes(posts, settings)):
        extra[f"breakdown_{at}"], values = _cells([each], included)
        ticks = [value.split(TICK) for (value,) in values]
        breakdowns.append({"name": each.name, "multi": each.multi, "values": ticks})
    titles, multi = [each.name for each in attributes], [each.multi for each in attributes]
    tallied = _unanswered(posts, silent, settings.intersect)
    ticked = [_ticked(cell, settings.intersect) for cell in names]
    if settings.intersect:
        titles, multi = [JOINER.join(titles)], [any(multi)]
        if (count := len({name for (cell,) in ticked for name in cell})) > MOST_GROUPS:
            raise InputError(
                f"--intersect would make {count:,} groups, and the limit is {MOST_GROUPS:,}. Leave "
                "it out, or reduce the values with --bins or --pool-rare."
            )
    return Writers(
        rows=RowLabels.cut_like(posts.rows, pa.table({"cell": cells, **extra}), space.keep),
        cells=Cells.of(pa.table({"groups": ticked, **_sizes(posts, cells)}), space.keep),
        attributes=titles,
        multi=multi,
        unanswered=tallied,
        from_texts=bool(settings.derive_groups) or any(each["inferred"] for each in inference),
        inference=inference,
        breakdowns=breakdowns,
        notices=[*notices, *_unheard(tallied, ticked)],
    )


def _sizes(posts: Posts, cells: Array) -> dict[str, Array]:
    """The sizes of the cells. A post counts once, however many passages it has."""
    own, count = posts.once(cells), int(cells.max()) + 1
    speaking = posts.once(np.where(posts.representatives(cells) == posts.each(), cells, -1))
    return {
        "rows": totals(own, count),
        "weights": totals(own, count, posts.weights()),
        "texts": totals(speaking, count),
    }


def _ticked(names: Sequence[str], intersect: bool) -> list[list[str]]:
    """For each attribute, the groups that one of its values stands for."""
    groups = [name.split(TICK) for name in names]
    return [list(map(JOINER.join, product(*groups)))] if intersect else groups


def _unanswered(
    posts: Posts, names: list[list[str]], intersect: bool
) -> list[dict[str, list[int]]]:
    """`names` has, for each attribute, the groups of the rows without an answer."""
    blank = pc.equal(posts.unanswered.load("reason")[0], "empty_text").to_pylist()
    tallied: list[dict[str, list[int]]] = [{} for _ in names[: 1 if intersect else None]]
    for (is_blank, *cell), rows in sorted(Counter(zip(blank, *names, strict=True)).items()):
        for counts, groups in zip(tallied, _ticked(cell, intersect), strict=False):
            for group in groups:
                counts.setdefault(group, [0, 0])[is_blank] += rows
    return tallied


def _unheard(unanswered: list[dict[str, list[int]]], cells: list[list[list[str]]]) -> list[str]:
    unheard = [
        f"{name} ({counted(sum(counts), 'row')})"
        for at, groups in enumerate(unanswered)
        if (heard := {name for cell in cells for name in cell[at]})
        for name, counts in groups.items()
        if name not in heard and name != UNLABELLED
    ]
    notice = f"Nobody in these groups gave an answer, so they have no place: {listed(unheard)}."
    return [notice] if unheard else []


def _cells(attributes: list[Attribute], included: Array) -> tuple[Array, list[list[str]]]:
    """Each row's cell, and each cell's groups."""
    codes: Array = np.zeros(included.sum(), np.int32)
    names: list[list[str]] = [[]]
    for attribute in attributes:
        width = len(attribute.groups)
        wide = np.int32 if len(names) * width < 2**31 else np.int64
        codes = codes.astype(wide) * width + attribute.codes[included]
        present = np.sort(pc.unique(codes).to_numpy())
        codes = pc.index_in(codes, pa.array(present)).to_numpy()
        names = [[*names[code // width], attribute.groups[code % width]] for code in present]
    cells = np.full(len(included), -1, np.int32)
    cells[included] = codes
    return cells, names
