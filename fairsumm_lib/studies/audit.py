"""Is an extractive summary that was made elsewhere fair?"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib import __version__, stages
from fairsumm_lib.arrays import Array, column
from fairsumm_lib.errors import InputError
from fairsumm_lib.evaluate.stage import input_facts
from fairsumm_lib.evaluate.verdicts import VERDICTS, fairness_columns
from fairsumm_lib.formats import FORMAT_VERSION
from fairsumm_lib.hashing import hash_strings
from fairsumm_lib.ingest.fingerprints import fingerprints
from fairsumm_lib.labels.groups import Groups
from fairsumm_lib.pipeline import Path, Posts, Request, ingested
from fairsumm_lib.reading.records import read_records
from fairsumm_lib.reading.sources import find_sources, read_text
from fairsumm_lib.select.explicit import parse_quotas
from fairsumm_lib.settings import LabelSettings, ReadSettings, Settings, only
from fairsumm_lib.stages import Runner
from fairsumm_lib.tables import Output, gather, map_in_threads
from fairsumm_lib.text.words import split_at_spaces, tokenize

if TYPE_CHECKING:
    import pandas as pd

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json", ".jsonl", ".parquet")


@dataclass(frozen=True, repr=False)
class Audit:
    """The verdicts on someone else's summary."""

    _facts: dict[str, Any]

    @property
    def fair(self) -> bool:
        """Whether the matched posts pass the chosen notion of fairness and any quotas."""
        return bool(self._facts["fair"])

    @property
    def groups(self) -> "pd.DataFrame":
        """For each group: `name`, `posts`, `selected`, shares and the three verdicts."""
        return pa.Table.from_pylist(self._facts["groups"]).to_pandas()  # type: ignore[no-any-return]

    @property
    def unmatched(self) -> list[str]:
        """The lines that are neither the id nor the text of a post."""
        return list(self._facts["unmatched"])

    def to_dict(self) -> dict[str, Any]:
        """The object that `fairsumm audit --format json` prints."""
        return dict(self._facts)


def audit(posts: Posts, summary: Path | Sequence[str], /, **options: Any) -> Audit:
    """Judge a summary of `posts`, given as a file or a list of ids or texts.

    The options are those of `summarize`. Raises `InputError` if they or the input need fixing.
    """
    settings = Settings.parse(options)
    if settings.by:
        raise InputError("An audit judges one summary; replace --by with --where COL=VALUE.")
    is_file = isinstance(summary, str | os.PathLike)
    lines = _read_lines(os.fspath(summary)) if is_file else [[str(line)] for line in summary]  # type: ignore[arg-type, union-attr]
    request, runner = Request.of(posts, settings), Runner()
    settings, (read,) = request.settings, ingested(request, runner)
    labels = runner.run(stages.LABELS, only(settings, LabelSettings), read)
    groups, cells = Groups.of(labels), labels.column("labels", "cell")
    rows, unmatched, notices = _match(lines, read, cells)

    counts = groups.count(cells[rows])
    columns = fairness_columns(groups, counts, settings.shares)
    passed = np.ones(len(counts), bool)
    if settings.fairness != "none":
        passed = columns[VERDICTS[settings.fairness]].copy()
    explicit = parse_quotas(settings.quota, groups, groups.sizes("rows"))
    passed[np.isin(groups.attribute, groups.attribute[list(explicit)])] = True
    for group, (low, high) in explicit.items():
        passed[group] = low <= counts[group] <= high
    found = gather(read["posts"], rows, map_in_threads, "id", "text")
    names = [groups.cell_name(cell) for cell in cells[rows]]
    facts = {
        "selected": found.add_column(1, "group", pa.array(names)).to_pylist(),
        "groups": pa.table(columns).to_pylist(),
        "unmatched": unmatched,
        "fairness": settings.fairness,
        "explicit": bool(explicit),
        "shares": settings.shares,
        "fair": bool(passed.all()),
        "input": input_facts(read, labels, groups),
        "notices": [*request.notices, *read.facts["notices"], *labels.facts["notices"], *notices],
        "settings": settings.model_dump(mode="json"),
        "version": __version__,
        "format_version": FORMAT_VERSION,
    }
    if settings.references:
        from fairsumm_lib.evaluate.rouge import Rouge, read_references

        rouge = Rouge(read_references(settings.references), settings.rouge_references)
        facts["rouge"] = {
            "references": len(rouge.references),
            "combine": settings.rouge_references,
            "raw": {"summary": rouge.score(found["text"].to_pylist())},
        }
    return Audit(facts)


def _read_lines(path: str) -> list[list[str]]:
    """For each entry of the summary, what may identify it: its text first, then its id."""
    lines: list[list[str]] = []
    for source in find_sources([path])[0]:
        is_table = source.name.lower().endswith(_TABLES)
        if not is_table and "<||>" not in (text := read_text(source)):
            lines += [[line] for line in text.replace("\r", "\n").split("\n") if line.strip()]
            continue
        for records in read_records(source, ReadSettings()):
            entries = records.table.select(["text", "id"]).to_pylist()
            lines += [[value for value in entry.values() if value] for entry in entries]
    return lines


def _match(
    lines: list[list[str]], posts: Output, cells: Array
) -> tuple[Array, list[str], list[str]]:
    """Rows by id, else by text, else by words, which forgives case, entities and changed links."""
    if not lines:
        raise InputError("The summary is empty. Give one id or text on each line.")
    chunks = split_at_spaces(pa.array([line[0] for line in lines]))
    wanted = fingerprints(tokenize(chunks)[0], hash_strings(pc.binary_join(chunks, " ")))
    wanted = wanted.append_column(
        "id", pa.array(hash_strings(pa.array([x[-1].strip() for x in lines])))
    )
    known = {name: posts.column("fingerprints", name) for name in ("id", "exact", "key")}
    near = np.flatnonzero(
        np.logical_or.reduce([np.isin(known[name], column(wanted, name)) for name in known])
        & (cells >= 0)
    )
    near = near[np.lexsort((cells[near], known["id"][near]))]
    rows: list[int] = []
    unmatched, repeated, shared = [], 0, 0
    for at, line in enumerate(lines):
        same = {name: known[name][near] == column(wanted, name)[at] for name in known}
        # With both given, an id that belongs to another text is some other numbering.
        by_id = same["id"] & (same["key"] if len(line) > 1 else True)
        found = next(
            (near[s] for s in (by_id, same["exact"], same["key"], same["id"]) if s.any()), None
        )
        if found is None:
            unmatched.append(line[0])
        elif unused := [row for row in found.tolist() if row not in rows]:
            rows.append(unused[0])
            shared += len(set(cells[found])) > 1
        else:
            repeated += 1
    if not rows:
        raise InputError(
            f"None of the summary's {len(lines)} lines is the id or text of a post; the first is "
            f"{lines[0][0][:80]!r}. Check --id and --text."
        )
    notices = [
        (len(unmatched), "match no post and are left out of the verdicts"),
        (repeated, "repeat an earlier line and count once"),
        (
            shared,
            "are texts that several groups wrote; each counts for one. Give ids to settle which",
        ),
    ]
    return (
        np.array(rows),
        unmatched,
        [f"{n} of the summary's lines {what}." for n, what in notices if n],
    )
