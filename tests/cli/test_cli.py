import io
import json
import re

import pytest
from crowds import crowd

from fairsumm.cli.main import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    crowd({"a": 20, "b": 10}).assign(ask=["Why?", "How?"] * 15).to_csv("posts.csv", index=False)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


def test_json_alone_goes_to_standard_output(cli, tmp_path):
    status, out, err = cli("summarize", "posts.csv", "--format", "json", "--out", "result")
    assert status == 0
    assert json.loads(out) == json.loads((tmp_path / "result" / "result.json").read_text("utf-8"))
    assert "30 of the 50 posts" in err
    names = {file.name for file in (tmp_path / "result").iterdir()}
    assert names == {
        "summary.csv",
        "summary.parquet",
        "dropped.parquet",
        "result.json",
        "report.html",
        "report.docx",
        "tables.xlsx",
        "themes.csv",
        "codebook.qdc",
        ".fairsumm-files.json",
    }


def test_by_prints_a_list_and_writes_a_folder_for_each(cli, tmp_path):
    _, out, _ = cli(
        "summarize", "posts.csv", "--by", "ask", "-k", 3, "--format", "json", "--out", "o"
    )
    assert [result["part"] for result in json.loads(out)] == ["How?", "Why?"]
    assert sorted(path.parent.name for path in tmp_path.glob("o/*/report.html")) == [
        "01-how",
        "02-why",
    ]
    page = (tmp_path / "o" / "report.html").read_text("utf-8")
    assert all(pick["text"] in page for result in json.loads(out) for pick in result["selected"])
    anchors = re.findall(r' id="([^"]+)"', page)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(anchors)
    assert "report.html" not in page
    (tmp_path / "o" / "01-how" / "mine.txt").touch()
    cli("summarize", "posts.csv", "--by", "ask", "--where", "ask=Why?", "--out", "o")
    assert [path.parent.name for path in tmp_path.glob("o/*/report.html")] == ["01-why"]
    assert (tmp_path / "o" / "01-how" / "mine.txt").exists()


def test_out_refuses_to_replace_the_input_before_any_work(cli, tmp_path, monkeypatch):
    cli("summarize", "posts.csv", "--out", "o")
    before = (tmp_path / "o/summary.csv").read_bytes()
    monkeypatch.delattr("fairsumm.cli.local.summaries")
    status, _, err = cli("summarize", "o/summary.csv", "--out", "o", "--overwrite")
    assert (status, "an input" in err) == (2, True)
    assert (tmp_path / "o/summary.csv").read_bytes() == before


@pytest.mark.slow
def test_themes_edited_in_place_can_be_fed_back(cli, tmp_path):
    cli("summarize", "posts.csv", "--out", "o")
    edited = "name,examples\nTransport,bus route fare\nGreen,park tree bench\n"
    (tmp_path / "o/themes.csv").write_text(edited)
    for _ in range(2):
        status, out, err = cli("summarize", "posts.csv", "--themes", "o/themes.csv", "--out", "o")
        assert (status, "Transport" in out, "themes-2.csv" in err) == (0, True, True)
    assert (tmp_path / "o/themes.csv").read_text() == edited


def test_the_input_folder_can_take_the_output(cli):
    arguments = ["summarize", ".", "--out", ".", "--coded", "coded.csv", "--format", "json"]
    assert [json.loads(cli(*arguments)[1])["input"]["rows"] for _ in range(2)] == [30, 30]


def test_standard_input_and_csv_output(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO((tmp_path / "posts.csv").read_bytes()))
    )
    lines = cli("summarize", "-k", 3, "-", "--format", "csv")[1].splitlines()
    assert len(lines) == 4
    assert lines[0].startswith("id,group,text")


def test_text_in_the_terminal_stays_text(cli, tmp_path):
    (tmp_path / "odd.csv").write_text(
        "group,text\n\x1b[31mx,[bold]hi[/] :smile: \x1b]0;title\x07\ny,fine"
    )
    status, out, _ = cli("summarize", "odd.csv", "--text", "text")
    assert status == 0
    assert "[bold]hi[/] :smile:" in out
    assert "\x1b" not in out


