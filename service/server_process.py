"""Prefect's server, which stops when its standard input closes, as it does if the parent dies."""

import os
import sys
import threading
import time
from typing import Any

_GRACE_SECONDS = 4


def main(port: int, temporary: bool) -> None:
    started: list[Any] = []
    threading.Thread(target=_watch, args=(started,), daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, "127.0.0.1", port, log_level="error", lifespan="on")
    )
    started.append(server)
    server.run()
    os._exit(0)


def _watch(started: list[Any]) -> None:
    os.read(0, 1)
    for server in started:
        server.should_exit = True
        # Setting up the database must not be cut short; after that, a hard stop loses nothing.
        while not server.started:
            time.sleep(0.1)
        time.sleep(_GRACE_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), "temporary" in sys.argv)
