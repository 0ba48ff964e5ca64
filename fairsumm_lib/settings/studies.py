"""The settings of the studies."""

from typing import Annotated, get_args

from pydantic import Field

from fairsumm_lib.settings.section import Section, option
from fairsumm_lib.settings.summary import Approach, MethodName, NotionName


class Comparison(Section):
    """What to compare"""

    methods: list[MethodName] = option([], None, "Default: every method that can run.")
    approaches: list[Approach] = option(
        list(get_args(Approach)), None, "Default: all.", min_length=1
    )
    notions: list[NotionName] = option(
        ["none", "proportional", "equal", "no-adverse-impact"], None, "Default: all.", min_length=1
    )
    sizes: list[Annotated[int, Field(ge=1)]] = option([], "N", "Several values of k. Default: -k.")


class NoisePlan(Section):
    """The noise study"""

    rates: list[Annotated[float, Field(ge=0, le=1)]] = option(
        [0.1, 0.2, 0.3], "RATE", "Shares of labels to make wrong. Default: 0.1, 0.2 and 0.3."
    )
    trials: int = option(100, "N", "Seeded trials at each rate.", ge=1, le=100_000)
