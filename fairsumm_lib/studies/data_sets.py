"""The paper's three data sets, as they lie in the authors' repository."""

from dataclasses import dataclass
from pathlib import Path

from fairsumm_lib.errors import InputError

DATA_SETS = ("Claritin", "US-Election", "METOO")


@dataclass(frozen=True)
class DataSet:
    name: str
    posts: Path
    references: Path


def find_data_sets(folder: str) -> list[DataSet]:
    found = []
    for name in DATA_SETS:
        inputs = sorted(Path(folder).expanduser().glob(f"**/{name}/input.txt"))
        if not inputs or not (inputs[0].parent / "Test_Summaries").is_dir():
            raise InputError(
                f"{folder} has no {name}/input.txt with Test_Summaries/ beside it. Give a clone of "
                "the authors' repository, github.com/ad93/FairSumm."
            )
        found.append(DataSet(name, inputs[0], inputs[0].parent / "Test_Summaries"))
    return found
