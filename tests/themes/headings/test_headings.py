import pandas as pd
import pytest

from fairsumm_lib import summarize
from fairsumm_lib.themes.headings.candidates import clauses, subjects

PARKS = [
    "Our park has no shade",
    "Dogs foul the park",
    "Mow the park more often",
    "A kiosk would suit the park",
    "Teenagers drink in the park",
    "The park floods each winter",
]


def heading_of(texts, others=PARKS, **options):
    frame = pd.DataFrame({"text": [*texts, *others]}).reset_index(names="id")
    coded = summarize(frame, k=3, duplicates="exact", **options).coded
    (heading,) = set(coded.theme[coded.text.isin(texts)])
    return heading


@pytest.mark.parametrize(
    ("text", "language", "expected"),
    [
        ("I think the lift is broken.", "en", {"the lift is broken"}),
        ("RT @a: Roads are closed! #storm http://t.co/x", "en", {"Roads are closed"}),
        ("Because of the rain. If it is late.", "en", set()),
        ("Trams are good for shops and schools", "en", {"Trams are good for shops and schools"}),
        ("The bridge is clo…", "en", set()),
        ("Don't cut buses and taxes go up", "en", {"Don't cut buses and taxes go up"}),
        ("Fares rose, but buses are rare", "en", {"buses are rare"}),
        ("Weil es zu laut ist. Mehr Bäume!", "de", {"Mehr Bäume"}),
        ("駅が近いと思います。", "ja", {"駅が近い"}),
    ],
)
def test_a_clause_stands_alone(text, language, expected):
    assert set(clauses(text, language)) == expected


@pytest.mark.parametrize(
    ("text", "language", "expected"),
    [
        ("We need zero tolerance", "en", {"zero tolerance"}),
        ("The battery life is poor", "en", {"battery life", "life"}),
        ("Visit Bowling Green", "en", set()),
        ("Die Radwege sind zu schmal", "de", {"Radwege"}),
        ("図書館の開館時間が短い", "ja", {"図書館の開館時間"}),
    ],
)
def test_a_subject_is_whole(text, language, expected):
    assert set(subjects(text, language)) == expected


def test_writers_who_agree_are_headed_by_their_point():
    ends = ["", " every day", " again", " on Sundays", " in winter", " these days"]
    assert heading_of([f"The ferry is late{end}" for end in ends]) == "The ferry is late"


def test_writers_who_disagree_are_headed_by_their_subject():
    texts = [
        f"The ferry is {side}reliable{end}"
        for side in ("", "not ")
        for end in ("", " now", " here")
    ]
    assert heading_of(texts) == "Ferry"


def test_zero_tolerance_is_not_tolerance():
    starts = ["We ask for", "Enforce", "Schools need", "Announce", "Parents expect", "Stick to"]
    texts = [f"{start} zero tolerance for bullying" for start in starts]
    assert heading_of(texts) == "Zero tolerance for bullying"


def test_copies_count():
    texts = ["Cheaper ferries", "cheaper ferries!", "CHEAPER FERRIES"] * 6
    assert heading_of(texts, [*PARKS, "The ferry is late"]) == "Cheaper ferries"


def test_a_heading_holds_no_swearing_and_no_name_from_one_post():
    texts = [f"The fucking ferry is late {end}" for end in ("again", "now", "today", "here")]
    heading = heading_of([*texts, "Marek's ferry is late"]).lower()
    assert "ferry" in heading and "fuck" not in heading and "marek" not in heading


