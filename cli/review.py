"""`fairsumm review`: finds or starts the review of an input, and serves its page."""

import os
import threading
import webbrowser
from contextlib import ExitStack, suppress
from typing import Any

from fairsumm.cli import terminal
from fairsumm.cli.config import Job, jobs_of, with_absolute_paths, with_relative_paths
from fairsumm.service.review.config import ReviewConfig
from fairsumm.service.review.opening import opened, start
from fairsumm.service.review.server import Server
from fairsumm.service.review.session import ReviewSession
from fairsumm.service.review.state import Review
from fairsumm.tasks.parameters import job_name
from fairsumm_lib.coding.review_folder import CONFIG, NAMES
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import quoted
from fairsumm_lib.settings import USERS_FILES
from fairsumm_lib.settings.section import flag, paths_of
from fairsumm_lib.tables.folder import Folder, relative
from fairsumm_lib.tables.shards import Workspace

# With others of these, the themes and checks would be about other answers.
_FIXED = ("input", "text", "by")
# The page adds to these, so a repeated command must not take them back.
_GROWING = ("pin", "exclude", "hold", "leave_out")
# They say where the first themes and checks are. From then on the review has its own.
_TO_START = {*USERS_FILES, "themes_sheet", "checked_sheet", "coder"}


def review(job: Job) -> None:
    if any(path == "-" or path.startswith("/dev/") for path in job.inputs):
        raise InputError("A review reads its input at every start. Save the posts in a file first.")
    folder, job = folder_of(job), Job(with_absolute_paths(job.values, "."))
    with ExitStack() as stack:
        server = stack.enter_context(Server(job["port"] or 0))
        with terminal.progress() as announce:
            session = ReviewSession(Workspace(announce=announce))
            if is_new := folder.read(CONFIG) is None:
                first = Job({"out": f"{folder.root.removesuffix('-review')}-report", **job.values})
                start(folder, _plan(first, job), _options(first, folder), session)
            state = stack.enter_context(opened(folder, lambda: _plan(_saved(folder), job), session))
            notices = [] if is_new else _resume(state, job)
            state.drafts()
        config = relative(folder.path(CONFIG))
        terminal.tell(*notices, f"Every step is saved in {os.path.dirname(config) or '.'}.")
        print(f"Review at {server.address} (Ctrl-C ends it)", flush=True)
        if not job["no_browser"]:
            # A browser in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run(state)
    terminal.tell(f"To go on: fairsumm review --config {quoted(config)}")


def folder_of(job: Job) -> Folder:
    """That of --config, if it is a review's own."""
    beside, name = os.path.split(os.path.abspath(job["config"] or ""))
    if name == CONFIG and all(os.path.isfile(os.path.join(beside, each)) for each in NAMES):
        return Folder(beside)
    return Folder(f"{job_name(job['name'], job.inputs)}-review")


def _saved(folder: Folder) -> Job:
    return jobs_of({"config": folder.path(CONFIG)})[0]


def _plan(job: Job, command: Job) -> ReviewConfig:
    if not job["out"]:
        raise InputError(f'{CONFIG} names no folder for the report. Add a line: out = "../report"')
    overwrite = bool(job["overwrite"] or command["overwrite"])
    return ReviewConfig(job.inputs, job.settings, job["out"], job["coded"] or None, overwrite)


def _options(job: Job, folder: Folder) -> dict[str, Any]:
    """As the review's config file has them, without the codebook and the checks."""
    settings = job.settings.model_dump(mode="json", exclude_unset=True, exclude=_TO_START)
    return with_relative_paths(job.given("input", "out", "coded") | settings, folder.root)


def _resume(state: Review, job: Job) -> list[str]:
    """Options on the command line are saved too. Returns notices."""
    folder, version = state.files.folder, state.files.version()
    saved = _saved(folder)
    both = Job(saved.values | job.values)
    before, after = _options(saved, folder), _options(both, folder)
    for name in _GROWING & after.keys():
        after[name] = list(dict.fromkeys([*before.get(name, []), *after[name]]))
    changes = {name: value for name, value in after.items() if value != before.get(name)}
    if fixed := next((name for name in _FIXED if name in changes), None):
        option = fixed if fixed == "input" else flag(fixed)
        raise InputError(
            f"{folder.shown()} holds a review with another {option}. To go on with that one, give "
            f"its {CONFIG} to --config; to start a new one, add --name."
        )
    if changes:
        state.configure(version, f"setting {', '.join(map(flag, changes))}", changes)
    return [
        f"The review goes on with its own {os.path.basename(saved[name])}; {flag(name)} only "
        "serves to start one."
        for name in USERS_FILES
        if paths_of(both[name]) != paths_of(saved[name])
    ]
