"""The themes that there were when a check was made, and the ids that their names stood for."""

from collections.abc import Sequence
from dataclasses import dataclass

from fairsumm_lib.coding.codebook.code import Code, theme_id
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.codebook.sheet import checksum


@dataclass(frozen=True, eq=False)
class Legend:
    """With the parents. Many checks share one."""

    names: Sequence[str]
    ids: Sequence[str]
    parent_ids: Sequence[str]
    # Otherwise it lacks the themes that no row of its file has.
    is_whole: bool = True

    @staticmethod
    def of(codebook: Codebook) -> "Legend":
        ids, counted = ["", *codebook.ids], slice(1, codebook.counted)
        parents = [ids[number] for number in codebook.parent_of]
        return Legend(codebook.labels[counted], ids[counted], parents[counted])

    @staticmethod
    def of_names(names: Sequence[str], is_whole: bool) -> "Legend":
        """Before format 3, a theme had the id of its name."""
        return Legend(names, list(map(theme_id, names)), [""] * len(names), is_whole)

    @staticmethod
    def parse(codebook_names: str, codebook_ids: str) -> "Legend":
        names = [line.strip() for line in codebook_names.splitlines()]
        lines = [line.strip().partition(" ") for line in codebook_ids.splitlines()]
        if len(lines) != len(names):
            return Legend.of_names(names, is_whole=True)
        return Legend(names, [line[0] for line in lines], [line[-1] for line in lines])

    def cells(self) -> dict[str, str]:
        """A line for each theme. Its id is followed by that of its parent."""
        ids = (" ".join(both).strip() for both in zip(self.ids, self.parent_ids, strict=True))
        return {"codebook_names": "\n".join(self.names), "codebook_ids": "\n".join(ids)}

    @property
    def asked(self) -> list[str]:
        """The names that are no parent's."""
        parents = set(self.parent_ids)
        return [name for name, id in zip(self.names, self.ids, strict=True) if id not in parents]

    @property
    def checksum(self) -> str:
        return checksum(self.asked)

    def codes(self) -> list[Code]:
        above = dict(zip(self.ids, self.names, strict=True))
        return [
            Code(name.removeprefix(f"{above.get(parent)} / "), id=id, parent_id=parent)
            for name, id, parent in zip(self.names, self.ids, self.parent_ids, strict=True)
        ]
