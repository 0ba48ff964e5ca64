"""All that is known of the posts before any is picked."""

from dataclasses import dataclass, replace

import numpy as np

from fairsumm_lib.coding.assignments import Themes
from fairsumm_lib.coding.checks.checks import PlacedChecks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.coding.model.reading import ModelCodes
from fairsumm_lib.coding.sides import SIDE_CODEBOOK, Sides
from fairsumm_lib.notices import Notice, noticed
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.groups.writers import Writers
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.similarity.clusters import Clusters
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.sample import Graph


@dataclass(frozen=True)
class CodedPosts:
    """The outputs of every stage before selection. Many summaries can be made from them."""

    posts: Posts
    writers: Writers
    features: Features
    clusters: Clusters
    graph: Graph
    codebook: Codebook
    checks: PlacedChecks
    themes: Themes
    edits: PinsAndExclusions
    model_codes: ModelCodes
    sides: Sides | None
    found: FoundThemes
    coder: KeptCoder | None

    @property
    def notices(self) -> list[Notice]:
        of_sides = self.sides.checks.notices if self.sides else []
        of_themes = [*self.features.notices, *self.codebook.notices, *self.model_codes.notices]
        of_themes += [*self.themes.warnings, *(self.sides.themes.warnings if self.sides else [])]
        return [
            *self.posts.notices,
            *noticed("groups", self.writers.notices),
            *noticed("themes", of_themes),
            *noticed("checks", [*self.checks.notices, *of_sides]),
            *noticed("quotes", self.edits.notices),
        ]

    def shown(self) -> Array:
        """Marks the rows whose words readers may see."""
        withheld = np.array(self.edits.excluded, np.uint64)
        return ~np.isin(self.posts.content.copies.duplicate_group, withheld)

    def by_side(self) -> "CodedPosts":
        """With the sides in place of the themes, to be counted and checked as those are."""
        assert self.sides
        checks, themes = self.sides.checks, self.sides.themes
        return replace(self, codebook=SIDE_CODEBOOK, checks=checks, themes=themes)
