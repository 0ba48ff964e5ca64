"""`run --dask` on a real scheduler with two workers of 6 GB, all on loopback.

python benchmarks/cluster.py                   # 10⁶ posts: agreement, a killed worker, an S3 store
python benchmarks/cluster.py --size 10000000   # the plain run only
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
from measuring import BIN, Measured, fairsumm, measure, peaks, print_table

HOST = "127.0.0.1"
POSTS_IN_A_FILE = 250_000
_LOOPBACK = ["--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


@contextmanager
def service(*command: object) -> Iterator[psutil.Popen]:
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def kill_at_work(nanny: psutil.Process, store: Path) -> None:
    """Kill the nanny's worker once it is well into the run."""
    while len(list(store.glob("tables/*"))) < 40:
        time.sleep(0.1)
    max(nanny.children(), key=lambda child: child.memory_info().rss).kill()


def main(size: int, folder: Path) -> None:
    posts, s3, port = folder / "posts", free_port(), free_port()
    files = max(2, size // POSTS_IN_A_FILE)
    measure(sys.executable, Path(__file__).with_name("synthetic.py"), size, posts, "--files", files)
    os.environ |= {
        "AWS_ACCESS_KEY_ID": "local",
        "AWS_SECRET_ACCESS_KEY": "local",
        "AWS_EC2_METADATA_DISABLED": "true",
        "FSSPEC_S3_ENDPOINT_URL": f"http://{HOST}:{s3}",
    }
    alone, address = fairsumm("summarize", posts), f"tcp://{HOST}:{port}"
    rows = [describe("`summarize`, one process", alone, alone)]
    with ExitStack() as running:
        running.enter_context(service(BIN / "dask", "scheduler", "--port", port, *_LOOPBACK))
        worker = (BIN / "dask", "worker", address, "--nthreads", 1, "--memory-limit", "6GB")
        workers = [running.enter_context(service(*worker, *_LOOPBACK)) for _ in range(2)]

        def run(name: str, store: object) -> None:
            with peaks(workers) as highest:
                found = fairsumm("run", posts, "--dask", address, "--store", store)
            rows.append(describe(name, found, alone) | {"Largest worker": f"{max(highest):.2f} GB"})

        run("Dask", folder / "store")
        if size <= 10**6:
            killer = threading.Thread(target=kill_at_work, args=(workers[0], folder / "killed"))
            killer.start()
            run("Dask, one worker killed", folder / "killed")
            killer.join()
            running.enter_context(service(BIN / "moto_server", "-H", HOST, "-p", s3))
            time.sleep(5)
            measure(sys.executable, "-c", "import fsspec; fsspec.filesystem('s3').mkdir('bucket')")
            run("Dask, S3 store", "s3://bucket/store")
            run("The same again, cached", "s3://bucket/store")
    print_table(rows)


def describe(name: str, found: Measured, alone: Measured) -> dict[str, object]:
    ours, theirs = found.result, alone.result
    same = [pick["id"] for pick in ours["selected"]] == [pick["id"] for pick in theirs["selected"]]
    return {
        "Run": name,
        "Calling process": found,
        "Counts": "/".join(str(group["selected"]) for group in ours["groups"]),
        "Objective": f"{ours['measures']['objective'] / theirs['measures']['objective']:.1%}",
        "Same posts": "yes" if same else "no",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--size", type=int, default=10**6)
    with tempfile.TemporaryDirectory() as temporary:
        main(parser.parse_args().size, Path(temporary))
