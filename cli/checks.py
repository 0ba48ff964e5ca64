"""Slips in a job are caught before the wait for a server, and long before its first slot."""

from contextlib import suppress
from dataclasses import replace

from fairsumm.cli.config import Job
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.pipeline import parts, prepare
from fairsumm_lib.read.files.sources import stamp_of
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.ingest.one_file import FileSettings, read
from fairsumm_lib.read.posts import File
from fairsumm_lib.read.records import Records
from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.request import Request
from fairsumm_lib.select.selector import select
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.section import only
from fairsumm_lib.settings.summary import SelectSettings
from fairsumm_lib.steps import Steps
from fairsumm_lib.store.clean import Retention
from fairsumm_lib.store.keys import cache_key
from fairsumm_lib.store.recipients import Recipient
from fairsumm_lib.tables.shards import MemoryShard
from fairsumm_lib.tables.urls import expanded

# Enough files to get past a few strays, and enough rows to meet every large group.
_FILES = 20
_ROWS = 2_000


def check_values(job: Job) -> Settings:
    """All that can be checked without a look at any file."""
    if job["retain"]:
        Retention.parse(job["retain"])
    for address in job["notify"]:
        if not address.startswith("block://"):
            Recipient(expanded(address))
    return job.settings


def check_options(
    job: Job, names: list[str] | None = None, may_be_empty: bool = False
) -> Request | None:
    """`names` are a study's files. Returns the request, unless the input is piped or empty."""
    settings, request = check_values(job), None
    if not any(path == "-" or path.startswith("/dev/") for path in job.inputs):
        try:
            request = Request.of(job.inputs, settings)
        except NoPosts:
            # With a time range, the flow reports an empty folder as nothing new.
            if not (may_be_empty or settings.since or settings.until or settings.window):
                raise
    inputs = Inputs.of(request.sources if request else [], settings)
    destination = Destination(job["out"], job["coded"], job["overwrite"], inputs)
    if names:
        destination.check(names)
    else:
        destination.check(several=settings.several)
    return request


def rehearse(request: Request, skips: bool) -> list[str]:
    """Try the job on the first rows of its newest readable file.

    What no file can satisfy is an error. What fails later may be the fault of so small a sample,
    so that is only returned, as a warning.
    """
    # This opens every file that an option names.
    cache_key("check", [request.settings])
    steps = _FirstRows(skips)
    # The trial waits for no model, and sends no post.
    plain: dict[str, object] = {"pin": [], "exclude": [], "careful": False, "proposal": None}
    if request.settings.derive_groups == "side":
        plain |= {"derive_groups": "sentiment", "quota": []}
    settings = request.settings.model_copy(update=plain)
    request = replace(request, settings=settings, language_model=None)
    files, scope = parts(steps, request)[0]
    try:
        with suppress(NoPosts):
            any_time = scope.model_copy(update={"since": None, "until": None})
            inputs = prepare(steps, request, files, any_time)
            select(inputs, only(settings, SelectSettings), None, steps.space)
    except InputError as error:
        return [f"A trial on the first rows of {files[0].name} failed: {error}"]
    return []


class _FirstRows(Steps):
    def __init__(self, skips: bool) -> None:
        super().__init__()
        self._skips = skips

    def read(self, request: Request, settings: FileSettings) -> list[File]:
        sources = [source for source in request.sources if isinstance(source, Source)]
        newest = sorted(sources[-1000:], key=lambda source: -(stamp_of(source)[1] or 0))[:_FILES]
        settings = settings.model_copy(update={"skip_bad_rows": self._skips})
        errors, files = [], []
        for source in newest:
            try:
                files.append(_first_rows(source, settings))
            except InputError as error:
                if not self._skips:
                    raise
                errors.append(error)
            if self._skips and files and len(files[-1].rows) and not files[-1].group_candidates:
                break
        if errors and not any(len(file.rows) for file in files):
            raise errors[0]
        return files[-1:] if self._skips else files


def _first_rows(source: Source, settings: FileSettings) -> File:
    room = [_ROWS]

    def screen(records: Records) -> Records:
        rows = records.table.slice(0, room[0])
        room[0] -= rows.num_rows
        return replace(records, table=rows)

    return read(source, settings, MemoryShard, screen)
