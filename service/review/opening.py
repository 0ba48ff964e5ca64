"""Starts a review in its folder, or goes on with the one that is there."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from fairsumm.service.review.checks_sheet import ChecksSheet, given_checks
from fairsumm.service.review.config import ReviewConfig, with_values
from fairsumm.service.review.editing import codebook_bytes
from fairsumm.service.review.files import Files
from fairsumm.service.review.session import ReviewSession
from fairsumm.service.review.shelf import ReviewShelf
from fairsumm.service.review.state import Review
from fairsumm_lib.coding.kept.file import coders_bytes
from fairsumm_lib.coding.review_folder import CHECKS, CODEBOOK, CODER, CONFIG, NAMES
from fairsumm_lib.errors import InputError
from fairsumm_lib.report.files.account import receipts_of, remove_drafts
from fairsumm_lib.store.locks import locked
from fairsumm_lib.tables.folder import Folder

_LOCK = ".lock"


@contextmanager
def opened(
    folder: Folder, read_plan: Callable[[], ReviewConfig], session: ReviewSession
) -> Iterator[Review]:
    def own_plan() -> ReviewConfig:
        plan = read_plan()
        given = plan.settings.themes, plan.settings.checked
        if [Folder(str(path)).root for path in given] != [
            folder.path(CODEBOOK),
            folder.path(CHECKS),
        ]:
            raise InputError(
                f'{folder.shown(CONFIG)} must keep themes = "{CODEBOOK}" and checked = "{CHECKS}", '
                "which are the files that the review writes."
            )
        _keep_apart(folder, plan)
        return plan

    with ExitStack() as stack:
        try:
            stack.enter_context(locked(folder.path(_LOCK), wait=False))
        except BlockingIOError:
            raise InputError(
                f"The review in {folder.shown()} is already open. Use the address that it printed, "
                "or stop it first."
            ) from None
        remove_drafts(folder)
        session.shelf = ReviewShelf(folder.path(CODER))
        yield Review(Files(folder), own_plan, session)


def start(
    folder: Folder, plan: ReviewConfig, values: Mapping[str, Any], session: ReviewSession
) -> None:
    """Writes the first files: `values` as the config, and the themes and checks of the plan."""
    if taken := next((name for name in (*NAMES, CODER) if folder.read(name) is not None), None):
        raise InputError(
            f"{folder.shown(taken)} is in the way of a new review. Move it, or give the review "
            "another folder with --name."
        )
    _keep_apart(folder, plan)
    session.load(plan)
    session.destination().check(several=plan.settings.several)
    books, checks, coders = [], ChecksSheet(), {}
    for part in range(len(session.titles)):
        draft = session.draft(part)
        # By these names the checks follow a theme that is renamed in a spreadsheet.
        books.append([replace(c, aliases=[c.name, *c.aliases]) for c in session.codes(part)])
        if coder := draft.inputs.coder:
            coders[draft.part.title or ""] = coder
        checks = checks.with_checks(draft, list(given_checks(draft)))
    for name in (*NAMES, CODER):
        # A file with a receipt is not read as posts when a folder or glob of input reaches it.
        receipts_of(folder, name).expect({})
    codebook = codebook_bytes(books, session.titles)
    files = {CODER: coders_bytes(coders)} if plan.settings.coder else {}
    files |= {CODEBOOK: codebook, CHECKS: checks.content()}
    folder.write_all(files | {CONFIG: with_values(values)})


def _keep_apart(folder: Folder, plan: ReviewConfig) -> None:
    out = Folder(plan.out)
    if out == folder or out.holds(folder.root):
        raise InputError(
            f"--out {out.shown()} would hold the review's own files, which have posts that the "
            "report may withhold or mask. Name another folder with --out."
        )
