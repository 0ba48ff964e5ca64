"""Groups and cells. A cell is one combination of groups, one from each attribute."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairsumm_lib.tables.arrays import Array

JOINER = " / "
UNLABELLED = "unlabelled"


@dataclass(frozen=True)
class Groups:
    """Groups are ordered by attribute, then from the largest down."""

    attributes: list[str]
    names: list[str]
    # For each group, the index of its attribute.
    attribute: Array
    # For each cell, its group in each attribute.
    of_cell: Array
    # For each cell, its rows and its distinct texts.
    cell_rows: Array
    cell_texts: Array

    @staticmethod
    def of(cells: list[list[str]], attributes: list[str], rows: Array, texts: Array) -> "Groups":
        names: list[str] = []
        owners, of_cell = [], []
        for at, values in enumerate(zip(*cells, strict=True)):
            distinct, codes = np.unique(np.array(values, object), return_inverse=True)
            sizes = np.bincount(codes, rows)
            order = sorted(range(len(distinct)), key=lambda g: (-sizes[g], distinct[g].casefold()))
            of_cell.append(len(names) + np.argsort(order)[codes])
            names += distinct[order].tolist()
            owners += [at] * len(distinct)
        return Groups(attributes, names, np.array(owners), np.column_stack(of_cell), rows, texts)

    def total(self, by_cell: Array) -> Array:
        """Sums over each group's cells; further axes are kept."""
        totals = np.zeros((len(self.names), *by_cell.shape[1:]), by_cell.dtype)
        for groups in self.of_cell.T:
            np.add.at(totals, groups, by_cell)
        return totals

    def tally(self, cells: Array, kinds: Array, width: int) -> Array:
        """Cells × kinds: how many rows have each pair. A row with -1 in either is not counted."""
        pairs = (cells.astype(np.int64) * width + kinds)[(cells >= 0) & (kinds >= 0)]
        return np.bincount(pairs, minlength=len(self.cell_rows) * width).reshape(-1, width)

    def count(self, cells: Array) -> Array:
        """How many of these posts each group has."""
        return np.bincount(self.of_cell[cells].ravel(), minlength=len(self.names))

    def cell_sizes(self, shares: str) -> Array:
        return self.cell_rows if shares == "rows" else self.cell_texts

    def sizes(self, shares: str) -> Array:
        return self.total(self.cell_sizes(shares))

    @cached_property
    def members(self) -> list[Array]:
        """The groups of each attribute."""
        return [np.flatnonzero(self.attribute == at) for at in range(len(self.attributes))]

    def cell_name(self, cell: int) -> str:
        return JOINER.join(self.names[group] for group in self.of_cell[cell])

    def label(self, group: int) -> str:
        """The name by which options and messages tell the group apart."""
        name = self.names[group]
        return f"{self.attributes[self.attribute[group]]}:{name}" if len(self.members) > 1 else name
