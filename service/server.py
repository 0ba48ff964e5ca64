"""Finds a Prefect server, or starts one on loopback that cannot outlive this process."""

import json
import logging
import os
import socket
import ssl
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from fairsumm_lib.errors import InputError
from fairsumm_lib.store.locks import locked

LOOPBACK = "127.0.0.1"
_START_SECONDS = 180
_RECORD_SECONDS = 10
# With the default batch of one, a server that stops loses the task records that it still holds.
# The interval must be whole seconds: less counts as 0, and keeps a core busy.
_SERVER_DEFAULTS = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "1000",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "15",
}


class Server:
    """`api` is the server's address, and `ui` that of its web interface, if it has one."""

    def __init__(self, api: str, ui: str | None, home: Path) -> None:
        self.api, self.ui, self.home = api, ui, home
        self.process: subprocess.Popen[bytes] | None = None
        self.starting = ExitStack()
        # Where links to runs start, once the server is ready.
        self.links = ui

    @property
    def log(self) -> Path:
        return self.home / "fairsumm-server.log"

    def answers(self) -> bool:
        answer = _get(f"{self.api}/health")
        return answer is not None and answer.status_code < 500

    def _default_ui(self) -> str | None:
        """Prefect's own links lead to its older UI, which hides runs in states of our naming."""
        if self.ui and self.api == f"{self.ui}/api":
            with suppress(AttributeError, ValueError, KeyError, TypeError):
                told = _get(f"{self.ui}/ui-settings").json()
                return urljoin(self.ui, told[f"{told['default_ui']}_base_url"]).rstrip("/")
        return self.ui

    @contextmanager
    def ready(self, quiet: bool = True) -> Iterator[None]:
        """Wait for the server, and point Prefect at it."""
        import httpx
        from prefect import get_client
        from prefect.settings import PREFECT_API_URL, PREFECT_UI_URL, temporary_settings

        from fairsumm.tasks.upkeep import close_killed

        deadline = time.monotonic() + _START_SECONDS
        while self.process and not _answers(self.api):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise OSError(f"The Prefect server did not start; {self.log} says why")
            time.sleep(0.05)
        self.starting.close()
        for name in (None, "prefect", "distributed") if quiet else ():
            # Logs still go to the UI; the terminal gets the result and one message for an error.
            for handler in logging.getLogger(name).handlers:
                if isinstance(handler, logging.StreamHandler):
                    handler.setLevel(logging.CRITICAL)
        self.links = self._default_ui()
        with temporary_settings({PREFECT_API_URL: self.api, PREFECT_UI_URL: self.links}):
            if not self.answers():
                raise InputError(
                    f"No Prefect server answers at {self.api}. Start it, or unset PREFECT_API_URL "
                    "(also in your Prefect profile) to use a temporary one."
                )
            try:
                with get_client(sync_client=True) as client:
                    close_killed(client)
                yield
            except httpx.HTTPError as error:
                raise _explained(error, self.api) from None
            finally:
                _flush()


def _get(url: str) -> Any:
    """Asked with the user's own settings for certificates, but only once. None if it fails."""
    import httpx
    from prefect.settings import get_current_settings

    api = get_current_settings().api
    verify = not api.tls_insecure_skip_verify and ssl.create_default_context(
        cafile=api.ssl_cert_file
    )
    with suppress(httpx.HTTPError):
        return httpx.get(url, timeout=5, verify=verify)
    return None


def _explained(error: Exception, api: str) -> Exception:
    status = getattr(getattr(error, "response", None), "status_code", 0)
    if status in (401, 403):
        return InputError(
            f"The Prefect server at {api} wants a login (HTTP {status}). Set "
            "PREFECT_API_AUTH_STRING to its USER:PASSWORD, or PREFECT_API_KEY for Prefect Cloud."
        )
    if status in (404, 405):
        return InputError(
            f"{api} is not a Prefect server's API. PREFECT_API_URL should end in /api."
        )
    fault = f"answered HTTP {status}" if status else "stopped answering"
    return OSError(f"The Prefect server at {api} {fault}")


@contextmanager
def connection(port: int | None = None) -> Iterator[Server]:
    """The server of PREFECT_API_URL, else that of `fairsumm serve`, else a temporary one.

    With a port, a full server with a UI starts there unless PREFECT_API_URL names one.
    """
    os.environ["no_proxy"] = ",".join(
        filter(None, [urllib.request.getproxies().get("no"), LOOPBACK])
    )
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    home, note = Path(settings.home), Path(settings.home) / "fairsumm-server.json"
    if settings.api.url:
        yield Server(settings.api.url, settings.ui_url, home)
    elif port is None and (url := _served(note)):
        yield Server(f"{url}/api", url, home)
    else:
        with _started(port, home, settings.to_environment_variables(exclude_unset=True)) as server:
            if not server.ui or _served(note):
                yield server
                return
            note.write_text(json.dumps({"format_version": 1, "url": server.ui}))
            try:
                yield server
            finally:
                note.unlink(missing_ok=True)


def _served(note: Path) -> str | None:
    with suppress(OSError, ValueError, KeyError):
        url = json.loads(note.read_text())["url"]
        return url if _answers(f"{url}/api", 30) else None
    return None


@contextmanager
def _started(port: int | None, home: Path, chosen: dict[str, str]) -> Iterator[Server]:
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port or 0))
        except (OSError, OverflowError) as error:
            raise InputError(
                f"Port {port} is in use or not allowed ({error}). Choose another with --port, or "
                "set PREFECT_API_URL to use a Prefect server that is already running."
            ) from None
        number = probe.getsockname()[1]
    url = f"http://{LOOPBACK}:{number}"
    server = Server(f"{url}/api", None if port is None else url, home)
    environment = {**_SERVER_DEFAULTS, **os.environ, **chosen}
    environment |= {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "PREFECT_UI_API_URL": "/api"}
    home.mkdir(parents=True, exist_ok=True)
    # -P keeps the user's folder, with its own modules, off the server's import path.
    command = [sys.executable, "-P", "-m", "fairsumm.service.server_process", str(number)]
    # On Windows the server's parent is a virtual environment's launcher, and not this process.
    command.append(str(os.getpid()))
    with server.starting, server.log.open("ab") as log:
        # Two servers that set up one database at the same time would both fail.
        server.starting.enter_context(locked(str(home / "fairsumm-server.lock")))
        server.process = subprocess.Popen(
            command + ["temporary"] * (port is None),
            env=environment,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            yield server
        finally:
            server.process.communicate()


def _answers(api: str, seconds: float = 2) -> bool:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"{api}/health", timeout=seconds):
            return True
    except OSError:
        return False


def _flush() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(_RECORD_SECONDS)
    EventsWorker.drain_all(_RECORD_SECONDS)
