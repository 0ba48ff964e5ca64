"""Options from the command line and a TOML file, sorted into settings and the rest."""

import os
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from fairsumm_lib.errors import InputError
from fairsumm_lib.settings import PATH_SETTINGS, Settings
from fairsumm_lib.settings.job import JobOptions
from fairsumm_lib.settings.models import is_model_name
from fairsumm_lib.settings.section import Section, having
from fairsumm_lib.settings.studies import Comparison, NoisePlan

_STUDY_OPTIONS = {*Comparison.model_fields, *NoisePlan.model_fields}
_PATHS = (*having(JobOptions, "is_path"), *PATH_SETTINGS)

M = TypeVar("M", bound=Section)


@dataclass(frozen=True)
class Job:
    values: dict[str, Any]
    # The values as the config file has them, and whether --name picked this job from several.
    in_file: dict[str, Any] = field(default_factory=dict)
    is_chosen: bool = False

    def __getitem__(self, name: str) -> Any:
        """A job's option that is not given has its default; any other is then None."""
        declared = JobOptions.model_fields.get(name)
        return self.values.get(name, declared and declared.default)

    @property
    def inputs(self) -> list[str]:
        if not self["input"]:
            raise InputError(
                "Name the posts to read: a file, folder or glob, or - for standard input."
            )
        return list(self["input"])

    @property
    def settings(self) -> Settings:
        return Settings.parse(self.given(*Settings.model_fields))

    def given(self, *names: str) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    def as_run(self) -> "Job":
        """A file's job that has a schedule or recipients is published; if the command line changes
        what it summarizes, the run is an experiment and leaves the job's files alone."""
        values, own = dict(self.values), Job(self.in_file)
        if self["cron"] and self["on_bad_file"] == "auto":
            values["on_bad_file"] = "skip"
        if own["cron"] or own["notify"]:
            names = Settings.model_fields.keys() - {"until"}
            given = Job(with_absolute_paths(values, "."))
            changed = Settings.parse(given.given(*names)) != Settings.parse(own.given(*names))
            if changed or self._is_between_slots() or own["input"] not in ([], given["input"]):
                reserved = [name for name in ("out", "coded") if given[name] == own[name]]
                values = {name: value for name, value in values.items() if name not in reserved}
                values["experiment"] = True
        return Job(values)

    def _is_between_slots(self) -> bool:
        from fairsumm.tasks.schedule import Schedule
        from fairsumm_lib.read.columns.times import parse_moment

        schedule, settings = Schedule.of(self["cron"], self["timezone"]), self.settings
        until = settings.window and settings.until
        return bool(schedule and until and not schedule.has(parse_moment(until)))

    def lists(self, model: type[M]) -> M:
        """A model whose lists may also be given with commas."""
        values = self.given(*model.model_fields)
        for name, value in values.items():
            if isinstance(value, list):
                values[name] = [part.strip() for item in value for part in str(item).split(",")]
        return model.parse(values)


def jobs_of(arguments: dict[str, Any]) -> list[Job]:
    """The command line wins over a job's table, and that over the top of the file."""
    path = arguments.get("config")
    shared, tables = _read(path) if path else ({}, {})
    is_chosen = bool(tables and arguments.get("name"))
    if tables and (name := arguments.get("name")):
        if name not in tables:
            raise InputError(f"{path} has no job {name!r}. Choose from: {', '.join(tables)}.")
        tables = {name: tables[name]}
    jobs = [{**shared, "name": name, **table} for name, table in tables.items()] or [shared]
    given = {name: value for name, value in arguments.items() if value != []}
    given |= _job_options(given)
    return [Job(job | given, job, is_chosen) for job in jobs]


def with_absolute_paths(values: dict[str, Any], folder: str) -> dict[str, Any]:
    return _with_paths(values, folder, lambda path: os.path.abspath(os.path.join(folder, path)))


def with_relative_paths(values: dict[str, Any], folder: str) -> dict[str, Any]:
    """As a config file in this folder would name them."""
    from fairsumm_lib.tables.folder import relative

    return _with_paths(values, folder, lambda path: relative(path, folder))


def _with_paths(
    values: dict[str, Any], folder: str, convert: Callable[[str], str]
) -> dict[str, Any]:
    def converted(path: Any) -> Any:
        if isinstance(path, list):
            return [converted(each) for each in path]
        if not isinstance(path, str) or "://" in path or path.startswith("${") or path == "-":
            return path
        return convert(os.path.expanduser(path))

    names_no_file = {
        "themes": str(values.get("themes")).strip().isdecimal(),
        "encoder": is_model_name(str(values.get("encoder")), folder),
    }
    paths = {name for name in _PATHS if not names_no_file.get(name)}
    return {name: converted(value) if name in paths else value for name, value in values.items()}


def _read(path: str) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    from fairsumm_lib.coding.codebook.sheet import refuse_newer
    from fairsumm_lib.read.files.sources import read_text
    from fairsumm_lib.read.files.streams import Source

    try:
        values = tomllib.loads(read_text(Source(os.path.abspath(path), path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Text needs quotes.") from None
    refuse_newer(str(values.pop("format_version", "")), path)
    tables = values.pop("jobs", {})
    if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise InputError(f"In {path}, write each job as a table of its own: [jobs.NAME].")
    return _checked(values, path), {name: _checked(table, path) for name, table in tables.items()}


def _checked(table: dict[str, Any], path: str) -> dict[str, Any]:
    values = {name.replace("-", "_"): value for name, value in table.items()}
    try:
        for name in values.keys() - {*JobOptions.model_fields, *Settings.model_fields}:
            if name not in _STUDY_OPTIONS:
                Settings.parse({name: values[name]})
        values |= _job_options(values)
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    return with_absolute_paths(values, os.path.dirname(path))


def _job_options(values: dict[str, Any]) -> dict[str, Any]:
    """Those among the values, checked and in their proper types."""
    given = {name: value for name, value in values.items() if name in JobOptions.model_fields}
    return JobOptions.parse(given).model_dump(exclude_unset=True)
