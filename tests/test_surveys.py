"""Weights, multi-select groups, non-answers, several questions and long submissions."""

import random
import re
from collections import Counter
from itertools import combinations

import pandas as pd
import pytest
from crowds import TOPICS, counts, crowd

from fairsumm_lib import InputError, audit, summarize
from fairsumm_lib.text.courtesies import body
from fairsumm_lib.text.sentences import paragraphs, sentences

NOTIONS = ["proportional", "equal", "no-adverse-impact"]


@pytest.mark.parametrize("seed", range(9))
def test_whole_weights_are_repeated_rows(seed):
    rng, frame = random.Random(seed), crowd({"a": 20, "b": 12, "c": 9}, seed)
    frame = frame.assign(w=[rng.randint(0, 2 + 4 * (group == "c")) for group in frame.group])
    options = {"group": "group", "k": 9, "fairness": NOTIONS[seed % 3], "method": "longest"}
    options["pool_rare"] = 0.23 if seed % 2 else None
    weighted = summarize(frame, weight="w", **options)
    repeated = summarize(frame.loc[frame.index.repeat(frame.w)], **options)
    same = ["name", "input_share", "quota_low", "quota_high", "selected", "selection_rate", "fair"]
    pd.testing.assert_frame_equal(weighted.groups[same], repeated.groups[same])
    assert list(weighted.groups.weight) == list(repeated.groups.rows)
    raised = frame.set_index("id").w.groupby(weighted.coded.set_index("id").theme).sum()
    shares = {t["label"]: t["share"] for t in weighted.to_dict()["themes"] if t["rows"]}
    assert shares == pytest.approx(dict(raised / frame.w.sum()))


def test_uneven_weights_widen_the_intervals_and_reach_the_audit():
    frame = crowd({"a": 40, "b": 40}).assign(even=2.5, uneven=[0.5] * 40 + [0.5, 9.5] * 20)
    even, uneven = (
        summarize(frame, group="group", weight=w, k=11).to_dict() for w in ("even", "uneven")
    )
    assert (even["effective_size"], uneven["effective_size"]) == (80, round(220**2 / 1820, 1))
    assert [(g["name"], g["selected"]) for g in uneven["groups"]] == [("b", 10), ("a", 1)]
    picks = ["n0", "n1", "n40", "n41"]
    assert [audit(frame, picks, group="group", weight=w).fair for w in ("even", "uneven")] == [
        True,
        False,
    ]


