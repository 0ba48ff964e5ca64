"""Serves each job's reports on loopback, and nothing else of the store."""

import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html import escape
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote, urlsplit

from fairsumm.service.server import LOOPBACK
from fairsumm_lib.errors import InputError
from fairsumm_lib.store.runs import RUN_ID, kept_run, kept_runs, latest_run
from fairsumm_lib.store.store import Store

_REPORT = re.compile(rf"/([^/]+)/(latest|{RUN_ID.pattern})/(?:(\d\d[\w-]*/)?report\.html)?")
_HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # `latest` changes, and an erased report must not live on in a cache.
    "Cache-Control": "no-store",
}
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>{title}</title>
<body style="font:16px/1.8 system-ui,sans-serif;max-width:40em;margin:2em auto;padding:0 1em">
<h1>{title}</h1><ul>{items}</ul></body></html>"""


def page_at(path: str, stores: Mapping[str, Store]) -> bytes | None:
    """Links are relative, so that a proxy may put the pages under any path."""
    if path == "/":
        items = [
            f'<a href="{quote(job)}/">{escape(job)}</a>'
            + (f' · <a href="{quote(job)}/latest/">latest</a>' if latest_run(store, job) else "")
            for job, store in stores.items()
        ]
        return _page("Reports", items)
    if path.endswith("/") and (job := path[1:-1]) in stores:
        return _page(job, _reports(stores[job], job))
    if not (match := _REPORT.fullmatch(path)) or (job := match[1]) not in stores:
        return None
    run, name = match[2], f"{match[3] or ''}report.html"
    kept = latest_run(stores[job], job) if run == "latest" else kept_run(stores[job], job, run)
    return kept.read(name) if kept and name in kept.files else None


def _reports(store: Store, job: str) -> list[str]:
    """The newest run of each period."""
    items: dict[str, str] = {}
    for kept in kept_runs(store, job):
        if not kept.run.experiment:
            when = f"{kept.run.as_of:%a %Y-%m-%d %H:%M} UTC"
            link = f'<a href="{kept.run.id}/report.html">{when}</a>'
            items.setdefault(str(kept.run.as_of), f"{when}: no posts" if kept.is_empty else link)
    return list(items.values())


def _page(title: str, items: list[str]) -> bytes:
    listed = "".join(f"<li>{item}</li>" for item in items or ["No reports yet."])
    return _PAGE.format(title=escape(title), items=listed).encode()


@contextmanager
def pages(stores: Mapping[str, Store], port: int, public_url: str | None) -> Iterator[str]:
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
                page = page_at(unquote(path), stores)
                if page is None and page_at(unquote(path) + "/", stores):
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
