"""The settings of the time range, the groups, the selection and its evaluation."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias, TypedDict

from fairsumm_lib.settings.methods import METHODS
from fairsumm_lib.settings.models import CarefulSettings
from fairsumm_lib.settings.section import Names, Path, Rules, Section, Seeded, Text, Texts, option

DEFAULT_K = 50
DEFAULT_AUTHOR_CAP = 2
DEFAULT_FAIRNESS: Final = "proportional"
DEFAULT_METHOD = "fairsumm-plus"

NotionName = Literal["proportional", "equal", "no-adverse-impact", "none"]
Approach = Literal["constrained", "classwise", "rerank"]
# A Python caller's own method: it returns a score for each text.
Scorer: TypeAlias = Callable[[list[str]], Any]
if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[tuple(METHODS)]

_of_summary = partial(option, affects="summary")


class IngestSettings(Section):
    """Time range, passages and duplicates"""

    since: Text | None = option(
        None, "TIME", "Keep posts from this time on (UTC unless zoned).", affects="period"
    )
    until: Text | None = option(None, "TIME", "Keep posts before this time.", affects="period")
    window: str | None = option(
        None, "SPAN", "Keep the last 90m, 24h, 7d... before --until, the scheduled time or now."
    )
    split: Literal["sentences", "paragraphs"] | None = option(
        None, None, "Theme and pick passages, for long submissions. Each writer still counts once."
    )
    duplicates: Literal["near", "exact", "none"] = option(
        "near",
        None,
        "Which repeats collapse into one post; near includes retweets and small edits.",
    )


class LabelSettings(Seeded):
    """Groups"""

    merge: Texts = option([], "A,B=NAME", "Make one group of several values.", reveals=True)
    bins: Texts = option(
        [], "COL=30,60", "Cut a numeric column into bands at these values.", reveals=True
    )
    pool_rare: float | None = option(
        None, "N", "Pool groups under N rows (below 1: that share) as 'other'.", gt=0
    )
    intersect: bool = option(
        False, None, "With several --group columns, be fair to their combinations, not to each."
    )
    unlabelled: Literal["keep", "drop", "infer"] = option(
        "keep", None, "Rows without a group: keep as a group, drop, or infer it from the text."
    )
    infer_from: Text | None = option(
        None, "FILE", "Labelled posts to learn the groups from.", is_path=True
    )
    infer_threshold: float = option(
        0.7, "P", "Confidence below which a row stays unlabelled.", ge=0, le=1
    )
    derive_groups: Literal["sentiment", "opinion", "side"] | None = option(
        None, None, "Group posts by what they say, for input that has no labels."
    )
    noise: float = option(0.0, "RATE", "Give this share of rows a wrong label.", ge=0, le=1)


class SelectSettings(Seeded):
    """The summary"""

    k: int | None = _of_summary(None, "N", f"Posts in the summary. Default: {DEFAULT_K}.", ge=1)
    max_words: int | None = _of_summary(None, "N", "A budget of words, in place of -k.", ge=1)
    fairness: NotionName = _of_summary(
        DEFAULT_FAIRNESS, None, "How places are shared among groups."
    )
    quota: Texts = _of_summary(
        [],
        "NAME=N",
        "Places for one group: also NAME=LO..HI, or NAME=30% for a share.",
        reveals=True,
    )
    shares: Literal["rows", "texts"] = option(
        "rows", None, "Whether a group's share counts its writers' rows or its distinct texts."
    )
    method: MethodName = _of_summary(DEFAULT_METHOD, None, "How posts are chosen.")
    approach: Approach | None = _of_summary(
        None, None, "How the method is made fair. Default: whichever suits it."
    )
    max_per_author: int | None = _of_summary(
        None, "N", "Most posts by one writer. Default with --author: 2.", ge=1
    )
    lambda1: float = _of_summary(0.0, "X", "fairsumm: weight λ₁ of coverage.", ge=0)
    lambda2: float = _of_summary(1.0, "X", "fairsumm: weight λ₂ of the diversity reward.", ge=0)
    delta: float = _of_summary(0.05, "X", "fairsumm: step δ between thresholds.", ge=0.001, le=10)
    rerank_p: float | None = _of_summary(
        None,
        "P",
        "rerank: FA*IR's p for the smaller of two groups, in place of quotas.",
        gt=0,
        lt=1,
    )
    rerank_alpha: float = _of_summary(0.5, "A", "rerank: FA*IR's significance α.", gt=0, lt=1)
    rerank_adjust: bool = _of_summary(
        False, None, "rerank: adjust α exactly for testing every prefix."
    )
    weights: Text | None = _of_summary(
        None, "PATH", "summarunner: weights from `fairsumm train`.", is_path=True
    )

    @property
    def author_cap(self) -> int:
        return self.max_per_author or DEFAULT_AUTHOR_CAP


class EditSettings(Section):
    """The summary"""

    pin: Texts = _of_summary([], "ID", "A post that the summary must hold.")
    exclude: Texts = _of_summary(
        [], "ID", "A post that the summary must not hold, nor its copies.", reveals=True
    )
    hold: Texts = _of_summary(
        [], "ID", "A pick that keeps its place while the quotas allow, unmarked.", reveals=True
    )


class EvaluateSettings(Section):
    """Evaluation"""

    references: Text | None = _of_summary(
        None, "PATH", "Human summaries (file or folder), for ROUGE.", is_path=True
    )
    rouge_references: Literal["mean", "best"] = _of_summary(
        "mean", None, "Average ROUGE over the references, or take the best."
    )
    compare_groups: bool = _of_summary(
        False, None, "Check that the groups' posts are of comparable quality, with plots."
    )


class FindingSettings(CarefulSettings, EvaluateSettings):
    pass


class SummaryOptions(TypedDict, total=False):
    seed: int
    since: str | date | None
    until: str | date | None
    window: str | None
    split: Literal["sentences", "paragraphs"] | None
    duplicates: Literal["near", "exact", "none"]
    merge: Rules
    bins: Rules
    pool_rare: float | None
    intersect: bool
    unlabelled: Literal["keep", "drop", "infer"]
    infer_from: Path | None
    infer_threshold: float
    derive_groups: Literal["sentiment", "opinion", "side"] | None
    noise: float
    k: int | None
    max_words: int | None
    fairness: NotionName
    quota: Rules
    shares: Literal["rows", "texts"]
    method: str | Scorer
    approach: Approach | None
    max_per_author: int | None
    pin: Names
    exclude: Names
    hold: Names
    lambda1: float
    lambda2: float
    delta: float
    rerank_p: float | None
    rerank_alpha: float
    rerank_adjust: bool
    weights: Path | None
    references: Path | None
    rouge_references: Literal["mean", "best"]
    compare_groups: bool
