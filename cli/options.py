"""The verbs and their options. Those of a summary come from the settings model."""

import argparse
from typing import Any, Literal, NoReturn, get_args, get_origin

from fairsumm_lib import __version__
from fairsumm_lib.errors import InputError
from fairsumm_lib.settings import DEFAULT_STORE, StageName
from fairsumm_lib.settings.meaning import ClusterSettings, SimilaritySettings
from fairsumm_lib.settings.output import OutputSettings
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.settings.section import Section, Seeded, flag
from fairsumm_lib.settings.studies import Comparison, NoisePlan
from fairsumm_lib.settings.summary import (
    EditSettings,
    EvaluateSettings,
    IngestSettings,
    LabelSettings,
    SelectSettings,
)

_READING = (ReadSettings, IngestSettings)
_SUMMARY = (
    SelectSettings,
    EditSettings,
    *_READING,
    LabelSettings,
    SimilaritySettings,
    ClusterSettings,
    EvaluateSettings,
    OutputSettings,
)
_AUDITED = {"fairness", "quota", "shares", "references", "rouge_references"}
_EXAMPLES = """examples:
  fairsumm summarize answers.xlsx --text Answer --group Gender -k 20
  fairsumm run posts/ --group region --window 24h --out digest
  fairsumm serve posts/ --group region --window 24h --cron "0 7 * * *"

`fairsumm VERB --help` lists a verb's options.
Exit status: 0 done, 2 the input or options need fixing, 1 anything else."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def parser() -> argparse.ArgumentParser:
    root = _Parser(
        "fairsumm",
        description="Pick the few posts that tell the story, with every group getting its share.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    root.add_argument("--version", action="version", version=f"fairsumm {__version__}")
    verbs = root.add_subparsers(dest="verb", metavar="VERB", title="verbs")

    def verb(name: str, about: str, operands: str = "INPUT...") -> argparse.ArgumentParser:
        made = verbs.add_parser(
            name,
            help=about,
            description=f"{about[0].upper()}{about[1:]}.",
            usage=f"fairsumm {name} {operands} [options]".replace("  ", " "),
            prog=f"fairsumm {name}",
            argument_default=argparse.SUPPRESS,
            # An abbreviation that works today would break when a similar option is added.
            allow_abbrev=False,
        )
        if "INPUT" in operands:
            made.add_argument(
                "input",
                nargs="*",
                metavar="INPUT",
                help="Files, folders, globs, URLs, or - for standard input.",
            )
            made.add_argument("--config", metavar="FILE.toml", help="Read options from this file.")
        return made

    one = verb("summarize", "make one summary, quickly, in this process")
    _output(one, coded=True)
    one.add_argument("--name", metavar="JOB", help="Which job of --config to take.")
    # Accepted so that a `run` command works unchanged; nothing is stored.
    one.add_argument("--store", help=argparse.SUPPRESS)
    _fields(one, *_SUMMARY)

    inspect = verb("inspect", "show what a file holds, and which options it needs")
    _output(inspect, out=False)
    _fields(inspect, *_READING)

    run = verb("run", "make the same summary as a Prefect flow: cached, stored and shown in the UI")
    _output(run, coded=True)
    _flow(run)
    _fields(run, *_SUMMARY)

    audit = verb(
        "audit", "judge whether a summary made elsewhere is fair", "INPUT... --summary FILE"
    )
    audit.add_argument(
        "--summary",
        metavar="FILE",
        required=True,
        help="Ids or texts: one on each line, or a table.",
    )
    audit.add_argument(
        "--fail-if-unfair",
        action="store_true",
        help="Exit with 1 unless the summary passes --fairness.",
    )
    _output(audit, out=False)
    _fields(audit, SelectSettings, EvaluateSettings, only=_AUDITED)
    _fields(audit, *_READING, LabelSettings)

    for name, about, own in (
        ("compare", "compare methods, approaches and notions of fairness", Comparison),
        ("noise", "measure what wrong group labels do to a summary", NoisePlan),
    ):
        study = verb(name, about)
        _output(study)
        _flow(study)
        _fields(study, own, *_SUMMARY)

    reproduce = verb("reproduce", "rebuild the paper's tables from the authors' data", "DIR")
    reproduce.add_argument("folder", metavar="DIR", help="A clone of github.com/ad93/FairSumm.")
    reproduce.add_argument(
        "--no-neural",
        dest="neural",
        action="store_false",
        help="Leave out SummaRuNNer and its training.",
    )
    _output(reproduce)
    _flow(reproduce)
    _fields(reproduce, NoisePlan, only={"trials"})

    train = verb("train", "fit SummaRuNNer to posts and reference summaries", "INPUT... --out FILE")
    train.add_argument(
        "--references",
        dest="summaries",
        metavar="PATH",
        action="append",
        help="One for each input, in the same order.",
    )
    train.add_argument(
        "--method", choices=["summarunner-rnn", "summarunner-cnn"], help="Default: summarunner-rnn."
    )
    train.add_argument("--out", metavar="FILE", required=True, help="Where the weights go.")
    train.add_argument("--epochs", metavar="N", type=int, help="Passes over the posts. Default: 4.")
    _fields(train, *_READING, Seeded)

    serve = verb(
        "serve", "start the Prefect server and UI, and run jobs on their schedules", "[INPUT...]"
    )
    serve.add_argument("--cron", metavar="EXPR", help='When to run, such as "0 7 * * *".')
    serve.add_argument(
        "--timezone", metavar="ZONE", help="Zone of --cron, such as Europe/Berlin. Default: UTC."
    )
    serve.add_argument("--port", metavar="N", type=int, help="Port on 127.0.0.1. Default: 4200.")
    _destination(serve, coded=True)
    _flow(serve)
    _fields(serve, *_SUMMARY)

    clean = verb("clean", "remove old runs, and the cached stages that only they need", "")
    clean.add_argument("--store", metavar="PATH", help=f"Default: {DEFAULT_STORE}.")
    clean.add_argument(
        "--config", metavar="FILE.toml", help="Read the store's path from this file."
    )
    clean.add_argument(
        "--keep", metavar="N", type=int, help="Newest runs to keep of each job. Default: 10."
    )
    clean.add_argument(
        "--older-than", metavar="SPAN", help="Also keep runs younger than this, such as 30d."
    )
    clean.add_argument(
        "--dry-run", action="store_true", help="List what would go, and delete nothing."
    )
    return root


def _output(verb: argparse.ArgumentParser, out: bool = True, coded: bool = False) -> None:
    verb.add_argument(
        "--format", choices=["text", "json", "csv"], help="Form of standard output. Default: text."
    )
    if out:
        _destination(verb, coded)


def _destination(verb: argparse.ArgumentParser, coded: bool) -> None:
    verb.add_argument("--out", metavar="DIR", help="Write the result's files to this folder.")
    if coded:
        verb.add_argument(
            "--coded",
            metavar="FILE",
            help="Write every post with its group, theme and pick to this .csv or .parquet file.",
        )
    verb.add_argument(
        "--overwrite",
        action="store_true",
        help="Replace files that fairsumm did not write. An input is never replaced.",
    )


def _flow(verb: argparse.ArgumentParser) -> None:
    group = verb.add_argument_group("The pipeline")
    group.add_argument(
        "--store",
        metavar="PATH",
        help=f"Folder or URL for cached stages and kept runs. Default: {DEFAULT_STORE}.",
    )
    group.add_argument(
        "--name", metavar="JOB", help="The job's name in the store, the UI and --config."
    )
    group.add_argument(
        "--refresh",
        metavar="STAGE",
        choices=get_args(StageName),
        help="Compute this stage and what follows it again: %(choices)s.",
    )
    group.add_argument("--dask", metavar="local|ADDRESS", help="Spread the work over Dask workers.")


def _fields(
    verb: argparse.ArgumentParser, *models: type[Section], only: set[str] | None = None
) -> None:
    """Values stay text here; the settings model is the one place that checks them."""
    groups: dict[str, Any] = {}
    added: set[str] = set()
    for model in models:
        title = model.__doc__ or "Other"
        for name, field in model.model_fields.items():
            if name in added or (only and name not in only):
                continue
            added.add(name)
            about, details = str(field.description), {}
            if field.annotation is bool:
                details["action"] = "store_true"
            else:
                extra: Any = field.json_schema_extra or {}
                details["metavar"] = extra.get("metavar", "NAME")
                if choices := _choices(field.annotation):
                    about += f" Choices: {', '.join(choices)}."
                if get_origin(field.annotation) is list:
                    details["action"] = "append"
                    about += " May repeat."
                elif field.default is not None:
                    about += f" Default: {field.default}."
            if title not in groups:
                groups[title] = verb.add_argument_group(title)
            groups[title].add_argument(flag(name), help=about.replace("%", "%%"), **details)


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]
