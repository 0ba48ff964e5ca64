"""The verbs and their options. Those of a summary and of a job come from their models."""

import argparse
from typing import Any, Literal, NoReturn, get_args, get_origin

from fairsumm_lib import __version__
from fairsumm_lib.errors import InputError
from fairsumm_lib.settings.job import (
    DigestOptions,
    FileOptions,
    FlowOptions,
    ScheduleOptions,
    ServerOptions,
)
from fairsumm_lib.settings.meaning import (
    ClusterSettings,
    CoderSettings,
    GraphSettings,
    ThemeSettings,
)
from fairsumm_lib.settings.models import ModelSettings, ProposalSettings
from fairsumm_lib.settings.output import OutputSettings
from fairsumm_lib.settings.reading import ReadSettings
from fairsumm_lib.settings.section import Section, Seeded, flag, traits_of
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
    ModelSettings,
    GraphSettings,
    ClusterSettings,
    ThemeSettings,
    CoderSettings,
    EvaluateSettings,
    OutputSettings,
)
_AUDITED = {"fairness", "quota", "shares", "references", "rouge_references"}
_SUMMARIZE = "answers.xlsx --text Answer --group Gender -k 20 --out report"
_DIGEST = 'posts/ --group region --window 24h --cron "0 7 * * *"'
_EXAMPLES = {
    "inspect": "answers.xlsx",
    "summarize": _SUMMARIZE,
    "review": "answers.xlsx --text Answer --group Gender -k 20",
    "run": "posts/ --group region --window 24h --out digest",
    "serve": f"{_DIGEST} --notify '${{MAIL_URL}}'",
    "backfill": "--config jobs.toml --name daily --from 2025-03-01 --to 2025-03-31",
    "forget": "--config jobs.toml --writer @sam --dry-run",
    "audit": "answers.xlsx --group Gender --summary picks.txt",
    "compare": "answers.xlsx --group Gender --methods fairsumm,lexrank --out comparison",
    "noise": "answers.xlsx --group Gender --rates 0.1,0.3 --out noise",
    "reproduce": "FairSumm --no-neural --out paper",
    "train": "posts.csv --references summaries/ --out weights.pt",
    "clean": "--keep 30 --dry-run",
}
# What `--help` shows of the verbs that have more options than fit on a screen.
_MOST_NEEDED = {
    "inspect": "sheet header encoding delimiter join on where format",
    "summarize": (
        "text group k fairness quota themes checked by join on where weight redact out coded"
    ),
    "review": "text group k fairness themes checked by weight out config name port no_browser",
    "run": "text group k fairness themes window out config store name notify refresh",
    "serve": "text group k window cron timezone notify retain out config store port",
    "backfill": "config name from to cron timezone text group k window out store",
    "forget": "post writer dry_run config store id author",
    "audit": "summary text group id fairness quota fail_if_unfair format",
    "compare": "text group k methods approaches notions sizes references out",
    "noise": "text group k method fairness rates trials out",
    "train": "summaries out method epochs text",
}
_VERBS = {
    "from a file to a report": {
        "inspect": "show what a file holds, and which options it needs",
        "summarize": "make one summary, quickly, in this process",
        "review": "open a page in which to mend the themes, check answers and save the report",
        "run": "make the same summary as a Prefect flow: cached, stored and shown in the UI",
        "serve": "start the Prefect server and UI, and run jobs on their schedules",
    },
    "keeping a recurring job": {
        "backfill": "run a job's past slots",
        "forget": "erase a post or a writer, and keep them out of later runs",
        "clean": "remove old runs, and the cached stages that only they need",
    },
    "the paper's studies": {
        "audit": "judge whether a summary made elsewhere is fair",
        "compare": "compare methods, approaches and notions of fairness",
        "noise": "measure what wrong group labels do to a summary",
        "reproduce": "rebuild the paper's tables from the authors' data",
        "train": "fit SummaRuNNer to posts and reference summaries",
    },
}
_ENDING = """{verbs}

examples:
{examples}

`fairsumm VERB --help` lists a verb's options.
Exit status: 0 done, 2 the input or options need fixing, 1 anything else."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def _formatter(shown: list[str]) -> type[argparse.HelpFormatter]:
    class Formatter(argparse.RawDescriptionHelpFormatter):
        def add_argument(self, action: argparse.Action) -> None:
            if not shown or action.dest in ("input", *shown):
                super().add_argument(action)

    return Formatter


def parser(all_options: bool = False) -> argparse.ArgumentParser:
    first = (
        f"  fairsumm {name} {_EXAMPLES[name]}"
        for name in ("inspect", "summarize", "review", "serve")
    )
    listed = (
        "\n".join([f"{heading}:", *(f"  {name:<11}{about}" for name, about in own.items())])
        for heading, own in _VERBS.items()
    )
    root = _Parser(
        "fairsumm",
        description="Pick the few posts that tell the story, with every group getting its share.",
        usage="fairsumm VERB [options]",
        epilog=_ENDING.format(verbs="\n\n".join(listed), examples="\n".join(first)),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    root.add_argument("--version", action="version", version=f"fairsumm {__version__}")
    verbs = root.add_subparsers(dest="verb", metavar="VERB", help=argparse.SUPPRESS)

    def verb(name: str, operands: str = "INPUT...") -> argparse.ArgumentParser:
        about = next(own[name] for own in _VERBS.values() if name in own)
        shown = [] if all_options else _MOST_NEEDED.get(name, "").split()
        rest = f"\n\n`fairsumm {name} --help-all` shows every option." if shown else ""
        made = verbs.add_parser(
            name,
            description=f"{about[0].upper()}{about[1:]}.",
            usage=f"fairsumm {name} {operands} [options]".replace("  ", " "),
            prog=f"fairsumm {name}",
            epilog=f"example:\n  fairsumm {name} {_EXAMPLES[name]}{rest}",
            formatter_class=_formatter(shown),
            argument_default=argparse.SUPPRESS,
            # An abbreviation that works today would break when a similar option is added.
            allow_abbrev=False,
        )
        made.add_argument("--help-all", action="help", help=argparse.SUPPRESS)
        if "INPUT" in operands:
            made.add_argument(
                "input",
                nargs="*",
                metavar="INPUT",
                help="Files, folders, globs, URLs, or - for standard input.",
            )
            made.add_argument("--config", metavar="FILE.toml", help="Read options from this file.")
        return made

    one = verb("summarize")
    _files(one, "format out coded overwrite")
    one.add_argument("--name", metavar="JOB", help="Which job of --config to take.")
    # Accepted so that a `run` command works unchanged; nothing is stored.
    one.add_argument("--store", help=argparse.SUPPRESS)
    _fields(one, *_SUMMARY, questions=True)

    review = verb("review")
    _files(review, "out coded overwrite")
    review.add_argument(
        "--name", metavar="NAME", help="Keep the review in NAME-review. Default: the input's name."
    )
    _fields(review, ServerOptions, only={"port"})
    review.add_argument("--no-browser", action="store_true", help="Only print the page's address.")
    _fields(review, *_SUMMARY, questions=True)

    inspect = verb("inspect")
    _files(inspect, "format")
    _fields(inspect, *_READING)

    run = verb("run")
    _files(run, "format out coded overwrite")
    _fields(run, FlowOptions, DigestOptions, *_SUMMARY, questions=True)

    audit = verb("audit", "INPUT... --summary FILE")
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
    _files(audit, "format")
    _fields(audit, SelectSettings, EvaluateSettings, only=_AUDITED)
    _fields(audit, *_READING, LabelSettings)
    _fields(audit, ProposalSettings)

    for name, own in (("compare", Comparison), ("noise", NoisePlan)):
        study = verb(name)
        _files(study, "format out overwrite")
        _fields(study, FlowOptions, own, *_SUMMARY)

    reproduce = verb("reproduce", "DIR")
    reproduce.add_argument("folder", metavar="DIR", help="A clone of github.com/ad93/FairSumm.")
    reproduce.add_argument(
        "--no-neural",
        dest="neural",
        action="store_false",
        help="Leave out SummaRuNNer and its training.",
    )
    _files(reproduce, "format out overwrite")
    _fields(reproduce, FlowOptions)
    _fields(reproduce, NoisePlan, only={"trials"})

    train = verb("train", "INPUT... --out FILE")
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

    serve = verb("serve", "[INPUT...]")
    _fields(serve, ServerOptions)
    backfill = verb("backfill", "[INPUT...] --from DATE")
    backfill.add_argument(
        "--from", metavar="DATE", required=True, help="The first day or time, in --timezone."
    )
    backfill.add_argument("--to", metavar="DATE", help="The last day or time. Default: now.")
    for scheduled in (serve, backfill):
        _files(scheduled, "out coded overwrite")
        _fields(scheduled, ScheduleOptions, DigestOptions, FlowOptions, *_SUMMARY, questions=True)

    forget = verb("forget", "[INPUT...]")
    forget.add_argument("--post", metavar="ID", action="append", help="A post's id. May repeat.")
    forget.add_argument(
        "--writer", metavar="NAME", action="append", help="A value of --author. May repeat."
    )
    forget.add_argument("--out", metavar="DIR", help="A further folder of results to search.")
    _fields(forget, ReadSettings)

    clean = verb("clean", "")
    clean.add_argument(
        "--config", metavar="FILE.toml", help="Read the store's path from this file."
    )
    clean.add_argument(
        "--keep", metavar="N", type=int, help="Newest runs to keep of each job. Default: 10."
    )
    clean.add_argument(
        "--older-than", metavar="SPAN", help="Also keep runs younger than this, such as 30d."
    )
    for deleting in (forget, clean):
        deleting.add_argument(
            "--dry-run", action="store_true", help="List what would go, and delete nothing."
        )
        _fields(deleting, FlowOptions, only={"store"})
    return root


def _files(verb: argparse.ArgumentParser, names: str) -> None:
    _fields(verb, FileOptions, only=set(names.split()))


def _fields(
    verb: argparse.ArgumentParser,
    *models: type[Section],
    only: set[str] | None = None,
    questions: bool = False,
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
                details["metavar"] = traits_of(field).get("metavar", "NAME")
                if choices := _choices(field.annotation):
                    about += f" Choices: {', '.join(choices)}."
                if name == "text" and questions:
                    details["action"] = "append"
                    about += " May repeat: one summary for each question."
                elif list in map(get_origin, (field.annotation, *get_args(field.annotation))):
                    details["action"] = "append"
                    about += " May repeat."
                elif field.default not in (None, ""):
                    about += f" Default: {field.default}."
            if title not in groups:
                groups[title] = verb.add_argument_group(title)
            groups[title].add_argument(flag(name), help=about.replace("%", "%%"), **details)


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]
