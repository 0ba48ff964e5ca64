"""Quotas that the user spells out."""

import re
from collections.abc import Sequence

from fairsumm_lib.errors import InputError
from fairsumm_lib.outputs.groups import Groups
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.spelling import canonical

_RULE = re.compile(r"(.+)=\s*(?:(\d{1,9})|(\d{0,9})\s*\.\.\s*(\d{0,9}))\s*", re.DOTALL)
NO_LIMIT = 10**9
Explicit = dict[int, tuple[int, int]]


def parse_quotas(rules: Sequence[str], groups: Groups, capacity: Array) -> Explicit:
    """The fewest and most places of each group that is named."""
    quotas: Explicit = {}
    for rule in rules:
        match = _RULE.fullmatch(rule)
        if not match:
            raise InputError(f"--quota {rule!r} should look like 'female=25' or 'female=20..30'.")
        name, exact, least, most = match.groups()
        low, high = int(exact or least or 0), int(exact or most or NO_LIMIT)
        group = _named(name, groups)
        if low > high:
            raise InputError(f"--quota {rule!r} runs backwards; write the lower bound first.")
        if group in quotas:
            raise InputError(f"--quota names {name!r} twice; keep one.")
        if low > capacity[group]:
            raise InputError(
                f"--quota {rule} cannot be met: {groups.label(group)!r} has only "
                f"{capacity[group]} distinct posts to choose from. Lower the quota."
            )
        quotas[group] = (low, high)
    return quotas


def _named(name: str, groups: Groups) -> int:
    key = canonical(name)
    found = [
        group
        for group, own in enumerate(groups.names)
        if key in (canonical(own), canonical(f"{groups.attributes[groups.attribute[group]]}:{own}"))
    ]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(groups.label(group) for group in (found or range(len(groups.names)))[:30])
    problem = "could mean several groups" if found else "is not a group"
    raise InputError(f"--quota names {name!r}, which {problem}. Choose from: {listed}.")


def size_range(quotas: Explicit, groups: Groups) -> tuple[int, int]:
    """The smallest and largest summary that the quotas allow."""
    bounds = [[quotas.get(g, (0, NO_LIMIT)) for g in members] for members in groups.members]
    least = max(sum(low for low, _ in attribute) for attribute in bounds)
    most = min(sum(high for _, high in attribute) for attribute in bounds)
    if least > most:
        raise InputError(
            f"The quotas of one attribute need {least} places and those of another allow only "
            f"{most}. Make them add up to the same number."
        )
    if not most:
        raise InputError("The quotas leave no place for any post. Raise one above 0.")
    return least, most


def check_size(k: int, quotas: Explicit, groups: Groups) -> None:
    least, most = size_range(quotas, groups)
    if k < least:
        raise InputError(
            f"The quotas need {least} places, but -k is {k}. Raise -k or lower the quotas."
        )
    if k > most:
        raise InputError(
            f"The quotas allow only {most} places, but -k is {k}. Lower -k or raise the quotas."
        )
