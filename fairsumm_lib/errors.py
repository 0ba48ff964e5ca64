"""The errors that users can act on."""

from collections.abc import Mapping
from types import MappingProxyType


class InputError(ValueError):
    """The input or the options need fixing. The message names the cause and the fix."""


class NoPosts(InputError):
    """Nothing is left to summarize. For a recurring run this is no fault."""

    # Rows by the reason for which they were dropped.
    dropped: Mapping[str, int] = MappingProxyType({})


class StillWriting(OSError):
    """A file changed while it was being read; a later attempt may succeed."""


class ServerFault(InputError, OSError):
    """A server is out of order. It is an `InputError` only since callers catch it as one."""
