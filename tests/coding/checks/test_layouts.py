import io
import shlex
from pathlib import Path

import pandas as pd
import pytest

from fairsumm_lib import InputError, summarize
from fairsumm_lib.coding.checks.cells import about_commas, names_in, names_used
from fairsumm_lib.coding.checks.read import read_checks

TEXTS = [
    "The bus is late and dear",
    "Parking costs far too much",
    "I like the weather here",
    "The bus never comes on time",
]
RIGHT = {"1": ["Late", "Cost"], "2": ["Cost"], "3": ["other"]}


def table(content):
    return content.format(*TEXTS).replace(" ~ ", "\n") + "\n"


@pytest.fixture
def read(tmp_path):
    def run(content):
        (path := tmp_path / "coded.txt").write_text(table(content))
        return read_checks(str(path)).checked

    return run


def codes(checks):
    return {check.id: list(names_in(check.checked, ())) for check in checks}


@pytest.mark.parametrize(
    "content",
    [
        "id,checked ~ 1,Late ~ 2,Cost ~ 1.0,Cost ~ 3,other ~ 4,",
        "id,checked ~ 1,Late#Cost ~ 2,Cost ~ 3,other",
        "id,text,label ~ 1,{0},Late#Cost ~ 2,{1},Cost ~ 3,{2},other ~ 4,{3},",
        "Response ID,why,Code 1,Code 2 ~ 1,{0},Late,Cost ~ 2,{1},Cost,NA ~ 3,{2},other,0 ~ 4,{3},,",
        "Wave 2,, ~ lfdn,v_7,tag ~ 1,{0},Late ~ 1,,Cost ~ 2,{1},Cost ~ 3,{2},other ~ 5,,No reply",
        "respondent,code ~ 1,Late ~ 1,Cost ~ 2,Cost ~ 3,other",
        "id,text,female,Late,Cost,Rude ~ 1,{0},1,1,1,0 ~ 2,{1},0,0,1.0,0 ~ 3,{2},1,0,0,0"
        " ~ 4,{3},1,,,",
        "id,code_Late,code_Cost ~ 1,TRUE,TRUE ~ 2,FALSE,TRUE ~ 3,FALSE,FALSE",
        "id,why,Codes,, ~ 1,{0},Late,Cost, ~ 2,{1},Cost,, ~ 3,{2},,,other",
        "id,why,why_Late,why_Cost,why_Rude ~ 1,{0},1,1,0 ~ 2,{1},0,1,0 ~ 3,{2},0,0,0",
        "id,Late,Cost,other ~ 1,x,x, ~ 2,,X, ~ 3,,,x ~ 4,,,",
        '{{"id":1,"labels":["Late","Cost"]}} ~ {{"id":2,"labels":["Cost"]}}'
        ' ~ {{"id":3,"labels":["other"]}}',
    ],
)  # fmt: skip
def test_layouts(read, content):
    assert codes(read(content)) == RIGHT


def test_a_hash_within_a_name_stays():
    listed = ["C#", "#metoo", "Route #12", "A#B"]
    assert list(names_in("; ".join(listed), {"a#b"})) == listed
    assert list(names_in("101#102", ())) == ["101", "102"]


def test_in_our_own_files_a_later_row_overrides(read):
    for column in ("seal", "coder"):
        checks = read(f"id,checked,{column} ~ 1,Late, ~ 1,Cost,")
        assert [check.checked for check in checks] == ["Late", "Cost"]


def test_rows_of_other_coders_or_passages_are_not_joined(read):
    checks = read("id,coder,code ~ 1,Ann,Late ~ 1,Bob,Cost ~ 1,Ann,Rude")
    assert {check.coder: check.checked for check in checks} == {"Ann": "Late; Rude", "Bob": "Cost"}
    assert [c.checked for c in read("id,text,checked ~ 1,{0},Late ~ 1,{1},Cost")] == [
        "Late",
        "Cost",
    ]


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"id,{name},{codes} ~ 1,Ann,Late ~ 1,Bob,Cost ~ 1,Ann,Rude"
            for name in ("Rater", "Annotator", "Coded by", "Coder ID")
            for codes in ("code", "checked")
        ),
        "id,Coder 1,Coder 2 ~ 1,Late; Rude,Cost",
        "id,why,Rater A,,Rater B ~ 1,{0},Late,Rude,Cost",
        "id,coder1_code1,coder1_code2,coder2_code1 ~ 1,Late,Rude,Cost",
        "id,Theme (coder Ann),Theme (coder Bob) ~ 1,Late; Rude,Cost",
    ],
)
def test_coders_are_never_added_together(read, content):
    assert list({c.coder: c.checked for c in read(content)}.values()) == ["Late; Rude", "Cost"]


