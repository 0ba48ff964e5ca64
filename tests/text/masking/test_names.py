import re

import pytest

from fairsumm_lib.text.masking.names import anonymous
from fairsumm_lib.text.models import pretrained

pytestmark = pytest.mark.usefixtures("read_by_models")


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("Ask Priya Okafor's team", "Ask [name]'s team"),
        ("thanks priya", "thanks [name]"),
        ("THANKS PRIYA", "THANKS [name]"),
        ("P. O'Okafor will call", "[name] will call"),
        ("Will van Dijk drove the van", "[name] van [name] drove the van"),
        ("Priya&#39;s at priya@example.org", "[name]'s at [email]"),
        ("Nobody &amp; nothing", "Nobody &amp; nothing"),
    ],
)
def test_what_is_masked(text, masked):
    assert anonymous([text]) == [masked]


@pytest.mark.parametrize(
    ("text", "stays"),
    [
        ("The call handler was quick", True),
        ("I felt unwell", True),
        ("It was sooo slow", True),
        ("They weee kind", True),
        ("Oh, that again", True),
        ("Thanks to oliver", False),
        ("My lovely wanjiru", False),
        ("Rose was kind", False),
    ],
)
def test_ordinary_words_stay_though_the_model_takes_them_for_names(text, stays, monkeypatch):
    words = re.compile("Handler|Unwell|Sooo|Weee|Oh|Oliver|Wanjiru|Rose")
    monkeypatch.setattr("stand_ins.PEOPLE", words)
    assert (anonymous([text]) == [text]) == stays


def test_a_word_that_is_mostly_no_name_stays(monkeypatch):
    def first_words(texts):
        return [[(0, 4, 1)] for _ in texts]

    monkeypatch.setattr(pretrained, "people_in", first_words)
    texts = [
        "Zumba is off",
        "[...] no zumba here",
        "[...] the zumba is slow",
        "Nein, das ist nicht gut",
    ]
    assert anonymous([*texts, "Rose is kind", "[...] a rose", "[...] one rose"])[:5] == [
        *texts,
        "[name] is kind",
    ]
