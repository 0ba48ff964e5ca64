"""What every section of the settings shares: lenient values in, one clear error out."""

import difflib
import reprlib
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self, TypeAlias, TypedDict, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from fairsumm_lib.errors import InputError

# What a Python caller may give where a setting holds a path, a name, or a list of them.
Path: TypeAlias = str | PathLike[str]
Name: TypeAlias = str | int
Names: TypeAlias = Name | Sequence[Name] | None
Rules: TypeAlias = str | Sequence[str] | Mapping[Any, Any] | None

_PLAINLY = {
    "string_type": "it should be text, which needs quotes in a config file",
    "int_parsing": "it should be a whole number",
}


def _as_text(value: object) -> object:
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if type(value) is int else value


def _as_value(item: object) -> object:
    return "..".join(map(str, item)) if isinstance(item, list | tuple) else item


def _as_list(value: object) -> object:
    """Python callers and config files may give one value, or a mapping for NAME=VALUE pairs."""
    if isinstance(value, Mapping):
        return [f"{name}={_as_value(item)}" for name, item in value.items()]
    return [] if value is None else [value] if isinstance(value, str | int) else value


def _one_or_several(value: object) -> object:
    if not isinstance(value, list | tuple):
        return value
    return list(value) if len(value) > 1 else next(iter(value), None)


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]
# For an option that once took one value, which results and stored keys still hold as plain text.
OneOrSeveral = Annotated[Text | list[Text] | None, BeforeValidator(_one_or_several)]


class Traits(TypedDict, total=False):
    """What the rest of the program must know of an option."""

    # It may name files or folders. Cache keys hold their digests, and results no secret of theirs.
    is_path: bool
    # That file is the analyst's own, and may quote posts.
    is_users_file: bool
    # It is no path, but may be a URL with a secret in it.
    is_address: bool
    # It spells out values of the writers' attributes, or ids of posts that are not shown.
    reveals: bool
    # What a change of it means to a job's earlier runs, of which `store.series` stores keys:
    # other "posts"; other "themes" or groups, which is the default; only another "summary" of the
    # same; or the same for another "period". A released option must keep its value.
    affects: Literal["posts", "themes", "summary", "period"]


def option(default: Any, metavar: str | None, description: str, **more: Any) -> Any:
    """`more` has its `Traits`, and pydantic's limits such as `ge`."""
    extra = {name: more.pop(name) for name in Traits.__annotations__ if name in more}
    extra |= {"metavar": metavar} if metavar else {}
    return Field(default, description=description, json_schema_extra=extra or None, **more)


def traits_of(field: FieldInfo) -> dict[str, Any]:
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


def having(model: type[BaseModel], trait: str, value: object = True) -> tuple[str, ...]:
    """The names of the options with one of the `Traits`."""
    fields = model.model_fields.items()
    return tuple(name for name, field in fields if traits_of(field).get(trait) == value)


def paths_of(value: object) -> list[str]:
    """What an option that `is_path` names."""
    values = value if isinstance(value, list) else [value]
    return [each for each in values if isinstance(each, str)]


def map_paths(function: Callable[[str], object], value: object) -> Any:
    """The value of an option that `is_path`, with the function applied to each of its paths."""
    if isinstance(value, list):
        return [map_paths(function, each) for each in value]
    return function(value) if isinstance(value, str) else value


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate, reporting the first fault in users' terms."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            fault = error.errors()[0]
            message = fault["msg"].removeprefix("Value error, ")
            if not fault["loc"]:
                raise InputError(message) from None
            name = str(fault["loc"][0])
            if fault["type"] == "extra_forbidden":
                near = difflib.get_close_matches(name, cls.model_fields, n=1)
                hint = f"Did you mean {near[0]!r}?" if near else "See `fairsumm summarize --help`."
                raise InputError(f"There is no option {name!r}. {hint}") from None
            message = _PLAINLY.get(fault["type"], message.replace("Input should", "it should"))
            value = reprlib.repr(fault["input"]).partition("\n")[0]
            raise InputError(f"{flag(name)} cannot be {value}: {message}.") from None


def flag(name: str) -> str:
    return "-k" if name == "k" else "--" + name.replace("_", "-")


class Seeded(Section):
    seed: int = option(0, "N", "Seed of every random choice.", ge=0, lt=2**32)


Part = TypeVar("Part", bound=Section)


def only(settings: Section, part: type[Part], **changes: Any) -> Part:
    """The settings that one stage uses."""
    values = {name: value for name, value in settings if name in part.model_fields}
    return part.model_construct(**{**values, **changes})
