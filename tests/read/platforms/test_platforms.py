"""Model-written files in the shape of each platform's export."""

import csv
import io
import json
import sys

import pandas as pd
import pytest

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.settings.reading import ANY_TIME_COLUMN

POSTS = ["We need more buses", "Fix the roads first", "Plant trees in town", "Lower the rents now"]
SIDES = ["East", "West", "East", "West"]
TICKED = ["Bus\x1fBike", "Bike", "Other", None]
CHANGE, LIVE, TRAVEL = "What should we change?", "Where do you live?", "How do you travel?"


def table(headers, *columns):
    csv.writer(out := io.StringIO()).writerows([*headers, *zip(*columns, strict=True)])
    return out.getvalue()


def as_workbook(content):
    rows = pd.DataFrame(csv.reader(io.StringIO(content)))
    rows.to_excel(out := io.BytesIO(), header=False, index=False)
    return out.getvalue()


def boxes(*marks, empty=""):
    """The columns of Bus, Bike and Other."""
    options = zip(["Bus", "Bike", "Other"], marks, strict=True)
    return [[mark if name in (t or "") else empty for t in TICKED] for name, mark in options]


def qualtrics(first, second, ids=None, marks=("Bus", "Bike", "Other"), dash=" - "):
    codes = [*first, "Q1", "Q2", "Q3_1", "Q3_2", "Q3_4"]
    wordings = [*second, LIVE, CHANGE, *(TRAVEL + dash + o for o in ("Bus", "Bike", "Other"))]
    headers = [codes, wordings, *([[ids % code for code in codes]] if ids else [])]
    own = [["2025-03-01 10:00:00"] * 4, [f"R_{n}" for n in range(4)], ["True", "False"] * 2]
    return table(headers, *own[: len(first)], SIDES, POSTS, *boxes(*marks))


NAMES = ["StartDate", "ResponseId", "Finished"]
NEW = qualtrics(NAMES, ["Start Date", "Response ID", "Finished"], '{"ImportId":"%s"}')
QUALTRICS = {
    "new": NEW,
    "frame": pd.read_csv(io.StringIO(NEW)),
    "old": qualtrics(NAMES, NAMES, "{'ImportId': '%s'}", "111", "-"),
    "oldest": qualtrics(
        ["V8", "V1", "V10"], ["StartDate", "ResponseID", "Finished"], None, "111", "-"
    ),
    "German workbook": as_workbook(
        qualtrics(NAMES, ["Startdatum", "Antwort-ID", "Fertig"], dash=" - Selected Choice - ")
    ),
    "questions only": qualtrics([], []),
}


@pytest.mark.parametrize("form", QUALTRICS)
def test_qualtrics(read, form):
    content = QUALTRICS[form]
    for text in ("Q2", CHANGE, "should we CHANGE", None):
        posts = read(content, text=text, group="Q1")
        assert (posts.text, posts.group_0, posts.dropped) == (POSTS, SIDES, {})
        assert (posts.question, posts.attributes, posts.runs[0].wordings) == (
            CHANGE,
            ["Q1"],
            [LIVE],
        )
    for name in ("Q3", TRAVEL, "travel"):
        posts = read(content, group=name)
        assert (posts.group_0, posts.multi, posts.attributes) == (TICKED, [True], [name])
    assert read(content).candidates == ["Q1", "Q3"]
    assert read(content, where="Q3=bus", group="Q1").text == POSTS[:1]


def test_label_rows_are_no_posts_with_a_given_header_or_in_joined_up_files(read):
    assert read(NEW, header=1, group="Q1").text == POSTS
    assert read(NEW + NEW, text="Q2", group="Q1").text == POSTS * 2


def test_blank_lines_between_the_rows_of_the_header(read):
    assert read(NEW.replace("\r\n", "\n\n"), group="Q1").text == POSTS


@pytest.mark.parametrize(
    "head",
    [
        "StartDate,Status,text\nTBD,open,",
        "Timestamp,Why?,,,text?\n3/14/25,So,note,code,",
        "Q1,Q2,text\nWhy not?,Fine,",
    ],
)
def test_a_first_answer_is_not_taken_for_labels(read, head):
    assert read(f"{head}One\n", text="text").text == ["One"]


def test_a_part_of_a_wording_must_be_whole_words_and_fit_one_question(read):
    assert "Took 'live' to mean 'Q1: Where do you live?'" in read(NEW, group="live").notices
    with pytest.raises(InputError, match=r"'do you' fits .* 4 for 'Q1: Where do you live\?'"):
        read(NEW, group="do you")
    with pytest.raises(InputError, match=r"no column 'hang'.*'Q2: What should we change\?'"):
        read(NEW, text="hang")


