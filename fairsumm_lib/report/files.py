"""The files of an output folder."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import Any

from fairsumm_lib.errors import InputError
from fairsumm_lib.formats import csv_bytes, json_text, parquet_bytes
from fairsumm_lib.result import Result
from fairsumm_lib.store.disk import Folder


def result_files(result: Result, page: str | None = None, **extra: Any) -> dict[str, bytes]:
    """`result.json` comes last, so a folder that has it is complete."""
    facts, posts = {**result.to_dict(), **extra}, result._posts()
    if page is None:
        from fairsumm_lib.report.html import render

        page = render(facts)
    return {
        "summary.csv": csv_bytes(posts.to_pylist()),
        "summary.parquet": parquet_bytes(posts).to_pybytes(),
        "dropped.parquet": parquet_bytes(result._dropped_rows()).to_pybytes(),
        "report.html": page.encode(),
        "result.json": json_text(facts).encode(),
    }


def laid_out(parts: Sequence[tuple[str | None, Mapping[str, bytes]]]) -> dict[str, bytes]:
    """With `--by`, each value's files go into a numbered folder named after it."""
    files: dict[str, bytes] = {}
    for number, (part, own) in enumerate(parts, 1):
        prefix = "" if part is None else f"{number:02}-{slug(part) or 'blank'}/"
        files |= {prefix + name: content for name, content in own.items()}
    return files


def slug(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name.lower())[:48].strip("-")


def write_files(folder: str | PathLike[str], files: Mapping[str, bytes]) -> None:
    try:
        Folder(fspath(folder)).write_all(files)
    except (FileExistsError, NotADirectoryError, IsADirectoryError, PermissionError) as error:
        raise InputError(
            f"Cannot write to {fspath(folder)}: {error.strerror}. Name another folder with --out."
        ) from None
