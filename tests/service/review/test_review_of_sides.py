import json
from pathlib import Path

import pandas as pd
import pytest
from language_models import part, proposed
from playwright.sync_api import expect
from stand_ins import PROPOSAL, town

POSTS = town(60)
NUMBERS = {"unclear": 0, "for": 1, "against": 2}


@pytest.fixture
def sided(start, read_by_models):
    POSTS.to_csv("posts.csv", index=False)
    return start("posts.csv", "--text", "text", "--group", "area", "-k", 4, "--proposal", PROPOSAL)


@pytest.mark.slow
def test_sides_are_checked_beside_the_themes_and_reach_the_report(sided, summarized):
    truth = POSTS.set_index("text").true_side
    sided.open("check")
    sided.check(2)
    sided.open("sides")
    assert sided.do("check") == sided.do("check", theme=[1, 2]) == 400
    sided.open("sides")
    for _ in range(31):
        assert not sided.page.css("[checked]")
        assert sided.do("check", theme=NUMBERS[truth[sided.texts("#answer blockquote")[0]]]) == 200
    assert sided.do("undo") == 200
    assert sided.texts("#turn") == ["31"]
    sided.open("counts?sides=1")
    assert "30 checked" in sided.texts("h2")
    assert set(sided.texts(".sizes bdi")) == set(NUMBERS)

    sided.open("themes?theme=1")
    assert sided.do("describe", theme=1, name="Renamed") == 200
    result = summarized()
    assert result["proposal"]["checks"] == {"checked": 30, "random": 30, "agreement": 1}
    assert result["checks"]["checked"] == 2
    assert len(pd.read_csv("posts-review/checks.csv")) == 30


@pytest.mark.slow
def test_a_side_is_corrected_on_any_answer_and_starts_the_next_review(sided, start, summarized):
    before = {side["name"]: side["rows"] for side in summarized()["proposal"]["sides"]}
    row = POSTS.index[POSTS.true_side == "for"][0]
    assert sided.do("side", row=row, side=NUMBERS["against"]) == 200
    after = {side["name"]: side["rows"] for side in summarized()["proposal"]["sides"]}
    assert after == before | {"for": before["for"] - 1, "against": before["against"] + 1}
    options = ["--text", "text", "--group", "area", "--proposal", PROPOSAL, "--name", "next"]
    start("posts.csv", *options, "--checked", "posts-review/checks.csv")
    assert list(pd.read_csv("next-review/checks.csv").checked_side) == ["against"]


def test_without_a_proposal_there_are_no_sides(tab):
    assert "3 Sides" not in tab.texts("nav a")
    assert tab.open("sides") == 400
    assert "--proposal" in tab.fault


@pytest.mark.slow
def test_sides_by_keyboard(browse, sided):
    page = browse(sided, "sides")
    page.keyboard.type("1\n12\n20\n")
    expect(page.locator("#undo")).to_contain_text("answer 3")
    assert list(pd.read_csv("posts-review/checks.csv").checked_side) == [
        "for",
        "against",
        "unclear",
    ]


@pytest.mark.slow
def test_the_editors_view_of_a_redacted_review_sends_no_contact_details(start, monkeypatch):
    prompts = []

    def reply(_, prompt, *__):
        prompts.append(prompt)
        codes = json.dumps({at: [1] for at in part(prompt, "Posts")})
        return codes if "Themes, as" in prompt else proposed("Theirs")

    monkeypatch.setenv("OPENAI_BASE_URL", "http://127.0.0.1:1/v1")
    monkeypatch.setattr("fairsumm_lib.text.models.chat.Chat.__call__", reply)
    POSTS.assign(text=POSTS.text + " Mail jo@quill.example").to_csv("posts.csv", index=False)
    tab = start("posts.csv", "--text", "text", "--group", "area", "--llm", "tiny", "--redact")
    assert tab.open("quotes") == tab.open("report") == 200
    assert tab.do("save", redact="on") == 200
    assert "[email]" in prompts[0]
    assert not [prompt for prompt in prompts if "jo@" in prompt or "quill" in prompt]
    assert "A language model wrote" in Path("posts-report/report.html").read_text("utf-8")