@pytest.mark.parametrize("pack", [str, as_workbook, lambda text: pd.read_csv(io.StringIO(text))])
@pytest.mark.parametrize("marks", [("Bus", "Bike"), "12"])
def test_surveymonkey(read, pack, marks):
    headers = [
        ["Respondent ID", LIVE, TRAVEL, "", "", "Rate these", "", CHANGE],
        ["", "Response", "Bus", "Bike", "Other", "Price", "Speed", "Open-Ended Response"],
    ]
    ratings = ["Good", "Bad", "Fair", "Good"]
    content = table(headers, range(4), SIDES, *boxes(*marks, "By ferry"), ratings, ratings, POSTS)
    posts = read(pack(content), text=CHANGE, group=[LIVE, TRAVEL, "Rate these - Speed"])
    assert (posts.text, posts.question, posts.multi) == (POSTS, CHANGE, [False, True, False])
    assert (posts.group_0, posts.group_1, posts.group_2) == (SIDES, TICKED, ratings)


@pytest.mark.parametrize(("yes", "no"), [("Yes", "No"), ("Ja", "Nein"), ("Y", "")])
@pytest.mark.parametrize("form", ["{1}", "{0}. {1}", "{0}"])
def test_limesurvey(read, form, yes, no):
    names = [("id", "Response ID"), ("startlanguage", "Start language"), ("G1", CHANGE)]
    names += [(f"G2[{option}]", f"{TRAVEL} [{option}]") for option in ("Bus", "Bike", "Other")]
    ticks = [*boxes(yes, yes, yes, empty=no)[:2], ["", "", "By ferry", ""]]
    content = table([[form.format(*n) for n in names]], range(4), ["en", "de"] * 2, POSTS, *ticks)
    posts = read(content)
    assert (posts.text, posts.group_0, posts.multi) == (POSTS, TICKED, [True])
    assert (posts.question, posts.attributes) == (
        (None, ["G2"]) if form == "{0}" else (CHANGE, [TRAVEL])
    )
    assert read(content, text=form.format("G1", CHANGE)).text == POSTS


def test_google_forms(read):
    headers = [["Timestamp", "Username", f"{TRAVEL} [Daily]", f"{TRAVEL} [Weekly]", CHANGE]]
    times, writers = ["2025/03/14 3:30:00 PM GMT+1"] * 4, ["a@b.example", "c@b.example"] * 2
    content = table(headers, times, writers, ["Bus", "Bike"] * 2, ["Car", "Bus"] * 2, POSTS)
    posts = read(content, time=ANY_TIME_COLUMN)
    assert (posts.text, posts.question, posts.time[0].hour) == (POSTS, CHANGE, 14)
    assert posts.candidates == headers[0][2:4]


def test_a_header_of_questions_typed_by_hand(read):
    assert read(f"{LIVE}, {CHANGE}\nEast, {POSTS[0]}\nWest, {POSTS[1]}\n").question == CHANGE
    assert read(table([[f"{CHANGE} (optional)"]], POSTS)).text == POSTS


def test_microsoft_forms(read):
    own = ["ID", "Start time", "Completion time", "Email", "Name", f"Feedback - {CHANGE}"]
    times = [[f"3/14/25 {hour}:00:00"] * 4 for hour in (10, 11)]
    cells = [range(4), *times, ["anonymous", "a@b.example"] * 2, [""] * 4, POSTS[::-1], POSTS]
    content = table(
        [[*own, f"{CHANGE}\xa0\n", TRAVEL]], *cells, ["Bus;Bike;", "Bike;", "Other;", ""]
    )
    posts = read(as_workbook(content), multi="travel", time=ANY_TIME_COLUMN)
    assert (posts.text, posts.question, posts.group_0) == (POSTS, CHANGE, TICKED)
    assert posts.time[0].hour == 11


