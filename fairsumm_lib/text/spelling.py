"""When two values of a column are the same value."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping

_WHOLE = re.compile(r"(-?\d+)\.0+")


def tidy(value: str) -> str:
    value = " ".join(unicodedata.normalize("NFKC", value).split())
    return match[1] if (match := _WHOLE.fullmatch(value)) else value


def canonical(value: str) -> str:
    """Equal for values that differ only in case, spacing, Unicode form or a trailing ".0"."""
    return tidy(value).casefold()


def spellings(counts: Mapping[str, int]) -> dict[str, str]:
    """Each canonical value's commonest spelling, the most frequent value first."""
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    for value, count in counts.items():
        forms[canonical(value)][tidy(value)] += count
    ordered = sorted(forms, key=lambda key: (-forms[key].total(), key))
    return {key: min(forms[key], key=lambda form: (-forms[key][form], form)) for key in ordered}
