"""The themes that posts are coded by."""

from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np
from xxhash import xxh3_64_hexdigest

from fairsumm_lib.coding.codebook.code import theme_id
from fairsumm_lib.document import NO_THEME, OTHER, full_names
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.output import Output


class NamedTheme(TypedDict):
    """What a codebook says of a theme, or of a part of one, that was not found in the posts."""

    theme: int
    name: str
    description: str
    # The name of its parent, or blank.
    parent: str
    examples: list[str]


class SplitPiece(NamedTheme):
    """It takes its posts from a theme that was split."""

    whole: int
    # The rows of the `Sample` that are its examples.
    quoted: list[int]


class Parent(TypedDict):
    name: str
    description: str


@dataclass(frozen=True)
class Codebook(Output):
    """Numbers run from `NO_THEME`, which is "other", through the themes that posts are given and
    their parents, to the wholes that were split. Those are parents that nobody sees."""

    # Of the themes that posts are given.
    names: list[str]
    descriptions: list[str]
    parents: list[Parent]
    # For each number but `NO_THEME`.
    ids: list[str]
    # For each number, that of its parent, or `NO_THEME`.
    parent_of: list[int]
    # The number that each merged theme is part of now; `NO_THEME` if it was deleted.
    merged_ids: dict[str, int] = field(default_factory=dict)
    # Earlier names, each with the numbers of the themes that claim it.
    aliases: dict[str, list[int]] = field(default_factory=dict)
    # For each theme that was given, a digest of what finds its posts besides its name, or blank.
    definitions: list[str] = field(default_factory=list)
    named: list[NamedTheme] = field(default_factory=list)
    # For each number but `NO_THEME`, the rows of the `Sample` that are given as its examples.
    quoted: list[list[int]] = field(default_factory=list)
    # For each found theme, from `NO_THEME` on: the number that it has here, or `NO_THEME`.
    kept: list[int] = field(default_factory=list)
    pieces: list[SplitPiece] = field(default_factory=list)
    # Whether every post has one theme at most, as it has one side.
    is_single_choice: bool = False
    # Whether it serves every summary of the run.
    is_shared: bool = False
    # The numbers of the themes whose name and description a language model wrote.
    model_written: list[int] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    @property
    def counted(self) -> int:
        """How many numbers have a share: "other", the themes and their parents."""
        return 1 + len(self.names) + len(self.parents)

    @property
    def labels(self) -> list[str]:
        """For each number that is counted, a name that no other has."""
        names = [OTHER, *self.names, *(parent["name"] for parent in self.parents)]
        return full_names(names, self.parent_of[: self.counted])

    def holds(self) -> Array:
        """Numbers × numbers: whether the first is the second, or lies anywhere above it."""
        holds = np.eye(len(self.parent_of), dtype=bool)
        holds[self.parent_of, np.arange(len(holds))] = True
        for piece in self.pieces:
            holds[piece["whole"], piece["theme"]] = True
        holds[NO_THEME, 1:] = holds[1:, NO_THEME] = False
        while (holds != (wider := holds @ holds.astype(np.float32) > 0)).any():
            holds = wider
        # A parent holds a whole if it holds all its pieces.
        themes, parents = slice(1, 1 + len(self.names)), slice(1 + len(self.names), self.counted)
        for whole in range(self.counted, len(holds)):
            own = holds[whole, themes]
            holds[parents, whole] = holds[parents, themes][:, own].all(axis=1) & own.any()
        return holds


def definition(said: list[str]) -> str:
    """A digest of a theme's description and examples."""
    return xxh3_64_hexdigest(repr(said).encode()) if said else ""


def plain_codebook(names: list[str]) -> Codebook:
    """Themes with nothing but their names."""
    ids: list[str] = []
    for name in names:
        ids.append(theme_id(name, taken=ids))
    return Codebook(names, [""] * len(names), [], ids, [NO_THEME] * (1 + len(names)))
