import threading
from concurrent.futures import wait

import pytest
from crowds import answers, codebook
from language_models import CODES, serving
from playwright.sync_api import expect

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


def finish(tab, model):
    model.let.set()
    wait(tab.review._bench.background._tasks)


def test_a_review_is_usable_while_the_model_codes(tab, model):
    assert "Sending 60 posts" in tab.texts("#progress")[0]
    assert tab.do("describe", theme=1, name="Transport") == 200
    tab.open("report")
    assert tab.do("save") == 400
    assert "still at work" in tab.fault
    finish(tab, model)
    tab.open("report")
    assert not tab.texts("#progress")
    assert tab.members()["Transport"] == set(POSTS.index[POSTS.truth == "Buses"])
    assert tab.do("save") == 200
    assert len(model.requests) == 3


def test_a_merge_and_a_check_send_nothing(tab, model):
    finish(tab, model)
    assert tab.do("merge", theme=1, merged=[2]) == 200
    assert tab.members()["Alpha"] == set(POSTS.index[POSTS.truth.isin(["Buses", "Parks"])])
    tab.open("check")
    tab.check(2)
    assert len(model.requests) == 3


def test_a_fault_of_the_server_is_shown_and_then_tried_again(tab, model):
    serve, model.serve = model.serve, lambda *_: (503, {})
    finish(tab, model)
    assert tab.open("themes") == 400
    assert "503" in tab.fault
    model.serve = serve
    assert tab.open("themes") == 200
    finish(tab, model)
    assert not tab.members()["other"]


@pytest.mark.slow
def test_the_page_says_when_the_model_has_finished(tab, model, browse):
    page = browse(tab, "themes")
    expect(page.locator("#progress")).to_contain_text("provisional")
    model.let.set()
    expect(page.locator("#progress")).to_contain_text("Reload to see its codes")