def test_what_may_be_two_coders_is_said_or_refused(read):
    rows = pd.DataFrame({"id": [1, 1, 2], "Who": ["Ann", "Bob", "Ann"], "code": "Late"})
    assert "the rows differ in 'Who'" in read_checks(rows).notices[0]
    assert not read_checks(rows.assign(code=["Late", "Cost", "Late"])).notices
    with pytest.raises(InputError, match="a column for each coder, and also 'Code'"):
        read("id,Coder 1,Coder 2,Code ~ 1,Late,Cost,Late")


def test_two_columns_for_one_code_are_refused(read):
    with pytest.raises(InputError, match="2 columns for the code 'cost'"):
        read("id,Cost,Late,Cost ~ 1,1,0,0 ~ 2,0,1,1")


def test_commas_between_codes():
    cells = ["101,202", "201.0 7", "Late, Cost", "Late", "Cost", "Play, sport", "1,000 homes"]
    assert set(names_used(cells, ())) == {"101", "202", "201", "7", *cells[3:]}
    assert not about_commas(cells[3:])
    assert "'Late, Rude'" in about_commas(["Late", "Late, Rude"])[0]


def test_a_sub_theme_is_named_with_its_theme(read):
    checks = read("id,Theme,Sub-theme ~ 1,Buses,Cost ~ 2,Parking,Cost ~ 3,Library,")
    assert codes(checks) == {"1": ["Buses > Cost"], "2": ["Parking > Cost"], "3": ["Library"]}


def test_each_question_has_its_own_codes(read):
    checks = read("id,Q5,Code 1,Q6,Code 1 ~ 1,{0},Late,{1},Cost ~ 2,{3},Late,{2},Sun")
    assert [(c.part, c.text, c.checked) for c in checks if c.id == "1"] == [
        ("Q5", TEXTS[0], "Late"),
        ("Q6", TEXTS[1], "Cost"),
    ]


def test_a_slip_among_ticks_does_not_lose_its_code(read):
    rows = "id,A,B,C ~ " + " ~ ".join(f"{n},1,0,1" for n in range(1, 12))
    assert codes(read(f"{rows} ~ 12,NA,1,0 ~ 13,NA,NA,NA")).items() >= {"12": ["B"]}.items()
    with pytest.raises(InputError, match=r"row 13 of coded\.txt has '11' under 'A'"):
        read(f"{rows} ~ 12,11,0,0")


def test_only_the_codes_with_a_column_were_asked(tmp_path):
    (book := tmp_path / "book.csv").write_text("name\nBus\nParking\nWeather")
    posts = pd.DataFrame({"id": range(4), "text": TEXTS})
    coded = pd.DataFrame({"id": range(4), "Bus": [1, 0, 0, 1], "Parking": 0})
    themes = summarize(posts, k=2, themes=book, checked=coded).to_dict()["themes"][1:]
    assert [(t["rows"], t["share_low"]) for t in themes] == [(2, 0.5), (0, 0), (1, None)]


def test_an_unused_code_is_absent_and_an_unknown_one_is_no_rename(tmp_path):
    (book := tmp_path / "book.csv").write_text("name\nBus\nParking\nWeather")
    texts = [f"{text} on day {day}" for text in TEXTS[:2] for day in range(6)]
    posts = pd.DataFrame({"text": texts, "tag": ["Parking"] * 11 + ["Weather"]})
    options = {"k": 2, "themes": book, "duplicates": "none"}
    assert counts(summarize(posts, checked=posts, **options).to_dict()) == {
        "Parking": 11,
        "Weather": 1,
    }
    posts.loc[:5, "tag"] = "Coaches"
    with pytest.raises(InputError, match="'Coaches', which is no theme"):
        summarize(posts, checked=posts, **options)
    ticks = pd.DataFrame({"text": texts, "Bus": 0, "Parking": 1, "Waether": 0})
    with pytest.raises(InputError, match="'Waether', which is no theme"):
        summarize(posts, checked=ticks, **options)


def test_a_table_without_coding_is_refused(read):
    with pytest.raises(InputError, match="has no column 'checked'"):
        read("id,text,area ~ 1,{0},north ~ 2,{1},south")


def counts(result):
    return {
        t["label"]: t["rows"] for t in (*result["themes"], *result["parent_themes"]) if t["rows"]
    }


def test_numbers_stand_for_their_codes(tmp_path):
    (book := tmp_path / "book.csv").write_text(
        "Code,Label\n,Travel (NET)\n101,Late\n102,Cost\n998,Other"
    )
    content = table("why,Code 1,Code 2 ~ {0},101,102 ~ {1},102, ~ {2},998,Not codable ~ {3},101,")
    posts = pd.read_csv(io.StringIO(content))
    result = summarize(posts, k=2, themes=book, checked=posts).to_dict()
    assert counts(result) == {"Travel": 3, "Late": 2, "Cost": 2, "other": 1}


