"""What is asked for: the input, the settings, and the summaries that they call for."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from fairsumm_lib import __version__
from fairsumm_lib.coding.checks.read import Given, read_checks
from fairsumm_lib.coding.codebook.read import read_codes
from fairsumm_lib.coding.kept.shelf import Shelf
from fairsumm_lib.coding.model.language_model import LanguageModel
from fairsumm_lib.coding.parts import Part, strays
from fairsumm_lib.document import Context
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.notices import Notice, noticed
from fairsumm_lib.phrases import counted, listed, shown, without_secrets
from fairsumm_lib.read.duplicates.pins import check_ids
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.read.formats.jobs import read_job
from fairsumm_lib.read.ingest.combine import model_file
from fairsumm_lib.read.ingest.one_file import FileSettings
from fairsumm_lib.read.ingest.scope import Scope, has_posts, silent_parts, split_by_part, time_range
from fairsumm_lib.read.posts import File
from fairsumm_lib.report.measures.evaluation import Evaluation
from fairsumm_lib.select.fairness.explicit import check_names
from fairsumm_lib.settings import Settings, public
from fairsumm_lib.settings.meaning import Encoder
from fairsumm_lib.settings.methods import METHODS
from fairsumm_lib.settings.reading import ANY_TIME_COLUMN
from fairsumm_lib.settings.section import Path, only
from fairsumm_lib.settings.summary import Scorer
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.stored import FORMAT_VERSION
from fairsumm_lib.text.models.chat import Chat
from fairsumm_lib.text.models.hub import require_extra

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "pd.DataFrame | pd.Series[str] | Path | Sequence[Path]"
# What one summary is made from.
ScopedFiles: TypeAlias = tuple[list[File], Scope]


@dataclass(frozen=True)
class Request:
    """Inputs that exist, with settings that fit them."""

    sources: Sequence["Source | pd.DataFrame"]
    settings: Settings
    scope: Scope
    notices: list[Notice]
    # What a Python caller gave as `method`, `encoder` and `checked`. Settings hold only JSON.
    scorer: Scorer | None = None
    encoder: Encoder | None = None
    checked: "Given | None" = None
    # Made once, so that no later change of the settings can unmask what is sent.
    language_model: LanguageModel | None = None
    # Where the coders are kept, if they are.
    shelf: Shelf | None = None
    # In which readers are told of times.
    zone: str = "UTC"

    @property
    def finds_new_themes(self) -> bool:
        """Whether found themes that were kept are joined by those of new subjects."""
        return bool(self.shelf and self.shelf.grows) and not isinstance(self.settings.themes, str)

    def keep_coders(self) -> None:
        if self.shelf:
            self.shelf.save()

    @property
    def checks(self) -> "Given | None":
        return self.settings.checked if self.checked is None else self.checked

    @staticmethod
    def of(
        posts: Input,
        settings: Settings,
        now: datetime | None = None,
        scorer: Scorer | None = None,
        llm: Callable[[str], str] | None = None,
        shelf: Shelf | None = None,
    ) -> "Request":
        scope = time_range(settings, now)
        made = partial(
            Request,
            scope=scope,
            scorer=scorer,
            language_model=_language_model(settings, llm),
            shelf=shelf or (Shelf(settings.coder) if settings.coder else None),
        )
        if settings.careful or (settings.proposal and not settings.llm):
            require_extra("--careful" if settings.careful else "--proposal")
        if METHODS[settings.method].needs == "scores" and not (settings.scores or scorer):
            settings = settings.model_copy(update={"scores": "score"})
        if hasattr(posts, "columns"):
            return made([posts], settings, notices=[])  # type: ignore[list-item]
        if hasattr(posts, "to_frame"):
            return made([posts.to_frame("text")], settings, notices=[])
        paths = posts if isinstance(posts, list | tuple) else [posts]
        if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError("Give the posts as a pandas DataFrame, a path or a list of paths.")
        sources, notices = find_sources([os.fspath(path) for path in paths])  # type: ignore[arg-type]
        if len(sources) == 1 and (job := read_job(sources[0])):
            sources = find_sources([job.input])[0]
            given = settings.model_fields_set
            defaults: dict[str, Any] = {"references": settings.references or job.references}
            if not (settings.k not in (None, job.k) or settings.max_words or settings.quota):
                defaults |= {"k": job.k, "quota": [] if "fairness" in given else job.quota}
            settings = settings.model_copy(update=defaults)
        return made(sources, settings, notices=noticed("reading", notices))

    def parts(self, read: Callable[[FileSettings], list[File]], run: Map) -> list[ScopedFiles]:
        """The files and the scope of each summary: one for each question and value of `--by`."""
        settings, scope = self.settings, self.scope
        time = settings.time or (ANY_TIME_COLUMN if scope.since or scope.until else None)
        common = only(
            settings,
            FileSettings,
            time=time,
            optional_groups=bool(settings.infer_from),
            language=settings.language if settings.split == "sentences" else None,
        )
        asked = {text: read(only(common, FileSettings, text=text)) for text in settings.questions}
        check_ids([file for files in asked.values() for file in files], settings, run)
        scopes = {text: self._scope_of(text, files) for text, files in asked.items()}
        if len({each.question for each in scopes.values()}) < len(scopes):
            # Exports repeat wordings such as "Please explain".
            scopes = {
                t: s.model_copy(update={"question": f"{t}: {s.question}"})
                for t, s in scopes.items()
            }
        answered = [text for text in asked if len(asked) > 1 and has_posts(asked[text], scope)]
        self.notices.extend(
            Notice(
                "reading",
                f"Nobody answered {shown(scopes[text].question or '')}, so it has no summary.",
            )
            for text in asked
            if answered and text not in answered
        )
        parts: list[ScopedFiles] = []
        for text in answered or list(asked)[:1]:
            files, own = asked[text], scopes[text]
            split = split_by_part(files, own, run) if settings.by else [own]
            if settings.by and (silent := silent_parts(files, split)):
                # With --redact, even the name of a small part may tell who wrote.
                names = counted(len(silent), "value") if settings.redact else listed(silent)
                asking = f" {shown(own.question)}" if own.question else ""
                said = f"Nobody answered{asking} under {names} of --by."
                self.notices.append(Notice("reading", said))
            parts += [(files, each) for each in split]
        if settings.several:
            self._check_parts([part_of(files, each) for files, each in parts])
        return self.reported(parts)

    def reported(self, parts: list[ScopedFiles]) -> list[ScopedFiles]:
        """Those that `--leave-out` does not name."""
        if not (names := self.settings.leave_out):
            return parts
        known = [part_of(files, scope) for files, scope in parts]
        if unknown := [name for name in names if not any(p.is_called(name) for p in known)]:
            said = f"No summary is about {listed(unknown)}, which --leave-out names."
            # A value of `--by` may have no posts in this period.
            if not self.settings.by:
                raise InputError(f"{said} Name a question, or its column, as --text does.")
            self.notices.append(Notice("reading", said))
        pairs = zip(parts, known, strict=True)
        if not (kept := [each for each, part in pairs if not any(map(part.is_called, names))]):
            raise InputError("That would leave out every summary. Keep one in the report.")
        return kept

    def _check_parts(self, parts: Sequence[Part]) -> None:
        if isinstance(self.settings.themes, str):
            named = [
                code.part for code in read_codes(self.settings.themes, self.settings.themes_sheet)
            ]
            self.notices.extend(noticed("themes", strays("--themes", named, parts)))
        if self.checks is not None:
            file = read_checks(self.checks, self.settings.checked_sheet)
            named = [entry.part for entry in (*file.checked, *file.sides)]
            self.notices.extend(noticed("checks", strays("--checked", named, parts)))

    def _scope_of(self, text: str | None, files: list[File]) -> Scope:
        settings, model = self.settings, model_file(files)
        grouped = settings.fairness != "none" or settings.quota
        if (
            model.group_candidates
            and grouped
            and not (settings.derive_groups or settings.infer_from)
        ):
            raise InputError(
                f"Several columns could hold the writers' groups: {listed(model.group_candidates)}."
                " Name one with --group, or summarize without groups with --fairness none."
            )
        if len(settings.questions) == 1:
            return self.scope
        return self.scope.model_copy(update={"question": model.layout.question or text})

    def check_quotas(self, evaluations: Sequence[Evaluation]) -> None:
        """One of several summaries may lack a quota's group. If all do, the name is a slip."""
        if self.settings.several and self.settings.quota:
            tables = (each.groups.load("attribute", "name").to_pylist() for each in evaluations)
            groups = [(group["attribute"], group["name"]) for table in tables for group in table]
            check_names(self.settings.quota, list(dict.fromkeys(groups)))

    def context(self, *notices: Notice) -> Context:
        # A job tells its operator, and its report marks what was coded again.
        of_coders = noticed(
            "themes", self.shelf.notices if self.shelf and not self.shelf.grows else []
        )
        return context_of(
            self.settings, self.scope, [*self.notices, *notices, *of_coders], self.zone
        )


