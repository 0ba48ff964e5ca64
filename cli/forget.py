"""`fairsumm forget`: erases a post or a writer from stores, past results and Prefect."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import pyarrow as pa

from fairsumm.cli import terminal
from fairsumm.cli.config import Job
from fairsumm.cli.review import folder_of
from fairsumm.service.server import connection
from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.phrases import counted, listed, shown
from fairsumm_lib.pipeline import parts
from fairsumm_lib.read.ingest.one_file import FileSettings, read
from fairsumm_lib.read.posts import File
from fairsumm_lib.report.terms import harmless
from fairsumm_lib.request import Request
from fairsumm_lib.settings import USERS_FILES
from fairsumm_lib.steps import Steps
from fairsumm_lib.store.forget.coders import hashes_of
from fairsumm_lib.store.forget.finding import check_found, posts_in
from fairsumm_lib.store.forget.plan import Erasure, plan
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.runs import copies_named
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.shards import MemoryShard
from fairsumm_lib.text.models.memo import cache_file, erase_answers

_BEYOND_REACH = (
    "Beyond reach: the input files, messages and posts that were sent, copies and backups (also "
    "the free space in Prefect's database file), other stores, other people's mentions of the "
    "writer, and what `fairsumm summarize` wrote elsewhere, or it or a review will write."
)
_POSTS_SHOWN = 20


def forget(*jobs: Job) -> None:
    ids, writers = (
        [name.strip() for name in jobs[0][option] or []] for option in ("post", "writer")
    )
    if not (ids or writers) or not all(name.strip("@ ") for name in ids + writers):
        raise InputError("Say what to erase: --post ID or --writer NAME.")
    stores: dict[Store, list[Job]] = {}
    for job in jobs:
        stores.setdefault(Store.at(job["store"]), []).append(job)
    for store in stores:
        store.check_exists()
    dry_run = bool(jobs[0]["dry_run"])
    with connection() as server, server.ready(), ExitStack() as locks:
        from fairsumm.service.erasing import Holdings

        for store in sorted(stores, key=lambda store: store.folder.root):
            _wait_for_runs(store, locks)
        holdings = Holdings(stores)
        plans = [
            plan(store, ids, writers, partial(iter, _inputs(own)), _copies(own), holdings.texts)
            for store, own in stores.items()
        ]
        has_input = any(job["input"] for job in jobs)
        check_found(ids, writers, [each.found for each in plans], has_input)
        tainted = {key for each in plans for key in each.elsewhere}
        tainted |= holdings.artifacts_of([kept.run.id for each in plans for kept in each.runs])
        for each in plans:
            print(*map(harmless, _described(each, dry_run)), sep="\n")
        answers = [
            f"What models answered about it goes too: {cache_file()}"
        ] * cache_file().exists()
        print(*holdings.described(tainted), *answers, _BEYOND_REACH, sep="\n")
        if not dry_run:
            erase_answers(hashes_of({text for each in plans for text in each.found.texts}).tolist())
            holdings.erase(tainted)
            for each in plans:
                each.carry_out()
    terminal.tell("This was a dry run; nothing is changed." if dry_run else "Done.")


def _wait_for_runs(store: Store, locks: ExitStack) -> None:
    try:
        locks.enter_context(store.lock("use", wait=False))
    except BlockingIOError:
        terminal.tell("Waiting for a run to end.")
        locks.enter_context(store.lock("use"))


def _copies(jobs: Sequence[Job]) -> list[dict[str, str]]:
    given = [job.given("out", "coded", "coder", *USERS_FILES) for job in jobs]
    reviews = [folder_of(job).root for job in jobs if job["input"]]
    # A review has no store, and may have any name.
    for folder in {Path(), *(Path(job["config"]).parent for job in jobs if job["config"])}:
        reviews += map(str, folder.glob("*-review"))
    given += [{"review": path} for path in reviews]
    return list(map(copies_named, given))


class _ReadableFiles(Steps):
    def __init__(self) -> None:
        super().__init__()
        self.posts: list[pa.Table] = []

    def read(self, request: Request, settings: FileSettings) -> list[File]:
        files, errors = [], []
        lenient = settings.model_copy(update={"skip_bad_rows": True})
        for source in request.sources:
            try:
                files.append(read(source, lenient, MemoryShard))
            except InputError as error:
                errors.append(error)
        if not files:
            raise errors[0]
        for file in files:
            self.posts += map(posts_in, zip(file.rows.shards, file.texts.shards, strict=True))
        return files[:1]


def _inputs(jobs: Sequence[Job]) -> list[pa.Table]:
    """The posts in the jobs' readable files, for those that the store has let go or never knew."""
    steps = _ReadableFiles()
    for job in (job for job in jobs if job["input"]):
        with suppress(NoPosts):
            unset = ("quota", "pin", "exclude", "leave_out")
            only_reading = {"fairness": "none", **{name: [] for name in unset}}
            parts(steps, Request.of(job.inputs, job.settings.model_copy(update=only_reading)))
    return steps.posts


def _described(plan: Erasure, dry_run: bool) -> Iterator[str]:
    found = plan.found
    verb = "Would erase" if dry_run else "Erasing"
    yield f"{verb} {counted(len(found.posts), 'post')} from {plan.store.folder.shown()}:"
    for name, texts in sorted(found.posts.items())[:_POSTS_SHOWN]:
        # Only a dry run shows the words, which a log of the erasure should not keep.
        several = f" ({len(texts)} texts or passages)" if len(texts) > 1 else ""
        yield f"  {name}{several}" + (f": {shown(max(texts, key=len))}" if dry_run else "")
    if found.copies:
        yield f"  and the rows that repeat or quote them: {listed(sorted(found.copies))}"
    yield f"Runs that show any of it, and go whole: {len(plan.runs):,}"
    for kept in plan.runs:
        is_owed = Periods(plan.store, kept.run.job).read(kept.run.as_of).waiting
        yield f"  {kept.run.name}" + " (not yet sent: make it again with `backfill`)" * is_owed
    yield f"Entries of the history: {len(plan.history):,}. The cached stages that read it go too."
    ours = [copy.folder.shown(copy.name) for copy in plan.copies if copy.is_ours]
    for paths, heading in (
        (ours, "Files that hold it, and go until the next run writes them:"),
        (
            plan.named,
            "Your own or edited files that hold it stay as they are. Take it out of them:",
        ),
        (plan.unreached, "Runs wrote to these folders too, which cannot be read. Search them:"),
    ):
        if paths:
            yield from (heading, *(f"  {path}" for path in paths))
    if plan.coders:
        yield "Kept coders that lose what they know of it, and go on coding the rest as before:"
        yield from (f"  {shelf.folder.shown(shelf.name)}" for shelf, _ in plan.coders)
    if plan.mentions:
        ids = listed(plan.mentions)
        yield f"Other people's posts that name the writer stay, unless given to --post: {ids}"
