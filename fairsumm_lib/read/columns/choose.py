"""Giving each role its column: the one that the user named, or the obvious one."""

from dataclasses import dataclass

from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import quoted, shown
from fairsumm_lib.read.columns import roles
from fairsumm_lib.read.columns.codes import codings_in, id_in
from fairsumm_lib.read.columns.consent import is_consent, withholding_conditions
from fairsumm_lib.read.columns.groups import guess_groups
from fairsumm_lib.read.columns.multi import looks_multi
from fairsumm_lib.read.columns.names import (
    described,
    find_column,
    fully_named,
    key_of,
    label,
    matching,
    positions_of,
)
from fairsumm_lib.read.columns.where import Filter, conditions_of, filters_of, withholding_of
from fairsumm_lib.read.grid import Grid
from fairsumm_lib.settings.reading import ANY_TIME_COLUMN, TREND_UNITS, ReadSettings

_SINGLE_ROLES = ("text", "id", "time", "author", "by", "scores", "weight", "embeddings")


@dataclass(frozen=True)
class Group:
    """A column of the writers' groups. One that the file lacks has no position."""

    position: int | None
    name: str
    is_multi: bool


@dataclass(frozen=True)
class Columns:
    """`single` is keyed by the name of the setting."""

    single: dict[str, int]
    groups: list[Group]
    group_candidates: list[str]
    filters: list[Filter]
    withholding: list[Filter]
    notices: list[str]
    # Where an answer has a row for each of its codes, the columns in which those rows agree.
    answer: list[int]
    breakdowns: list[Group]

    @property
    def positions(self) -> list[int]:
        groups = (g.position for g in (*self.groups, *self.breakdowns) if g.position is not None)
        filtered = (each.position for each in (*self.filters, *self.withholding))
        return sorted({*self.single.values(), *groups, *filtered, *self.answer})


def _named(settings: ReadSettings) -> dict[str, str]:
    given = {role: getattr(settings, role) for role in _SINGLE_ROLES}
    if settings.time == ANY_TIME_COLUMN:
        del given["time"]
    return {role: name for role, name in given.items() if name is not None}


def mentioned(settings: ReadSettings) -> list[str]:
    """Every column that the settings name, but for the keys of a join."""
    conditions = conditions_of(settings.where, "--where")
    conditions += conditions_of(settings.no_quote, "--no-quote")
    filtered = [condition.column for condition in conditions]
    waves = [settings.trend] if settings.trend and settings.trend not in TREND_UNITS else []
    groups = [*settings.group, *settings.multi, *settings.breakdown]
    return [*_named(settings).values(), *groups, *filtered, *waves]


def named_groups(grid: Grid, settings: ReadSettings, optional: bool) -> list[Group]:
    """Those of --group, then those that --multi names and --breakdown does not."""
    found: dict[int | str, Group] = {}
    compared = {at for name in settings.breakdown for at in positions_of(grid, name)}
    for option, names in (("--group", settings.group), ("--multi", settings.multi)):
        for name in names:
            is_absent = optional and not positions_of(grid, name)
            at = None if is_absent else find_column(grid, name, option)
            place = key_of(name) if at is None else at
            if option == "--multi" and at in compared and place not in found:
                continue
            known = found[place].name if place in found else _attribute(grid, at, name)
            found[place] = Group(at, known, option == "--multi" or at in grid.multi)
    return list(found.values())


def _breakdowns(
    grid: Grid, sample: roles.Sample, settings: ReadSettings, groups: list[Group]
) -> list[Group]:
    """A column of groups is compared anyway."""
    multi = {at for name in settings.multi for at in positions_of(grid, name)} | grid.multi
    named = {find_column(grid, name, "--breakdown"): name for name in settings.breakdown}
    return [
        Group(at, _attribute(grid, at, name), at in multi or looks_multi(sample[at]))
        for at, name in named.items()
        if all(group.position != at for group in groups)
    ]


def _attribute(grid: Grid, at: int | None, given: str) -> str:
    """The user's name for the column, which --quota and --bins repeat, as the file spells it."""
    if at is None:
        return given
    if given.isdecimal():
        return _readable(grid, at)
    spellings = (grid.columns[at], grid.wordings.get(at, ""))
    return next((name for name in spellings if matching([name], given)), given)


def _readable(grid: Grid, at: int) -> str:
    return grid.wordings.get(at) or label(grid.columns, at)


