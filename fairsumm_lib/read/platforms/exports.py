"""Opening a table with what is known of the platform that exported it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.columns.names import positions_of, tidy_name
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.columnar import read_frame
from fairsumm_lib.read.formats.detect import open_grid
from fairsumm_lib.read.formats.header import Hints
from fairsumm_lib.read.grid import Grid, without_private
from fairsumm_lib.read.platforms import (
    discord,
    dockets,
    feeds,
    google_forms,
    limesurvey,
    mastodon,
    messenger,
    microsoft_forms,
    polis,
    qualtrics,
    reddit,
    slack,
    surveymonkey,
    telegram,
    tick_boxes,
    twitter,
    youtube,
)
from fairsumm_lib.read.platforms.web_pages import HTML, text_of_page, unescaped
from fairsumm_lib.settings.reading import ReadSettings

if TYPE_CHECKING:
    import pandas as pd

# Each leaves a table that is not its platform's as it is.
_ADAPTERS = (
    qualtrics.adapted,
    surveymonkey.adapted,
    limesurvey.adapted,
    microsoft_forms.adapted,
    google_forms.adapted,
    polis.adapted,
    dockets.adapted,
    reddit.adapted,
    slack.adapted,
    telegram.adapted,
    discord.adapted,
    messenger.adapted,
    twitter.adapted,
    mastodon.adapted,
    youtube.adapted,
    tick_boxes.adapted,
    feeds.with_private_flag,
)
# Where each writer saw an earlier answer of their own, in Qualtrics, SurveyMonkey and Typeform.
_PIPED = re.compile(r"\[(QID\d+|Field)-[^\[\]]+\]|\$\{\w+://[^{}]+\}|\{\{[^{}]+\}\}")


def open_export(
    source: "Source | pd.DataFrame", settings: ReadSettings, wanted: Sequence[str]
) -> Grid:
    """`wanted` holds the columns that the user named.

    They help to find the table only if they are missing from what is found without them, which is
    what `inspect` describes.
    """

    def found_in(grid: Grid) -> int:
        return sum(bool(positions_of(grid, name)) for name in wanted)

    try:
        plain = _open(source, settings, ())
    except InputError:
        if not wanted:
            raise
        return _open(source, settings, wanted)
    if found_in(plain) == len(wanted):
        return plain
    guided = _open(source, settings, wanted)
    return guided if found_in(guided) > found_in(plain) else plain


def _open(source: "Source | pd.DataFrame", settings: ReadSettings, wanted: Sequence[str]) -> Grid:
    hints = Hints(wanted, settings.header, _label_rows, settings.embeddings, _rows_in)
    if isinstance(source, Source):
        grid = open_grid(source, settings, hints)
        grid = replace(grid, folder=source.folder, companions=dict(source.companions))
    else:
        grid = read_frame(source, hints)
    for adapted in _ADAPTERS:
        grid = adapted(grid)
    return _with_plain_wordings(grid if settings.private == "keep" else without_private(grid))


def _rows_in(document: Any) -> list[Any] | None:
    readers = (telegram.rows_in, discord.rows_in, messenger.rows_in, twitter.rows_in)
    return next((rows for read in readers if (rows := read(document)) is not None), None)


def _with_plain_wordings(grid: Grid) -> Grid:
    """Survey tools export a question with the HTML that styled it, and with its placeholders."""
    written = dict(enumerate(grid.columns)) | dict(grid.wordings)
    plain = {
        at: _PIPED.sub(
            "…", text_of_page(words) if re.search(HTML.clear, words) else unescaped(words)
        )
        for at, words in written.items()
    }
    changed = {at: tidy_name(words) for at, words in plain.items() if words != written[at]}
    return replace(grid, wordings={**grid.wordings, **changed})


def _label_rows(rows: Sequence[Sequence[str]]) -> int:
    return qualtrics.label_rows(rows) or surveymonkey.label_rows(rows)
