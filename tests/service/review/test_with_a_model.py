import sqlite3
import threading
from concurrent.futures import wait
from contextlib import closing

import pytest
from crowds import answers, codebook
from language_models import CODES, serving
from playwright.sync_api import expect
from processes import wait_for

from fairsumm_lib.text.models.memo import cache_file

POSTS = answers(60, points=(1,))


@pytest.fixture
def model(monkeypatch):
    """It replies once it is `let`."""
    with serving(monkeypatch) as mock:
        mock.let = threading.Event()
        mock.reply = lambda *asked: mock.let.wait(120) and mock.serve(*asked)
        yield mock
        mock.let.set()


@pytest.fixture
def tab(start, model, tmp_path):
    POSTS[["text"]].to_csv("posts.csv", index=False)
    return start("posts.csv", "--themes", codebook(tmp_path, CODES), "--llm", "tiny", "-k", 4)


def kept_replies():
    with closing(sqlite3.connect(cache_file())) as database:
        return database.execute("SELECT count(*) FROM answers").fetchone()[0]


def finish(tab, model):
    model.let.set()
    wait(task.future for task in tab.review._bench.background._tasks)


def test_a_review_is_usable_while_the_model_codes(tab, model):
    assert "Sending 60 posts" in tab.texts("#progress")[0]
    assert tab.do("describe", theme=1, name="Bus") == 200
    tab.open("report")
    assert tab.do("save") == 400
    assert "still at work" in tab.fault
    finish(tab, model)
    tab.open("report")
    assert not tab.texts("#progress")
    assert tab.members()["Bus"] == set(POSTS.index[POSTS.truth == "Buses"])
    assert tab.do("save") == 200
    assert len(model.requests) == 3


def test_the_page_opens_when_only_some_replies_have_come(start, model, tmp_path):
    held, answered = model.reply, threading.Semaphore(2)
    model.reply = lambda *asked: (model.serve if answered.acquire(False) else held)(*asked)
    POSTS[["text"]].to_csv("posts.csv", index=False)
    tab = start("posts.csv", "--themes", codebook(tmp_path, CODES), "--llm", "tiny", "-k", 4)
    wait_for(lambda: kept_replies() > 1)
    assert tab.do("describe", theme=1, name="Bus") == tab.open("report") == 200
    finish(tab, model)


def test_a_merge_and_a_check_send_nothing(tab, model):
    finish(tab, model)
    assert tab.do("merge", theme=1, merged=[2]) == 200
    assert tab.members()["Alpha"] == set(POSTS.index[POSTS.truth.isin(["Buses", "Parks"])])
    tab.open("check")
    tab.check(2)
    assert len(model.requests) == 3


def test_a_fault_of_the_server_leaves_the_page_usable_and_save_tries_again(tab, model):
    serve, model.serve = model.serve, lambda *_: (503, {})
    finish(tab, model)
    sent = len(model.requests)
    assert tab.open("report") == 200
    assert "503" in tab.texts("#progress")[0]
    assert len(model.requests) == sent
    model.serve = serve
    assert tab.do("save") == 400
    assert "tried again" in tab.fault
    finish(tab, model)
    assert not tab.members()["other"]
    tab.open("report")
    assert (tab.texts("#progress"), tab.do("save")) == ([], 200)


def test_a_post_that_is_withheld_meanwhile_is_not_sent(tab, model):
    review = tab.review
    post = review.draft(0).inputs.posts.rows.id[0].as_py()
    review.configure(review.files.version(), "withholding", {"exclude": [post]})
    finish(tab, model)
    assert set(POSTS.text) - set(model.sent()) == {POSTS.text[0]}


def test_an_earlier_description_is_not_paid_for_again(tab, model):
    finish(tab, model)
    assert tab.do("describe", theme=1, name="Alpha", description="Trams too") == 200
    finish(tab, model)
    sent = len(model.requests)
    assert tab.do("undo") == 200
    finish(tab, model)
    assert len(model.requests) == sent > 3


@pytest.mark.slow
def test_the_page_says_when_the_model_has_finished(tab, model, browse):
    page = browse(tab, "themes")
    expect(page.locator("#progress")).to_contain_text("provisional")
    model.let.set()
    expect(page.locator("#progress")).to_contain_text("Reload to see its codes")
