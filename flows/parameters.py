"""Parameters that the flows share. Often-changed options stand at the top level, because
overriding a model parameter in the UI replaces the whole model."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from prefect.runtime import flow_run
from pydantic import BeforeValidator, Field

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.report.files import slug
from fairsumm_lib.settings import Settings, StageName
from fairsumm_lib.settings.summary import (
    DEFAULT_FAIRNESS,
    DEFAULT_K,
    DEFAULT_METHOD,
    MethodName,
    NotionName,
)

Input = Annotated[
    list[str],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(min_length=1, description="Files, folders, globs or URLs that hold the posts."),
]
# Plain defaults in place of None give the form plain fields and drop-down lists.
K = Annotated[int, Field(ge=1, description="Posts in the summary.")]
Notion = Annotated[NotionName, Field(description="How places are shared among groups.")]
Method = Annotated[MethodName, Field(description="How posts are chosen.")]
Group = Annotated[str, Field(description="Column of the writers' groups, such as gender.")]
Window = Annotated[
    str,
    Field(
        pattern=r"^(\s*[\d.]+\s*[A-Za-z].*)?$",
        description="Only posts of the last 24h, 7d... before the scheduled time.",
    ),
]
Options = Annotated[
    Settings | None, Field(description="Every other option. A field above wins if it is changed.")
]
Name = Annotated[str, Field(description="The job's folder in the store. Default: from the input.")]
StorePath = Annotated[str, Field(description="Folder or URL for cached stages and kept runs.")]
Out = Annotated[str, Field(description="A folder that also gets the run's files.")]
Coded = Annotated[str, Field(description="A .csv or .parquet file for every post and its theme.")]
Overwrite = Annotated[bool, Field(description="Replace files that fairsumm did not write.")]
Notify = Annotated[
    list[str] | None,
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(description="Who gets the digest: ${VARIABLE} or block://SECRET holds an Apprise URL."),
]
OnBadFile = Annotated[
    Literal["auto", "skip", "fail"],
    Field(description="What an unreadable file or row does. auto: skip in a deployment."),
]
Retain = Annotated[
    str,
    BeforeValidator(str),
    Field(description="Runs to keep, in the store and here: a number, or a span such as 90d."),
]
Experiment = Annotated[
    bool, Field(description="Replace nothing and tell nobody. Any changed setting implies it.")
]
Refresh = Annotated[
    Literal["nothing", StageName],
    Field(description="Compute this stage and what follows it again."),
]
Dask = Annotated[str, Field(description="'local', or the address of a Dask scheduler.")]
UNCHANGED = ("", DEFAULT_K, DEFAULT_FAIRNESS, DEFAULT_METHOD)
TOP_LEVEL = ("group", "k", "fairness", "method", "window")
# An input that ends so is a file with a JSON list of the inputs, too long for a parameter.
INPUT_LIST = ".fairsumm-inputs"


def merged(options: Settings | None, **top_level: Any) -> Settings:
    given = options.model_dump(exclude_unset=True) if options else {}
    return Settings.parse(given | {k: v for k, v in top_level.items() if v not in UNCHANGED})


def settings_in(parameters: Mapping[str, Any]) -> Settings:
    """The settings in the parameters of a deployment or a run, as the server holds them."""
    top_level = {name: parameters[name] for name in TOP_LEVEL if name in parameters}
    return merged(Settings.parse(parameters.get("options") or {}), **top_level)


def paths_in(inputs: str | list[str]) -> list[str]:
    if isinstance(inputs, str) or not inputs[0].endswith(INPUT_LIST):
        return [inputs] if isinstance(inputs, str) else inputs
    try:
        return list(json.loads(Path(inputs[0]).read_text("utf-8")))
    except FileNotFoundError:
        raise InputError("This run's list of inputs is gone. Start the job again.") from None


def job_name(name: str | None, inputs: list[str]) -> str:
    """The given name, or the last part of the first input that says something."""
    path = (
        without_secrets(inputs[0]).partition("?")[0]
        if "://" in inputs[0]
        else os.path.abspath(inputs[0])
    )
    stems = [slug(part.partition(".")[0]) for part in path.replace(os.sep, "/").split("/")]
    telling = [stem for stem in stems if stem not in ("", "input")]
    return slug(name or "") or (telling[-1] if telling and inputs[0] != "-" else "posts")


def run_name() -> str:
    parameters = flow_run.parameters
    inputs = parameters.get("input") or [parameters.get("folder", "")]
    job = job_name(parameters.get("name"), [inputs] if isinstance(inputs, str) else inputs)
    return f"{job} {flow_run.scheduled_start_time:%Y-%m-%d %H:%M} UTC"