@pytest.mark.parametrize(
    ("content", "columns", "right"),
    [
        (
            "why,Code 1,Code 2 ~ {0},bus,bus->late ~ {1},car, ~ {2},other,"
            " ~ {3},bus,bus->rare ~ {3},car,",
            ["Code 1", "Code 2"],
            {"bus": 2, "late": 1, "rare": 1, "car": 2, "other": 1},
        ),
        (
            "id,text,political,cost,delay ~ 1,{0},0,1,1 ~ 2,{1},1,1,0 ~ 3,{2},0,0,0 ~ 4,{3},0,0,1",
            ["political", "cost", "delay"],
            {"political": 1, "cost": 2, "delay": 2, "other": 1},
        ),
        (
            "lfdn,v1,tag ~ 1,{0},Buses do not run on time ~ 2,{1},It costs far too much"
            " ~ 3,{3},Buses do not run on time ~ 1,{0},It costs far too much",
            ["tag"],
            {"Buses do not run on time": 2, "It costs far too much": 2},
        ),
        (
            "why,why_101,why_102,why_201 ~ {0},0,1,1 ~ {1},1,1,0 ~ {2},0,0,0 ~ {3},0,0,1",
            ["why_101", "why_102", "why_201"],
            {"101": 1, "102": 2, "201": 2, "other": 1},
        ),
        (
            "why,code_101,code_102 ~ {0},0,1 ~ {1},1,1 ~ {2},0,0 ~ {3},0,0",
            ["code_101", "code_102"],
            {"101": 1, "102": 2, "other": 2},
        ),
        (
            "why,bus > late,bus > dear,car ~ {0},1,1,0 ~ {1},0,0,1 ~ {2},0,0,0 ~ {3},1,0,0",
            ["bus > late", "bus > dear", "car"],
            {"bus": 2, "late": 2, "dear": 1, "car": 1, "other": 1},
        ),
        (
            'why,Coder 1,Coder 2 ~ {0},1,"1,2" ~ {1},2,2.0 ~ {2},3,3 ~ {3},3,1',
            ["Coder 1", "Coder 2"],
            {"1": 2, "2": 2, "3": 1},
        ),
    ],
    ids=["numbered", "ticked", "worded", "named after", "boxes", "paths", "coders"],
)  # fmt: skip
def test_inspect_offers_coding_and_its_command_counts_it(result_of, content, columns, right):
    Path("coded.csv").write_text(table(content))
    found = result_of("inspect", "coded.csv")
    assert [each["column"] for each in found["coding"]] == columns
    assert (len(found["questions"]), found["groups"]) == (1, [])
    assert counts(result_of(*shlex.split(found["coding_command"])[1:])) == right


@pytest.mark.parametrize(
    "header",
    ["area,area_code,Post code", "Q1_1,Q1_2,Q1_3", "is_member,has_car,female", "age,region,urban"],
)  # fmt: skip
def test_inspect_takes_no_facts_of_writers_for_coding(result_of, header):
    Path("a.csv").write_text(
        table(f"text,{header} ~ " + "{0},0,1,1 ~ {1},1,1,0 ~ {2},0,0,0 ~ {3},0,0,1")
    )
    assert result_of("inspect", "a.csv")["coding"] == []


@pytest.mark.slow
@pytest.mark.parametrize("number", range(282, 287))
def test_peoples_full_coding_of_napire_gives_their_counts(shared, tmp_path, number):
    folder = shared / "coded/napire"
    path = next(folder.glob(f"v_{number}_*.csv"))
    book = pd.read_excel(folder / "Problem_coding-Categories.xlsx", "Effects", engine="calamine")
    coded = pd.read_csv(path, sep=";", encoding="latin1", keep_default_na=False)
    book["Codes"], coded["tag"] = (n.str.strip().str.lower() for n in (book.Codes, coded.tag))
    # The coders used a few codes that their codebook lacks.
    book = pd.concat([book, pd.DataFrame({"Codes": sorted({*coded.tag} - {*book.Codes})})])
    book.to_excel(tmp_path / "book.xlsx", index=False)
    options = {"text": f"v_{number}", "fairness": "none", "non_answers": "keep"}
    result = summarize(path, themes=tmp_path / "book.xlsx", checked=path, **options).to_dict()
    coded = coded.merge(book, left_on="tag", right_on="Codes")
    answers = coded.groupby(["lfdn", f"v_{number}"]).ngroup()
    right = [answers.groupby(coded[column]).nunique() for column in ("tag", "Categories")]
    assert counts(result) == pd.concat(right).to_dict()