@pytest.mark.parametrize("name", ["Comments", "Meinung", CHANGE])
def test_a_pandas_index_is_neither_a_group_nor_a_post(read, name):
    posts = read(pd.DataFrame({name: POSTS}, index=[0, 1] * 2).to_csv())
    assert (posts.text, posts.attributes, posts.candidates) == (POSTS, [], [])
    assert posts.question == (CHANGE if name == CHANGE else None)


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_spss_and_stata_come_with_their_labels(read, tmp_path, monkeypatch, suffix):
    pyreadstat = pytest.importorskip("pyreadstat")
    frame = pd.DataFrame(
        {"q1": [1, 2, 1, None], "q2": POSTS, "q3_1": [1, 0, 0, 0], "q3_2": [1, 1, 0, 0]}
    )
    wordings = [LIVE, CHANGE, f"{TRAVEL} Bus", f"{TRAVEL} Bike"]
    labels = {"q1": {1: "East", 2: "West"}, "q3_1": {1: "Bus"}}
    write = getattr(pyreadstat, f"write_{suffix}")
    write(frame, str(path := tmp_path / "a"), column_labels=wordings, variable_value_labels=labels)
    posts = read(path.read_bytes(), "standard input", group=["live", "q3"])
    assert (posts.text, posts.question, posts.group_0) == (POSTS, CHANGE, [*SIDES[:3], None])
    assert posts.group_1 == [*TICKED[:2], None, None]
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r'pip install "\.\[stats\]"'):
        read(path.read_bytes())


def test_polis_leaves_out_what_was_rejected(read):
    content = table([["comment-id", "moderated", "comment-body"]], range(4), [1, -1, 0, -1], POSTS)
    posts = read(content)
    assert (posts.text, posts.dropped) == (POSTS[::2], {3: "rejected", 5: "rejected"})
    assert (
        "2 posts that a moderator rejected. To keep them, give --where 'moderated!='"
        in posts.notices
    )
    everything = read(content, where="moderated!=")
    assert everything.text == POSTS
    assert "moderat" not in everything.notices


def test_twitters_archive(read):
    tweets = [
        {
            "tweet": {
                "id_str": str(n),
                "full_text": f"{post} &amp; more",
                "lang": side,
                "source": side,
            }
        }
        for n, (post, side) in enumerate(zip(POSTS, SIDES, strict=True))
    ]
    content = "window.YTD.tweets.part0 = " + json.dumps(tweets, indent=2)
    posts = read(content, "tweets.js")
    assert (posts.text, posts.id) == ([f"{post} & more" for post in POSTS], list("0123"))
    assert (posts.attributes, posts.candidates) == ([], [])
    assert read(content, "tweets.js", group="tweet.lang").group_0 == SIDES


def test_slacks_export(read, write, tmp_path):
    def day(name, *messages):
        write(
            name,
            json.dumps([{"type": "message", "ts": "1741966200.000100", **m} for m in messages]),
        )

    write("users.json", '[{"id": "U1"}]')
    write("channels.json", '[{"name": "town"}]')
    joined = {"user": "U2", "subtype": "channel_join", "text": "<@U2> has joined the channel"}
    day("town/2025-03-14.json", {"user": "U1", "text": "*Fix* _the_ a_b :+1: 1 &lt; 2"}, joined)
    kinds = ("thread_broadcast", "bot_message", "channel_posting_permissions")
    day("town/2025-03-15.json", *({"subtype": kind, "text": POSTS[0]} for kind in kinds))
    sources, notices = find_sources([str(tmp_path)])
    first, second = (read(source, group="user", time=ANY_TIME_COLUMN) for source in sources)
    assert (first.text, first.dropped, notices) == (["Fix the a_b 👍 1 < 2"], {2: "non_answer"}, [])
    assert (first.group_0, second.group_0, second.time[0].day) == (["U1"], [None], 14)
    assert second.dropped == {2: "non_answer", 3: "non_answer"}
    assert [read(source).attributes for source in sources] == [[], []]


def test_a_key_may_be_missing_from_one_json_file_of_several(read, write, tmp_path):
    write("a.json", '[{"text": "One", "side": "x"}]')
    lacking = write("b.json", '[{"text": "Two"}]')
    groups = [read(source, group="side").group_0 for source in find_sources([str(tmp_path)])[0]]
    assert groups == [["x"], [None]]
    assert read(find_sources([str(tmp_path)])[0][1], group="side").runs[0].absent == ["side"]
    with pytest.raises(InputError, match="no column 'side'"):
        read(*find_sources([lacking])[0], group="side")


def test_reddits_own_marks(read):
    bodies = [
        "It is *so* `slow` ^(really)",
        "# Why\n\n1. cost\n2. time",
        "&gt;50% a\\_b",
        "[removed]",
    ]
    lines = [json.dumps({"subreddit": "town", "body": body, "title": POSTS[0]}) for body in bodies]
    posts = read("\n".join(lines), "RC_2025-03")
    assert posts.text == ["It is so slow really", "Why\n\n1. cost\n2. time", ">50% a_b"]


