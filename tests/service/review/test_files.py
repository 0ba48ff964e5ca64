import hashlib
import io
import json
import shutil
import socket
from pathlib import Path

import pandas as pd
import pytest
from offices import all_text
from releases import STORED, figures, rounded

from fairsumm.cli.config import Job
from fairsumm.cli.forget import _copies
from fairsumm_lib.document import themes_and_parents
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.store.forget.files import Search
from fairsumm_lib.store.forget.finding import FoundPosts
from fairsumm_lib.store.forgotten import Forgotten
from fairsumm_lib.store.locks import locked

CONFIG = Path("posts-review/review.toml")


def test_without_the_token_or_from_elsewhere_nothing_is_shown_or_changed(tab, files):
    before, form = files(), {"do": "delete", "theme": 1, "version": tab.version}
    for address, headers in [
        ("http://127.0.0.1:8000/themes", {}),
        ("http://127.0.0.1:8000/tökén/themes", {}),
        ("themes", {"Origin": "http://127.0.0.1:8001"}),
        ("themes", {"Origin": "null"}),
        ("themes", {"Host": "example.test:8000", "Origin": "http://example.test:8000"}),
    ]:
        assert tab.client.get(address, headers=headers).status_code == 403
        assert tab.client.post(address, data=form, headers=headers).status_code == 403
    assert tab.client.get("themes", params=form).status_code == 200
    assert files() == before
    tab.client.post("themes", data=form, headers={"Origin": "http://127.0.0.1:8000"})
    assert files() != before


def test_another_tab_or_a_spreadsheet_is_noticed_and_not_overwritten(tab, files):
    tab.open("check")
    old = tab.version
    tab.check(2)
    assert tab.do("check", theme=1, version=old) == 409

    path = "posts-review/checks.csv"
    edited = pd.read_csv(path).assign(checked="other", note="À vérifier, très long")
    edited.to_csv(path, sep=";", index=False, encoding="cp1252", errors="replace")
    saved = files()
    assert tab.do("check", theme=1) == tab.do("undo") == 409
    assert files() == saved
    tab.open("check")
    assert "checks.csv changed outside" in tab.texts("[role=status]")[0]
    assert tab.texts("#undo bdi") == ["the outside change of checks.csv"]
    tab.check(1)
    assert list(pd.read_csv(path).note[:2]) == ["À vérifier, très long"] * 2
    assert list(pd.read_csv(path).checked[:2]) == ["other"] * 2
    tab.do("undo")
    assert files() == saved

    CONFIG.write_text(f"{CONFIG.read_text()}seed = oops")
    assert tab.open("quotes") == 400
    assert "not valid TOML" in tab.fault
    CONFIG.write_text(CONFIG.read_text().replace("seed = oops", "# Mine\ncron = '0 7 * * *'\n"))
    tab.open("report")
    tab.do("configure", title='A "title"')
    assert "# Mine\ncron = '0 7 * * *'\n" in CONFIG.read_text()


def test_a_step_that_a_kill_cut_short_costs_no_earlier_one(tab, start, files):
    first = files()
    tab.do("describe", theme=1, name="One")
    second = files()
    tab.do("describe", theme=1, name="Two")
    for unwritten in ("themes.csv", ".undo/last-seen/themes.csv"):
        Path("posts-review", unwritten).write_bytes(second["themes.csv"])
    start("posts.csv").do("undo")
    assert files() == first


@pytest.mark.slow
def test_redo_outlives_a_restart_and_a_refusal_but_not_a_new_step(tab, start, files):
    states = [files()]
    tab.open("check")
    for _ in range(2):
        tab.check(1)
        states.append(files())
    tab.do("undo"), tab.do("undo")
    tab = start("posts.csv")
    Path("posts-report").write_text("in the way")
    assert tab.do("save", title="Refused") == 400
    for state in states[1:]:
        assert (tab.do("redo"), files()) == (200, state)
    assert (tab.do("redo"), tab.fault) == (400, "There is nothing to redo.")
    tab.do("undo")
    tab.do("withhold", row=0)
    assert not tab.texts("#redo")
    tab.do("undo"), tab.do("undo")
    assert files() == states[0]