@pytest.mark.parametrize(
    "expected",
    [
        {
            "Radwege": [
                "Die Radwege sind zu schmal",
                "Wir brauchen breitere Radwege",
                "Auf den Radwegen liegt Glas",
                "Radwege bitte im Winter räumen",
            ],
            "Toiletten": [
                "Es gibt hier keine Toiletten",
                "Die Toiletten am Markt stinken",
                "Toiletten kosten zu viel",
                "Wann werden die Toiletten repariert?",
            ],
        },
        {
            "Автобусы": [
                "автобусы ходят редко",
                "нам нужны новые автобусы",
                "автобусы всегда опаздывают",
                "зимой автобусы холодные",
            ],
            "Тротуары": [
                "тротуары совсем разбиты",
                "почистите тротуары от снега",
                "тротуары слишком узкие",
                "машины заняли тротуары",
            ],
        },
        {
            "図書館": [
                "図書館が狭い",
                "図書館は夜も開けてほしい",
                "図書館に新しい本がない",
                "図書館をきれいにして",
            ],
            "ベンチ": [
                "ベンチが壊れている",
                "公園にベンチを置いて",
                "ベンチは冷たい",
                "駅前のほうはベンチが少ない",
            ],
        },
    ],
)
def test_headings_are_whole_words_in_other_languages(expected):
    rows = [(text, heading) for heading, texts in expected.items() for text in texts]
    coded = summarize(pd.DataFrame({"text": dict(rows).keys()}), k=2).coded
    assert dict(zip(coded.text, coded.theme, strict=True)) == dict(rows)


@pytest.mark.slow
def test_excluding_a_post_renames_no_other_theme(sample):
    before = summarize(sample, group="area", k=5)
    labels = [theme["label"] for theme in before.to_dict()["themes"]]
    for label, rows in list(before.coded.groupby("theme"))[::3]:
        after = summarize(sample, group="area", k=5, exclude=[rows.id.iloc[0]]).to_dict()
        renamed = {a for a, b in zip(labels, after["themes"], strict=True) if a != b["label"]}
        assert renamed <= {label}


def test_an_excluded_post_lends_no_heading():
    texts = ["The ferry is always late", *(f"Late ferry {n} times" for n in ("two", "six", "ten"))]
    assert "always" not in heading_of(texts, exclude=["0"])


def test_a_refusal_does_not_head_those_who_are_in_favour():
    against = ["Do not build the ferry dock", "Do not build the ferry dock here"]
    favour = ["Build the ferry dock, it brings work", "A ferry dock would be good"]
    assert "not" not in heading_of(against + favour).split()


def test_a_name_in_several_sentences_of_one_post_heads_nothing():
    ends = ("ignores the ferry", "ignores the ferry timetable", "ignores our late ferry")
    letter = " ".join(f"Marek Dudek {end}." for end in ends)
    frame = pd.DataFrame({"text": [letter, "The ferry is old", "Paint the ferry", *PARKS]})
    labels = [t["label"] for t in summarize(frame, split="sentences").to_dict()["themes"]]
    assert len(labels) > 2 and not any("Dudek" in label for label in labels)


def test_a_wish_heads_a_theme_only_if_most_make_it():
    places = ["Alder", "Birch", "Cedar", "Elm"]
    wishes = [f"More cycle lanes, please. {place} is dangerous" for place in places]
    doubts = [
        "Cycle lanes stand empty",
        "Cars park in cycle lanes",
        "Cycle lanes slow the buses",
        "Who pays for cycle lanes?",
        "Cycle lanes took our parking",
    ]
    assert heading_of(wishes, themes=2) == "More cycle lanes"
    assert heading_of(wishes + doubts, themes=2).startswith("Cycle lanes")


def test_key_words_head_a_theme_without_a_phrase():
    ends = ["yesterday", "today", "somehow", "lately", "everywhere", "apparently"]
    texts = [f"If it rattled or squeaked {end}" for end in ends]
    assert heading_of(texts, themes=2) in ("Rattled, squeaked etc.", "Squeaked, rattled etc.")


def test_a_heading_that_tells_only_a_part_says_so():
    texts = [f"If the ferry rattled or squeaked {end}" for end in ("today", "again", "badly")]
    ends = ["yesterday", "somehow", "lately", "everywhere", "apparently", "too", "there"]
    texts += [f"If it rattled or squeaked {end}" for end in ends]
    assert heading_of(texts, themes=2) == "Ferry etc."


def test_a_denial_does_not_head_a_theme_of_questions():
    places = ["abroad", "in Spain", "online", "at sea", "on trains", "in shops"]
    texts = [f"If so, would my debit card work {at}?" for at in places]
    texts += ["My debit card does not work."]
    assert "not" not in heading_of(texts, themes=2)
