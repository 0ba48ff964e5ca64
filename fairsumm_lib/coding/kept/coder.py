"""A coder with all that it needs in a later run."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
from xxhash import xxh3_64_hexdigest

from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.coder import Coder
from fairsumm_lib.coding.coders.fitted import Fitted
from fairsumm_lib.coding.coders.taught import Taught
from fairsumm_lib.tables.arrays import Array


@dataclass(frozen=True, eq=False)
class KeptCoder:
    # With nothing that ties it to a sample. Its `definitions` are empty if its themes were found.
    codebook: Codebook
    # For each of those themes, its column in `fitted` and `taught`.
    order: list[int]
    # The number that `--themes` asked for, or 0.
    asked: int
    fitted: Fitted
    # For each of its rows, from `novelty.vectors_of`.
    vectors: Array
    # As in `Content`.
    lines: list[str]
    # The same as `order`, for the codebook that is in use.
    columns: Array
    taught: Taught | None = None
    # From `lesson_of`.
    lesson: str = ""

    @property
    def is_found(self) -> bool:
        return not self.codebook.definitions

    @property
    def teacher(self) -> str:
        """The language model that taught it, if any did."""
        return self.lesson.partition(" ")[2]

    @cached_property
    def edition(self) -> str:
        """Shares can be compared as long as it stays the same. No erased post changes it."""
        assert self.fitted.student
        offsets = self.taught.correction.offset if self.taught else np.zeros(0)
        facts = np.hstack([self.fitted.student.thresholds, self.fitted.strength, offsets])
        return xxh3_64_hexdigest(facts.tobytes() + self.lesson.encode())

    def for_words(self, words: pa.Array) -> Coder:
        return Coder(self.fitted, self.taught, self.columns, words)

    def serving(self, codebook: Codebook) -> "KeptCoder | None":
        """None if a theme was added, taken away or defined otherwise."""
        columns = self.columns_for(codebook)
        if sorted(columns) != list(range(len(self.codebook.names))):
            return None
        return (
            self
            if columns == self.columns.tolist()
            else replace(self, columns=np.array(columns, int))
        )

    def columns_for(self, codebook: Codebook) -> list[int]:
        """-1 for a theme that it lacks. Names, parents and the order make no difference, nor do the
        examples that `themes.csv` gives a found theme."""
        own, size = self.codebook, len(self.codebook.names)

        def place_of(at: int) -> int:
            if codebook.ids[at] not in own.ids[:size]:
                # Without ids, a renamed theme is known by what else is said of it.
                said = codebook.definitions[at] if codebook.definitions else ""
                return own.definitions.index(said) if said and said in own.definitions else -1
            place = own.ids.index(codebook.ids[at])
            if self.is_found or not codebook.definitions:
                is_merged = at + 1 in codebook.merged_ids.values() and self.is_found
                is_same = own.descriptions[place] == codebook.descriptions[at] and not is_merged
            else:
                is_same = own.definitions[place] == codebook.definitions[at]
            return place if is_same else -1

        places = map(place_of, range(len(codebook.names)))
        return [self.order[place] if place >= 0 else -1 for place in places]


def lesson_of(checks_digest: str, teacher: str) -> str:
    """What a coder was taught by, as its file holds it."""
    return f"{checks_digest} {teacher}".rstrip()


def unbound(codebook: Codebook) -> Codebook:
    """Without what ties it to one sample, or to the rows of a file."""
    counted = codebook.counted
    return replace(
        codebook,
        ids=codebook.ids[: counted - 1],
        parent_of=codebook.parent_of[:counted],
        merged_ids={id: n * (n < counted) for id, n in codebook.merged_ids.items()},
        aliases={},
        named=[],
        quoted=[],
        kept=[],
        pieces=[],
    )
