"""Model-written tables, each with a column that is easily taken for something else."""

import json
import shlex

import pandas as pd
import pytest
from export_files import POSTS

from fairsumm.cli.main import main
from fairsumm_lib import summarize
from fairsumm_lib.read.columns.consent import is_consent, withholding_conditions

WHY = "What should change?"
NAMES = ["Anna Lee", "Tom van Dam", "Priya Shah"]


@pytest.fixture
def inspect(tmp_path, capsys, monkeypatch):
    """Short columns repeat to the length of the posts."""
    monkeypatch.chdir(tmp_path)

    def inspect(columns=None, name="a.csv"):
        if columns:
            frame = pd.DataFrame({key: (own * 24)[:24] for key, own in columns.items()})
            is_json = name.endswith("json")
            frame.to_json(name, orient="records") if is_json else frame.to_csv(name, index=False)
        assert main(["inspect", name, "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return inspect


TEXTS = [f"{post} {when}" for when in ("today", "once more") for post in POSTS]


@pytest.mark.parametrize(
    ("name", "cells", "role"),
    [
        ("Area", ["North", "South"], "attribute"),
        ("Why not?", TEXTS[::-1], "answer"),
        ("Project", [f"A plan for the corner of lane {n} in town" for n in range(24)], "context"),
        ("question", ["Why?", "How?"], "context"),
        ("Code 1", ["buses", "parks", "parks"], "coding"),
        ("May we quote your answer?", ["Yes", "No"], "consent"),
        ("Consent to be contacted", ["Yes", "No"], "consent"),
        ("Should the council publish its budget?", ["Yes", "No"], "attribute"),
        ("Did the council use your feedback?", ["Yes", "No"], "attribute"),
        ("Do you consent to the new road?", ["Yes", "No"], "attribute"),
        ("Moet de gemeente de begroting publiceren?", ["Ja", "Nee"], "attribute"),
        ("html_body", [f"<p class='x'>{text}</p>" for text in TEXTS], "bookkeeping"),
        ("embed.external.description", TEXTS[::-1], "bookkeeping"),
        ("Internal notes", TEXTS[::-1], "bookkeeping"),
        ("staff_notes", TEXTS[::-1], "bookkeeping"),
        ("Developer Reply Text", TEXTS[::-1], "bookkeeping"),
        ("Staff comments", TEXTS[::-1], "answer"),
        ("Browser Identification", TEXTS[::-1], "bookkeeping"),
        ("Veröffentlichung erlaubt?", ["ja", "nein"], "consent"),
        ("Team manager", NAMES, "bookkeeping"),
        ("Team manager", ["Yes", "No"], "attribute"),
        ("username", ["kim", "sam"], "bookkeeping"),
        ("feedback_complete", ["0", "2"], "bookkeeping"),
        (
            "What do you use? Tick all that apply",
            [f"The bus;The old tram {n}" for n in "abc"],
            "attribute",
        ),
    ],
)
def test_each_column_has_one_role(inspect, name, cells, role):
    found = inspect({name: cells, "body": TEXTS})
    assert found["roles"] == {name: role, "body": "answer"}
    offered = [group["column"] for group in found["groups"] if not group["bookkeeping"]]
    assert role == "attribute" or name not in offered or name == "question"
    assert (f"--text {shlex.quote(name)}" in found["command"]) == (role == "answer")


def test_titles_alone_are_the_posts(inspect):
    assert inspect({"title": TEXTS, "votes": [1, 2]})["roles"]["title"] == "answer"


def test_a_staff_note_is_private_but_a_private_school_is_not(inspect):
    found = inspect({"body": TEXTS, "author_id": [1, 2], "public": [True, True, False]}, "a.json")
    assert (found["rows"], "--group" in found["command"]) == (16, False)
    assert inspect({"body": TEXTS, "private": [True, False]}, "a.json")["rows"] == 24


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        ("Your role? (choice={})", ["Checked", "Unchecked"]),
        ("role___{}", [1, 0]),
        ("Your role? - {}", ["Yes", "No"]),
        ("{}:Your role?", ["x", ""]),
    ],
)
def test_boxes_named_by_question_and_option_are_one_group(inspect, form, cells):
    boxes = {form.format("nurse"): cells, form.format("porter"): [*cells[::-1], cells[0]]}
    (group,) = (g for g in inspect({**boxes, WHY: TEXTS})["groups"] if not g["bookkeeping"])
    assert (group["multi"], group["values"]) == (True, {"porter": 16, "nurse": 12})


