"""Keys that say which runs of a job belong together.

Defaults are left out of each, so that an option in a later release changes none.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.sources import path_digest
from fairsumm_lib.settings import PATH_SETTINGS, USERS_FILES, Settings
from fairsumm_lib.settings.section import flag, having, map_paths, paths_of
from fairsumm_lib.store.store import digest_of_json

_RANGE = having(Settings, "affects", "period")
_NOT_OF_TREND = having(Settings, "affects", "summary")
_OF_READING = having(Settings, "affects", "posts")


@dataclass(frozen=True)
class Keys:
    # All settings but paths, as releases up to 1.1.0 told runs apart.
    series: str
    # Those under which themes and groups can be compared from run to run.
    trend: str
    # All that shapes a summary, with what the codebook and the checks hold.
    settings: str
    # Those that tell one post from another.
    reading: str

    @staticmethod
    def of(settings: Settings) -> "Keys":
        given = _given(settings)
        files = {name: map_paths(_content, given[name]) for name in USERS_FILES if name in given}
        return Keys(
            series=_key(given, {"title", *PATH_SETTINGS}),
            trend=_key(_pathless(given), _NOT_OF_TREND),
            settings=_key(_pathless(given) | files, ()),
            reading=_key(_pathless(given), given.keys() - {*_OF_READING}),
        )


def comparable_trends(settings: Settings) -> set[str]:
    return {_key(own, _NOT_OF_TREND) for own in _comparable(settings)}


def _comparable(settings: Settings) -> list[dict[str, Any]]:
    """The settings, and the same with a codebook added or taken away: ids carry themes over."""
    given = _pathless(_given(settings))
    without = {name: value for name, value in given.items() if not name.startswith("themes")}
    return [given, without, without | {"themes": True}]


def trend_key(stored: Mapping[str, Any]) -> str:
    """From the settings in a result of any release."""
    return _key(_pathless(_given_in(stored)), _NOT_OF_TREND)


def trend_changes(stored: Mapping[str, Any], settings: Settings) -> list[str]:
    """The options that keep a result out of the trend of these settings, as far as it shows."""
    then = _pathless(_given_in(stored))
    hidden = having(Settings, "reveals") if stored.get("redact") else ()
    changes = (
        {name for name in then | now if then.get(name) != now.get(name)}
        - {*_NOT_OF_TREND, *_RANGE, *hidden}
        for now in _comparable(settings)
    )
    fewest = min(changes, key=len)
    return [flag(name) for name in sorted(fewest)]


def _given_in(stored: Mapping[str, Any]) -> dict[str, Any]:
    defaults = Settings().model_dump(mode="json")
    return {name: value for name, value in stored.items() if value != defaults.get(name, value)}


def _given(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json", exclude_defaults=True)


def _pathless(given: Mapping[str, Any]) -> dict[str, Any]:
    """That a file is named counts, and not where it lies."""
    return {n: (n in PATH_SETTINGS and bool(paths_of(v))) or v for n, v in given.items()}


def _content(path: str) -> str:
    try:
        return path_digest(path)
    except (InputError, OSError):
        # The run itself says what is wrong with it.
        return ""


def _key(given: Mapping[str, Any], apart: Collection[str]) -> str:
    return digest_of_json({n: v for n, v in given.items() if n not in {*apart, *_RANGE}})[:16]
