"""`fairsumm inspect`: what a file holds, and a command that summarizes it."""

import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from fairsumm.cli import terminal
from fairsumm.cli.config import Job
from fairsumm_lib.phrases import counted, quoted, without_secrets
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.inspect.advice import Advice, breakdowns_for, merit
from fairsumm_lib.read.inspect.layouts import plan_for
from fairsumm_lib.read.inspect.overview import Grouping, Overview, Tallied
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.settings.section import flag
from fairsumm_lib.settings.summary import IngestSettings
from fairsumm_lib.tables.urls import is_remote

# One line for each example and for each column's groups.
_LINE = 110
_VALUES = 6
_MOST_GROUPS = 15


def inspect(job: Job) -> None:
    # Columns that the user has chosen already only go into the command.
    reading = ReadSettings.model_fields.keys() - Advice.__dataclass_fields__.keys()
    reading.add("no_quote")
    settings = ReadSettings.parse(job.given(*reading))
    with terminal.progress() as announce:
        announce("ingest")
        sources, skipped = find_sources(job.inputs)
        plan = plan_for(sources, settings)
    found, is_whole = plan.found, len(plan.sources) == len(sources)
    paths = job.inputs if is_whole else [_path(source) for source in plan.sources]
    link = {"join": _path(plan.join), "on": plan.on} if plan.join else {}
    command = _command(job, plan.advice, paths, link) if plan.advice else None
    coding = {"checked": paths, "checked_sheet": settings.sheet}
    # Piped input cannot be read twice.
    is_coded = found.coding and "-" not in paths
    counting = (
        _command(job, plan.advice, paths, link | coding) if plan.advice and is_coded else None
    )
    terminal.tell(*skipped, *found.notices)
    document = {**asdict(found), "notices": skipped + found.notices, "command": command}
    compared = breakdowns_for(found, plan.advice) if plan.advice else []
    document |= {"coding_command": counting, "breakdowns": compared}
    if not terminal.print_data(job["format"], document, list(_rows(found))):
        title = plan.sources[0].name
        title = title if len(plan.sources) == 1 else counted(len(plan.sources), "file")
        title += f" joined with {plan.join.name}" if plan.join else ""
        # Not through rich, which would wrap the command and so break it.
        encoding = sys.stdout.encoding or "utf-8"
        for line in _lines(title, found, command, counting, compared, bool(link or settings.join)):
            print(_printable(line).encode(encoding, "replace").decode(encoding))


def _path(source: Source) -> str:
    return source.path if is_remote(source.path) else source.path.removeprefix(os.getcwd() + os.sep)


def _command(job: Job, advice: Advice, paths: Sequence[str], link: Mapping[str, Any]) -> str:
    options = job.given(*ReadSettings.model_fields, *IngestSettings.model_fields) | dict(link)
    options |= {name: job[name] or value for name, value in asdict(advice).items()}
    # These two belong to the columns that were advised.
    options |= {"bins": job["bins"]} if job["group"] else {}
    options |= {"leave_out": job["leave_out"]} if job["by"] or job["text"] else {}
    options |= {"fairness": None if options["group"] or options["multi"] else "none"}
    inputs = (f"./{path}" if re.match("-.", path) else without_secrets(path) for path in paths)
    words = ["fairsumm", "summarize", *inputs]
    for name, given in {**options, "out": "summary"}.items():
        # A config file may write conditions as a table.
        given = [f"{k}={v}" for k, v in given.items()] if isinstance(given, dict) else given
        values = given if isinstance(given, list) else [] if given is None else [given]
        for value in map(without_secrets, map(str, values)):
            # A value that starts with a dash would be taken for an option.
            words += [f"{flag(name)}={value}"] if value.startswith("-") else [flag(name), value]
    return " ".join(map(quoted, words))