def _on_consent(
    grid: Grid, sample: roles.Sample, free: list[int], filters: list[Filter]
) -> list[str]:
    conditions = [
        condition
        for at in free
        if all(each.position != at for each in filters)
        and is_consent(heading := _readable(grid, at), sample[at])
        for condition in withholding_conditions(label(grid.columns, at), heading, set(sample[at]))
    ]
    options = " ".join(f"--no-quote {quoted(condition)}" for condition in conditions)
    notice = f"Writers were asked whether they may be quoted. To heed that, give {options}."
    return [notice] if conditions else []


def choose_columns(
    grid: Grid, sample: roles.Sample, own: int, settings: ReadSettings, optional_groups: bool
) -> Columns:
    """`own` is the number of columns that the file itself has; the others are joined."""
    names = grid.columns
    single = {role: find_column(grid, name, f"--{role}") for role, name in _named(settings).items()}
    # A column may well be called "month".
    is_called_so = settings.trend in set(map(key_of, names)) and not settings.time
    if settings.trend and (settings.trend not in TREND_UNITS or is_called_so):
        single["trend"] = find_column(grid, settings.trend, "--trend")
    groups = named_groups(grid, settings, optional_groups)
    filters, withholding = filters_of(settings, grid), withholding_of(settings, grid)
    notices = [
        f"Took {shown(name)} to mean {shown(described(grid, found[0]))}."
        for name in dict.fromkeys(mentioned(settings))
        if not fully_named(grid, name) and (found := positions_of(grid, name))
    ]

    codings = codings_in(names, sample, {*grid.bookkeeping, *single.values()})
    coded = {at for coding in codings for at in coding.columns}

    def free(stop: int = len(names)) -> list[int]:
        taken = {*coded, *single.values(), *(group.position for group in groups)}
        return [at for at in range(stop) if at not in taken]

    def guessed(role: str, position: int, what: str) -> None:
        if key_of(names[position]) != role:
            name = shown(label(names, position))
            notices.append(f"Took the {what} from the column {name}. Choose another with --{role}.")

    if "text" not in single:
        joined_text = [at for at in free() if at >= own and key_of(names[at]) == "text"]
        has_posts = not joined_text or any(roles.is_prose(sample[at]) for at in free(own))
        single["text"] = roles.guess_text(grid, sample, free(own) if has_posts else joined_text)
        guessed("text", single["text"], "posts")
    if "id" not in single and (at := roles.guess_id(grid, single["text"], free(own))) is not None:
        single["id"] = at
        guessed("id", at, "ids")
    needs_time = settings.trend and not {"trend", "time"} & single.keys()
    if settings.time == ANY_TIME_COLUMN or needs_time:
        single["time"] = roles.guess_time(grid, sample, free())
        guessed("time", single["time"], "times")
    candidates: list[int] = []
    if not groups:
        # A column held to one value by --where has no groups left.
        fixed = {f.position for f in filters if len(f.wanted) == 1}
        candidates = guess_groups(grid, sample, free(), fixed)
        if len(candidates) == 1:
            guessed("group", at := candidates.pop(), "groups")
            groups = [Group(at, _readable(grid, at), at in grid.multi)]
    notices += [
        f"The column {shown(group.name)} seems to hold several ticked values in a cell, and each "
        "combination now counts as a group. Name it with --multi to count each value."
        for group in groups
        if group.position is not None and not group.is_multi and looks_multi(sample[group.position])
    ]
    if (by := single.get("by")) is not None and (by in grid.multi or looks_multi(sample[by])):
        notices.append(
            f"The column {shown(label(names, by))} seems to hold several ticked values in a cell, "
            "and --by makes a summary of each combination. For all who ticked one value, name the "
            "column with --multi and the value with --where."
        )
    notices += [] if withholding else _on_consent(grid, sample, free(), filters)
    others = [at for role, at in single.items() if role != "embeddings"]
    others += [each.position for each in (*filters, *withholding)]
    if single.get("embeddings", -1) in (*others, *(group.position for group in groups)):
        raise InputError("The column of --embeddings cannot serve another option too.")
    answer = []
    if codings and (at := single.get("id", id_in(names, sample, codings))) is not None:
        answer = [at, *(single[role] for role in ("text", "by") if role in single)]
    undecided = [label(names, at) for at in candidates]
    breakdowns = _breakdowns(grid, sample, settings, groups)
    return Columns(single, groups, undecided, filters, withholding, notices, answer, breakdowns)
