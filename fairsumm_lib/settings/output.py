"""The settings of what readers get to see."""

from typing import TypedDict

from fairsumm_lib.settings.section import Names, Section, Text, Texts, option


class OutputSettings(Section):
    """Publishing"""

    title: Text | None = option(
        None, "TEXT", "The title of the report and of its message.", affects="summary"
    )
    redact: bool = option(
        False, None, "Mask e-mail addresses, phones, handles, links and small groups' labels."
    )
    picks_only: bool = option(
        False, None, "Show no posts but the picks: no further examples.", affects="summary"
    )
    leave_out: Texts = option(
        [],
        "PART",
        "A question, or value of --by, that gets no summary.",
        affects="summary",
        reveals=True,
    )


class OutputOptions(TypedDict, total=False):
    title: str | None
    redact: bool
    picks_only: bool
    leave_out: Names
