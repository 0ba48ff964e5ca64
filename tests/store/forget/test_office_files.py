from pathlib import Path

import docx
import pytest
from crowds import answers
from jobs import decoded, erasure_of, run_job
from processes import write_settled

pytestmark = [pytest.mark.usefixtures("job_folder"), pytest.mark.slow]


def test_the_tables_go_only_if_a_heading_has_its_words():
    posts = answers(40).drop(columns="truth")
    write_settled(posts, Path("posts/1.csv"))
    run_job("posts", out="out", text="text", k=4, pin="a0-0")
    names = {each.name for each in erasure_of("a0-0").copies}
    assert "report.docx" in names and ("tables.xlsx" not in names or "themes.csv" in names)


@pytest.mark.parametrize("is_edited", [False, True])
def test_our_files_go_and_an_edited_report_is_named(is_edited):
    posts = answers(40).drop(columns="truth")
    posts.loc[0, "text"] = "Ask at Quillmarsh & why the bus is so often late"
    write_settled(posts, Path("posts/1.csv"))
    run_job("posts", out="out", coded="all.xlsx", text="text", k=4, pin="a0-0")
    assert "quillmarsh" in decoded("out/report.docx") and "quillmarsh" in decoded("all.xlsx")
    if is_edited:
        document = docx.Document("out/report.docx")
        document.add_paragraph("My own words")
        document.save("out/report.docx")
    erasure = erasure_of("a0-0")
    assert [each.name for each in erasure.copies if not each.is_ours] == ["report.docx"] * is_edited
    erasure.carry_out()
    assert "quillmarsh" not in decoded("store", "all.xlsx")
    assert Path("out/report.docx").exists() == is_edited
    assert is_edited or "quillmarsh" not in decoded("out")
