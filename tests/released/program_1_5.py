"""A program written against release 1.5.0. It must keep running, unchanged, on every later one.

It prints what it found of the interface that this release added, as JSON.
"""

import contextlib
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import pandas as pd

from fairsumm.cli.main import main
from fairsumm_lib import Settings, summarize


def printed(*arguments):
    sink = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with contextlib.redirect_stdout(sink), contextlib.suppress(SystemExit):
        main(list(arguments))
    sink.seek(0)
    return sink.read()


def model(prompt):
    if "Themes, as JSON" not in prompt:
        themes = [{"name": name, "description": "", "parent": ""} for name in ("Odd", "Even")]
        return json.dumps({"themes": themes})
    posts = json.JSONDecoder().raw_decode(prompt.partition("Posts, as JSON:\n")[2])[0]
    return json.dumps({number: [1 + len(text) % 2] for number, text in posts.items()})


posts = pd.read_csv(sys.argv[1]).head(120)
posts["day"], posts["half"] = ["2025-03-03", "2025-03-11"] * 60, ["a"] * 60 + ["b"] * 60
with tempfile.TemporaryDirectory() as folder:
    options = {"time": "day", "trend": "week", "breakdown": "half", "no_quote": "half=b"}
    options |= {"llm": model, "llm_posts": "all", "coder": Path(folder, "coder.json")}
    result = summarize(posts, text="text", group="area", k=4, **options)
    result.save(Path(folder, "out"))
    files = [path.name for path in Path(folder, "out").glob("[!.]*")]
document = result.to_dict()
found = {
    "files": files,
    "result": list(document),
    "model_coding": list(document["model_coding"]),
    **{key: list(document[key][-1]) for key in ("themes", "findings", "breakdowns", "periods")},
    "coded": [name.replace(" ", "_") for name in result.coded],
    "settings": [f"{name}={field.default}" for name, field in Settings.model_fields.items()],
    **{
        verb: re.findall(r"^  (-[\w-]+)", printed(verb, sys.argv[2]), re.MULTILINE)
        for verb in ["inspect", "summarize", "review", "run", "serve", "forget"]
    },
}
print(json.dumps({name: " ".join(sorted(items)) for name, items in found.items()}, indent=1))
