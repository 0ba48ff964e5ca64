"""Counts and lists as they appear in notices and errors."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: str) -> str:
    return repr(value if len(value) <= 80 else value[:77] + "...")


def listed(values: Sequence[str], most: int = 25) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more
