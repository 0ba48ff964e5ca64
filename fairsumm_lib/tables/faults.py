"""What a failure of a disk or a server means: a mistake to mend, or a reason to try again.

Libraries put whole URLs into their messages, so theirs are never passed on. Their errors are told
by name, as none of these libraries need be installed.
"""

import errno
from http import HTTPStatus

from fairsumm_lib.errors import InputError

_NETWORK_LIBRARIES = {"aiobotocore", "aiohttp", "botocore", "http", "socket", "ssl", "urllib"}
_NO_LOGIN = {"NoCredentialsError", "PartialCredentialsError", "ProfileNotFound"}
_BAD_ADDRESS = {"InvalidURL", "ParamValidationError", "UnicodeError"}
_BAD_CERTIFICATE = {"SSLCertVerificationError", "ClientConnectorCertificateError"}
_CURES = {
    errno.EACCES: "Close it if Excel or another program has it open, or check its rights.",
    errno.ENOSPC: "Free some space on that disk.",
    errno.EDQUOT: "Free some space on that disk.",
    errno.EROFS: "Choose a place that can be written to.",
}


class Unavailable(OSError):
    """A server cannot be reached or is overloaded; a later attempt may succeed."""


def explained(error: Exception, name: str) -> Exception | None:
    """The error to raise in place of this one, or None if it is not about reaching `name`."""
    if isinstance(error, InputError | Unavailable | BrokenPipeError):
        return None
    status = _status(error)
    if status in (404, 410) or isinstance(error, FileNotFoundError | NotADirectoryError):
        return InputError(f"There is no file {name}. Check the path.")
    if status in (401, 403):
        return InputError(
            f"Access to {name} was denied ({_spelled(status)}). "
            "Check the credentials and their rights; a signed link may have expired."
        )
    if isinstance(error, PermissionError):
        return InputError(f"Permission to use {name} was denied. {_CURES[errno.EACCES]}")
    if isinstance(error, IsADirectoryError):
        return InputError(f"{name} is a folder. Name a file in it.")
    if status in (408, 425, 429) or status >= 500:
        return Unavailable(f"The server of {name} is not available ({_spelled(status)})")
    if status:
        return InputError(f"The server refused {name} ({_spelled(status)}). Check the address.")
    return _without_answer(error, name)


def described(error: OSError) -> str:
    """The file, the cause and the cure, as far as they are known."""
    if not error.strerror:
        return f"{error}."
    name = f"{error.filename2 or error.filename}: " if error.filename else ""
    cure = _CURES.get(errno.EACCES if isinstance(error, PermissionError) else error.errno or 0, "")
    return f"{name}{error.strerror}. {cure}".strip()


def _without_answer(error: Exception, name: str) -> Exception | None:
    kinds = {type(error).__name__, type(getattr(error, "reason", None)).__name__}
    if kinds & _NO_LOGIN:
        return InputError(
            f"There are no credentials for {name}. Set AWS_ACCESS_KEY_ID and "
            "AWS_SECRET_ACCESS_KEY, or AWS_PROFILE."
        )
    if kinds & _BAD_CERTIFICATE:
        return InputError(
            f"The certificate of the server of {name} is not trusted. "
            "Check the address, or name your own authority's certificate in SSL_CERT_FILE."
        )
    if kinds & _BAD_ADDRESS:
        return InputError(f"The address of {name} is not valid. Check it.")
    library = type(error).__module__.partition(".")[0]
    if library in _NETWORK_LIBRARIES or isinstance(error, ConnectionError | TimeoutError):
        return Unavailable(f"The connection to the server of {name} failed or broke off")
    return None


def _status(error: BaseException) -> int:
    """The HTTP status of a failure, else 0. fsspec hides it in the cause of its own errors."""
    for each in (error, error.__cause__):
        response = getattr(each, "response", None)
        details = response.get("ResponseMetadata", {}) if isinstance(response, dict) else {}
        status = details.get("HTTPStatusCode") or getattr(each, "status", None)
        # S3 answers 400 to an expired token, which s3fs has already told apart.
        if isinstance(status, int) and status >= 300 and not (status == 400 and each is not error):
            return status
    return 0


def _spelled(status: int) -> str:
    phrases = {known.value: known.phrase for known in HTTPStatus}
    return f"HTTP {status} {phrases.get(status, '')}".strip()
