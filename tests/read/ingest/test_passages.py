import re

import pandas as pd
import pytest
from crowds import counts, crowd, letters

from fairsumm_lib import summarize


@pytest.mark.parametrize("split", ["sentences", "paragraphs"])
@pytest.mark.slow
def test_passages_are_picked_and_writers_count_once(split):
    frame = pd.concat([letters({"a": 30}, length=(1, 2)), letters({"b": 10}, 1, (8, 9))])
    frame = frame.assign(id=list(map(str, range(40))))
    result = summarize(frame, split=split, k=40, group="group")
    facts = result.to_dict()
    assert sorted(result.posts.text) == sorted(frame.text)
    assert list(result.groups.rows) == [30, 10]
    assert all(pick["excerpt"] in pick["text"] != pick["excerpt"] for pick in facts["selected"])
    assert sum(theme["rows"] for theme in facts["themes"]) > 40
    assert max(theme["rows"] for theme in facts["themes"]) <= 40
    assert counts(summarize(frame, split=split, k=8, group="group")) == {"a": 6, "b": 2}
    assert list(summarize(frame, split=split, k=1, pin="7", group="group").posts.id) == ["7"]


OPENINGS = ["Dear Mr. Smith,\n\n", "Hello, Thank you for the opportunity to comment on it. "]
CLOSINGS = ["\n\nThank you for your time.\n\nSincerely,\nAnn Lee\n1 High St", " Regards, Jo"]
STOCK = "I have lived here for many years."


def three_points():
    frame = crowd({"a": 90}, 1)
    said = [f"{text.capitalize().rstrip('.')}." for text in frame.text]
    return [" ".join(said[at : at + 3]) for at in range(0, 90, 3)]


@pytest.mark.parametrize("split", ["sentences", "paragraphs"])
def test_the_formulas_of_letters_are_no_picks_themes_or_campaigns(split):
    texts = [OPENINGS[at % 2] + text + CLOSINGS[at % 2] for at, text in enumerate(three_points())]
    result = summarize(pd.DataFrame({"text": texts}), k=12, split=split).to_dict()
    said = [pick["excerpt"] for pick in result["selected"]]
    said += [word for theme in result["themes"] for word in (theme["label"], *theme["words"])]
    assert not re.search(r"(?i)\b(dear|smith|hello|thank|sincerely|ann|regards)\b", " ".join(said))
    assert result["campaigns"] == []


def test_a_stock_sentence_is_no_campaign_and_a_form_letter_is_one():
    form = f"{STOCK} Keep the old swimming pool open. Our children learn to swim in it."
    texts = [f"{STOCK} {text}" for text in three_points()] + [form] * 8
    (campaign,) = summarize(pd.DataFrame({"text": texts}), k=6, split="sentences").to_dict()[
        "campaigns"
    ]
    assert (campaign["rows"], campaign["shown"]) == (8, True)
