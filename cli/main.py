"""The entry point: it turns errors into one message and an exit status."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from fairsumm.cli.config import jobs_of
from fairsumm.cli.options import parser
from fairsumm_lib.errors import InputError, ServerFault
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.tables.faults import described

# Each verb's module is imported only when it runs; `summarize` never loads Prefect.
_MODULES = {
    **dict.fromkeys(("summarize", "audit", "train", "clean"), "local"),
    **dict.fromkeys(("run", "compare", "noise", "reproduce"), "pipeline"),
    **{verb: verb for verb in ("inspect", "serve", "backfill", "forget", "review")},
}


def main(arguments: Sequence[str] | None = None) -> int:
    # Imports make many lasting objects, which the collector would search again and again.
    gc.set_threshold(1_000_000)
    if arguments is None:
        # The process ends with the command, and need not take those objects apart one by one.
        atexit.register(gc.freeze)
        if sys.argv[1:2] == ["summarize"] and "pandas" not in sys.modules:
            _spare_arrow_pandas()
    try:
        return _dispatch(sys.argv[1:] if arguments is None else list(arguments))
    except InputError as error:
        return _fail(str(error), 1 if isinstance(error, ServerFault) else 2)
    except KeyboardInterrupt:
        return _fail("Stopped.", 1)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        advice = "Earlier results are untouched; run again once this is mended."
        return _fail(f"{described(error)} {advice}", 1)


def _spare_arrow_pandas() -> None:
    """Arrow would import pandas, a tenth of a small run, only to ask whether a list is a Series.
    It tries once, here in vain, and then only when it has to make a DataFrame."""
    import pyarrow as pa

    path, sys.path = sys.path, []
    try:
        pa.array([])
    finally:
        sys.path = path


def _dispatch(arguments: list[str]) -> int:
    root = parser("--help-all" in arguments)
    known, rest = root.parse_known_args(arguments)
    values = vars(known)
    # argparse takes positionals only in one run, and users put files on both sides of options.
    if rest and (
        any(word.startswith("-") and word != "-" for word in rest) or "input" not in values
    ):
        raise InputError(
            f"Unknown option or argument: {' '.join(word.partition('://')[0] for word in rest)}. "
            f"See `fairsumm {values['verb'] or 'VERB'} --help-all`."
        )
    if rest:
        values["input"] += rest
    if not (verb := values.pop("verb")):
        root.print_help()
        return 0
    jobs = jobs_of(values)
    if len(jobs) > 1 and verb not in ("serve", "clean", "forget"):
        names = ", ".join(job["name"] for job in jobs)
        raise InputError(f"{values['config']} has several jobs: {names}. Choose one with --name.")
    # Prefect reads this when it is imported.
    os.environ.setdefault("DO_NOT_TRACK", "1")
    command = getattr(import_module(f"fairsumm.cli.{_MODULES[verb]}"), verb)
    previous = signal.signal(signal.SIGTERM, _interrupt)
    try:
        return command(*jobs) or 0
    finally:
        signal.signal(signal.SIGTERM, previous)


def _interrupt(*_: Any) -> None:
    raise KeyboardInterrupt


def _fail(message: str, status: int) -> int:
    printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in without_secrets(message))
    print(f"fairsumm: {printable}", file=sys.stderr)
    return status
