import json

import pandas as pd
import pytest
from export_files import POSTS

from fairsumm_lib import summarize
from fairsumm_lib.coding.codebook.read import read_codes


def test_a_form_with_a_space_after_each_comma(read):
    rows = [
        f"1{n}/03/2025 10:00, {'Nord' if n % 2 else 'Sud'}, Le bus {n} est en retard"
        for n in range(8)
    ]
    header = "Horodateur, Le quartier où vous habitez, Que faut-il changer ?"
    found = read("\n".join([header, *rows]), text="changer", group="quartier")
    assert (found.text[0], found.group_0[:2]) == ("Le bus 0 est en retard", ["Sud", "Nord"])


@pytest.mark.parametrize("title", [[], ["Town survey;;;;;", ";;;;;"], ["# Exported: 2025-03-14"]])
def test_two_header_rows_may_each_have_an_other(read, title):
    rows = [f"{'Yes;No' if n % 2 else 'No;Yes'};;Often;;{post}" for n, post in enumerate(POSTS)]
    header = ["Where do you live?;;;What should change?;;", "North;South;Other;Roads;Other;Further"]
    found = read("\n".join(title + header + rows), text="Further", group="Where do you live?")
    assert (found.question, found.group_0[:2]) == (
        "What should change? - Further",
        ["South", "North"],
    )


def test_repeating_rows_take_their_records_groups_but_not_its_answers(read):
    lines = ["record_id,redcap_repeat_instrument,redcap_repeat_instance,sex,why,word"]
    lines += [f"1,,,f,{POSTS[0]},good", "1,visit,1,,,", "2,,,m,,", f"2,visit,1,,{POSTS[1]},"]
    found = read("\n".join(lines), text="why", group="sex")
    assert (found.text, found.group_0) == (POSTS[:2], ["f", "m"])
    turned = "\n".join(",".join(line.split(",")[::-1]) for line in lines)
    assert read(turned, text="why", group="sex").group_0 == ["f", "m"]
    assert read("\n".join(lines), text="word", group="sex").text == ["good"]


@pytest.mark.parametrize(
    "piped", ["[QID1-ChoiceGroup-SelectedChoices]", "${e://Field/a}", "{{ Q1 }}"]
)
def test_a_piped_answer_is_left_out_of_the_question(read, piped):
    assert read(f"id,Why {piped}?\n1,{POSTS[0]}\n").question == "Why …?"


def test_posts_may_stand_under_their_ids_or_beside_other_lists(read):
    by_id = {"order": ["a", "b"], "posts": {id: {"id": id, "message": id} for id in "ab"}}
    assert read(json.dumps(by_id), "a.json").text == ["a", "b"]
    topic = {"links": [{"url": 1}] * 2, "stream": {"posts": [{"cooked": p} for p in POSTS]}}
    assert read(json.dumps(topic), "a.json").text == POSTS


@pytest.mark.parametrize(
    ("labels", "merge", "groups"),
    [
        ("Woman|Man|NA", [], "Man Woman unlabelled"),
        ("Woman|Man|Not Answered", [], "Man Woman unlabelled"),
        ("EU|APAC|NA", [], "APAC EU NA"),
        ("ZA|BW|NA", [], "BW NA ZA"),
        ("Africa|India|NA", ["NA=America"], "Africa America India"),
    ],
)
def test_labels_that_mean_none(labels, merge, groups):
    posts = pd.DataFrame({"text": POSTS, "g": labels.split("|") * 4})
    result = summarize(posts, group="g", merge=merge, k=3)
    assert sorted(result.groups.name) == groups.split()
    assert any("as R writes it" in n for n in result.notices) == (labels == "Woman|Man|NA")


@pytest.mark.parametrize(
    "pasted",
    [
        "Here it is:\n\n```csv\nname,description\nBuses,Late\nParks,Few\n```\n\nMore, or fewer?\n",
        "```\r\nBuses\r\nParks\r\n```",
        "```\nBuses\nParks\n",
        '```json\n[{"name": "Buses"}, {"name": "Parks"}]\n```\n',
        "| Theme | Description |\n|---|:---|\n| **Buses** | Late |\n| Parks | Few |\n",
        "- Buses\n- Parks\n",
        "-\xa0**Buses**:\xa0Late\r-\xa0**Parks**:\xa0Few\r",
        "# Themes\n\n- Buses\n- **Parks**\n",
        "Here it is:\n\n| Theme |  |\n|---|---|\n| Buses | |\n| Parks | |\n\nMore, or fewer?\n",
        'name,description\nBuses,"As in:\n\n- late\n- few"\nParks,Few\n',
        'name,description\nBuses,"As in\n```\nbus\n```"\nParks,Few\n',
    ],
)
def test_a_codebook_from_a_chat_window(write, pasted):
    assert [code.name for code in read_codes(write("book.txt", pasted))] == ["Buses", "Parks"]


def test_a_bold_name_is_followed_by_its_description(write):
    pasted = "Sure:\n\n- **Buses**: Late, or few\n- **Parks, bins:** Dirty\n- **Shops** - Shut\n"
    assert [(code.name, code.description) for code in read_codes(write("book.md", pasted))] == [
        ("Buses", "Late, or few"),
        ("Parks, bins", "Dirty"),
        ("Shops", "Shut"),
    ]


@pytest.mark.parametrize(
    ("name", "cells", "private"),
    [
        ("Public", ["Yes", "No"], 6),
        ("public", [1, 0], 6),
        ("Is internal note", ["FALSE", "TRUE"], 6),
        ("Visibility", ["Public", "Internal"], 6),
        ("Message type", ["Reply", "Internal note"], 6),
        ("Type", ["State", "Private"], 0),
        ("Public comment", ["Yes", "No"], 0),
    ],
)
def test_a_help_desks_marks_of_a_private_row(name, cells, private):
    posts = pd.DataFrame({"text": POSTS, "Created at": "2025-03-10", name: cells * 6})
    result = summarize(posts, text="text", fairness="none", k=3)
    assert list(result.dropped.reason) == ["private"] * private
    assert set(result.posts.text) <= set(POSTS[:: 2 if private else 1])
