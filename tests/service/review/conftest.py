import json
import socket
import threading
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest
import uvicorn
from playwright.sync_api import expect
from selectolax.lexbor import LexborHTMLParser
from starlette.testclient import TestClient

from fairsumm.cli.main import main
from fairsumm.service.review.server import Server, application
from fairsumm_lib.coding.review_folder import NAMES


class Tab:
    """A browser tab, in this process. It acts in view of the page that it last loaded."""

    def __init__(self, review):
        self.review = review
        self.client = TestClient(application(review, "token"), "http://127.0.0.1:8000/token/")

    def open(self, address):
        self.address = address
        return self._shown(self.client.get(address))

    def do(self, action, **fields):
        form = {"do": action, "version": self.version, **fields}
        return self._shown(self.client.post(self.address, data=form))

    def texts(self, selector):
        return [node.text().strip() for node in self.page.css(selector)]

    def values(self, selector):
        return [node.attributes["value"] for node in self.page.css(selector)]

    def members(self, part=0):
        """Each theme's rows."""
        draft = self.review.draft(part)
        names = draft.names[: draft.inputs.themes.count]
        raises = draft.inputs.themes.members.raises
        return {name: set(raises(n).nonzero()[0]) for n, name in enumerate(names)}

    def check(self, count):
        """Agrees with the likeliest theme."""
        for _ in range(count):
            assert self.do("check", theme=self.values(".choice input")[0]) == 200

    def _shown(self, response):
        self.page = LexborHTMLParser(response.text)
        self.fault = " ".join(self.texts("#alert"))
        if response.status_code == 200:
            self.version = next(iter(self.values("[name=version]")), None)
        return response.status_code


@pytest.fixture
def cli(sample, tmp_path, monkeypatch, capsys):
    """The status, output and notices of a command, in a folder with 80 posts of the sample."""
    monkeypatch.chdir(tmp_path)
    pd.read_csv(sample).head(80).to_csv("posts.csv", index=False)

    def call(*arguments):
        capsys.readouterr()
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return call


@pytest.fixture
def start(cli, monkeypatch):
    """Runs `fairsumm review` up to the point at which it would serve, and opens a tab."""
    served = []
    monkeypatch.setattr(Server, "run", lambda _, review: served.append(review))

    def call(*arguments, at="themes"):
        status, _, notices = cli("review", *arguments, "--no-browser")
        assert status == 0, notices
        tab = Tab(served.pop())
        tab.notices = notices
        assert tab.open(at) == 200
        return tab

    return call


@pytest.fixture
def tab(start):
    return start("posts.csv", "--group", "area", "-k", 8)


@pytest.fixture
def two_coders(start, cli):
    """They checked the first six answers of the random order, and differ on the last two."""
    Path("codes.csv").write_text("name\nBuses\nParking\nTrees\n")
    options = ["posts.csv", "--group", "area", "-k", 3, "--themes", "codes.csv"]
    cli("summarize", *options, "--coded", "coded.csv")
    six = pd.read_csv("coded.csv").sort_values("check_order")[["id", "text"]][:6]
    shared = ["Buses", "Parking", "Trees", "other"]
    six.assign(checked=[*shared, "Buses", "Parking; Trees"]).to_csv("ana.csv", index=False)
    six.assign(checked=[*shared, "Trees", "Trees"]).to_csv("ben.csv", index=False)
    return start(*options, "--checked", "ana.csv", "--checked", "ben.csv")


@pytest.fixture
def browse(browser):
    """Serves the review of a tab from this process, and opens it in Chromium."""
    expect.set_options(timeout=60_000)
    with ExitStack() as stack:

        def call(tab, view=""):
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            app = application(tab.review, "token")
            server = uvicorn.Server(uvicorn.Config(app, log_config=None))
            (serving := threading.Thread(target=server.run, args=[[listener]], daemon=True)).start()
            stack.callback(serving.join, 30)
            stack.callback(setattr, server, "should_exit", True)
            page, errors = stack.enter_context(browser.new_page()), []
            page.on("pageerror", lambda error: errors.append(error))
            stack.callback(lambda: errors and pytest.fail(str(errors)))
            page.goto(f"http://127.0.0.1:{listener.getsockname()[1]}/token/{view}")
            return page

        yield call


@pytest.fixture
def summarized(cli):
    def call(*more):
        arguments = ["--config", "posts-review/review.toml", "--format", "json", *more]
        status, output, notices = cli("summarize", *arguments)
        assert status == 0, notices
        return json.loads(output)

    return call


@pytest.fixture
def files():
    return lambda: {
        path.name: path.read_bytes() for path in map(Path("posts-review").joinpath, NAMES)
    }
