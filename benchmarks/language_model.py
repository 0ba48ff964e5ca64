"""What `--llm` gives, against people's own coding.

python benchmarks/language_model.py                  # replay the replies in replies.json
python benchmarks/language_model.py --llm MODEL      # ask a model at OPENAI_BASE_URL
python benchmarks/language_model.py --relay FOLDER   # ask one that reads and writes files

For a prompt that has no reply yet, the relay writes DIGEST.prompt, and waits for DIGEST.reply.
"""

import argparse
import json
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path
from typing import Any

import coded_sets
import numpy as np
import pandas as pd
from headings import write_sheet
from meaning import figure
from measuring import print_table
from sklearn.metrics import adjusted_mutual_info_score

from fairsumm_lib import summarize
from fairsumm_lib.text.models.chat import tokens_in

ANSWERS = 300
REPLIES = Path(__file__).with_name("replies.json")
SETS: dict[str, Callable[[], pd.DataFrame]] = {
    "Banking77": lambda: coded_sets.banking77()[1],
    "Opinosis": lambda: coded_sets.opinosis()[2],
    "Restaurants": coded_sets.restaurants,
    "Patients": coded_sets.patients,
    "NaPiRE": coded_sets.napire,
    "Ottensen": coded_sets.ottensen,
    # No topic has 300 arguments.
    "ArgKP 8": lambda: coded_sets.argkp()[8],
    "ArgKP 20": lambda: coded_sets.argkp()[20],
}
_SAVING = threading.Lock()


class Replay:
    """A model's replies, by the digests of their prompts. It counts about how many tokens pass."""

    def __init__(self, relay: Path | None) -> None:
        self.relay, self.sent, self.received = relay, 0, 0

    def __call__(self, prompt: str) -> str:
        digest = sha256(prompt.encode()).hexdigest()[:12]
        reply = self._kept().get(digest) or self._relayed(digest, prompt)
        self.sent += tokens_in(prompt)
        self.received += tokens_in(reply)
        return reply

    def _kept(self, **more: str) -> dict[str, str]:
        with _SAVING:
            kept = json.loads(REPLIES.read_text("utf-8")) if REPLIES.exists() else {}
            if more:
                text = json.dumps(kept | more, ensure_ascii=False, indent=0, sort_keys=True)
                REPLIES.write_text(text + "\n", "utf-8")
        return kept | more

    def _relayed(self, digest: str, prompt: str) -> str:
        if not self.relay:
            raise SystemExit("A prompt has changed, so it needs a new reply: use --relay or --llm.")
        (self.relay / f"{digest}.prompt").write_text(prompt, "utf-8")
        while not (file := self.relay / f"{digest}.reply").exists():
            time.sleep(0.2)
        return self._kept(**{digest: file.read_text("utf-8").strip()})[digest]


def drawn(name: str, size: int) -> pd.DataFrame:
    """From the end of the shuffle, since the prompts were chosen on its first 300."""
    return SETS[name]().drop_duplicates("text").sample(frac=1, random_state=0).tail(size)


def coded(posts: pd.DataFrame, **options: Any) -> pd.DataFrame:
    result = summarize(posts[["id", "text"]], text="text", id="id", k=10, **options)
    return posts.merge(result.coded[["id", "theme", "themes"]], on="id")


def agreement(found: pd.DataFrame) -> float:
    single = found[found.codes.map(len) == 1]
    return adjusted_mutual_info_score(single.codes.map(min), single.theme)


def minority(found: pd.DataFrame) -> float:
    """The share of the arguments with a theme that are on its smaller side."""
    if "group" not in found:
        return np.nan
    sides = pd.crosstab(found.theme, found.group).drop("other", errors="ignore")
    return (sides.sum(axis=1) - sides.max(axis=1)).sum() / sides.sum().sum()


def f1(posts: pd.DataFrame, **options: Any) -> float:
    """Over all pairs of an answer and a code, given only the names of people's codes."""
    if "names" not in posts.attrs:
        return np.nan
    names = {" ".join(name.replace(";", ",").split()): name for name in posts.attrs["names"]}
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"name": list(names)}).to_csv(file := Path(folder, "themes.csv"), index=False)
        found = coded(posts, themes=file, **options)
    given = [{names[each] for each in own.split("; ") if each in names} for own in found.themes]
    both = sum(len(own & codes) for own, codes in zip(given, found.codes, strict=True))
    return 2 * both / (sum(map(len, given)) + found.codes.map(len).sum())


def compare(args: argparse.Namespace) -> None:
    inputs = {name: drawn(name, args.answers) for name in args.only}
    models = {name: args.llm or Replay(args.relay) for name in inputs}

    def each(measure: Callable[..., Any]) -> list[Any]:
        with ThreadPoolExecutor(len(inputs) if args.relay else 1) as pool:
            return list(pool.map(lambda name: measure(inputs[name], llm=models[name]), inputs))

    # It writes all its codebooks before it sees any of people's.
    written, offline = each(coded), list(map(coded, inputs.values()))
    if args.sheet:
        write_sheet(args.sheet, dict(zip(inputs, written, strict=True)))
    table = pd.DataFrame({"Answers": list(map(len, written))}, list(inputs), dtype=float)
    if not args.llm:
        for column, way in (("Tokens sent", "sent"), ("received", "received")):
            tokens = [getattr(model, way) for model in models.values()]
            table[column] = 1000 * np.array(tokens) / table.Answers
    figures = {
        "AMI": list(map(agreement, written)),
        "AMI offline": list(map(agreement, offline)),
        "Minority side": list(map(minority, written)),
        "Minority side offline": list(map(minority, offline)),
        "F1": each(f1),
        "F1 offline": list(map(f1, inputs.values())),
    }
    table = table.assign(**figures)
    table.loc["Mean"] = table.mean()
    shown = table.apply(lambda own: own.map(figure if own.name in figures else "{:,.0f}".format))
    print_table(shown.reset_index(names="Data").to_dict("records"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--answers", type=int, default=ANSWERS)
    parser.add_argument("--llm")
    parser.add_argument("--relay", type=Path)
    parser.add_argument("--sheet", type=Path, help="for rating its headings, as in headings.py")
    compare(parser.parse_args())
