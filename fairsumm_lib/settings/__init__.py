"""The one settings model behind the library, the command line, config files and Prefect's form.

Each stage has a section of its own, which is all that it receives and all that its cache key holds.
`Settings` is their union, and the command line's options and help are made from its fields.
`Options` lists the same names for editors and type checkers. What shapes no summary is in `job`.
"""

from typing import Any, Self

from pydantic import model_validator

from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.settings.meaning import (
    ClusterSettings,
    CoderSettings,
    GraphSettings,
    MeaningOptions,
    ThemeSettings,
)
from fairsumm_lib.settings.models import ModelOptions, ModelSettings
from fairsumm_lib.settings.output import OutputOptions, OutputSettings
from fairsumm_lib.settings.reading import ReadOptions, ReadSettings
from fairsumm_lib.settings.section import OneOrSeveral, Section, having, map_paths, option
from fairsumm_lib.settings.summary import (
    EditSettings,
    EvaluateSettings,
    IngestSettings,
    LabelSettings,
    SelectSettings,
    SummaryOptions,
)


class Options(
    ReadOptions, MeaningOptions, SummaryOptions, ModelOptions, OutputOptions, total=False
):
    """The keywords of `summarize` and `audit`. `Settings` describes each."""


class Settings(
    OutputSettings,
    ModelSettings,
    EvaluateSettings,
    CoderSettings,
    ThemeSettings,
    ClusterSettings,
    GraphSettings,
    LabelSettings,
    IngestSettings,
    EditSettings,
    SelectSettings,
    ReadSettings,
):
    """Every option of a summary. `summarize` takes the same names as keywords."""

    # Each question is read on its own, so the readers only ever see one.
    text: OneOrSeveral = option(  # type: ignore[assignment]
        None, "COL", "Column of the posts, or a list of them for one summary each.", affects="posts"
    )

    @property
    def questions(self) -> list[str | None]:
        return [*self.text] if isinstance(self.text, list) else [self.text]

    @property
    def several(self) -> bool:
        """Whether these settings call for a list of summaries."""
        return bool(self.by) or len(self.questions) > 1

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
                "--similarity glove needs --vectors FILE, a file of GloVe vectors.",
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
            (
                self.derive_groups and (self.group or self.multi),
                "Give --group or --derive-groups, not both.",
            ),
            (
                self.derive_groups == "side" and not self.proposal,
                "--derive-groups side needs --proposal TEXT, which posts are for or against.",
            ),
            (len(set(self.questions)) < len(self.questions), "--text names a column twice."),
            (
                not self.join
                and (self.join_sheet or self.join_delimiter or self.join_header is not None),
                "--join-sheet, --join-delimiter and --join-header need --join FILE.",
            ),
            (
                self.themes_sheet and not isinstance(self.themes, str),
                "--themes-sheet needs --themes FILE.",
            ),
            (self.checked_sheet and not self.checked, "--checked-sheet needs --checked FILE."),
            (self.weight and self.shares == "texts", "Give --weight or --shares texts, not both."),
            (
                self.split and (self.derive_groups or self.noise or self.unlabelled == "infer"),
                "--split needs groups from a column; leave out --derive-groups, --noise and "
                "--unlabelled infer.",
            ),
            (
                self.embeddings and (self.split or len(self.questions) > 1),
                "--embeddings has one vector for each row, so it cannot serve --split or several "
                "--text columns. Use --encoder for those.",
            ),
            (self.rerank_p and self.quota, "Give --rerank-p or --quota, not both."),
            (not self.lambda1 and not self.lambda2, "--lambda1 and --lambda2 cannot both be 0."),
        ]
        for broken, message in needs:
            if broken:
                raise ValueError(message)
        return self


PATH_SETTINGS = having(Settings, "is_path")
USERS_FILES = having(Settings, "is_users_file")


def public(settings: Section) -> dict[str, Any]:
    """The settings as a result shows them: as JSON, and without the secrets of URLs."""
    return {
        name: map_paths(without_secrets, value) if name in PATH_SETTINGS else value
        for name, value in settings.model_dump(mode="json").items()
    }
