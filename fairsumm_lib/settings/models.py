"""The settings that allow a model to be downloaded, or posts to be sent to one."""

import os
import re
from collections.abc import Callable
from typing import Literal, TypedDict

from pydantic import field_validator

from fairsumm_lib.settings.section import Section, Text, option


class CarefulSettings(Section):
    """Models"""

    careful: bool = option(
        False,
        None,
        "Download pretrained models, and use them for other languages, opposing views, tone and, "
        "with --redact, names.",
    )


class ProposalSettings(Section):
    """Models"""

    proposal: Text | None = option(
        None,
        "TEXT",
        "A statement that posts are for or against. Downloads a model to tell which; the one for "
        "languages other than English was tuned on XNLI, whose licence forbids commercial use.",
    )


class ModelSettings(ProposalSettings, CarefulSettings):
    """Models"""

    llm: Text | None = option(
        None,
        "MODEL",
        "Send the posts to this language model at OPENAI_BASE_URL, which writes the themes and "
        "codes each post.",
    )
    llm_posts: int | Literal["all"] = option(
        5000, "N|all", "The most distinct posts of a summary that --llm codes."
    )

    @field_validator("llm_posts", mode="before")
    @classmethod
    def _some_or_all(cls, value: object) -> object:
        if value != "all" and not (str(value).isdecimal() and int(str(value)) > 0):
            raise ValueError("give a whole number above 0, or 'all'")
        return value

    @field_validator("proposal", "llm")
    @classmethod
    def _not_blank(cls, value: str | None) -> str | None:
        if value is not None and not re.search(r"\w", value):
            raise ValueError("give some words, or leave the option out")
        return value and " ".join(value.split())


class ModelOptions(TypedDict, total=False):
    careful: bool
    proposal: str | None
    llm: str | Callable[[str], str] | None
    llm_posts: int | Literal["all"]


def is_model_name(encoder: str, folder: str = ".") -> bool:
    """Whether a value of `--encoder` is a name on the Hub, and not a path from this folder."""
    match = re.fullmatch(r"(\w[\w.-]*)(?:/\w[\w.-]*)?", encoder)
    return bool(match and not os.path.exists(os.path.join(folder, match[1])))
