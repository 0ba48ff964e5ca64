"""The figures of one summary, from which its result is made."""

from copy import deepcopy
from dataclasses import dataclass

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.counts.periods import Tally
from fairsumm_lib.document import CHANGES, OTHER, Banner, Context, Document, Findings, add_notice
from fairsumm_lib.notices import Notice
from fairsumm_lib.read.posts import Dropped
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers


class Representatives(Table):
    """One row for each row of `Posts`."""

    # The place in the summary of the pick that stands for the row, or -1.
    pick = numbers()


class Tracked(Tally):
    """What a later run of the job compares itself with."""

    # That of the kept coder.
    edition: str
    theme_ids: list[str]


def tracked(inputs: CodedPosts, tally: Tally) -> Tracked:
    assert inputs.coder
    ids = [OTHER, *inputs.codebook.ids][: inputs.codebook.counted]
    return {**tally, "edition": inputs.coder.edition, "theme_ids": ids}


@dataclass(frozen=True)
class Evaluation(Output):
    """Everything that is said about a summary."""

    # Their columns are the keys of `Pick`, `Group` and `Theme`.
    selected: Table
    groups: Table
    themes: Table
    representatives: Representatives
    # The rows that collapsed into a copy or had no group, with `duplicate_of`.
    dropped: Dropped
    findings: Findings
    banners: list[Banner]
    # In the last period of `--trend`.
    changes: dict[str, list[int]]
    tracked: Tracked | None
    notices: list[Notice]

    def unredacted(self, context: Context, all_banners: bool = False) -> Document:
        """Most of the banners serve only the cross tables."""
        banners = [each for each in self.banners if all_banners or each["kind"] == "breakdown"]
        document: Document = {
            "trend": {f"{kind}_themes": [] for kind in CHANGES} | self.changes,
            "selected": self.selected.load().to_pylist(),
            "groups": self.groups.load().to_pylist(),
            "themes": self.themes.load().to_pylist(),
            **deepcopy(self.findings),
            **deepcopy(context),
        }
        document["banners"] = deepcopy(banners)
        for notice in self.notices:
            add_notice(document, notice)
        return document