@pytest.mark.parametrize(
    "shape",
    [
        lambda html, other: {"content": html, "spoiler_text": other, "account": {"acct": "a"}},
        lambda html, other: {"object": {"content": html, "summary": other, "attributedTo": "a"}},
        lambda html, other: {"snippet": {"textDisplay": html, "authorDisplayName": other}},
    ],
    ids=["Mastodon's API", "Mastodon's archive", "YouTube"],
)
def test_the_posts_of_social_platforms_need_no_naming(read, shape):
    items = [shape(f"<p>{post}</p>", f"{post} again") for post in POSTS]
    assert read(json.dumps({"items": items}), "a.json").text == POSTS


def test_a_docket(read):
    header = ["Document ID", "Docket ID", "Document Type", "Title", "State/Province", "Comment"]
    ids, titles = [f"A-1-{n}" for n in range(4)], [f"Comment sent by {n}" for n in "WXYZ"]
    content = table([header], ids, ["A-1"] * 4, ["Rule", "Comment"] * 2, titles, SIDES, POSTS)
    posts = read(content)
    assert (posts.id, posts.text, posts.group_0) == (ids, POSTS, SIDES)
    assert read(content, group="state").group_0 == SIDES


def test_qualtrics_previews_are_pointed_out(read):
    headers = [["Status", "ResponseId", "Q1"], ["Type", "ID", CHANGE], ['{"ImportId":"a"}'] * 3]
    content = table(headers, ["Survey Preview", "Spam", "IP Address", "0"], "abcd", POSTS)
    assert "Kept 2 posts that Qualtrics marks" in (posts := read(content)).notices
    assert (posts.text, read(content, where="Status!=Survey Preview").text) == (POSTS, POSTS[1:])


def test_youtube_takeout(read):
    cells = ['{"text":"Fix it"},{"text":"\\n"},{"text":"now"}', '{"text":"broken}']
    cells += ['{"takeoutSegments":[{"text":"@a","mention":{}},{"text":" yes"}]}']
    posts = read(table([["Comment ID", "Video ID", "Comment Text"]], "abc", "xyz", cells))
    assert posts.text == ["Fix it\nnow", '{"text":"broken}', "@a yes"]


def test_a_surveymonkey_download_is_read_once(read, write, tmp_path):
    headers = [["Respondent ID", "Your area", CHANGE], ["", "Response", "Open-Ended Response"]]
    content = table(headers, "1234", SIDES, POSTS)
    for name in ("Town", "CollectorList"):
        write(f"CSV/{name}.csv", content), write(f"Excel/{name}.xlsx", as_workbook(content))
    (source,) = find_sources([str(tmp_path)])[0]
    posts = read(source, group="area")
    assert (posts.id, posts.text, posts.group_0) == (list("1234"), POSTS, SIDES)


@pytest.mark.parametrize("coded", [True, False])
def test_a_question_is_shown_and_named_without_its_html(read, coded):
    styled = "<p><b>What</b> should&nbsp;we change?</p>"
    headers = [["Q1", "Q2"], [LIVE, styled]] if coded else [[LIVE, styled]]
    posts = read(table(headers, SIDES, POSTS), text="should we change")
    assert (posts.question, posts.text) == (CHANGE, POSTS)


def test_nameless_authors_are_not_one_person(read):
    content = table([["author", "text"]], ["[deleted]", "ann", "anonymous", ""], POSTS)
    assert read(content, author="author").author == [None, "ann", None, None]


def test_whatsapps_cards_locations_and_polls_are_no_messages(read):
    own = [
        "Kim van Dam.vcf (file attached)",
        "Town plan 2025.pdf (file attached)",
        "location: https://maps.google.com/?q=50.94,-6.95",
        "Standort: https://maps.google.com/?q=50.94,6.95",
        "live location shared",
        "Live-Standort wird geteilt.",
        "POLL:\nWhere shall we meet?\nOPTION: Park (2 votes)\nOPTION: Hall (1 vote)",
        "\u200eENCUESTA:\n¿Dónde?\n\u200eOPCIÓN: Aquí (0 votos)",
    ]
    said = ["Read the plan.pdf (it is good)", "NOTE:\nThe poll (2 votes) was unfair"]
    chat = "".join(f"\ufeff14/03/2025, 15:30 - Sam: {text}\n" for text in own + said)
    assert read(chat, "chat.txt").text == said
