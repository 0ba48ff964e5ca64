import pytest

from fairsumm_lib.text.key_phrases import phrases_of
from fairsumm_lib.text.stop_words import stop_words
from fairsumm_lib.text.words import words_of


def whole_phrases(text):
    words = words_of(text)
    glue = {at for at, word in enumerate(words) if word in stop_words("en") or "'" in word}
    terms = list(range(len(words)))
    found = phrases_of(text, terms, set(terms) - glue, glue, english=True)
    return {phrase.spelling for phrase in found if phrase.form >= 0.9}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Fear of violence", {"fear", "violence", "fear of violence"}),
        (
            "No noise or litter, but music is fine",
            {"no noise", "no litter", "music", "fine", "music is fine"},
        ),
        ("It does not block the road", {"don't block the road", "road"}),
        ("The lift is broken", {"lift", "lift is broken"}),
    ],
)
def test_phrases_are_whole_and_keep_their_negation(text, expected):
    assert whole_phrases(text) == expected
