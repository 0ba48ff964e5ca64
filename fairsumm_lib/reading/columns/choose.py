"""Giving each role its column: the one that the user named, or the obvious one."""

from dataclasses import dataclass

from fairsumm_lib.phrases import shown
from fairsumm_lib.reading.columns import roles
from fairsumm_lib.reading.columns.names import find_column, key_of, label, matching
from fairsumm_lib.reading.columns.where import Filter, conditions_of, filters_of
from fairsumm_lib.reading.grid import Grid
from fairsumm_lib.settings.reading import ANY_TIME_COLUMN, ReadSettings

_SINGLE_ROLES = ("text", "id", "time", "author", "by", "scores")


@dataclass(frozen=True)
class Columns:
    """`single` is keyed by the name of the setting. A group that the file lacks has no position."""

    single: dict[str, int]
    groups: list[int | None]
    attributes: list[str]
    group_candidates: list[str]
    filters: list[Filter]
    notices: list[str]

    @property
    def positions(self) -> list[int]:
        used = {*self.single.values(), *self.groups, *(f.position for f in self.filters)}
        return sorted(position for position in used if position is not None)


def _named(settings: ReadSettings) -> dict[str, str]:
    given = {role: getattr(settings, role) for role in _SINGLE_ROLES}
    if settings.time == ANY_TIME_COLUMN:
        del given["time"]
    return {role: name for role, name in given.items() if name is not None}


def mentioned(settings: ReadSettings) -> list[str]:
    """Every column that the settings name, but for the keys of a join."""
    filtered = [condition.column for condition in conditions_of(settings.where)]
    return [*_named(settings).values(), *settings.group, *filtered]


def choose_columns(
    grid: Grid, sample: roles.Sample, own: int, settings: ReadSettings, optional_groups: bool
) -> Columns:
    """`own` is the number of columns that the file itself has; the others are joined."""
    names = grid.columns
    single = {r: find_column(names, n, f"--{r}", grid.name) for r, n in _named(settings).items()}
    groups = [
        find_column(names, name, "--group", grid.name)
        if matching(names, name) or not optional_groups
        else None
        for name in settings.group
    ]
    filters = filters_of(settings.where, grid)

    def free(stop: int = len(names)) -> list[int]:
        return [at for at in range(stop) if at not in groups and at not in single.values()]

    notices = []

    def guessed(role: str, position: int, what: str) -> None:
        if key_of(names[position]) != role:
            name = shown(label(names, position))
            notices.append(f"Took the {what} from the column {name}. Choose another with --{role}.")

    if "text" not in single:
        joined_text = [at for at in free() if at >= own and key_of(names[at]) == "text"]
        has_posts = not joined_text or any(roles.is_prose(sample[at]) for at in free(own))
        single["text"] = roles.guess_text(grid, sample, free(own) if has_posts else joined_text)
        guessed("text", single["text"], "posts")
    if "id" not in single and (at := roles.guess_id(names, single["text"], free(own))) is not None:
        single["id"] = at
        guessed("id", at, "ids")
    if settings.time == ANY_TIME_COLUMN:
        single["time"] = roles.guess_time(grid, sample, free())
        guessed("time", single["time"], "times")
    candidates: list[int] = []
    if not groups:
        # A column held to one value by --where has no groups left.
        fixed = {f.position for f in filters if len(f.wanted) == 1}
        candidates = [at for at in free() if key_of(names[at]) == "group"]
        candidates = candidates or roles.categorical(grid, sample, sorted(set(free()) - fixed))
        if len(candidates) == 1:
            guessed("group", candidates[0], "groups")
            groups, candidates = [candidates[0]], []
    attributes = [
        settings.group[n] if at is None else label(names, at) for n, at in enumerate(groups)
    ]
    return Columns(
        single, groups, attributes, [label(names, at) for at in candidates], filters, notices
    )
