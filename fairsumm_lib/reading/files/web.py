"""Fetching an http(s) URL with one plain request, which every server can answer."""

from base64 import b64encode
from shutil import copyfileobj
from typing import IO
from urllib.parse import quote, unquote, urlsplit

# Time enough for a server to prepare an export, yet a dead one does not hold a run up for long.
_SILENCE_SECONDS = 120


def download(url: str, into: IO[bytes]) -> None:
    from urllib.request import Request, urlopen

    parts = urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    path, query = (quote(part, safe="%/:=&?~+!$,;'@()*[]") for part in (parts.path, parts.query))
    address = parts._replace(netloc=host, path=path, query=query, fragment="").geturl()
    request = Request(address, headers={"User-Agent": "fairsumm"})
    if login:
        # A redirect may lead to another host, which must not see the password.
        token = b64encode(unquote(login if ":" in login else f"{login}:").encode()).decode()
        request.add_unredirected_header("Authorization", f"Basic {token}")
    with urlopen(request, timeout=_SILENCE_SECONDS) as response:
        copyfileobj(response, into)
        # These bytes were announced and never came.
        if getattr(response, "length", 0):
            raise ConnectionResetError
