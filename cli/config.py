"""Options from the command line and a TOML file, sorted into settings and the rest."""

import os
import tomllib
from dataclasses import dataclass
from typing import Any, TypeVar

from fairsumm_lib.errors import InputError
from fairsumm_lib.settings import PATH_SETTINGS, Settings
from fairsumm_lib.settings.section import Section
from fairsumm_lib.settings.studies import Comparison, NoisePlan

FLOW_OPTIONS = ("name", "store", "out", "refresh", "dask")
_TEXT_OPTIONS = (*FLOW_OPTIONS, "coded", "format", "cron", "timezone")
_OTHER_OPTIONS = {
    *_TEXT_OPTIONS,
    "input",
    "overwrite",
    "port",
    *Comparison.model_fields,
    *NoisePlan.model_fields,
}
_PATHS = ("input", "store", "out", "coded", *PATH_SETTINGS)
M = TypeVar("M", bound=Section)


@dataclass(frozen=True)
class Job:
    values: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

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
    if tables and (name := arguments.get("name")):
        if name not in tables:
            raise InputError(f"{path} has no job {name!r}. Choose from: {', '.join(tables)}.")
        tables = {name: tables[name]}
    jobs = [{**shared, "name": name, **table} for name, table in tables.items()] or [shared]
    return [Job(job | {k: v for k, v in arguments.items() if v != []}) for job in jobs]


def with_absolute_paths(values: dict[str, Any], folder: str) -> dict[str, Any]:
    def absolute(path: Any) -> Any:
        if isinstance(path, list):
            return [absolute(each) for each in path]
        if not isinstance(path, str) or "://" in path or path.startswith("${") or path == "-":
            return path
        return os.path.abspath(os.path.join(folder, os.path.expanduser(path)))

    return {name: absolute(value) if name in _PATHS else value for name, value in values.items()}


def _read(path: str) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    from fairsumm_lib.reading.files.sources import Source, read_text

    try:
        values = tomllib.loads(read_text(Source(os.path.abspath(path), path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Text needs quotes.") from None
    tables = values.pop("jobs", {})
    if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise InputError(f"In {path}, write each job as a table of its own: [jobs.NAME].")
    return _checked(values, path), {name: _checked(table, path) for name, table in tables.items()}


def _checked(table: dict[str, Any], path: str) -> dict[str, Any]:
    values = {name.replace("-", "_"): value for name, value in table.items()}
    if isinstance(values.get("input"), str):
        values["input"] = [values["input"]]
    try:
        for name in values.keys() - _OTHER_OPTIONS - Settings.model_fields.keys():
            Settings.parse({name: values[name]})
        for name in values.keys() & {*_TEXT_OPTIONS, "input"}:
            items = (
                values[name]
                if name == "input" and isinstance(values[name], list)
                else [values[name]]
            )
            if not all(isinstance(item, str) for item in items):
                raise InputError(f"{name} should be text in quotes.")
        if not isinstance(values.get("overwrite", False), bool):
            raise InputError("overwrite should be true or false, without quotes.")
        if values.get("format", "text") not in ("text", "json", "csv"):
            raise InputError("format should be text, json or csv.")
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    return with_absolute_paths(values, os.path.dirname(path))