def test_a_short_file_has_tick_boxes_too(inspect, tmp_path):
    ticks = ["By bus;On my bike", "By bus", "By bus;On foot", "By bus;On my bike;On foot"]
    pd.DataFrame({"How do you travel?": ticks, WHY: POSTS[:4]}).to_csv("a.csv", index=False)
    assert "--text 'What should change?' --multi 'How do you travel?'" in inspect()["command"]


def test_a_score_is_offered_in_bins(inspect):
    command = inspect({"Score": [*range(11)], WHY: TEXTS})["command"]
    assert "--group Score --bins Score=7,9" in command
    assert "--bins" not in inspect({"Children": [*range(11)], WHY: TEXTS})["command"]


def test_a_closed_question_in_long_form_gets_no_summary(inspect):
    answers = [cell for n, text in enumerate(POSTS) for cell in (text, "Yes" if n % 3 else "No")]
    command = inspect({"question": ["Why?", "Again?"], "answer": answers})["command"]
    assert "--by question" in command
    assert "--leave-out 'Again?'" in command


def test_the_file_can_be_the_group(inspect, tmp_path):
    (tmp_path / "in").mkdir()
    for at, course in enumerate(["logic.v2", "ethics"]):
        pd.DataFrame({WHY: TEXTS[at::2]}).to_csv(f"in/{course}.csv", index=False)
    assert "--group file" in inspect(name="in")["command"]
    assert sorted(summarize("in", group="file", k=2).groups.name) == ["ethics", "logic.v2"]


@pytest.mark.parametrize(
    ("heading", "values", "conditions"),
    [
        ("May we publish your response?", "Yes|No|Not Answered", ["c!=Yes"]),
        ("May we publish your response?", "No", ["c=No"]),
        ("Keep my response confidential", "Yes|No", ["c=Yes"]),
        ("Tick if you do not want your comments published", "1", ["c=1"]),
        ("May we use your comments in our report?", "Yes|No", ["c!=Yes"]),
        ("Are you happy for us to share your feedback?", "Yes|No", ["c!=Yes"]),
        ("Do you object to being quoted?", "Yes|No", ["c=Yes"]),
        ("Do you mind if we include your answers?", "Yes|No", ["c=Yes"]),
        ("Opt out of publication", "Yes|No", ["c=Yes"]),
        ("Consent", "I agree|I do not agree", ["c!=I agree"]),
        ("Consent to be contacted", "Yes|No", []),
        ("Mag uw reactie gepubliceerd worden?", "Ja|Nee", ["c!=Ja"]),
        ("Ich stimme der Veröffentlichung zu", "Ja|Nein", ["c!=Ja"]),
        ("Autorizzo la pubblicazione", "Sì|No", ["c!=Sì"]),
        ("Podemos publicar a sua resposta?", "Sim|Não", ["c!=Sim"]),
        ("Publicación de su respuesta", "Sí|No publicar", ["c!=Sí"]),
        ("Consenso alla pubblicazione", "Pubblicare|Non pubblicare", ["c!=Pubblicare"]),
        ("Dürfen wir Ihre Antwort veröffentlichen?", "Ja|Nein", ["c!=Ja"]),
        (
            "Publishing preference",
            "Do not publish|Publish, but not my name",
            ["c!=Publish, but not my name"],
        ),
        (
            "Is your response confidential?",
            "No, you may publish it|Yes, keep it confidential",
            ["c=Yes, keep it confidential"],
        ),
        ("May we quote you?", "Yes|No, keep it confidential|No quotes please", ["c!=Yes"]),
    ],
)
def test_what_consent_withholds(heading, values, conditions):
    assert is_consent(heading, values.split("|"))
    assert withholding_conditions("c", heading, values.split("|")) == conditions


def test_only_one_wave_may_have_asked_for_consent(inspect, tmp_path):
    (tmp_path / "in").mkdir()
    pd.DataFrame({WHY: TEXTS[:12]}).to_csv("in/1.csv", index=False)
    later = {WHY: TEXTS[12:], "May we quote you?": ["Yes", "No"] * 6}
    pd.DataFrame(later).to_csv("in/2.csv", index=False)
    found = inspect(name="in")
    assert "--no-quote 'May we quote you?!=Yes'" in found["command"]
    assert set(found["questions"][0]["examples"]) <= set(TEXTS[12::2])
