"""The one settings model behind the library, the command line, config files and Prefect's form.

Each stage has a model of its own, which is all that it receives and all that its cache key holds.
`Settings` is their union. The command line's options and help are made from these fields.
"""

import difflib
import reprlib
from collections.abc import Mapping
from datetime import date
from os import PathLike, fspath
from typing import TYPE_CHECKING, Annotated, Any, Final, Literal, Self, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from fairsumm_lib.errors import InputError
from fairsumm_lib.methods.registry import METHODS

DEFAULT_K = 50
DEFAULT_FAIRNESS: Final = "proportional"
DEFAULT_METHOD = "fairsumm-plus"
DEFAULT_STORE = ".fairsumm"
# As the value of `time`: find the time column by its name.
ANY_TIME_COLUMN = "?"
# Settings that name a file or folder. Cache keys hold its digest.
PATH_SETTINGS = ("join", "infer_from", "vectors", "weights", "references")

Fairness = Literal["proportional", "equal", "no-adverse-impact", "none"]
Approach = Literal["constrained", "classwise", "rerank"]
StageName = Literal["ingest", "labels", "similarity", "clustering", "select", "evaluate", "report"]
if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[tuple(METHODS)]


def _as_text(value: object) -> object:
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if type(value) is int else value


def _as_value(item: object) -> object:
    return "..".join(map(str, item)) if isinstance(item, list | tuple) else item


def _as_list(value: object) -> object:
    """Python callers and config files may give one value, or a mapping for NAME=VALUE pairs."""
    if isinstance(value, Mapping):
        return [f"{name}={_as_value(item)}" for name, item in value.items()]
    return [] if value is None else [value] if isinstance(value, str | int) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]


def option(default: Any, metavar: str | None, description: str, **limits: Any) -> Any:
    extra = {"metavar": metavar} if metavar else None
    return Field(default, description=description, json_schema_extra=extra, **limits)  # type: ignore[arg-type]


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate, reporting the first fault in users' terms."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            fault = error.errors()[0]
            message = fault["msg"].removeprefix("Value error, ")
            if not fault["loc"]:
                raise InputError(message) from None
            name = str(fault["loc"][0])
            if fault["type"] == "extra_forbidden":
                near = difflib.get_close_matches(name, cls.model_fields, n=1)
                hint = f"Did you mean {near[0]!r}?" if near else "See `fairsumm summarize --help`."
                raise InputError(f"There is no option {name!r}. {hint}") from None
            message = message.replace("Input should", "it should")
            value = reprlib.repr(fault["input"]).partition("\n")[0]
            raise InputError(f"{flag(name)} cannot be {value}: {message}.") from None


def flag(name: str) -> str:
    return "-k" if name == "k" else "--" + name.replace("_", "-")


class Seeded(Model):
    seed: int = option(0, "N", "Seed of every random choice.", ge=0, lt=2**32)


class ReadSettings(Model):
    """Columns and files"""

    text: Text | None = option(None, "COL", "Column of the posts. Default: the obvious one.")
    group: Texts = option([], "COL", "Column of the writers' groups, such as gender.")
    id: Text | None = option(None, "COL", "Column of the ids. Default: the obvious one, if any.")
    time: Text | None = option(None, "COL", "Column of the posts' times.")
    author: Text | None = option(None, "COL", "Column of the writers, for --max-per-author.")
    by: Text | None = option(None, "COL", "Make one summary for each value of this column.")
    scores: Text | None = option(None, "COL", "Column of your own scores, for --method scores.")
    where: Texts = option([], "COL=VALUE", "Keep matching rows; COL!=VALUE drops them.")
    join: Text | None = option(None, "FILE", "Take further columns from this table.")
    on: Text | None = option(None, "LEFT=RIGHT", "The key columns of --join.")
    input_format: (
        Literal["csv", "tsv", "excel", "json", "jsonl", "parquet", "lines", "authors"] | None
    ) = option(None, None, "Format of the input. Default: detected.")
    encoding: str | None = option(None, "NAME", "Text encoding, such as cp1252. Default: detected.")
    delimiter: str | None = option(None, "CHAR", "Column separator. Default: detected.")
    header: int | None = option(
        None, "ROW", "Row of the column names, or 0 for none. Default: detected.", ge=0
    )
    sheet: Text | None = option(None, "NAME", "Sheet of a workbook, by name or number from 1.")
    date_order: Literal["dmy", "mdy"] | None = option(
        None, None, "Whether 01/02/2025 starts with the day or the month."
    )


class IngestSettings(Model):
    """Time range and duplicates"""

    since: Text | None = option(None, "TIME", "Keep posts from this time on (UTC unless zoned).")
    until: Text | None = option(None, "TIME", "Keep posts before this time.")
    window: str | None = option(
        None, "SPAN", "Keep the last 90m, 24h, 7d... before --until, the scheduled time or now."
    )
    duplicates: Literal["near", "exact", "none"] = option(
        "near",
        None,
        "Which repeats collapse into one post; near includes retweets and small edits.",
    )


