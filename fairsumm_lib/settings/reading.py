"""The settings of reading."""

from functools import partial
from typing import Final, Literal, TypedDict
from zoneinfo import available_timezones

from pydantic import field_validator

from fairsumm_lib.settings.section import Name, Names, Path, Rules, Section, Text, Texts, option

# As the value of `time`: find the time column by its name.
ANY_TIME_COLUMN: Final = "?"
# More summaries than this mean that `--by` names the wrong column.
MOST_PARTS = 200
TREND_UNITS = ("day", "week", "month", "quarter")
InputFormat = Literal[
    "csv", "tsv", "excel", "json", "jsonl", "parquet", "spss", "stata", "lines", "authors"
]

_option = partial(option, affects="posts")


class ReadSettings(Section):
    """Columns and files"""

    text: Text | None = _option(None, "COL", "Column of the posts. Default: the obvious one.")
    group: Texts = _option([], "COL", "Column of the writers' groups, such as gender.")
    multi: Texts = _option([], "COL", "Group column in which a writer can tick several values.")
    breakdown: Texts = option(
        [], "COL", "Column to compare the themes by, with no quota.", affects="summary"
    )
    weight: Text | None = _option(None, "COL", "Column of survey weights.")
    id: Text | None = _option(None, "COL", "Column of the ids. Default: the obvious one, if any.")
    time: Text | None = _option(None, "COL", "Column of the posts' times.")
    author: Text | None = _option(None, "COL", "Column of the writers, for --max-per-author.")
    by: Text | None = _option(None, "COL", "Make one summary for each value of this column.")
    trend: Text | None = option(
        None,
        "day|week|month|quarter|COL",
        "Give each theme's share in each period: by the posts' times, or by a column of waves.",
        affects="summary",
    )
    scores: Text | None = _option(None, "COL", "Column of your own scores, for --method scores.")
    embeddings: Text | None = _option(None, "COL", "Column of your own vectors, one for each post.")
    non_answers: Literal["drop", "keep"] = _option(
        "drop", None, 'What to do with texts such as "N/A" and "[deleted]".'
    )
    non_answer: Texts = _option([], "TEXT", "One more phrase that is no answer.")
    private: Literal["drop", "keep"] = _option(
        "drop", None, "What to do with direct messages and other posts that were not public."
    )
    where: Texts = _option(
        [], "COL=VALUE", "Keep matching rows; COL!=VALUE drops them.", reveals=True
    )
    no_quote: Texts = option(
        [],
        "COL=VALUE",
        "Matching rows count, but are never shown; conditions as for --where.",
        reveals=True,
        affects="summary",
    )
    join: Text | None = _option(None, "FILE", "Take further columns from this table.", is_path=True)
    on: Text | None = _option(None, "LEFT=RIGHT", "The key columns of --join.")
    join_sheet: Text | None = _option(None, "NAME", "As --sheet, for the table of --join.")
    join_delimiter: str | None = _option(None, "CHAR", "As --delimiter, for the table of --join.")
    join_header: int | None = _option(None, "ROW", "As --header, for the table of --join.", ge=0)
    input_format: InputFormat | None = _option(
        None, None, "Format of the input. Default: detected."
    )
    encoding: str | None = _option(
        None, "NAME", "Text encoding, such as cp1252. Default: detected."
    )
    delimiter: str | None = _option(None, "CHAR", "Column separator. Default: detected.")
    header: int | None = _option(
        None, "ROW", "Row of the column names, or 0 for none. Default: detected.", ge=0
    )
    sheet: Text | None = _option(None, "NAME", "Sheet of a workbook, by name or number from 1.")
    date_order: Literal["dmy", "mdy"] | None = _option(
        None, None, "Whether 01/02/2025 starts with the day or the month."
    )
    input_timezone: str | None = _option(
        None, "ZONE", "Zone of the input's times, if the file names none. Default: UTC."
    )

    @field_validator("input_timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in available_timezones():
            raise ValueError("give a zone such as Europe/Berlin")
        return name


class ReadOptions(TypedDict, total=False):
    group: Names
    multi: Names
    breakdown: Names
    weight: Name | None
    id: Name | None
    time: Name | None
    author: Name | None
    trend: Name | None
    scores: Name | None
    embeddings: Name | None
    non_answers: Literal["drop", "keep"]
    non_answer: Names
    private: Literal["drop", "keep"]
    where: Rules
    no_quote: Rules
    join: Path | None
    on: str | None
    join_sheet: Name | None
    join_delimiter: str | None
    join_header: int | None
    input_format: InputFormat | None
    encoding: str | None
    delimiter: str | None
    header: int | None
    sheet: Name | None
    date_order: Literal["dmy", "mdy"] | None
    input_timezone: str | None
