"""Parameters that the flows share. Often-changed options stand at the top level, because
overriding a model parameter in the UI replaces the whole model."""

from typing import Annotated, Literal

from prefect.runtime import flow_run
from pydantic import BeforeValidator, Field

from fairsumm.tasks.parameters import job_name
from fairsumm_lib.settings import Settings, StageName
from fairsumm_lib.settings.summary import MethodName, NotionName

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
Cron = Annotated[
    str, Field(description="The job's schedule, so that its periods meet. A deployment's own wins.")
]
Timezone = Annotated[str, Field(description="The zone of that schedule. Default: UTC.")]
Experiment = Annotated[
    bool, Field(description="Replace nothing and tell nobody. Any changed setting implies it.")
]
Refresh = Annotated[
    Literal["nothing", StageName],
    Field(description="Compute this stage and what follows it again."),
]
Dask = Annotated[str, Field(description="'local', or the address of a Dask scheduler.")]


def run_name() -> str:
    parameters = flow_run.parameters
    inputs = parameters.get("input") or [parameters.get("folder", "")]
    job = job_name(parameters.get("name"), [inputs] if isinstance(inputs, str) else inputs)
    return f"{job} {flow_run.scheduled_start_time:%Y-%m-%d %H:%M} UTC"