class LabelSettings(Seeded):
    """Groups"""

    merge: Texts = option([], "A,B=NAME", "Make one group of several values.")
    bins: Texts = option([], "COL=30,60", "Cut a numeric column into bands at these values.")
    pool_rare: float | None = option(
        None, "N", "Pool groups under N rows (below 1: that share) as 'other'.", gt=0
    )
    intersect: bool = option(
        False, None, "With several --group columns, be fair to their combinations, not to each."
    )
    unlabelled: Literal["keep", "drop", "infer"] = option(
        "keep", None, "Rows without a group: keep as a group, drop, or infer it from the text."
    )
    infer_from: Text | None = option(None, "FILE", "Labelled posts to learn the groups from.")
    infer_threshold: float = option(
        0.7, "P", "Confidence below which a row stays unlabelled.", ge=0, le=1
    )
    derive_groups: Literal["sentiment", "opinion"] | None = option(
        None, None, "Group posts by what they say, for input that has no labels."
    )
    noise: float = option(0.0, "RATE", "Give this share of rows a wrong label.", ge=0, le=1)


class SimilaritySettings(Seeded):
    """Similarity and clusters"""

    language: str | None = option(None, "CODE", "Language, such as de. Default: detected by post.")
    similarity: Literal["tfidf", "word2vec", "glove"] = option(
        "tfidf",
        None,
        "What makes posts alike; word2vec trains on the input unless given --vectors.",
    )
    vectors: Text | None = option(None, "FILE", "Word vectors in GloVe or word2vec format.")


class ClusterSettings(Seeded):
    """Similarity and clusters"""

    clusters: int = option(50, "K", "Clusters of the diversity reward.", ge=1, le=2000)


class SelectSettings(Seeded):
    """The summary"""

    k: int | None = option(None, "N", f"Posts in the summary. Default: {DEFAULT_K}.", ge=1)
    max_words: int | None = option(None, "N", "A budget of words, in place of -k.", ge=1)
    fairness: Fairness = option(DEFAULT_FAIRNESS, None, "How places are shared among groups.")
    quota: Texts = option([], "NAME=N", "Places for one group; NAME=LO..HI gives a range.")
    shares: Literal["rows", "texts"] = option(
        "rows", None, "Whether a group's share counts its writers' rows or its distinct texts."
    )
    method: MethodName = option(DEFAULT_METHOD, None, "How posts are chosen.")
    approach: Approach | None = option(
        None, None, "How the method is made fair. Default: whichever suits it."
    )
    max_per_author: int | None = option(
        None, "N", "Most posts by one writer. Default with --author: 2.", ge=1
    )
    pin: Texts = option([], "ID", "A post that the summary must hold.")
    exclude: Texts = option([], "ID", "A post that the summary must not hold, nor its copies.")
    lambda1: float = option(0.0, "X", "fairsumm: weight λ₁ of coverage.", ge=0)
    lambda2: float = option(1.0, "X", "fairsumm: weight λ₂ of the diversity reward.", ge=0)
    delta: float = option(0.05, "X", "fairsumm: step δ between thresholds.", ge=0.001, le=10)
    rerank_p: float | None = option(
        None,
        "P",
        "rerank: FA*IR's p for the smaller of two groups, in place of quotas.",
        gt=0,
        lt=1,
    )
    rerank_alpha: float = option(0.5, "A", "rerank: FA*IR's significance α.", gt=0, lt=1)
    rerank_adjust: bool = option(False, None, "rerank: adjust α exactly for testing every prefix.")
    weights: Text | None = option(None, "PATH", "summarunner: weights from `fairsumm train`.")


class EvaluateSettings(Model):
    """Evaluation"""

    references: Text | None = option(None, "PATH", "Human summaries (file or folder), for ROUGE.")
    rouge_references: Literal["mean", "best"] = option(
        "mean", None, "Average ROUGE over the references, or take the best."
    )
    compare_groups: bool = option(
        False, None, "Check that the groups' posts are of comparable quality, with plots."
    )


class Grid(Model):
    """What to compare"""

    methods: list[MethodName] = option([], None, "Default: every method that can run.")
    approaches: list[Approach] = option(
        list(get_args(Approach)), None, "Default: all.", min_length=1
    )
    notions: list[Fairness] = option(
        ["none", "proportional", "equal", "no-adverse-impact"], None, "Default: all.", min_length=1
    )
    sizes: list[Annotated[int, Field(ge=1)]] = option([], "N", "Several values of k. Default: -k.")


class NoisePlan(Model):
    """The noise study"""

    rates: list[Annotated[float, Field(ge=0, le=1)]] = option(
        [0.1, 0.2, 0.3], "RATE", "Shares of labels to make wrong. Default: 0.1, 0.2 and 0.3."
    )
    trials: int = option(100, "N", "Seeded trials at each rate.", ge=1, le=100_000)


Part = TypeVar("Part", bound=Model)


class Settings(
    EvaluateSettings,
    ClusterSettings,
    SimilaritySettings,
    LabelSettings,
    IngestSettings,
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


def only(settings: Model, part: type[Part], **changes: Any) -> Part:
    """The settings that one stage uses."""
    values = {name: value for name, value in settings if name in part.model_fields}
    return part.model_construct(**{**values, **changes})
