import json
import shlex

import pytest

from fairsumm.cli.main import main

POSTS = ["We need more buses", "Fix the roads first", "Plant trees in town", "Lower the rents now"]


@pytest.fixture
def inspect(capsys):
    def inspect(*arguments):
        assert main(["inspect", *map(str, arguments), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return inspect


def written(path, delimiter=",", **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows))
    return path


def test_the_sample_survey(inspect, sample):
    found = inspect(survey := sample.with_name("survey.csv"))
    questions = [(q["column"], q["answers"], q["non_answers"]) for q in found["questions"]]
    assert (found["rows"], questions) == (197, [("Q6", 181, 11), ("Q7", 188, 7), ("Q8", 37, 10)])
    groups = {group["column"]: group for group in found["groups"]}
    assert groups["Q1"]["values"] == {"Town centre": 111, "Estates": 50, "Villages": 36}
    assert (groups["Q3"]["multi"], groups["Q3"]["values"]["Talks, clubs and events"]) == (True, 34)
    assert found["command"] == (
        f"fairsumm summarize {shlex.quote(str(survey))} --text Q6 --text Q7 --text Q8 --group Q1 "
        "--multi Q3 --weight weight -k 13 --out summary"
    )


def test_the_printed_command_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    columns = {"-Where's home?": "nsns", "What's $wrong?\x1b[2J": POSTS, "Weight (kg)": "6789"}
    written(tmp_path / "my file.txt", "~", **columns)
    assert main(["inspect", "my file.txt", "--delimiter", "~"]) == 0
    shown = capsys.readouterr().out
    assert "4 answers (100%)" in shown
    assert "\x1b" not in shown
    assert "--weight" not in shown
    assert main([*shlex.split(shown.splitlines()[-1])[1:], "--format", "json"]) == 0
    assert {pick["group"] for pick in json.loads(capsys.readouterr().out)["selected"]} == set("ns")


@pytest.mark.slow
def test_the_main_question_of_a_wide_survey_is_found(inspect, tmp_path):
    closed = {f"Q{n}": ["I strongly agree", "I do not agree"] * 10 for n in range(360)}
    main_answers = [f"{post} by {year}" for post in POSTS for year in range(2030, 2035)]
    other = ["I came by ferry today", *[""] * 19]
    path = written(
        tmp_path / "a.csv", id=range(20), **closed, other=other, last=main_answers, sex="fm" * 10
    )
    found = inspect(path)
    assert [question["column"] for question in found["questions"]] == ["other", "last"]
    assert found["command"].endswith("a.csv --text last --group sex -k 4 --out summary")


def test_answers_on_rows_of_their_own_are_summarized_by_question(inspect, tmp_path):
    path = written(tmp_path / "a.csv", asked=["Why?", "How?"] * 2, text=POSTS)
    assert "--text text --by asked -k 1 --fairness none" in inspect(path)["command"]


def test_a_table_without_an_open_question_gets_no_command(inspect, tmp_path):
    for columns in ({"id": "1234", "side": "abab"}, {"id": "", "text": ""}):
        found = inspect(written(tmp_path / "a.csv", **columns))
        assert (found["questions"], found["command"]) == ([], None)


def test_write_ins_make_no_open_question_and_single_words_do(inspect, tmp_path):
    words = [first + second for first in "abcdefghij" for second in "klmnopqrst"]
    roles = ["I work in town", "I study in town"] * 42 + [f"I keep {w} bees" for w in words[:16]]
    columns = {
        "Your role?": roles,
        "One word?": words,
        "Why?": [f"{POSTS[0]} at {w}" for w in words],
    }
    found = inspect(written(tmp_path / "a.csv", **columns))
    assert [question["column"] for question in found["questions"]] == ["One word?", "Why?"]
    assert "a.csv --text 'Why?' --group 'Your role?' --pool-rare 2 -k 10" in found["command"]


def test_names_are_no_question_and_blank_marks_no_group(inspect, tmp_path):
    columns = {
        "What is your name?": [f"Anna Maria {name}" for name in ("Lee", "Roy", "Fox", "Day")] * 2,
        "Postal address": [f"{n} Long Mill Lane in Eastfield" for n in range(8)],
        "What should we address?": [*POSTS, *(f"{post} soon" for post in POSTS[1:]), "<p>N/A</p>"],
        "Area": ["East", "West", "East", "N/A"] * 2,
    }
    found = inspect(written(tmp_path / "a.csv", **columns))
    (question,) = found["questions"]
    assert (question["column"], question["answers"]) == ("What should we address?", 7)
    (area,) = (group for group in found["groups"] if group["column"] == "Area")
    assert (area["filled"], area["values"]) == (6, {"East": 4, "West": 2})


@pytest.mark.slow
def test_a_table_of_people_is_joined_and_its_votes_come_last(inspect, tmp_path, capsys):
    texts = [f"{POSTS[n % 4]} in street {n}" for n in range(60)]
    posts = {"comment-id": range(60), "author-id": [n % 30 for n in range(60)], "comment": texts}
    written(tmp_path / "posts.csv", **posts)
    votes = {str(n): [0, 1] * 30 for n in range(40)}
    people = {"participant": range(60), **votes, "group-id": [0, 1] * 30}
    written(tmp_path / "people.csv", **people)
    command = inspect(tmp_path)["command"]
    assert shlex.split(command)[2] == str(tmp_path / "posts.csv")
    for part in ("--on author-id=participant", "--group group-id", "--author author-id"):
        assert part in command
    assert main(["inspect", str(tmp_path)]) == 0
    shown = capsys.readouterr().out
    assert "(--group)\n  group-id\n" in shown
    assert "and 26 more columns" in shown
    assert main(["inspect", str(tmp_path / "posts.csv")]) == 0
    assert "add them with --join" in capsys.readouterr().out
