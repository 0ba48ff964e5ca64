"""Every row gets a cell: its combination of groups, one from each attribute."""

from collections import Counter

import numpy as np
import pyarrow as pa

from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.labels.attribute import Attribute, encode, from_names, with_noise
from fairsumm_lib.labels.derived import derive
from fairsumm_lib.labels.values import check_options, group_names
from fairsumm_lib.outputs.clusters import Clusters
from fairsumm_lib.outputs.groups import JOINER, UNLABELLED
from fairsumm_lib.outputs.labels import Cells, Inference, Labels, RowLabels
from fairsumm_lib.outputs.posts import Posts
from fairsumm_lib.settings.summary import LabelSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Workspace

EVERYONE = "all"
# A column with this many values is more likely an id or free text than a grouping.
MANY_GROUPS = 100


def label(
    posts: Posts,
    opinions: Clusters | None,
    settings: LabelSettings,
    space: Workspace,
    trial: int = 0,
) -> Labels:
    """`opinions` are the groups of `--derive-groups opinion`; `trial` varies the noise."""
    if settings.derive_groups:
        attributes, notices = derive(posts, opinions, space)
    else:
        attributes, notices = _attributes(posts, settings)
    extra: dict[str, pa.Array] = {}
    inference: list[Inference] = []
    if settings.unlabelled == "infer" and not settings.derive_groups:
        from fairsumm_lib.labels.inference import infer_all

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
    titles = [attribute.name for attribute in attributes]
    if settings.intersect:
        names, titles = [[JOINER.join(cell)] for cell in names], [JOINER.join(titles)]
    speaking = posts.speakers(cells) == np.arange(len(cells))
    sizes = {"rows": np.bincount(cells[included]), "texts": np.bincount(cells[speaking])}
    return Labels(
        rows=RowLabels.cut_like(posts.rows, pa.table({"cell": cells, **extra}), space.keep),
        cells=Cells.of(pa.table({"groups": names, **sizes}), space.keep),
        attributes=titles,
        inference=inference,
        notices=notices,
    )


def _attributes(posts: Posts, settings: LabelSettings) -> tuple[list[Attribute], list[str]]:
    columns: dict[str, Counter[str]] = {}
    attributes, notices = [], []
    for at, name in enumerate(posts.attributes):
        columns[name], codes = encode(posts.groups.load(f"group_{at}")[0])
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
    only = UNLABELLED if settings.infer_from else EVERYONE
    return [Attribute("group", [only], np.zeros(len(posts.rows), np.int32))], notices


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