def test_the_command_line_wins_over_a_job_and_that_over_the_file(cli, tmp_path):
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs" / "all.toml").write_text(
        'input = "../posts.csv"\nk = 2\nseed = 1\nformat = "json"\n'
        "[jobs.one]\nk = 4\nseed = 2\nquota = {b = [3, 4]}\n[jobs.two]\n"
    )
    assert "several jobs: one, two" in cli("summarize", "--config", "jobs/all.toml")[2]
    out = cli("summarize", "--config", "jobs/all.toml", "--name", "one", "--seed", 3)[1]
    settings = json.loads(out)["settings"]
    assert (settings["k"], settings["seed"], settings["quota"]) == (4, 3, ["b=3..4"])


def test_an_audit_fails_only_on_request(cli, tmp_path):
    (tmp_path / "picks.txt").write_text("n0\nn1\nn2\nunknown")
    status, out, err = cli("audit", "posts.csv", "--summary", "picks.txt")
    assert (status, "Not fair" in out, "Unmatched: unknown" in err) == (0, True, True)
    assert cli("audit", "posts.csv", "--summary", "picks.txt", "--fail-if-unfair")[0] == 1
    for lines, expected in (("n0", 0), ("n0\nunknown\nmade up", 1)):
        (tmp_path / "picks.txt").write_text(lines)
        assert (
            cli("audit", "posts.csv", "--summary", "picks.txt", "--fail-if-unfair")[0] == expected
        )


@pytest.mark.slow
def test_train_then_summarize(cli, tmp_path):
    pytest.importorskip("torch", reason="needs the neural extra")
    (tmp_path / "human.txt").write_text("bus route fare\npark tree bench")
    assert (
        cli("train", "posts.csv", "--references", "human.txt", "--out", "w.pt", "--epochs", 1)[0]
        == 0
    )
    assert (
        "3 of 30"
        in cli(
            "summarize", "posts.csv", "--method", "summarunner-rnn", "--weights", "w.pt", "-k", 3
        )[1]
    )


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (b"", 2),
        (b"id,group,text\n", 2),
        (b"id,group,text\n1,a,\n2,b,  \n", 2),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, 2),
        (b"id,group,text\n1,a,the\n2,b,of it\n", 0),
        ("id,group,text\n1,a,😀\n2,b,🎉\n".encode(), 0),
        (b"id,group,text\n1,a,Only one\n", 0),
    ],
)
def test_odd_files_give_a_result_or_one_message(content, status, cli, tmp_path):
    (tmp_path / "odd.csv").write_bytes(content)
    found, out, err = cli("summarize", "odd.csv", "--out", "result")
    assert found == status
    assert (
        (out == "" and err.count("\n") == 1)
        if status
        else (tmp_path / "result" / "report.html").exists()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("summarize", "Name the posts"),
        ("summarize missing.csv", "There is no file"),
        ("summarize posts.csv --group gender", "'group'"),
        ("summarize posts.csv -k many", "-k cannot be 'many'"),
        ("summarize posts.csv --fairnes equal", "Unknown option"),
        ("summarize posts.csv --out posts.csv", "--out"),
        ("summarize posts.csv --config posts.csv", "not valid TOML"),
        ("run missing.csv", "There is no file"),
        ("compare posts.csv --methods lsa,best", "'best'"),
        ("reproduce .", "authors' repository"),
        ("serve posts.csv --timezone Mars/Olympus", "--timezone"),
        ("clean --store .", "not a fairsumm store"),
    ],
)
def test_slips_end_with_status_2_and_one_line(arguments, message, cli):
    status, out, err = cli(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("coder", ["out/coder.json", "out/kept/coder.json"])
def test_a_coder_is_refused_in_the_folder_that_is_published(sample, tmp_path, capsys, coder):
    places = ["--out", str(tmp_path / "out"), "--coder", str(tmp_path / coder)]
    for _ in ("before the folder exists", "and after"):
        assert main(["summarize", str(sample), *places]) == 2
        assert "--coder lies in the folder of --out" in capsys.readouterr().err
        (tmp_path / "out").mkdir(exist_ok=True)
