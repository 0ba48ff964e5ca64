"""Time and memory from 10⁴ posts up, beside scikit-learn, apricot and sumy.

python benchmarks/scale.py                    # 10⁴, 10⁵ and 10⁶ posts
python benchmarks/scale.py --sizes 10000000   # about 15 GB, for the yardstick as for us
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from measuring import SHARED, Measured, fairsumm, measure, peaks, print_table

K = 50
# The largest input on which each peer is tried, and the largest for a search without a shortlist.
MOST = {"yardstick": 10**7, "apricot": 10**5, "sumy": 10**4, "unlisted": 10**6}


def yardstick(texts: list[str]) -> None:
    from sklearn.feature_extraction.text import TfidfVectorizer

    TfidfVectorizer().fit_transform(texts)


def apricot(texts: list[str]) -> None:
    from apricot import FeatureBasedSelection
    from sklearn.feature_extraction.text import TfidfVectorizer

    FeatureBasedSelection(K).fit(TfidfVectorizer(stop_words="english").fit_transform(texts))


def sumy(texts: list[str]) -> None:
    """SumBasic; its LexRank and LSA build N × N matrices in Python, and take minutes at 10⁴."""
    from baselines import RIVALS, with_sumy

    with_sumy(RIVALS["sumbasic"][0], texts)


def peer(name: str, file: str) -> float:
    """Seconds for texts that are already in memory."""
    import sklearn.feature_extraction.text  # noqa: F401

    texts = pd.read_csv(file, keep_default_na=False).text.tolist()
    start = time.perf_counter()
    {"yardstick": yardstick, "apricot": apricot, "sumy": sumy}[name](texts)
    return time.perf_counter() - start


def by_stage(file: str) -> dict[str, str]:
    from fairsumm_lib import Settings
    from fairsumm_lib.pipeline import summaries
    from fairsumm_lib.request import Request
    from fairsumm_lib.tables.shards import Workspace

    marks: list[tuple[str, float, float]] = []
    with peaks([psutil.Process()]) as highest:

        def mark(stage: str) -> None:
            now = psutil.Process().memory_info().rss / 1e9
            marks.append((stage, time.perf_counter(), max(now, highest[0])))
            highest[0] = 0

        summaries(Request.of(file, Settings()), Workspace(announce=mark))
        mark("end")
    spans = zip(marks, marks[1:], strict=False)  # noqa: RUF007
    return {start[0]: str(Measured(end[1] - start[1], end[2], "")) for start, end in spans}


def shortlist_loss(file: str) -> dict[str, str]:
    """The objective with a shortlist, as a share of that from a search of every post."""
    from fairsumm_lib import summarize
    from fairsumm_lib.select import shortlist

    def objective(method: str, size: int) -> float:
        shortlist.SIZE = size
        return float(summarize(file, method=method).to_dict()["measures"]["objective"])

    usual = shortlist.SIZE
    return {
        m: f"{objective(m, usual) / objective(m, 10**9):.1%}" for m in ("fairsumm-plus", "fairsumm")
    }


def in_a_process(*call: object) -> Measured:
    return measure(sys.executable, __file__, "--call", *call)


def reruns(file: Path, store: Path) -> dict[str, str]:
    def stage_time(*options: object) -> float:
        return sum(
            s["seconds"] for s in fairsumm("run", file, "--store", store, *options).result["stages"]
        )

    first = stage_time()
    later = {
        "-k 20": stage_time("-k", 20),
        "--fairness equal": stage_time("--fairness", "equal"),
        "the same": stage_time(),
    }
    return {
        "first run": f"{first:.1f} s",
        **{n: f"{t:.1f} s ({t / first:.0%})" for n, t in later.items()},
    }


def start_up() -> dict[str, object]:
    commands = {
        "import pandas, sklearn.cluster": lambda: measure(
            sys.executable, "-c", "import pandas, sklearn.cluster"
        ),
        "summarize Claritin": lambda: fairsumm("summarize", SHARED / "fairsumm" / "Claritin"),
        "--help": lambda: fairsumm("summarize", "--help"),
    }
    return {
        n: f"{statistics.median(run().seconds for _ in range(7)):.2f} s"
        for n, run in commands.items()
    }


def main(sizes: list[int], folder: Path) -> None:
    tables: dict[str, list[dict[str, object]]] = {
        "whole": [],
        "stages": [],
        "reruns": [],
        "loss": [],
    }
    for size in sizes:
        file, label = folder / f"{size}.csv", {"Posts": f"{size:,}"}
        measure(sys.executable, Path(__file__).with_name("synthetic.py"), size, file)
        row: dict[str, object] = {
            m: fairsumm("summarize", file, "--method", m) for m in ("fairsumm-plus", "fairsumm")
        }
        for name in ("yardstick", "apricot", "sumy"):
            if size <= MOST[name]:
                found = in_a_process("peer", name, file)
                row[name] = found._replace(seconds=found.result)
        tables["whole"].append(label | row)
        tables["stages"].append(label | in_a_process("by_stage", file).result)
        if 10**5 <= size <= MOST["unlisted"]:
            tables["reruns"].append(label | reruns(file, folder / f"store-{size}"))
            tables["loss"].append(label | in_a_process("shortlist_loss", file).result)
    for rows in filter(None, [*tables.values(), [start_up()]]):
        print_table(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    parser.add_argument("--call", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.call:
        calls = {"peer": peer, "by_stage": by_stage, "shortlist_loss": shortlist_loss}
        print(json.dumps(calls[options.call[0]](*options.call[1:])))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(options.sizes, Path(temporary))
