"""Accounts for every row: it was kept, or it was dropped for a reason."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fairsumm_lib.outputs.document import Input
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.outputs.labels import Labels
from fairsumm_lib.outputs.posts import Posts
from fairsumm_lib.tables.arrays import Array, run_starts
from fairsumm_lib.tables.hashing import hash_strings, mix
from fairsumm_lib.tables.shards import Map

_REASONS = ["", "duplicate", "near_duplicate", "unlabelled"]
_KEPT, _DUPLICATE, _NEAR_DUPLICATE, _UNLABELLED = range(4)


def kept_rows(posts: Posts, cells: Array) -> Array:
    """For each row, the row that is kept for it, or -1 if it has no cell."""
    if posts.duplicates == "none":
        return np.where(cells >= 0, np.arange(len(cells)), -1)
    return posts.speakers(cells)


@dataclass(frozen=True)
class Accounts:
    posts: Posts
    groups: Groups
    # For each row: its cell, the row that is kept for it, and an index into `_REASONS`.
    cells: Array
    originals: Array
    reasons: Array

    @staticmethod
    def of(posts: Posts, labels: Labels) -> "Accounts":
        cells = labels.rows.cell
        originals = kept_rows(posts, cells)
        reasons = np.where(cells >= 0, _KEPT, _UNLABELLED).astype(np.int8)
        # Of the rows with one edited text, the first is a near duplicate and the others repeat it.
        rows = posts.repeated()
        rows = rows[(originals[rows] != rows) & (cells[rows] >= 0)]
        exact = posts.content.copies.exact
        reasons[rows] = _DUPLICATE
        edited = rows[exact[rows] != exact[originals[rows]]]
        edited = edited[np.lexsort((cells[edited], exact[edited]))]
        reasons[edited[run_starts(exact[edited], cells[edited])]] = _NEAR_DUPLICATE
        return Accounts(posts, labels.groups(), cells, originals, reasons)

    @property
    def kept(self) -> Array:
        return np.asarray(self.reasons == _KEPT)

    @property
    def kept_by_group(self) -> Array:
        cells = np.bincount(self.cells[self.kept], minlength=len(self.groups.cell_rows))
        return self.groups.total(cells)

    def dropped(self, run: Map) -> pa.Table:
        """The rows that ingest kept and that are copies or have no group."""
        gone = np.flatnonzero(self.reasons)
        table = self.posts.rows.take(gone, run, "file", "row").load()
        originals = self.originals[gone]
        distinct, places = np.unique(np.maximum(originals, 0), return_inverse=True)
        ids = self.posts.rows.take(distinct, run, "id").id.take(
            pa.array(places, mask=originals < 0)
        )
        table = table.append_column("reason", pa.array(_REASONS).take(self.reasons[gone]))
        return table.append_column("duplicate_of", ids)

    def facts(self) -> Input:
        """The digest covers ids, texts and groups, whatever the format and the order of rows."""
        posts, groups = self.posts, self.groups
        names = [groups.cell_name(cell).casefold() for cell in range(len(groups.cell_rows))]
        rows = mix(posts.fingerprints.id) ^ posts.content.copies.exact
        digest = mix(mix(rows) ^ hash_strings(pa.array([*names, ""]))[self.cells])
        kept, *counts = np.bincount(self.reasons, minlength=len(_REASONS)).tolist()
        own = {name: n for name, n in zip(_REASONS[1:], counts, strict=True) if n}
        return {
            "rows": len(self.cells) + sum(posts.reasons.values()),
            "kept": kept,
            "dropped": {**posts.reasons, **own},
            "digest": f"{int(digest.sum(dtype=np.uint64)):016x}",
        }