def _lines(
    title: str,
    found: Overview,
    command: str | None,
    counting: str | None,
    compared: list[str],
    is_joined: bool,
) -> Iterator[str]:
    def share(count: int) -> str:
        return f"{count / found.rows:.0%}"

    yield f"{title}: {counted(found.rows, 'row')}, {counted(found.columns, 'column')}"
    yield from ("", "Open questions (--text)" + ("" if found.questions else ": none found"))
    for question in found.questions:
        yield f"  {_heading(question.column, question.wording)}"
        # Platforms write a filler such as "--" for those who were never shown the question.
        others = f", {counted(question.non_answers, 'non-answer')} or not asked"
        others *= bool(question.non_answers)
        yield f"      {counted(question.answers, 'answer')} ({share(question.answers)}){others}"
        yield from (f"      “{_cut(example, _LINE)}”" for example in question.examples)
    yield from ("", "What each row answers or is about (--by)") if found.context else ()
    for context in found.context:
        yield from (f"  {context.column}", f"      {_values(context)}")
    groups = [group for group in found.groups if not (group.bookkeeping or group.questions)]
    yield from ("", "Possible groups (--group)" + ("" if groups else ": none found"))
    more = max(0, len(groups) - _MOST_GROUPS)
    for group in sorted(groups, key=merit, reverse=True)[:_MOST_GROUPS] if more else groups:
        yield f"  {_heading(group.column, group.wording)}"
        kind = ", several to a writer (--multi)" * group.multi
        kind += f", a score (--bins {quoted(f'{group.column}={group.bins}')})" * bool(group.bins)
        yield f"      {share(group.filled)} filled{kind}: {_values(group)}"
    if more:
        yield f"  and {more:,} more columns; --format json lists them all"
    is_grouped = command and re.search(" --(group|multi)[ =]", command)
    if groups and command and not is_grouped:
        yield "  None clearly says who the writers are. Name one in place of --fairness none."
    if compared:
        options = " ".join(f"--breakdown {quoted(column)}" for column in compared)
        yield f"  To compare themes by more of them, with no quota, add {options}"
    if not (is_joined or is_grouped):
        yield "  If the groups are in a second file, add them with --join FILE --on COLUMN."
    yield from ("", "Weights (--weight)") if found.weights else ()
    for weight in found.weights:
        yield f"  {weight.column}"
        yield f"      {share(weight.filled)} filled: from {weight.least:g} to {weight.most:g}"
    yield from ("", "Consent (--no-quote)") if found.consent else ()
    for consent in found.consent:
        yield from (
            f"  {consent.column}",
            f"      {share(consent.filled)} filled: {_values(consent)}",
        )
        if not consent.no_quote:
            yield "      If some must not be quoted, add --no-quote COLUMN=VALUE."
    yield from ("", "A person's coding (--checked)") if found.coding else ()
    for coded in found.coding[:_MOST_GROUPS]:
        yield from (f"  {coded.column}", f"      {share(coded.filled)} filled: {_values(coded)}")
    if (more := len(found.coding) - _MOST_GROUPS) > 0:
        yield f"  and {more:,} more columns; --format json lists them all"
    if counting:
        yield from ("", "To summarize it by that coding:", f"  {counting}")
    if command:
        yield from ("", "To summarize it:", f"  {command}")


def _rows(found: Overview) -> Iterator[dict[str, Any]]:
    rows = [
        ("text", q.column, q.wording, q.answers, "; ".join(q.examples)) for q in found.questions
    ]
    rows += [(_option(g), g.column, g.wording, g.filled, _values(g)) for g in found.groups]
    rows += [
        ("weight", w.column, None, w.filled, f"{w.least:g} to {w.most:g}") for w in found.weights
    ]
    rows += [("checked", c.column, None, c.filled, _values(c)) for c in found.coding]
    listed = {group.column for group in found.groups}
    rows += [
        ("by", c.column, None, c.filled, _values(c))
        for c in found.context
        if c.column not in listed
    ]
    rows += [("no-quote", c.column, None, c.filled, _values(c)) for c in found.consent]
    names = ("option", "column", "wording", "filled", "examples")
    return (dict(zip(names, row, strict=True)) for row in rows)


def _option(group: Grouping) -> str:
    return "by" if group.questions else "multi" if group.multi else "group"


def _heading(column: str, wording: str | None) -> str:
    return f"{column}  {wording}" if wording and wording != column else column


def _values(group: Grouping | Tallied) -> str:
    first = [f"{_cut(value, _LINE // 3)} ({n:,})" for value, n in group.values.items()][:_VALUES]
    more = len(group.values) - len(first)
    return ", ".join(first) + f" and {more:,} more" * bool(more)


def _cut(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def _printable(line: str) -> str:
    """Users' text must not move the cursor or set colours."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", line)
