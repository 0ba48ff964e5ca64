import pandas as pd
from crowds import TOPICS, crowd, inputs_of

from fairsumm_lib import summarize


def test_themes_and_clusters_do_not_mix_topics():
    frame = crowd({"a": 150}, words=(4, 8))
    found = inputs_of(frame, clusters=20).clusters.members.load().to_pandas()
    found["topic"] = [
        next(t for t in TOPICS if text.split()[0] in t.split()) for text in frame.text
    ]
    for column in ("cluster", "theme"):
        assert found.groupby(column).topic.nunique().max() == 1


def test_words_that_go_together_are_one_phrase_in_a_label():
    texts = [
        f"{start} the high street {end}" for start, end in zip("abcdef", "uvwxyz", strict=True)
    ]
    texts += [f"{start} library {end}" for start, end in zip("abcdef", "uvwxyz", strict=True)]
    assert set(summarize(pd.DataFrame({"text": texts})).posts.theme) == {"High street", "Library"}
