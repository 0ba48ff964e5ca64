"""The rows of `--coded`, in the form in which `--checked` takes them back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.coding.checks.cells import Seal, as_check
from fairsumm_lib.coding.checks.legend import Legend
from fairsumm_lib.coding.checks.order import Order
from fairsumm_lib.coding.checks.sides import side_seal
from fairsumm_lib.coding.checks.ticks import GROUP_PREFIX
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.sides import Sides
from fairsumm_lib.document import HIDDEN, OTHER, SIDES, Document, labels_of, themes_and_parents
from fairsumm_lib.read.cells import map_distinct
from fairsumm_lib.read.groups.writers import Writers
from fairsumm_lib.tables.arrays import Array, column
from fairsumm_lib.tables.table import Table


def coded_rows(
    inputs: CodedPosts, of_rows: Table, result: Document, bylines: Mapping[str, str], rare: Array
) -> Iterator[pa.Table]:
    """`of_rows` has the `pick` that stands for each row, and `bylines` what stands in place of the
    groups that `--redact` hides. `rare` has the rows whose breakdowns it hides."""
    posts, groups, judged = inputs.posts, inputs.writers.groups(), inputs.checks.rows
    names = [groups.cell_name(cell) for cell in range(len(groups.cell_rows))]
    cells = pa.array([bylines.get(name, name) for name in names])
    labels, size = labels_of(result), len(inputs.codebook.names)
    picks = pa.array([pick["id"] for pick in result["selected"]])
    right, open = (
        [own[at].tolist() for at in range(len(own))] for own in (judged.themes, judged.unasked)
    )
    checked = _cells([as_check(labels[n] for n in own if n < len(labels)) for own in right])
    unasked = _cells(["; ".join(labels[n] for n in own if n <= size) for own in open])
    holds = inputs.codebook.holds()
    # The parents that a check gives, with nothing under them that is or may be right.
    alone = [
        [labels[n] for n in own if size < n < len(labels) and holds[n, own + rest].sum() == 1]
        for own, rest in zip(right, open, strict=True)
    ]
    parents, first_parent = _cells(map("; ".join, alone)), _cells("".join(n[:1]) for n in alone)
    positions = Order.of(posts, inputs.writers.rows.cell, result["settings"]["seed"]).position
    shown = themes_and_parents(result)[1:]
    legend = Legend(labels[1:], [t["id"] for t in shown], [t["parent_id"] or "" for t in shown])
    # One row tells which themes there are: the one that is checked first, so the last to be cut.
    firsts = np.flatnonzero(positions == 1)
    telling = firsts[np.argmin(posts.fingerprints.id[firsts])]
    codebook = legend.checksum

    attributes = _attributes(inputs.writers, [bylines.get(name) for name in names])
    tables = posts.rows, posts.content.texts, inputs.writers.rows, inputs.themes.members
    shards = zip(*(each.parts for each in tables), of_rows.parts, strict=True)
    for number, (rows, texts, labelled, members, stood_for) in enumerate(shards):
        cell, at = labelled.cell, posts.rows.starts[number]
        pick = column(stood_for.load(), "pick")
        check = pa.array(members.check, mask=members.check < 0)
        own = members.themes
        themes = pc.binary_join(
            pa.ListArray.from_arrays(own.starts, pa.array(labels).take(own.values)), "; "
        )
        themes, main = (
            pc.if_else(own.lengths > 0, themes, None),
            pa.array(labels).take(members.theme),
        )
        if any(alone):
            both = pc.binary_join_element_wise(themes, parents.take(check), "; ")
            themes = pc.coalesce(both, themes, parents.take(check))
            main = pc.coalesce(pc.if_else(own.lengths > 0, None, first_parent.take(check)), main)
        themes = themes.fill_null(OTHER)
        tells = pa.array(np.zeros(len(cell), np.int8), mask=at + np.arange(len(cell)) != telling)
        columns = {
            "id": rows.id,
            "file": rows.file.cast(pa.string()),
            "row": rows.row,
            "group": cells.take(np.maximum(cell, 0)),
            "text": pc.utf8_trim_whitespace(texts.text) if posts.layout.split else texts.text,
            "theme": main,
            "pick": picks.take(pa.array(pick, mask=pick < 0)),
            "weight": rows.weight.astype(float) if posts.layout.weighted else np.ones(len(cell)),
            "check_order": positions[at : at + len(cell)],
            "themes": themes,
            "checked": checked.take(check),
            "not_checked_for": unasked.take(check),
            "seal": map_distinct(themes, lambda each: str(Seal.of(codebook, each)), pa.string()),
        }
        if inputs.sides:
            columns |= _side_columns(inputs.sides, number)
        columns |= {name: _cells([text]).take(tells) for name, text in legend.cells().items()}
        is_rare = np.isin(at + np.arange(len(cell)), rare)
        for name, (key, values) in attributes.items():
            own_values = values.take(np.maximum(column(labelled.load(key), key), 0))
            columns[name] = own_values if key == "cell" else pc.if_else(is_rare, HIDDEN, own_values)
        yield pa.table(columns).filter(cell >= 0)


def _attributes(writers: Writers, hidden: Sequence[str | None]) -> dict[str, tuple[str, pa.Array]]:
    """For each one's column: that of `RowLabels` which it goes by, and its values."""
    cells, found = writers.cells.groups.to_pylist(), {}
    for at, name in enumerate(writers.attributes * (writers.attributes != ["group"])):
        values = [alias or "; ".join(cell[at]) for cell, alias in zip(cells, hidden, strict=True)]
        found[GROUP_PREFIX + name] = "cell", pa.array(values)
    for at, each in enumerate(writers.breakdowns):
        found[GROUP_PREFIX + each["name"]] = (
            f"breakdown_{at}",
            _cells(map("; ".join, each["values"])),
        )
    return found


def _side_columns(sides: Sides, shard: int) -> dict[str, pa.Array]:
    members, names = sides.themes.members.parts[shard], pa.array(SIDES)
    return {
        "side": names.take(members.theme),
        "checked_side": names.take(pa.array(members.theme, mask=members.check < 0)),
        "side_seal": pa.array([side_seal(sides.proposal, side) for side in SIDES]).take(
            members.theme
        ),
    }


def _cells(texts: Iterable[str]) -> pa.Array:
    return pa.array([text or None for text in texts], pa.string())
