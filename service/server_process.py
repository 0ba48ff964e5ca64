"""Prefect's server, which stops when its standard input closes, as it does if the parent dies."""

import os
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from fairsumm.tasks import SERVE_PID

_GRACE_SECONDS = 4


def main(port: int, parent: str, temporary: bool) -> None:
    started: list[Any] = []
    threading.Thread(target=_watch, args=(started, parent), daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, "127.0.0.1", port, log_level="error", lifespan="on")
    )
    started.append(server)
    server.run()
    os._exit(0)


def _end_runs(parent: str) -> None:
    """A run watches `serve` only once its flow has begun. One that is still starting would wait
    for this server for minutes."""
    import psutil

    own = {os.getpid(), os.getppid()}
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get(SERVE_PID) == parent and process.pid not in own:
                process.kill()


def _watch(started: list[Any], parent: str) -> None:
    os.read(0, 1)
    _end_runs(parent)
    for server in started:
        server.should_exit = True
        # Setting up the database must not be cut short; after that, a hard stop loses nothing.
        while not server.started:
            time.sleep(0.1)
        time.sleep(_GRACE_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2], "temporary" in sys.argv)
