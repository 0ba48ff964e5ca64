"""Counts, lists, commands and URLs as they appear in notices and errors."""

import re
import shlex
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

# The second form is a password with a bare `/`, `?` or `#` in it.
_LOGIN = re.compile(r"""(?<=://)(?:[^\s/?#"]*@|[^\s/@:"\[]+:(?!\d*(?:[/?#\s"]|$))[^\s"]*@)""")
# Punctuation at the end belongs to the sentence around the URL.
_REST = r"""(?:[^\s"<>]*[^\s"<>.,;:')\]\\])?"""
_WEB_TAIL = re.compile(rf"""(https?://[^\s?#"<>]*)[?#]{_REST}""", re.IGNORECASE)
# Elsewhere a `?` may be a glob's wildcard, so only `?name=` starts a query.
_QUERY = re.compile(rf"\?[\w.%-]+={_REST}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: str) -> str:
    return repr(value if len(value) <= 80 else value[:77] + "...")


def listed(values: Sequence[str], most: int = 25) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more


def quoted(word: str) -> str:
    """As one word of a command in this machine's shell. `cmd.exe` would keep single quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w./\\:=+-]+", word):
        return word
    # Backslashes are doubled only before a quote.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def without_secrets(text: str) -> str:
    """The text without the user, password, query and fragment of any URL in it."""
    before, mark, rest = _WEB_TAIL.sub(r"\1", _LOGIN.sub("", text)).partition("://")
    return before + mark + _QUERY.sub("", rest)


def local_time(moment: datetime, zone: str = "UTC") -> str:
    """Such as "2025-03-01 08:00 CET", with any seconds."""
    local = moment.astimezone(UTC if zone == "UTC" else ZoneInfo(zone))
    return f"{local:%Y-%m-%d %H:%M}{f':{local:%S}' * bool(local.second)} {local:%Z}"
