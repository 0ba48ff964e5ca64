"""As a new user goes: `inspect`, then the command that it prints."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from crowds import mostly_slow
from export_files import CHANGE, EXPORTS, POSTS, SECRET, columns, one
from offices import all_text

from fairsumm.cli.main import main

ROOT = Path(__file__).parents[2]
SAID_NOTHING = ("empty_text", "non_answer")
NOT_ROWS = ("blank_row", "repeated_header", "malformed", "private", "rejected", "filtered")


@pytest.fixture
def follow(capsys, tmp_path, monkeypatch):
    """Gives what `inspect` found, the summaries, and all that was printed."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")

    def follow(*arguments):
        assert main(["inspect", *map(str, arguments), "--format", "json"]) == 0
        first = capsys.readouterr()
        found = json.loads(first.out)
        command = shlex.split(found["command"])[1:]
        assert main([*command, "--format", "json", "--coded", "coded.csv"]) == 0
        second = capsys.readouterr()
        results = json.loads(second.out)
        results = results if isinstance(results, list) else [results]
        assert_same_answers(found, command, results)
        return found, results, "".join([*first, *second])

    return follow


def assert_same_answers(found, command, results):
    named = [command[at + 1] for at, word in enumerate(command) if word == "--text"]
    promised = sum(q["answers"] for q in found["questions"] if q["column"] in named)
    dropped = [(why, n) for result in results for why, n in result["input"]["dropped"].items()]
    rows = sum(result["input"]["rows"] for result in results)
    assert promised == rows - sum(n for why, n in dropped if why in SAID_NOTHING + NOT_ROWS)
    # Of the rows that say nothing, `inspect` leaves out a platform's own notes.
    rows -= sum(n for why, n in dropped if why in NOT_ROWS)
    silent = sum(n for why, n in dropped if why == "non_answer")
    assert rows - silent <= found["rows"] * len(named) <= rows


@pytest.mark.parametrize("name", mostly_slow(EXPORTS, fast=8))
def test_exports(follow, tmp_path, name):
    export = EXPORTS[name]
    found, results, printed = follow(export.write(tmp_path / "export"))
    assert export.options in found["command"]
    assert sorted(pd.read_csv("coded.csv").text) == sorted(export.texts)
    assert sum(each["input"]["dropped"].get("private", 0) for each in results) == export.private
    assert printed.count(f"Left out {export.private} private") >= 2 * bool(export.private)
    written = "".join(all_text(path.read_bytes()) for path in Path().rglob("*.*"))
    assert SECRET not in printed + written
    assert "kim@a.example" not in printed


def test_private_posts_come_on_purpose(follow, tmp_path):
    path = EXPORTS["Slack as a zip"].write(tmp_path)
    found, _, printed = follow(path, "--private", "keep")
    assert (found["rows"], list(pd.read_csv("coded.csv").text).count(SECRET)) == (15, 3)
    assert "private post" not in printed


def test_with_only_private_posts_both_verbs_say_how_to_go_on(capsys, tmp_path):
    path = str(EXPORTS["Slack as a folder"].write(tmp_path) / "staff" / "2025-03-14.json")
    for verb, status in (("inspect", 0), ("summarize", 2)):
        assert main([verb, path]) == status
        printed = "".join(capsys.readouterr())
        assert "--private keep" in printed
        assert SECRET not in printed


@pytest.mark.slow
def test_a_lopsided_column_is_a_group_only_if_it_says_who(follow, tmp_path):
    texts = [f"{POSTS[n % 12]} on day {n}" for n in range(300)]
    for name, options in (("Consent", "--fairness none"), ("Gender", "--group Gender")):
        content = columns([name, CHANGE], cells=[["a"] * 298 + ["b"] * 2, texts])
        found, (result,), _ = follow(one("a.csv", content).write(tmp_path))
        assert options in found["command"]
        assert len(result["groups"]) == (2 if name == "Gender" else 1)


def test_a_docket_says_how_to_count_a_campaign(follow, tmp_path):
    path = EXPORTS["a docket"].write(tmp_path)
    advice = "stands for 9,000 submissions, but each row counts as one. To count them all, give "
    assert f"{advice}--weight 'Duplicate Comments'" in follow(path)[2]
    _, (result,), _ = follow(path, "--weight", "Duplicate Comments")
    assert sorted(pd.read_csv("coded.csv").weight) == [1] * 11 + [9000]
    assert not any(advice in notice for notice in result["notices"])


def test_a_placeholder_is_pointed_out_and_can_be_named(follow, tmp_path):
    texts = [*POSTS, *["Form left open"] * 6, *["None"] * 4, "none.", "N/A"]
    texts += ["More buses", "more buses!"] * 5
    path = one("a.csv", columns([CHANGE], cells=[texts])).write(tmp_path)
    found, (result,), _ = follow(path)
    for notices in map(" ".join, (found["notices"], result["notices"])):
        assert "6 rows say only 'Form left open'" in notices
        assert "ore buses" not in notices
        assert "give --non-answer 'Form left open'." in notices
        assert "Left out 6 non-answers: 'None' (5), 'N/A' (1)." in notices
    _, (result,), printed = follow(path, "--non-answers", "keep", "--non-answer", "form LEFT open.")
    assert result["input"]["dropped"]["non_answer"] == 6
    assert list(pd.read_csv("coded.csv", keep_default_na=False).text).count("None") == 4
    assert "say only 'Form" not in printed


def test_more_questions_than_by_allows_are_not_split(follow, tmp_path):
    asked = [f"Q{n // 2}" for n in range(420)]
    content = columns(["Question", "Answer"], cells=[asked, POSTS * 35])
    assert "--by" not in follow(one("a.csv", content).write(tmp_path))[0]["command"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["comments.csv", "survey.csv"])
def test_samples(follow, name):
    assert follow(ROOT / "data" / name)[0]["rows"] == {"comments.csv": 320, "survey.csv": 197}[name]


@pytest.mark.slow
def test_the_shared_cases(follow, shared, subtests):
    cases = sorted((shared.parent / "cases" / "exports").iterdir())
    assert cases
    for path in cases:
        with subtests.test(path.name):
            assert "tell nobody" not in follow(path)[2]


@pytest.mark.slow
def test_patients(follow, shared):
    _, results, _ = follow(shared / "coded" / "patients.csv")
    assert len({result["part"] for result in results}) == 5
    assert not pd.read_csv("coded.csv").text.str.contains("(?i)^did not answer").any()