@pytest.mark.parametrize("seed", range(18))
def test_a_writer_and_a_pick_count_for_every_ticked_value(seed):
    rng, frame, notion = (
        random.Random(seed),
        crowd({"a": 11}, seed).drop(columns="group"),
        NOTIONS[seed % 3],
    )
    ticks = [rng.sample(["Pool", "Gym", "Courts"], rng.choice([1, 1, 2, 3])) for _ in frame.id]
    result = summarize(
        frame.assign(sites=list(map(";".join, ticks))), multi="sites", k=4, fairness=notion
    )
    sizes = Counter(site for own in ticks for site in own)

    def fair(rows):
        taken = Counter(site for row in rows for site in ticks[row])
        top = max(taken[site] / size for site, size in sizes.items())
        least = {
            site: {"proportional": 4 * size // 11, "equal": 1}.get(notion, 0.8 * top * size - 1e-9)
            for site, size in sizes.items()
        }
        return all(taken[site] >= least[site] for site in sizes)

    picked = [int(name[1:]) for name in result.posts.id]
    assert dict(zip(result.groups.name, result.groups.rows, strict=True)) == sizes
    assert +Counter(counts(result)) == Counter(site for row in picked for site in ticks[row])
    assert len(picked) == 4
    assert result.fair == fair(picked) == any(map(fair, combinations(range(11), 4)))


def test_each_group_has_its_answer_rate():
    silent = pd.DataFrame({"group": ["b", "B ", "b", "c"], "text": ["n/a", "[deleted]", "", "N/A"]})
    result = summarize(pd.concat([crowd({"a": 6, "b": 3}).drop(columns="id"), silent]), k=3)
    assert result.groups[["name", "non_answers", "blanks", "answer_rate"]].to_numpy().tolist() == [
        ["a", 0, 0, 1],
        ["b", 2, 1, 0.5],
    ]
    assert (
        "Nobody in these groups gave an answer, so they have no place: 'c (1 row)'."
        in result.notices
    )


def test_each_question_gets_a_summary_and_an_unanswered_one_is_named():
    frame = crowd({"a": 6, "b": 6}).assign(
        more=list(crowd({"a": 8}, 1).text) + ["n/a"] * 4, last=""
    )
    results = summarize(frame, text=["text", "last", "more"], group="group", k=4, exclude="n11")
    facts = [result.to_dict() for result in results]
    assert [(f["part"], f["input"]["rows"], f["input"]["kept"]) for f in facts] == [
        ("text", 12, 12),
        ("more", 12, 8),
    ]
    assert "Nobody answered 'last'" in " ".join(results[0].notices)
    assert summarize(frame, text=["text"], group="group")[0].settings.text == "text"
    with pytest.raises(InputError, match="twice"):
        summarize(frame, text=["text", "text"])


def letters(sizes, seed=0, length=(2, 6)):
    rng = random.Random(seed)

    def sentence(topic):
        return " ".join(rng.choices(topic.split(), k=rng.randint(6, 12))).capitalize() + "."

    def letter():
        topics = rng.sample(TOPICS, 2)
        return "\n\n".join(
            " ".join(sentence(t) for _ in range(rng.randint(*length))) for t in topics
        )

    rows = [
        {"group": group, "text": letter()} for group, size in sizes.items() for _ in range(size)
    ]
    return pd.DataFrame(rows).assign(id=lambda frame: frame.index.astype(str))


@pytest.mark.parametrize("split", ["sentences", "paragraphs"])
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


def test_a_long_post_is_shown_by_whole_sentences_on_its_theme():
    filler = "My grandmother kept geese and painted clouds above every distant harbour. "
    point = "The bus route needs a later evening timetable and a lower fare for every ticket. "
    frame = pd.concat(
        [
            crowd({"a": 60}),
            pd.DataFrame([{"id": "long", "group": "a", "text": filler * 6 + point + filler * 6}]),
        ]
    )
    posts = summarize(frame, pin="long", k=3).posts.set_index("id")
    assert point.strip() in posts.excerpt["long"] in posts.text["long"]
    assert len(posts.excerpt["long"].split()) <= 70
    assert posts.excerpt.drop("long").isna().all()


@pytest.mark.parametrize(
    "unit",
    [
        "Some say that the bypass will cut traffic. It will not.",
        "The council claims that this is safe. That is simply not true!",
        "I would love a new pool here. But never at this price.",
        "I do not support:\n\n- Closing the library on Mondays.\n\n- Selling the old town hall.",
        "Dr. Example does not\nsupport the plan, e.g. its second phase.",
        "See the page https://example.org/x?Y=Z!Q for why it is not so.",
        "Great idea... Not for anyone who lives here.",
    ],
)
def test_no_passage_is_parted_from_its_negation(unit):
    text = f"The first point is about the buses.\n\n{unit}\n\nAnother point is about the parks."
    for cut in (sentences, paragraphs):
        assert "".join(cut(text)) == text
        assert [piece.strip() for piece in cut(text)][1:-1] == [unit]


@pytest.mark.parametrize("seed", range(24))
def test_rows_read_are_rows_kept_and_dropped(seed):
    rng = random.Random(seed)
    pool = [*letters({"a": 8}, seed).text, "", "n/a", "<p>More <b>buses</b></p>", "More buses"]
    rows = [
        {
            "one": rng.choice(pool),
            "two": rng.choice(pool),
            "sites": rng.choice(["x", "y", "x;y", ""]),
            "w": rng.choice([1, 2.5, 0.3, 0, None]),
            "time": rng.choice(["2025-01-01", "2025-01-03", "2025-01-04", None]),
            "q": rng.choice("pq"),
        }
        for _ in range(60)
    ]
    choices = {
        "split": ["sentences", "paragraphs", None],
        "weight": ["w", None],
        "non_answers": ["keep", "drop"],
        "unlabelled": ["keep", "drop"],
        "duplicates": ["near", "exact", "none"],
        "since": ["2025-01-02", None],
        "by": ["q", None],
    }
    options = {name: rng.choice(values) for name, values in choices.items()}
    options[rng.choice(["group", "multi"])] = "sites"
    results = summarize(pd.DataFrame(rows), text=["one", "two"], k=4, **options)
    for result in results:
        facts = result.to_dict()["input"]
        assert facts["rows"] == facts["kept"] + len(result.dropped)
        assert Counter(result.dropped.reason) == facts["dropped"]
        copies = result.dropped.reason.str.contains("duplicate").sum()
        assert result.coded.row.nunique() == facts["kept"] + copies
        assert not set(result.posts.row) & set(result.dropped.row)
    assert sum(result.to_dict()["input"]["rows"] for result in results) == 2 * 60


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


@pytest.mark.parametrize(
    "text",
    [
        "Thank you for the new benches. They are lovely.",
        "Re: Stop the quarry\nIt is too near the school.",
        "It is too near. Respectfully, I Disagree",
        "Thanks for the chance to comment, but nobody listens. Nothing changes.",
        "Hi I think so, And so do they.",
        "Beste Lösung wäre ein Radweg: Dann fahren alle sicher.",
        "Dear Sir,\n",
    ],
)
def test_what_only_resembles_a_formula_stays(text):
    assert body(text) == text


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize("opening", ["We do not support these:", "I oppose all of these ideas."])
def test_a_long_list_is_shown_with_its_refusal(opening, gap):
    items = [f"{n}. Closing branch number {n}. It would save a little money." for n in range(1, 19)]
    text = gap.join([opening, *items])
    assert sentences(f"{text}\n\nPlease think again about it.")[0].strip() == text
    (excerpt,) = summarize(pd.DataFrame({"text": [text]}), k=1).posts.excerpt
    assert excerpt == gap.join([opening, *items[:5]])


def test_a_part_without_answers_is_named_and_lowers_no_other_answer_rate():
    frame = crowd({"a": 10}).assign(site=["North"] * 5 + ["South"] * 3 + ["West"] * 2)
    frame.loc[frame.site == "West", "text"] = "n/a"
    results = summarize(frame, group="group", by="site", k=2)
    assert [result.groups.answer_rate.item() for result in results] == [1, 1]
    assert "Nobody answered under 'West' of --by." in results[0].notices
    assert "West" not in str(summarize(frame, group="group", by="site", redact=True)[0].to_dict())


def test_the_code_for_a_skipped_question_is_no_age():
    frame = crowd({"a": 6}).assign(age=[20, 25, 40, 50, -99, -99])
    groups = summarize(frame, group="age", bins="age=30", k=3).groups
    assert dict(zip(groups.name, groups.rows, strict=True)) == dict.fromkeys(
        ["under 30", "30+", "unlabelled"], 2
    )


def test_a_question_given_by_number_is_headed_by_its_name():
    frame = pd.DataFrame({"Likes": crowd({"a": 6}).text, "Dislikes": crowd({"a": 6}, 1).text})
    results = summarize(frame, text=["1", "2"], k=2)
    assert [result.to_dict()["part"] for result in results] == ["Likes", "Dislikes"]


def test_letters_that_share_a_paragraph_are_not_all_shown_by_it():
    form = (
        "The planned quarry would send heavy lorries past the primary school and cover gardens, "
        "playgrounds and washing lines in dust for thirty years."
    )
    own = [f"{text.capitalize()}." for text in crowd({"a": 120}).text]
    letters = [" ".join([*own[at::6][:10], form, *own[at::6][10:]]) for at in range(6)]
    excerpts = summarize(pd.DataFrame({"text": letters}), k=3, themes=1).posts.excerpt
    assert len(excerpts.dropna()) == 3 and sum(form in each for each in excerpts) <= 1