def test_a_check_of_another_answer_than_the_next_is_refused(tab):
    tab.open("check")
    assert tab.do("check", theme=1, row=tab.values("[name=row]")[0]) == 200
    assert tab.do("check", theme=1, row=tab.review.draft(0).order.position.argmin()) == 409


@pytest.mark.slow
def test_the_review_reopens_where_it_was_left_and_knows_its_saved_report(tab, start):
    tab.open("report")
    tab.do("save")
    tab.open("quotes")
    tab.do("keep_all")
    tab = start("posts.csv", at="")
    assert tab.texts("nav [aria-current]") == ["3 Quotes"] and tab.texts("#outdated")
    tab.address = "quotes"
    tab.do("undo")
    assert not tab.texts("#outdated")

    pd.read_csv("posts.csv")[1:].to_csv("posts.csv", index=False)
    Path("posts-review/.page.json").write_text('{"place": {"view": "sides"}, "saved": null}')
    tab = start("posts.csv", at="")
    assert tab.texts("header [aria-current]") == ["1 Themes"]
    tab.open("report")
    assert tab.texts("#outdated")


@pytest.mark.slow
def test_a_question_is_left_out_of_the_report_and_put_back(start, cli, summarized):
    frame = pd.read_csv("posts.csv")
    frame[:20].assign(more=frame.text[20:40].to_numpy()).to_csv("posts.csv", index=False)
    options = ["posts.csv", "--text", "text", "--text", "more", "--group", "area", "-k", 3]
    tab = start(*options, at="report")
    tab.do("save")
    assert tab.do("leave_out", question=0) == 200
    assert (tab.do("leave_out", question=1), "every summary" in tab.fault) == (400, True)
    tab = start(*options, at="report")
    tab.do("save")
    saved = Path("posts-report/report.html").read_bytes()
    assert [path.parent.name for path in Path("posts-report").glob("*/*.html")] == ["01-more"]
    assert [result["part"] for result in summarized()] == ["more"]
    assert Path("posts-report/report.html").read_bytes() == saved
    assert "No summary is about 'mroe'" in cli("summarize", *options, "--leave-out", "mroe")[2]
    assert tab.do("put_back", question=0) == 200
    assert "leave_out" not in CONFIG.read_text()


@pytest.mark.slow
def test_the_saved_report_is_redacted_and_holds_no_file_of_the_review(start, cli):
    frame = pd.read_csv("posts.csv")
    frame.loc[0, "text"] = "The bus is late, write to sam@example.org about it"
    frame.to_csv("posts.csv", index=False)
    tab = start("posts.csv", "--group", "area", "--pin", frame.id[0], "--out", "public")
    tab.open("report")
    assert "sam@example.org" in tab.client.get("preview/report.html").text
    tab.do("save", redact="on")
    saved = {path.name: path.read_bytes() for path in Path("public").iterdir()}
    offered = [link.attributes["href"] for link in tab.page.css("#files a")]
    assert [tab.client.get(link).content for link in offered] == [
        saved[name] for name in ("report.html", "report.docx", "tables.xlsx")
    ]
    assert not any("sam@example" in all_text(content) for content in saved.values())
    assert not tab.texts("#unredacted")
    tab.open("themes?search=sam@")
    assert tab.texts("#unredacted") == ["Not redacted here"]
    assert tab.texts("blockquote") == [frame.text[0]]


@pytest.mark.slow
def test_starting_again(tab, start, cli, summarized):
    tab.do("withhold", row=0)
    start("posts.csv", "-k", 5, "--exclude", "c002")
    result = summarized()
    assert (result["settings"]["exclude"], len(result["selected"])) == (["c001", "c002"], 5)
    # The review's files are no posts of the folder that they lie in.
    for posts in (".", "**/*.csv"):
        assert [source.name for source in find_sources([posts])[0]] == ["posts.csv"]

    before = CONFIG.read_text()
    Path("taken-review").mkdir()
    Path("taken-review/themes.csv").write_text("mine")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, fault in [
            (["--text", "age"], "another --text"),
            (["--out", "."], "would hold the review's own files"),
            (["--pin", "nobody"], "not the id of a post"),
            (["--name", "taken"], "in the way"),
            (["--port", taken.getsockname()[1]], "is in use"),
            (["-"], "Save the posts in a file"),
        ]:
            status, _, said = cli("review", "posts.csv", *arguments)
            assert (status, fault in said) == (2, True), said
    with locked("posts-review/.lock"):
        assert "already open" in cli("review", "posts.csv")[2]
    assert CONFIG.read_text() == before
    CONFIG.write_text(before.replace("format_version = 3", "format_version = 99"))
    assert "Upgrade fairsumm" in cli("review", "--config", CONFIG)[2]


