"""A program written against release 1.0.0. It must keep running, unchanged, on every later one.

It prints what it found of the public interface, as JSON.
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import pandas as pd

from fairsumm.cli.main import main
from fairsumm.flows import studies, summary
from fairsumm_lib import Audit, InputError, Result, Settings, audit, summarize

SAMPLE = sys.argv[1]
VERBS = ["summarize", "run", "audit", "compare", "noise", "reproduce", "train", "serve", "clean"]


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path + "[]")}
    if isinstance(value, dict) and not path.endswith(".dropped"):
        return {key for name in value for key in keys(value[name], f"{path}.{name}")}
    return set() if value is None else {f"{path}:{type(value).__name__}"}


def printed(*arguments):
    sink = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with contextlib.redirect_stdout(sink), contextlib.suppress(SystemExit):
        assert main(arguments) == 0
    sink.seek(0)
    return sink.read()


frame, folder = pd.read_csv(SAMPLE), Path(tempfile.mkdtemp())
(folder / "reference.txt").write_text("More buses in the evening")
result = summarize(
    frame,
    text="text",
    group="area",
    k=12,
    fairness="equal",
    quota={"villages": (3, 5)},
    pin=["c001"],
    exclude="c002",
    references=folder / "reference.txt",
    compare_groups=True,
)
assert isinstance(result, Result) and isinstance(result.settings, Settings)
assert result.fair and len(result.posts) == 12 and isinstance(result.notices, list)
assert (result.settings.text, result.settings.pin) == ("text", ["c001"])
result.save(folder / "out")
result.save(folder / "out")
judged = audit(SAMPLE, list(result.posts.id), group="area", fairness="none")
assert isinstance(judged, Audit) and judged.fair and judged.unmatched == []
assert (
    len(summarize(SAMPLE, by="age", group="area", k=3, method=lambda texts: list(map(len, texts))))
    > 1
)
try:
    summarize(frame, k=0)
    raise AssertionError("-k 0 was accepted")
except InputError:
    pass

inferred = summarize(
    frame.assign(area=frame.area.mask(frame.index % 9 == 0)),
    group="area",
    unlabelled="infer",
    noise=0.1,
    k=5,
)
command = ["summarize", SAMPLE, "--group", "area", "-k", "4", "--format"]
flows = [summary.summary, studies.comparison, studies.noise_study, studies.reproduction]
tables = {
    "posts": result.posts,
    "groups": result.groups,
    "dropped": result.dropped,
    "audit": judged.groups,
}
found = {
    "result": keys(result.to_dict())
    | keys(inferred.to_dict())
    | keys(json.loads(printed(*command, "json"))),
    "audit": keys(judged.to_dict()),
    "csv": printed(*command, "csv").splitlines()[0].split(","),
    "columns": [f"{name}.{column}" for name, table in tables.items() for column in table],
    "files": [file.name for file in (folder / "out").iterdir()],
    "settings": [f"{name}={field.default}" for name, field in Settings.model_fields.items()],
    "flows": [
        f"{flow.name} {at} {name}"
        for flow in flows
        for at, name in enumerate(inspect.signature(flow.fn).parameters)
    ],
    **{
        verb: set(re.findall(r"^  (-[\w-]+)", printed(verb, sys.argv[2]), re.MULTILINE))
        for verb in VERBS
    },
}
print(
    json.dumps(
        {
            name: " ".join(sorted(item.replace(" ", "/") for item in items))
            for name, items in found.items()
        },
        indent=1,
    )
)
