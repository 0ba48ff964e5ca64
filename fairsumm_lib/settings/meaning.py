"""The settings of similarity, clusters and themes."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from pydantic import field_validator

from fairsumm_lib.settings.models import CarefulSettings, ProposalSettings
from fairsumm_lib.settings.section import Name, OneOrSeveral, Path, Section, Seeded, Text, option

if TYPE_CHECKING:
    import pandas as pd

MOST_THEMES_ASKED = 200
# Takes texts, and returns a vector for each.
Encoder: TypeAlias = Callable[[list[str]], Any]


class SimilaritySettings(Seeded):
    """Themes and similarity"""

    language: str | None = option(None, "CODE", "Language, such as de. Default: detected by post.")
    similarity: Literal["tfidf", "word2vec", "glove"] = option(
        "tfidf",
        None,
        "What makes posts alike; word2vec trains on the input unless given --vectors.",
    )
    vectors: Text | None = option(
        None, "FILE", "Word vectors in GloVe or word2vec format.", is_path=True
    )


class ClusterSettings(Seeded):
    """Themes and similarity"""

    clusters: int = option(
        50, "K", "Clusters of the diversity reward.", ge=1, le=2000, affects="summary"
    )


class GraphSettings(CarefulSettings, SimilaritySettings):
    """Themes and similarity"""

    encoder: Text | None = option(
        None,
        "NAME|PATH",
        "A sentence-transformers model, by name or folder, to find themes with.",
        is_path=True,
    )


class CheckSettings(Seeded):
    """Themes and similarity"""

    checked: OneOrSeveral = option(
        None,
        "FILE",
        "Answers that you coded, such as a filled-in file of --coded. Each file is one coder.",
        is_path=True,
        is_users_file=True,
        affects="summary",
    )
    checked_sheet: Text | None = option(
        None, "NAME", "As --sheet, for the workbooks of --checked.", affects="summary"
    )


class PlacingSettings(CheckSettings, ProposalSettings):
    pass


class CountSettings(CarefulSettings, Seeded):
    trend: str | None = None
    input_timezone: str | None = None
    redact: bool = False


class ThemeSettings(CarefulSettings, CheckSettings):
    """Themes and similarity"""

    themes: int | Text | None = option(
        None,
        "N|FILE",
        "How many themes, or a file of your own. Default: found in the posts.",
        is_path=True,
        is_users_file=True,
    )
    themes_sheet: Text | None = option(None, "NAME", "As --sheet, for the workbook of --themes.")

    @field_validator("themes", mode="before")
    @classmethod
    def _number_or_file(cls, value: object) -> object:
        if isinstance(value, str) and value.strip().removeprefix("-").isdecimal():
            value = int(value)
        if isinstance(value, int | float) and value not in range(1, MOST_THEMES_ASKED + 1):
            raise ValueError(f"give a whole number from 1 to {MOST_THEMES_ASKED}, or a file")
        return value


class CoderSettings(Section):
    """Themes and similarity"""

    coder: Text | None = option(
        None,
        "FILE",
        "Keep the fitted coder in this file, so that later runs give a post the same themes.",
        is_path=True,
        affects="summary",
    )


class MeaningOptions(TypedDict, total=False):
    language: str | None
    similarity: Literal["tfidf", "word2vec", "glove"]
    vectors: Path | None
    encoder: Path | Encoder | None
    clusters: int
    themes: int | Path | None
    themes_sheet: Name | None
    coder: Path | None
    checked: "Path | pd.DataFrame | Sequence[Path | pd.DataFrame] | None"
    checked_sheet: Name | None
