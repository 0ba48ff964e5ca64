"""The output of the labels stage."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers, values


class RowLabels(Table):
    """Inference adds `confidence`, `label_N` and `chances_N`; noise adds `true_N`."""

    # The row's combination of groups, or -1 if it is left out for having none.
    cell = numbers()


class Cells(Table):
    # For each attribute, the names of the cell's groups.
    groups = values()
    rows = numbers()
    mass = numbers()
    texts = numbers()


class Inference(TypedDict):
    """How the missing labels of one attribute were guessed."""

    attribute: str
    groups: list[str]
    inferred: int
    unlabelled: int
    examples: NotRequired[int]
    accuracy: NotRequired[float]
    majority_rate: NotRequired[float]


@dataclass(frozen=True)
class Labels(Output):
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
    notices: list[str]

    def groups(self) -> Groups:
        cells = self.cells.in_memory()
        sizes = cells.rows, cells.mass, cells.texts
        return Groups.of(cells.groups.to_pylist(), self.attributes, self.multi, *sizes)