def _language_model(
    settings: Settings, function: Callable[[str], str] | None
) -> LanguageModel | None:
    if not settings.llm:
        return None
    chat = Chat(settings.llm, "", function) if function else Chat.at_server(settings.llm)
    most = None if settings.llm_posts == "all" else settings.llm_posts
    return LanguageModel(chat, settings.redact, settings.redact and settings.careful, most)


def part_of(files: list[File], scope: Scope) -> Part:
    return Part(scope.title, scope.part, model_file(files).layout)


def context_of(
    settings: Settings, scope: Scope, notices: list[Notice], zone: str = "UTC"
) -> Context:
    ends = {"since": scope.since, "until": scope.until}
    return {
        "notices": [without_secrets(notice.text) for notice in notices],
        "notice_kinds": [notice.kind for notice in notices],
        "time_range": {
            name: end.astimezone(UTC).isoformat() if end else None for name, end in ends.items()
        }
        | ({} if zone == "UTC" else {"timezone": zone}),
        "settings": public(settings),
        "version": __version__,
        "format_version": FORMAT_VERSION,
    }


def nothing_new(
    empty: NoPosts,
    settings: Settings,
    scope: Scope,
    notices: Sequence[Notice] = (),
    zone: str = "UTC",
) -> dict[str, Any]:
    """The result of a time range that holds no posts."""
    notice = Notice("nothing_new", f"Nothing new: there are no posts {scope.describe(zone)}.")
    return {
        "selected": [],
        "groups": [],
        "input": {"rows": sum(empty.dropped.values()), "kept": 0, "dropped": dict(empty.dropped)},
        **context_of(settings, scope, [notice, *notices], zone),
    }


@contextmanager
def blaming(scope: Scope) -> Iterator[None]:
    """Among several summaries, an error says which one it is about."""
    try:
        yield
    except InputError as error:
        if scope.title is None or (isinstance(error, NoPosts) and error.dropped):
            raise
        raise InputError(f"In the summary for {shown(scope.title)}: {error}") from None
