"""The settings of what readers get to see."""

from typing import TypedDict

from fairsumm_lib.settings.section import Section


class OutputSettings(Section):
    """Publishing"""


class OutputOptions(TypedDict, total=False):
    pass
