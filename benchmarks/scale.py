"""Time and memory from 10⁴ posts up, each target beside its yardstick.

python benchmarks/scale.py            # the targets, on both generators
python benchmarks/scale.py --peers    # also BERTopic, sumy, apricot, and what a shortlist loses
"""

import argparse
import json
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from measuring import SHARED, Measured, fairsumm, measure, peaks, print_table

from fairsumm_lib.steps import Steps

K = 50
# The largest input on which each peer is tried, and the largest for a search without a shortlist.
MOST = {"BERTopic": 10**4, "apricot": 10**5, "sumy": 10**4, "unlisted": 10**6}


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


def bertopic(texts: list[str]) -> None:
    """With its defaults, which download sentence-transformers/all-MiniLM-L6-v2."""
    from bertopic import BERTopic

    BERTopic().fit_transform(texts)


def peer(name: str, file: str) -> float:
    """Seconds for texts that are already in memory."""
    import sklearn.feature_extraction.text  # noqa: F401

    texts = pd.read_csv(file, keep_default_na=False).text.tolist()
    start = time.perf_counter()
    {"yardstick": yardstick, "apricot": apricot, "sumy": sumy, "BERTopic": bertopic}[name](texts)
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

        list(summaries(Steps(Workspace(announce=mark)), Request.of(file, Settings())))
        mark("end")
    spans = zip(marks, marks[1:], strict=False)  # noqa: RUF007
    stages: dict[str, Measured] = {}
    for (stage, start, _), (_, end, memory) in spans:
        before = stages.get(stage, Measured(0, 0, ""))
        stages[stage] = Measured(before.seconds + end - start, max(before.gigabytes, memory), "")
    return {stage: str(found) for stage, found in stages.items()}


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


def reruns(kind: str, size: int, folder: Path) -> list[dict[str, object]]:
    """`fairsumm run` on 100 files, again with other settings, and with one file more."""
    posts, store = folder / "growing", folder / "store"
    make(size + size // 100, posts, "--kind", kind, "--files", 101)
    last = max(posts.iterdir())
    last.rename(folder / "waiting.csv")

    def run(*options: object, into: Path = store) -> tuple[float, float, list[str]]:
        before = bytes_in(into)
        result = fairsumm("run", posts, "--store", into, *options).result
        seconds = sum(stage["seconds"] for stage in result["stages"])
        return seconds, bytes_in(into) - before, [pick["id"] for pick in result["selected"]]

    runs = {"first": run(), "the same": run(), "-k 20": run("-k", 20)}
    (folder / "waiting.csv").rename(last)
    runs["1% more posts"] = run()
    shutil.copytree(store / "coders", folder / "scratch" / "coders")
    if runs["1% more posts"][2] != run(into=folder / "scratch")[2]:
        sys.exit("The grown folder's summary differs from that of a run with its coder alone.")
    seconds, written, _ = runs["first"]
    return [
        {
            "Run": name,
            "Stage time": f"{own:.1f} s ({own / seconds:.0%})",
            "Added to the store": f"{added / 1e6:.0f} MB ({added / written:.0%})",
        }
        for name, (own, added, _) in runs.items()
    ]


def bytes_in(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def make(*arguments: object) -> None:
    measure(sys.executable, Path(__file__).with_name("synthetic.py"), *arguments)


def word_budget() -> dict[str, object]:
    groups = ("Information Source", "Information Type", "Informativeness")
    options = [word for group in groups for word in ("--group", group)]
    found = fairsumm("summarize", SHARED / "crisislex", *options, "--max-words", 500)
    return {"CrisisLex, three attributes, --max-words 500": f"{found.seconds:.1f} s"}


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


def main(sizes: list[int], peers: bool, folder: Path) -> None:
    whole, stages, losses = [], [], []
    for kind in ("varied", "spliced"):
        before = None
        for size in sizes:
            file, label = folder / "posts.csv", {"Posts": f"{size:,} {kind}"}
            make(size, file, "--kind", kind)
            ours, theirs = fairsumm("summarize", file), in_a_process("peer", "yardstick", file)
            row: dict[str, object] = {
                "summarize": ours,
                "yardstick": theirs._replace(seconds=theirs.result),
                "Ratio": f"{ours.seconds / theirs.result:.2f}",
            }
            if before:
                growth = ours.seconds / before.seconds, ours.gigabytes / before.gigabytes
                row["Growth of time, memory"] = "{:.1f}, {:.1f}".format(*growth)
            for name in ("BERTopic", "sumy", "apricot") if peers and kind == "varied" else ():
                if size <= MOST[name]:
                    found = in_a_process("peer", name, file)
                    row[name] = found._replace(seconds=found.result)
            whole.append(label | row)
            before = ours
            if peers and kind == "varied" and 10**5 <= size <= MOST["unlisted"]:
                losses.append(label | in_a_process("shortlist_loss", file).result)
        stages.append(label | in_a_process("by_stage", file).result)
    small = [start_up() | word_budget()]
    for rows in filter(None, [whole, stages, losses, small]):
        print_table(rows)
    print_table(reruns("varied", sizes[-1], folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--call", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.call:
        calls = {"peer": peer, "by_stage": by_stage, "shortlist_loss": shortlist_loss}
        print(json.dumps(calls[options.call[0]](*options.call[1:])))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(options.sizes, options.peers, Path(temporary))
