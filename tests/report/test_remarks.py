from crowds import crowd

from fairsumm_lib import summarize
from fairsumm_lib.report import remarks


def test_a_word_of_most_answers_is_named_though_it_heads_no_theme():
    frame = crowd({"a": 150})
    frame.loc[frame.index % 5 < 3, "text"] += " urgent"
    said = remarks.across_themes(summarize(frame, k=5).to_dict())
    assert said == "Across themes: “urgent” (60% of posts)."
