"""The options of a job that shape no summary: where it goes, when it runs and who gets it.

The command line, config files and the flows' forms all take them from here.
"""

from typing import TYPE_CHECKING, Literal

from fairsumm_lib.settings.section import Section, Text, Texts, option
from fairsumm_lib.stages import STAGES

DEFAULT_STORE = ".fairsumm"
OnBadFile = Literal["auto", "skip", "fail"]
if TYPE_CHECKING:
    Refresh = str
else:
    Refresh = Literal[("nothing", *(stage.name for stage in STAGES))]


class FileOptions(Section):
    """Input and output"""

    input: Texts = option(
        [], "INPUT", "Files, folders, globs or URLs that hold the posts.", is_path=True
    )
    format: Literal["text", "json", "csv"] = option("text", None, "Form of standard output.")
    out: str = option("", "DIR", "Write the result's files to this folder.", is_path=True)
    coded: str = option(
        "",
        "FILE",
        "Write every post with its themes to this .csv, .xlsx or .parquet file, for checking.",
        is_path=True,
    )
    overwrite: bool = option(
        False, None, "Replace files that fairsumm did not write. An input is never replaced."
    )


class FlowOptions(Section):
    """The pipeline"""

    name: str = option("", "JOB", "The job's name in the store, the UI and --config.")
    store: str = option(
        DEFAULT_STORE, "PATH", "Folder or URL for cached stages and kept runs.", is_path=True
    )
    refresh: Refresh = option(
        "nothing", "STAGE", "Compute this stage and those that depend on it again."
    )
    dask: str = option("", "local|ADDRESS", "Spread the work over Dask workers.", is_address=True)


class DigestOptions(Section):
    """A recurring digest"""

    notify: Texts = option(
        [],
        "URL",
        "Send the digest, or word of a failure, to this Apprise URL (e-mail, Slack, Teams, a "
        "webhook), or to the one in ${VARIABLE} or block://SECRET.",
        is_address=True,
    )
    on_bad_file: OnBadFile = option(
        "auto", None, "What an unreadable file or row does; auto skips it in a scheduled job."
    )
    retain: Text = option(
        "",
        "N|SPAN",
        "Keep only this many runs, or those of the last 90d, in the store and Prefect.",
    )


class ScheduleOptions(Section):
    """A recurring digest"""

    cron: str = option("", "EXPR", 'When the job runs, such as "0 7 * * *".')
    timezone: str = option("", "ZONE", "Zone of --cron, such as Europe/Berlin. Default: UTC.")


class ServerOptions(Section):
    """Servers"""

    port: int | None = option(
        None, "N", "Port on 127.0.0.1. Default: 4200 for serve, and any free one for review.", ge=0
    )
    reports_port: int | None = option(None, "N", "Port of the reports. Default: --port + 1.", ge=0)
    reports_url: str = option("", "URL", "Where readers reach the reports, behind a proxy.")
    # A week of a daily digest. After a longer stop, a backfill is kinder to the recipients.
    catch_up: int = option(7, "N", "Most missed slots to make up for.", ge=0)


class JobOptions(ServerOptions, ScheduleOptions, DigestOptions, FlowOptions, FileOptions):
    pass
