"""`run --dask` on a real scheduler with workers of one thread and 6 GB, all on loopback.

python benchmarks/cluster.py                   # 10⁶ posts; also a killed worker and an S3 store
python benchmarks/cluster.py --size 10000000   # one process, one worker and two workers only
"""

import argparse
import os
import shutil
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
_START_SECONDS = 5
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
    posts, s3, port = folder / "posts.csv", free_port(), free_port()
    measure(sys.executable, Path(__file__).with_name("synthetic.py"), size, posts)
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
        workers: list[psutil.Popen] = []

        def run(name: str, store: object) -> Measured:
            with peaks(workers) as highest:
                found = fairsumm("run", posts, "--dask", address, "--store", store)
            rows.append(describe(name, found, alone) | {"Largest worker": f"{max(highest):.2f} GB"})
            return found

        seconds = []
        for name in ("One worker", "Two workers"):
            workers.append(running.enter_context(service(*worker, *_LOOPBACK)))
            time.sleep(_START_SECONDS)
            seconds.append(run(name, folder / "store").seconds)
            shutil.rmtree(folder / "store")
        if size <= 10**6:
            killer = threading.Thread(target=kill_at_work, args=(workers[0], folder / "killed"))
            killer.start()
            run("Two, one of them killed", folder / "killed")
            killer.join()
            running.enter_context(service(BIN / "moto_server", "-H", HOST, "-p", s3))
            time.sleep(_START_SECONDS)
            measure(sys.executable, "-c", "import fsspec; fsspec.filesystem('s3').mkdir('bucket')")
            run("Two, with an S3 store", "s3://bucket/store")
            run("The same again, cached", "s3://bucket/store")
    print_table(rows)
    one, two = seconds
    # By Amdahl's law, one worker takes serial + parallel, and two take serial + parallel / 2.
    print(f"\nTwo workers are {one / two:.2f} times as fast as one.")
    print(f"The serial share is {(2 * two - one) / one:.0%}.")


def describe(name: str, found: Measured, alone: Measured) -> dict[str, object]:
    ours, theirs = found.result, alone.result
    same = [pick["id"] for pick in ours["selected"]] == [pick["id"] for pick in theirs["selected"]]
    return {
        "Run": name,
        "Calling process": found,
        "Against one process": f"{found.seconds / alone.seconds:.2f}",
        "Same posts": "yes" if same else "no",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--size", type=int, default=10**6)
    with tempfile.TemporaryDirectory() as temporary:
        main(parser.parse_args().size, Path(temporary))
