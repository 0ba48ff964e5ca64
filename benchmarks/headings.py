"""Sheets on which a reader rates headings, from inputs that they were not tuned on.

python benchmarks/headings.py sheet.txt               # write the sheet
python benchmarks/headings.py sheet.txt ratings.txt   # count lines such as "12 F"
"""

import re
import sys
from pathlib import Path

import coded_sets
import pandas as pd
from measuring import SHARED, print_table

from fairsumm_lib import summarize

RUBRIC = """\
An analyst sends a report with these headings to their manager. Under each are up to ten random
posts of its theme. Rate the heading:

F, fit to send: readable, and it tells a reader what most of these posts say or, where they disagree
   or only share a subject, names that subject plainly and specifically enough.
W, weak: not false, but the analyst would rewrite it: vague, a fragment, garbled, too narrow.
M, misleading: it reverses the posts, takes one side where they are divided, or claims or names
   something that only a few of them say.
"""


def inputs() -> dict[str, pd.Series]:
    def event(name: str) -> pd.Series:
        return pd.read_csv(next((SHARED / "crisislex").glob(f"*{name}*")))[" Tweet Text"]

    patients = pd.read_csv(SHARED / "coded" / "patients.csv")
    patients = patients[patients["FFT answer"] != "Did not answer"]
    question = patients["FFT question"].value_counts().index[2]
    events = ("Queensland", "Savar", "Glasgow", "Spain", "Brazil")
    return {
        "Patients": patients["FFT answer"][patients["FFT question"] == question],
        "Remesh": coded_sets.remesh()[2].text,
        **{name: event(name) for name in events},
        **{f"ArgKP {n}": coded_sets.argkp()[n].text for n in (1, 10, 16, 22)},
        # Other neighbours than in the inputs of 15 categories, and so other themes.
        "Banking77": coded_sets.banking77(size=25)[2].text,
    }


def write(sheet: Path) -> None:
    frames = {name: pd.DataFrame({"text": texts.dropna()}) for name, texts in inputs().items()}
    write_sheet(sheet, {name: summarize(frame, k=5).coded for name, frame in frames.items()})


def write_sheet(sheet: Path, codings: dict[str, pd.DataFrame]) -> None:
    blocks = []
    for name, coded in codings.items():
        for heading, rows in coded[coded.theme != "other"].groupby("theme"):
            posts = rows.text.sample(min(10, len(rows)), random_state=0)
            lines = "".join(f"  - {' '.join(text.split())[:250]}\n" for text in posts)
            blocks.append(f"\n=== {len(blocks)} ({name}) {heading}\n{lines}")
    sheet.write_text(RUBRIC + "".join(blocks), "utf-8")


def count(sheet: Path, ratings: Path) -> None:
    source = dict(re.findall(r"^=== (\d+) \((.*?)\)", sheet.read_text("utf-8"), re.MULTILINE))
    rated = dict(re.findall(r"(\d+) ([FWM])", ratings.read_text("utf-8")))
    table = pd.crosstab(pd.Series(source, name="Input"), pd.Series(rated), margins=True)
    print_table(table.reset_index().to_dict("records"))


if __name__ == "__main__":
    (write if len(sys.argv) == 2 else count)(*map(Path, sys.argv[1:]))
