"""Our baselines beside sumy's, in one process: seconds and ROUGE-1 F at k = 50, without quotas.

    python benchmarks/baselines.py ../shared/data/fairsumm/US-Election

Both sides start from the texts in memory, and both stem and drop stop words. Our time covers
tokenising, duplicates, vectors, ranking and selection. "Whole call" adds the themes and the
evaluation, which these four methods do not read and sumy does not make. Exits with 1 if a target
is missed.
"""

import argparse
import re
import statistics
import sys
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from rouge_score.rouge_scorer import RougeScorer
from sumy.models.dom import ObjectDocumentModel, Paragraph, Sentence
from sumy.nlp.stemmers import Stemmer
from sumy.summarizers.lex_rank import LexRankSummarizer
from sumy.summarizers.lsa import LsaSummarizer
from sumy.summarizers.luhn import LuhnSummarizer
from sumy.summarizers.sum_basic import SumBasicSummarizer
from sumy.utils import get_stop_words

from fairsumm_lib import Settings
from fairsumm_lib.pipeline import summaries
from fairsumm_lib.request import Request
from fairsumm_lib.steps import Steps
from fairsumm_lib.tables.shards import Workspace

K = 50
ROUGE_MARGIN = 0.02
# Our runs are short enough to be noisy; sumy's are not.
REPEATS = 5
# sumy's class, and how many times as fast ours must be.
RIVALS = {
    "lexrank": (LexRankSummarizer, 50),
    "lsa": (LsaSummarizer, 50),
    "luhn": (LuhnSummarizer, 10),
    "sumbasic": (SumBasicSummarizer, 10),
}


class Tokenizer:
    """In place of sumy's own, which needs a download and is slower."""

    def to_words(self, text: str) -> list[str]:
        return re.findall(r"[^\W\d_]+(?:['-][^\W\d_]+)*", re.sub(r"https?://\S+", " ", text))


class Run(NamedTuple):
    seconds: float
    whole_seconds: float
    summary: list[str]


def with_sumy(rival: Any, texts: list[str]) -> Run:
    start = time.perf_counter()
    summarizer = rival(Stemmer("english"))
    summarizer.stop_words = get_stop_words("english")
    document = ObjectDocumentModel([Paragraph([Sentence(text, Tokenizer()) for text in texts])])
    summary = [str(sentence) for sentence in summarizer(document, K)]
    seconds = time.perf_counter() - start
    return Run(seconds, seconds, summary)


def with_ours(method: str, texts: list[str]) -> Run:
    marks = [("start", time.perf_counter())]
    space = Workspace(announce=lambda stage: marks.append((stage, time.perf_counter())))
    request = Request.of(
        pd.DataFrame({"text": texts}), Settings(method=method, k=K, fairness="none")
    )
    summary = next(summaries(Steps(space), request)).picks()["text"].to_pylist()
    marks.append(("end", time.perf_counter()))
    spent = Counter[str]()
    for (stage, start), (_, end) in pairwise(marks):
        spent[stage] += end - start
    whole = sum(spent.values())
    return Run(whole - spent["themes"] - spent["evaluate"], whole, summary)


def median(runs: list[Run]) -> Run:
    return sorted(runs)[len(runs) // 2]


def rouge_1(summary: list[str], references: list[str]) -> float:
    scorer, text = RougeScorer(["rouge1"], use_stemmer=True), "\n".join(summary)
    return statistics.fmean(scorer.score(each, text)["rouge1"].fmeasure for each in references)


def main() -> int:
    parser = argparse.ArgumentParser(description="Our baselines beside sumy's.")
    parser.add_argument("folder", type=Path, help="a data set with input.txt and Test_Summaries/")
    options = parser.parse_args()
    lines = (options.folder / "input.txt").read_text("utf-8", "replace").split("\n")
    texts = [line.split("<||>", 2)[-1] for line in lines if line.strip()]
    files = sorted((options.folder / "Test_Summaries").iterdir())
    references = [file.read_text("utf-8", "replace") for file in files]

    print("| Method | sumy | Ours | Whole call | Times as fast | ROUGE-1 F, sumy | Ours | Target |")
    print("|---|---|---|---|---|---|---|---|")
    missed = False
    for method, (rival, factor) in RIVALS.items():
        # Neither side is charged for its imports.
        with_sumy(rival, texts[:100])
        with_ours(method, texts[:100])
        theirs = with_sumy(rival, texts)
        ours = median([with_ours(method, texts) for _ in range(REPEATS)])
        their_f, our_f = rouge_1(theirs.summary, references), rouge_1(ours.summary, references)
        speed = theirs.seconds / ours.seconds
        met = speed >= factor and our_f >= their_f - ROUGE_MARGIN
        missed |= not met
        print(
            f"| {method} | {theirs.seconds:.1f} s | {ours.seconds:.2f} s | "
            f"{ours.whole_seconds:.2f} s | {speed:.0f} | {their_f:.3f} | {our_f:.3f} | "
            f"{factor} times: {'met' if met else 'MISSED'} |",
            flush=True,
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
