"""Which groups the writer of each row is in."""

from dataclasses import dataclass
from typing import TypedDict

from fairsumm_lib.document import Inference
from fairsumm_lib.read.groups.cells import Groups
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers, values


class RowLabels(Table):
    """Inference adds `confidence`, `label_N` and `chances_N`; noise adds `true_N`.

    Each breakdown adds `breakdown_N`, a place among its `values`.
    """

    # The row's combination of groups, or -1 if it is left out for having none.
    cell = numbers()


class Cells(Table):
    # For each attribute, the names of the cell's groups.
    groups = values()
    rows = numbers()
    weights = numbers()
    texts = numbers()


class DerivedRows(Table):
    code = numbers()


@dataclass(frozen=True)
class DerivedGroups(Output):
    """Those of `--derive-groups`, which go by what posts say."""

    # Each row's place in `names`.
    rows: DerivedRows
    attribute: str
    names: list[str]
    notices: list[str]


class Compared(TypedDict):
    """A column of `--breakdown`."""

    name: str
    multi: bool
    # For each of its values, the groups that were ticked.
    values: list[list[str]]


@dataclass(frozen=True)
class Writers(Output):
    """Who wrote each row."""

    rows: RowLabels
    cells: Cells
    # The ways of dividing the writers, such as area and age.
    attributes: list[str]
    multi: list[bool]
    # For each attribute and name of a group, its rows with a non-answer and with no text at all.
    unanswered: list[dict[str, list[int]]]
    # Whether any label was derived or inferred from the text.
    from_texts: bool
    # Empty unless `--unlabelled infer` is given.
    inference: list[Inference]
    breakdowns: list[Compared]
    notices: list[str]

    def groups(self) -> Groups:
        cells = self.cells.in_memory()
        sizes = cells.rows, cells.weights, cells.texts
        return Groups.of(cells.groups.to_pylist(), self.attributes, self.multi, *sizes)
