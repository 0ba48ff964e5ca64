import os
import shutil

import pandas as pd
import pytest
from crowds import crowd
from releases import STORED

from fairsumm_lib import InputError, Settings, summarize
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.report.files.destination import Destination, Inputs
from fairsumm_lib.report.files.result_files import RESULT_FILES, Reported, output_files
from fairsumm_lib.studies.study import Study, file_names

pytestmark = pytest.mark.usefixtures("prepared_once")
RELEASE_1 = next((STORED / "1.0.0/store/runs/posts").glob("2026*"))
POSTS = crowd({"a": 20, "b": 10}).assign(ask=["Why?", "How?"] * 15)


@pytest.fixture(scope="module")
def result():
    return summarize(POSTS, group="group", k=3)


@pytest.fixture(scope="module")
def parts():
    return [result._summary for result in summarize(POSTS, by="ask", k=3)]


def files_of(summaries):
    return output_files([Reported.of(summary) for summary in summaries])


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("earlier", ["none", "this release", "1.0.0"])
@pytest.mark.parametrize("name", RESULT_FILES)
def test_a_users_file_is_replaced_only_on_request(name, earlier, result, tmp_path):
    if earlier == "this release":
        result.save(tmp_path)
    elif earlier == "1.0.0":
        shutil.copytree(RELEASE_1, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="--overwrite"):
        result.save(tmp_path)
    assert contents(tmp_path) == before
    result.save(tmp_path, overwrite=True)
    assert (tmp_path / name).read_bytes() != b"mine"
    result.save(tmp_path)


def test_a_result_of_the_first_release_is_replaced_but_not_an_edited_report(result, tmp_path):
    shutil.copytree(RELEASE_1, tmp_path, dirs_exist_ok=True)
    result.save(tmp_path)
    assert list(pd.read_csv(tmp_path / "summary.csv").id) == list(result.posts.id)
    with open(tmp_path / "report.html", "a") as report:
        report.write("<p>My remarks</p>")
    with pytest.raises(InputError, match=r"report\.html"):
        result.save(tmp_path)


def test_a_study_without_receipts_is_known_by_its_content(tmp_path):
    study = Study("comparison", [{"a": 1.5}], {"All": [{"a": "1.5"}]}, ["A *note*."], {})
    for name, content in study.files().items():
        (tmp_path / name).write_bytes(content)
    assert set(study.files()) == set(file_names("comparison"))
    Destination(str(tmp_path)).check(file_names("comparison"))
    (tmp_path / "comparison.md").write_text("### My comparison\n")
    with pytest.raises(InputError, match=r"comparison\.md"):
        Destination(str(tmp_path)).check(file_names("comparison"))


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize("role", ["posts", "join", "references"])
def test_an_input_is_never_replaced(role, link, result, tmp_path):
    result.save(tmp_path / "o")
    path = str(tmp_path / "o/summary.csv")
    if link:
        link(path, path := str(tmp_path / "other.csv"))
    inputs = (
        Inputs.of(find_sources([path])[0], Settings())
        if role == "posts"
        else Inputs.of([], Settings.model_construct(**{role: path}))
    )
    with pytest.raises(InputError, match="an input"):
        Destination(str(tmp_path / "o"), overwrite=True, inputs=inputs).check()
    with pytest.raises(InputError, match="an input"):
        Destination(coded=path, overwrite=True, inputs=inputs).check()


def test_edited_and_fed_back_themes_survive(result, tmp_path):
    files, themes = files_of([result._summary]), tmp_path / "themes.csv"
    result.save(tmp_path)
    themes.write_text("name\nMine\n")
    fed_back = Destination(str(tmp_path), overwrite=True, inputs=Inputs([], [str(themes)]))
    for destination in (fed_back, Destination(str(tmp_path))):
        destination.check()
        assert "themes-2.csv" in destination.write(files)[0]
        assert themes.read_text() == "name\nMine\n"
        assert (tmp_path / "themes-2.csv").read_bytes() == files["themes.csv"]
    themes.unlink()
    result.save(tmp_path)
    assert [path.name for path in tmp_path.glob("themes*")] == ["themes.csv"]


@pytest.mark.parametrize("renames", [0, 1, 3, 9, 15])
def test_a_killed_run_leaves_nothing_that_stops_the_next(
    renames, result, parts, tmp_path, monkeypatch
):
    shutil.copytree(RELEASE_1, tmp_path, dirs_exist_ok=True)
    replace, turns = os.replace, iter(range(renames))
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(os, "replace", lambda *paths: (next(turns), replace(*paths)))
        Destination(str(tmp_path)).write(files_of(parts))
    result.save(tmp_path)
    expected = {*RESULT_FILES, "themes.csv", "codebook.qdc", "run.json", ".fairsumm-files.json"}
    assert set(contents(tmp_path)) == {*expected, "report.docx", "tables.xlsx"}


def test_stale_folders_go_but_not_what_users_changed_in_them(result, parts, tmp_path):
    Destination(str(tmp_path)).write(files_of(parts))
    (tmp_path / "01-how/report.html").write_text("mine")
    with pytest.raises(InputError, match="01-how"):
        Destination(str(tmp_path)).check(several=True)
    result.save(tmp_path)
    assert [name for name in contents(tmp_path) if "/" in name] == ["01-how/report.html"]


@pytest.mark.parametrize(("name", "read"), [("c.csv", pd.read_csv), ("c.parquet", pd.read_parquet)])
def test_coded_holds_every_row_of_every_part(name, read, parts, tmp_path):
    destination = Destination(coded=str(tmp_path / "new" / name))
    for _ in range(2):
        destination.check()
        destination.write_coded(parts)
    coded = read(destination.coded)
    assert list(coded) == [
        *("part", "id", "file", "row", "group", "text", "theme", "pick", "weight"),
        *("check_order", "themes", "checked", "not_checked_for", "seal"),
        *("codebook_names", "codebook_ids"),
    ]
    assert dict(zip(coded.text, coded.part, strict=True)) == dict(
        zip(POSTS.text, POSTS.ask, strict=True)
    )
    with open(destination.coded, "ab") as file:
        file.write(b"my own row")
    with pytest.raises(InputError, match="edited"):
        destination.check()


def test_coded_csv_is_safe_in_excel(tmp_path):
    result = summarize(pd.DataFrame({"text": ["=1+1 sum", "café au lait"]}))
    Destination(coded=str(tmp_path / "c.csv")).write_coded([result._summary])
    assert (tmp_path / "c.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")
    assert list(pd.read_csv(tmp_path / "c.csv").text) == ["'=1+1 sum", "café au lait"]


@pytest.mark.parametrize(("coded", "message"), [("c.ods", ".parquet"), ("summary.csv", "its own")])
def test_coded_needs_a_name_of_its_own(coded, message, tmp_path):
    with pytest.raises(InputError, match=message):
        Destination(str(tmp_path), str(tmp_path / coded)).check()
