"""A row of a codebook, and the id by which its theme is known whatever it is called."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from xxhash import xxh3_64_hexdigest

from fairsumm_lib.coding.codebook.sheet import USERS_FORMAT, checksum
from fairsumm_lib.document import OTHER
from fairsumm_lib.text.spelling import canonical


@dataclass(frozen=True)
class Code:
    name: str
    description: str = ""
    examples: list[str] = field(default_factory=list)
    # Earlier names, by which checks without ids may know it.
    aliases: list[str] = field(default_factory=list)
    # The question or value of `--by` that it belongs to; blank for all.
    part: str = ""
    # A row that was split is no theme. It gives its posts to the rows that name it as their source.
    split_as: str = ""
    split_from: str = ""
    # A checksum of the name and description that a language model wrote.
    model_written: str = ""
    # The cells of the file's other columns, such as an analyst's notes.
    rest: dict[str, str] = field(default_factory=dict)
    # Blank until the rows are `identified`. A row is a parent if another has its id as `parent_id`.
    id: str = ""
    parent_id: str = ""
    # The ids of the themes that became part of it. Those of "other" were deleted.
    merged_ids: list[str] = field(default_factory=list)

    @property
    def is_other(self) -> bool:
        """Under a parent, "Other" is a theme like any."""
        return canonical(self.name) == OTHER and not (self.parent_id or self.split_as)

    @property
    def key(self) -> tuple[str, str]:
        """Rows that share it are one theme."""
        return (
            ("", f"\n{self.split_as}") if self.split_as else (self.parent_id, canonical(self.name))
        )

    def as_models(self) -> "Code":
        return replace(self, model_written=self._mark)

    @property
    def is_models(self) -> bool:
        """Whether its name and description are still as a language model wrote them."""
        return self.model_written.startswith(self._mark)

    @property
    def _mark(self) -> str:
        return f"m-{checksum([self.name, self.description])}"

    def row(self) -> dict[str, object]:
        """Each example is a line of its cell, and so is each earlier name."""
        split = {"split_as": self.split_as, "split_from": self.split_from}
        return {
            "name": self.name,
            "description": self.description,
            "examples": "\n".join(" ".join(text.split()) for text in self.examples),
            **self.rest,
            "part": self.part,
            "theme_id": self.id,
            "parent_id": self.parent_id,
            "merged_ids": " ".join(dict.fromkeys(self.merged_ids)),
            "also_called": "\n".join(dict.fromkeys(self.aliases)),
            "format_version": USERS_FORMAT,
            **({"model_written": self.model_written} if self.model_written else {}),
            **(split if any(split.values()) else {}),
        }


def theme_id(name: str, parent_id: str = "", taken: Collection[str] = ()) -> str:
    """The letter keeps a spreadsheet from making a number of it."""
    texts = (f"{parent_id}\n{canonical(name)}\n{attempt}" for attempt in count())
    ids = (f"t{xxh3_64_hexdigest(text.encode())[:8]}" for text in texts)
    return next(each for each in ids if each not in taken)


def ids_in(rows: Iterable[Code]) -> set[str]:
    return {each for row in rows for each in (row.id, *row.merged_ids) if each}


def identified(rows: Sequence[Code]) -> list[Code]:
    """The rows of one summary, each with an id. A row without one joins a theme of its name and
    parent, or else gets an id that no other theme has had."""
    taken, known = ids_in(rows), {row.key: row.id for row in reversed(rows) if row.id}
    known[Code(OTHER).key] = ""
    for row in (row for row in rows if row.key not in known):
        name = f"{row.name}\n{row.split_as}" if row.split_as else row.name
        known[row.key] = theme_id(name, row.parent_id, taken)
    return [replace(row, id=row.id or known[row.key]) for row in rows]
