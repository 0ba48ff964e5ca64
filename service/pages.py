"""Serves each job's reports on loopback, and nothing else of the store."""

import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from fairsumm.service.server import LOOPBACK
from fairsumm.service.site import Site, front_page
from fairsumm_lib.errors import InputError
from fairsumm_lib.store.runs import RUN_ID

_REPORT = re.compile(rf"/([^/]+)/(latest|{RUN_ID.pattern})/(?:(\d\d[\w-]*/)?report\.html)?")
_HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # `latest` changes, and an erased report must not live on in a cache.
    "Cache-Control": "no-store",
}


def page_at(path: str, sites: Mapping[str, Site]) -> bytes | None:
    if path == "/":
        return front_page(sites.values())
    if path.endswith("/") and (job := path[1:-1]) in sites:
        return sites[job].listing()
    if (match := _REPORT.fullmatch(path)) and match[1] in sites:
        return sites[match[1]].report(match[2], match[3] or "")
    return None


@contextmanager
def pages(sites: Mapping[str, Site], port: int, public_url: str | None) -> Iterator[str]:
    """Yields the pages' own address. Raises OSError if the port is taken."""
    hosts = {LOOPBACK, "localhost", urlsplit(public_url or "").hostname or LOOPBACK}

    class Handler(BaseHTTPRequestHandler):
        timeout = 30

        def do_GET(self) -> None:
            # A web page could otherwise read the reports, through a name that points to loopback.
            if self.headers.get("Host", "").rsplit(":", 1)[0].lower() not in hosts:
                return self.send_error(HTTPStatus.FORBIDDEN, "Name this host in --reports-url")
            path = self.path.partition("?")[0]
            try:
                page = page_at(unquote(path), sites)
                if page is None and page_at(unquote(path) + "/", sites):
                    # The page's own links are relative to its folder.
                    self.send_response(HTTPStatus.FOUND)
                    self.send_header("Location", f"./{path.rpartition('/')[2]}/")
                    self.send_header("Content-Length", "0")
                    return self.end_headers()
            except (InputError, OSError):
                return self.send_error(HTTPStatus.SERVICE_UNAVAILABLE, "The store cannot be read")
            if page is None:
                return self.send_error(HTTPStatus.NOT_FOUND, "There is no such report")
            self.send_response(HTTPStatus.OK)
            for name, value in (_HEADERS | {"Content-Length": str(len(page))}).items():
                self.send_header(name, value)
            self.end_headers()
            if self.command == "GET":
                self.wfile.write(page)
            return None

        do_HEAD = do_GET

        def log_message(self, *_: object) -> None:
            pass

    class Quiet(ThreadingHTTPServer):
        def handle_error(self, *_: object) -> None:
            """A browser that hangs up is no news."""

    with Quiet((LOOPBACK, port), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}"
        finally:
            server.shutdown()