@pytest.mark.parametrize("is_open", [True, False])
def test_checks_that_were_cut_off_are_counted_and_come_back(is_open, tab, start, files):
    tab.open("check")
    tab.check(4)
    whole, path = files(), Path("posts-review/checks.csv")
    path.write_bytes(b"\0\1")
    assert (tab.open("check"), "last-seen" in tab.fault) == (400, True)
    pd.read_csv(io.BytesIO(whole["checks.csv"]))[:1].to_csv(path, index=False)
    tab = tab if is_open and tab.open("check") else start("--config", CONFIG, at="check")
    assert "3 checks are gone" in tab.texts("[role=status]")[0]
    assert (tab.do("undo"), files()) == (200, whole)
    assert (tab.do("undo"), len(pd.read_csv(path))) == (200, 3)


def test_forget_names_the_files_that_hold_a_text(tab):
    example = pd.read_csv("posts-review/themes.csv").examples[0].splitlines()[0]
    row = tab.review.draft(0).inputs.posts.content.texts.text.to_pylist().index(example)
    tab.do("give", row=row, theme=1)
    tab.do("delete", theme=1)
    found = FoundPosts(Forgotten(), {"erased": {example}}, set(), Forgotten(), {None})
    for job in ({"input": ["posts.csv"]}, {"checked": "posts-review/checks.csv"}):
        copies = Search(found).copies(_copies([Job(job)]))
        named = {copy.name for copy in copies if copy.shown.candidates and not copy.is_ours}
        assert named == {"checks.csv", ".undo/000001.json"}


def test_a_review_that_release_1_3_0_stored_goes_on_and_can_be_undone(start, summarized):
    shutil.copytree(STORED / "1.3.0/review", CONFIG.parent)
    result = summarized()
    assert (result["checks"]["random"], result["settings"]["exclude"]) == (5, ["c075"])
    tab = start("--config", CONFIG)
    assert {"Getting around", "Parking", "Shops"} <= tab.members().keys()
    for _ in range(8):
        assert tab.do("undo") == 200
    assert {"More cycle lanes", "Pavements and trees"} <= tab.members().keys()


@pytest.mark.slow
def test_a_review_that_release_1_4_0_stored_has_every_figure_and_undo_step(
    start, summarized, read_by_models
):
    then = json.loads((STORED / "1.4.0/found.json").read_text("utf-8"))
    shutil.copytree(STORED / "1.4.0/review", CONFIG.parent)
    shutil.copy(STORED / "1.4.0/posts.csv", "posts.csv")
    assert figures(summarized()) == rounded(then["review"])
    tab = start("--config", CONFIG)
    for action, digest in then["undo"]:
        assert tab.texts("#undo bdi") == [action]
        assert tab.do("undo") == 200
        names = ("themes.csv", "checks.csv", "review.toml")
        contents = b"".join(CONFIG.with_name(name).read_bytes() for name in names)
        assert hashlib.sha256(contents).hexdigest().startswith(digest)
    assert not tab.texts("#undo")


def test_a_review_that_release_1_5_0_stored_keeps_its_coder_and_figures(start, summarized):
    shutil.copytree(STORED / "1.5.0/review", CONFIG.parent)
    shutil.copy(STORED / "1.4.0/posts.csv", "posts.csv")
    result, then = summarized(), json.loads((STORED / "1.5.0/found.json").read_text("utf-8"))
    now = [{key: each[key] for key in then[0]} for each in themes_and_parents(result)]
    assert rounded(now) == then
    tab = start("--config", CONFIG)
    assert tab.do("undo") == 200
    assert len(pd.read_csv(CONFIG.with_name("checks.csv"))) == 31
