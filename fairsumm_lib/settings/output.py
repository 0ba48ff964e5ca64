"""The settings of what readers get to see."""

from typing import TypedDict

from fairsumm_lib.settings.section import Section, option


class OutputSettings(Section):
    """Publishing"""

    redact: bool = option(
        False, None, "Mask e-mail addresses, phones, handles, links and small groups' labels."
    )


class OutputOptions(TypedDict, total=False):
    redact: bool
