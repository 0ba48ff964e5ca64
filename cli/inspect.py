"""`fairsumm inspect`: what a file holds, and a command that summarizes it."""

import re
import shlex
import sys
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from fairsumm.cli import terminal
from fairsumm.cli.config import Job
from fairsumm_lib.phrases import counted, without_secrets
from fairsumm_lib.reading.advice import Advice, advice_on
from fairsumm_lib.reading.files.sources import find_sources
from fairsumm_lib.reading.overview import Grouping, Overview, overview_of
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.settings.section import flag

# What the user had to say for the file to be read; the command needs it too.
_PASSED_ON = [
    name
    for name in ReadSettings.model_fields
    if name not in ("text", "by", "group", "multi", "weight")
]
# One line for each example and for each column's groups.
_LINE, _VALUES = 110, 6


def inspect(job: Job) -> None:
    settings = ReadSettings.parse(job.given(*_PASSED_ON))
    with terminal.progress() as announce:
        announce("read")
        sources, skipped = find_sources(job.inputs)
        found = overview_of(sources, settings)
    advice = advice_on(found)
    command = _command(job, settings, advice) if advice else None
    terminal.tell(*skipped, *found.notices)
    document = {**asdict(found), "notices": skipped + found.notices, "command": command}
    if not terminal.print_data(job["format"], document, list(_rows(found))):
        title = sources[0].name if len(sources) == 1 else counted(len(sources), "file")
        # Not through rich, which would wrap the command and so break it.
        encoding = sys.stdout.encoding or "utf-8"
        for line in _lines(title, found, command):
            print(_printable(line).encode(encoding, "replace").decode(encoding))


def _command(job: Job, settings: ReadSettings, advice: Advice) -> str:
    options: dict[str, Any] = {name: value for name, value in settings if name in job.values}
    options |= {name: job[name] or value for name, value in asdict(advice).items()}
    if settings.join:
        options["join"] = without_secrets(settings.join)
    options |= {"fairness": None if options["group"] or options["multi"] else "none"}
    inputs = (f"./{path}" if re.match("-.", path) else without_secrets(path) for path in job.inputs)
    words = ["fairsumm", "summarize", *inputs]
    for name, given in {**options, "out": "summary"}.items():
        values = given if isinstance(given, list) else [] if given is None else [given]
        for value in map(str, values):
            # A value that starts with a dash would be taken for an option.
            words += [f"{flag(name)}={value}"] if value.startswith("-") else [flag(name), value]
    return shlex.join(words)


def _lines(title: str, found: Overview, command: str | None) -> Iterator[str]:
    def share(count: int) -> str:
        return f"{count / found.rows:.0%}"

    yield f"{title}: {counted(found.rows, 'row')}, {counted(found.columns, 'column')}"
    yield from ("", "Open questions (--text)" + ("" if found.questions else ": none found"))
    for question in found.questions:
        yield f"  {_heading(question.column, question.wording)}"
        others = f", {counted(question.non_answers, 'non-answer')}" * bool(question.non_answers)
        yield f"      {counted(question.answers, 'answer')} ({share(question.answers)}){others}"
        yield from (f"      “{_cut(example, _LINE)}”" for example in question.examples)
    # A platform's own columns, such as "Finished", are of interest only where there is no other.
    groups = [group for group in found.groups if not group.bookkeeping] or found.groups
    yield from ("", "Possible groups (--group)" + ("" if groups else ": none found"))
    for group in groups:
        yield f"  {_heading(group.column, group.wording)}"
        kind = ", several to a writer (--multi)" * group.multi
        yield f"      {share(group.filled)} filled{kind}: {_values(group)}"
    yield from ("", "Weights (--weight)") if found.weights else ()
    for weight in found.weights:
        yield f"  {weight.column}"
        yield f"      {share(weight.filled)} filled: from {weight.least:g} to {weight.most:g}"
    if command:
        yield from ("", "To summarize it:", f"  {command}")


def _rows(found: Overview) -> Iterator[dict[str, Any]]:
    rows = [
        ("text", q.column, q.wording, q.answers, "; ".join(q.examples)) for q in found.questions
    ]
    rows += [
        ("multi" if g.multi else "group", g.column, g.wording, g.filled, _values(g))
        for g in found.groups
    ]
    rows += [
        ("weight", w.column, None, w.filled, f"{w.least:g} to {w.most:g}") for w in found.weights
    ]
    names = ("option", "column", "wording", "filled", "examples")
    return (dict(zip(names, row, strict=True)) for row in rows)


def _heading(column: str, wording: str | None) -> str:
    return f"{column}  {wording}" if wording and wording != column else column


def _values(group: Grouping) -> str:
    first = [f"{_cut(value, _LINE // 3)} ({n:,})" for value, n in group.values.items()][:_VALUES]
    more = len(group.values) - len(first)
    return ", ".join(first) + f" and {more:,} more" * bool(more)


def _cut(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def _printable(line: str) -> str:
    """Users' text must not move the cursor or set colours."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", line)
