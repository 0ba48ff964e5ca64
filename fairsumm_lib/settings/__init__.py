"""The one settings model behind the library, the command line, config files and Prefect's form.

Each stage has a section of its own, which is all that it receives and all that its cache key holds.
`Settings` is their union, and the command line's options and help are made from its fields.
`Options` lists the same names for editors and type checkers.
"""

from typing import Any, Literal, Self

from pydantic import model_validator

from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.settings.meaning import (
    MEANING_PATHS,
    ClusterSettings,
    MeaningOptions,
    SimilaritySettings,
)
from fairsumm_lib.settings.output import OutputOptions, OutputSettings
from fairsumm_lib.settings.reading import ReadOptions, ReadSettings
from fairsumm_lib.settings.section import Section
from fairsumm_lib.settings.summary import (
    EditSettings,
    EvaluateSettings,
    IngestSettings,
    LabelSettings,
    SelectSettings,
    SummaryOptions,
)

DEFAULT_STORE = ".fairsumm"
# Settings that name a file or folder. Cache keys hold its digest.
PATH_SETTINGS = ("join", "infer_from", "weights", "references", *MEANING_PATHS)
StageName = Literal["ingest", "labels", "similarity", "clustering", "select", "evaluate", "report"]


class Options(ReadOptions, MeaningOptions, SummaryOptions, OutputOptions, total=False):
    """The keywords of `summarize` and `audit`. `Settings` describes each."""


class Settings(
    OutputSettings,
    EvaluateSettings,
    ClusterSettings,
    SimilaritySettings,
    LabelSettings,
    IngestSettings,
    EditSettings,
    SelectSettings,
    ReadSettings,
):
    """Every option of a summary. `summarize` takes the same names as keywords."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        needs = [
            (self.join and not self.on, "--join needs --on LEFT=RIGHT, the two key columns."),
            (self.on and not self.join, "--on needs --join FILE, the table to join."),
            (self.k and self.max_words, "Give -k or --max-words, not both."),
            (self.since and self.until and self.window, "Give two of --since, --until, --window."),
            (self.max_per_author and not self.author, "--max-per-author needs --author COL."),
            (
                self.similarity == "glove" and not self.vectors,
                "--similarity glove needs --vectors FILE; fairsumm downloads nothing.",
            ),
            (
                self.vectors and self.similarity == "tfidf",
                "--vectors needs --similarity glove or --similarity word2vec.",
            ),
            (
                self.infer_from and self.unlabelled != "infer",
                "--infer-from needs --unlabelled infer.",
            ),
            (
                len({name.casefold() for name in self.group}) < len(self.group),
                "--group names a column twice.",
            ),
            (self.derive_groups and self.group, "Give --group or --derive-groups, not both."),
            (self.rerank_p and self.quota, "Give --rerank-p or --quota, not both."),
            (not self.lambda1 and not self.lambda2, "--lambda1 and --lambda2 cannot both be 0."),
        ]
        for broken, message in needs:
            if broken:
                raise ValueError(message)
        return self


def public(settings: Section) -> dict[str, Any]:
    """The settings as a result shows them: as JSON, and without the secrets of URLs."""
    return {
        name: without_secrets(value) if name in PATH_SETTINGS and isinstance(value, str) else value
        for name, value in settings.model_dump(mode="json").items()
    }
