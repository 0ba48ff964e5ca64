"""A program written against release 1.2.0. It must keep running, unchanged, on every later one.

It prints what it found of the interface that this release added, as JSON.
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
from fairsumm.flows import summary
from fairsumm_lib import Settings, summarize

SAMPLE = sys.argv[1]


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path + "[]")}
    if isinstance(value, dict) and not path.endswith((".dropped", ".words")):
        return {key for name in value for key in keys(value[name], f"{path}.{name}")}
    return set() if value is None else {f"{path}:{type(value).__name__}"}


def flags(verb):
    sink = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with contextlib.redirect_stdout(sink), contextlib.suppress(SystemExit):
        main([verb, sys.argv[2]])
    sink.seek(0)
    return set(re.findall(r"^  (-[\w-]+)", sink.read(), re.MULTILINE))


folder = Path(tempfile.mkdtemp())
rough = summarize(SAMPLE, group="area", k=12)
rough.save(folder)
coded = rough.coded.copy()
coded.loc[coded.check_order <= 40, "checked"] = "ok"
result = summarize(
    SAMPLE, group="area", k=12, themes=folder / "themes.csv", checked=coded, title="Our town"
)
assert result.to_dict()["checks"]["random"] == 40

found = {
    "result": keys(result.to_dict()),
    "coded": list(result.coded),
    "themes.csv": list(pd.read_csv(folder / "themes.csv")),
    "settings": [f"{name}={field.default}" for name, field in Settings.model_fields.items()],
    "flow": [
        f"{at}:{name}" for at, name in enumerate(inspect.signature(summary.summary.fn).parameters)
    ],
    **{verb: flags(verb) for verb in ["summarize", "run", "serve", "backfill"]},
}
print(json.dumps({name: " ".join(sorted(items)) for name, items in found.items()}, indent=1))
