import pandas as pd
import pytest

from fairsumm_lib import InputError
from fairsumm_lib.coding.codebook.code import Code, identified, theme_id
from fairsumm_lib.coding.codebook.read import about_shared_names, read_codes
from fairsumm_lib.tables.stored import csv_bytes


@pytest.fixture
def read(tmp_path):
    def run(content, name="book.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_codes(str(tmp_path / name))

    return run


def names(codes):
    return [code.name for code in codes]


@pytest.mark.parametrize("name", ["Group", "Feedback", "Religion", "ID", "Name", "Theme", "Text"])
def test_no_theme_is_taken_for_the_header(read, name):
    listed = ["Buses", name, "Parking"]
    rows = [code.row() for code in identified([Code(each, "Comments") for each in listed])]
    assert names(read(csv_bytes(rows))) == listed
    assert names(read(f"Our codes\n\nname;notes\nBuses;a\n{name};Gender\nParking;\n")) == listed
    assert names(read("\n".join(listed))) == names(read("\n".join(listed), "book.txt")) == listed


@pytest.mark.parametrize("file", ["book.csv", "book.txt"])
@pytest.mark.parametrize(
    "top", ["", "Themes\n", "name\n", "Our codebook\n\nCode\n", "# May\nname\n"]
)
def test_a_list_may_have_a_heading(read, top, file):
    listed = ["Feedback", "Late buses", "Cost of parking"]
    assert names(read(top + "\n".join(listed), file)) == listed


def test_a_sheet_is_chosen_as_advised(tmp_path):
    with pd.ExcelWriter(path := str(tmp_path / "book.xlsx")) as book:
        for sheet, name in {"Problems": "Late buses", "Praise": "Kind drivers"}.items():
            pd.DataFrame({"name": [name]}).to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(InputError, match="Choose one with --themes-sheet"):
        read_codes(path)
    with pytest.raises(InputError, match="Give --themes-sheet one of"):
        read_codes(path, "Blame")
    assert names(read_codes(path, "praise")) == names(read_codes(path, "2")) == ["Kind drivers"]


def paths(codes):
    """Of every row. Parents must have rows of their own."""
    rows = {code.id: code for code in identified(codes)}

    def path(code):
        return f"{path(rows[code.parent_id])}|{code.name}" if code.parent_id else code.name

    return sorted(map(path, rows.values()))


TREE = ["Buses", "Buses|Cost", "Buses|Delays", "Library", "Parking", "Parking|Cost"]
FLIPPED = ["Cost,Buses", "Delays,Buses", "Cost,Parking"]
LINES = ["Buses,Cost", "Buses,Delays", "Parking,Cost"]


@pytest.mark.parametrize(
    "lines",
    [
        ["parent,code", *LINES, ",Library"],
        ["Parent theme,name", *LINES, "Library,Library", ",Parking"],
        ["Categories,Codes", *LINES, ",Library"],
        ["Theme,Sub-theme", *LINES, "Library,"],
        ["Main theme,Sub-theme", *LINES, "Library,"],
        ["Name", "Buses", "  Cost", "  Delays", "Parking", "  Cost", " Library"],
        ["Buses", "\tCost", "\tDelays", "Parking", "\tCost", "Library"],
        [
            "Code,Label",
            "1,Buses",
            "2,   Cost",
            "3,   Delays",
            "4,Parking",
            "5,   Cost",
            "6,Library",
        ],
        [
            "Code,Label",
            "100,Buses",
            "101,Cost",
            "102,Delays",
            "200,Parking",
            "201,Cost",
            "300,Library",
        ],
        ["theme,code", *LINES, "Library,"],
        ["Level 1,Level 2", *LINES, "Library,"],
        ["topic,key_point", *LINES, "Library,"],
        ["Theme,Subtheme", "Buses,Cost", ",Delays", "Parking,Cost", "Library,"],
        ["Theme,Subtheme", "Buses,", ",Cost", ",Delays", ",", "Parking,", ",Cost", "Library,"],
        ["Code,Groups", 'Cost,"Buses\nMoney"', "Delays,Buses", "Cost,Parking", "Library,"],
        ["Code,Code Group 1,Code Group 2", *(f"{n},Money" for n in FLIPPED), "Library,,"],
        [
            "id,parent_id,name",
            "1,0,Buses",
            "2,1,Cost",
            "3,1,Delays",
            "5,4,Cost",
            "4,,Parking",
            "6,0,Library",
        ],
        ["Code,Label", "1,Buses", "1.1,Cost", "1.2,Delays", "2,Parking", "2.1,Cost", "3,Library"],
        [
            "Code,Label",
            ",Buses (NET)",
            "101,Cost",
            "102,Delays",
            ",Parking NET",
            "201,Cost",
            "301,Library",
        ],
        [
            "Code,Label",
            "NET,Buses",
            "1,Cost",
            "2,Delays",
            "NET,Parking",
            "3,Cost",
            ",",
            "4,Library",
        ],
        ["```csv", "parent,code", *LINES, ",Library", "```"],
        ["name", "NET: Buses", "Cost", "Delays", "NET: Parking", "Cost", "", "Library"],
        ["Buses->Cost", "Buses -> Delays", "Parking->Cost", "Library"],
        ["tag", "Buses > Cost", "Buses > Delays", "Parking > Cost", "Library", "Buses"],
        [
            "Name",
            r"Nodes\\Buses\Cost",
            r"Nodes\\Buses\Delays",
            r"Nodes\\Parking\Cost",
            r"Nodes\\Library",
        ],
        *(
            [
                "Buses",
                f"Buses{mark}Cost",
                f"Buses{mark}Delays",
                "Parking",
                f"Parking{mark}Cost",
                "Library",
            ]
            for mark in ("/", " / ", ": ", ".")
        ),
    ],
    ids=lambda lines: " ".join(lines[:2]),
)
def test_ways_to_write_parents(read, lines):
    codes = read("\n".join(lines))
    assert paths(codes) == TREE
    assert next(code.id for code in codes if code.name == "Buses") == theme_id("Buses")
    # As the review saves it.
    assert paths(read(csv_bytes([code.row() for code in identified(codes)]))) == TREE


@pytest.mark.parametrize(
    "content",
    [
        "Theme,Category,Code\nTravel,Buses,Cost\nTravel,Buses,Delays\nTravel,Trains,Cost",
        "name,parent\nCost,Buses\nDelays,Buses\nBuses,Travel\nCost,Travel > Trains",
        "Travel\\Buses\\Cost\nTravel\\Buses\\Delays\nTravel\\Trains\\Cost",
        "Travel (NET)\nBuses (SUBNET)\nCost\nDelays\nTrains (Sub-net)\nCost",
    ],
)
def test_deeper_trees(read, content):
    below = ["", "|Buses", "|Buses|Cost", "|Buses|Delays", "|Trains", "|Trains|Cost"]
    assert paths(read(content)) == [f"Travel{each}" for each in below]


def test_names_that_only_look_like_paths_or_nets(read):
    listed = ["Cost", "Cost/value", "24/7", "24", "Wait > 10 min", "Wait > 1 hour", "Safety net"]
    listed += [
        "Net zero",
        "Net-zero homes",
        "Price -> quality",
        "Staff: rude",
        "Staff: kind",
        "<b>A</b>",
        "<b>B</b>",
    ]
    assert paths(read("\n".join(["name", *listed]))) == sorted(listed)
    ours = ["Buses", "Buses->Cost", "Buses->Delays", "Parking (NET)", "Spaces"]
    assert paths(read(csv_bytes([Code(name).row() for name in ours]))) == sorted(ours)


@pytest.mark.parametrize(
    ("content", "name", "description", "aliases"),
    [
        ("Code,Description\n101.0,Fares\n102,Delays", "Fares", "", ["101"]),
        ("Code,Label,Definition\nT1,Fares,Too dear\nT2,Delays,", "Fares", "Too dear", ["T1"]),
        ("Code,Comment\nT1,Too dear\nT2,Late", "T1", "Too dear", []),
        ("name,description\n2024,That year\n2025,This", "2024", "That year", []),
        ("name,comment\nFares,Ask Ann", "Fares", "", []),
        ("theme,code\nFares,FAR\nDelays,DEL", "Fares", "", ["FAR"]),
        ("name,id\nFares,1\nDelays,1", "Fares", "", []),
        ("tag,description,number of highlights\nFares,Too dear,3", "Fares", "Too dear", []),
        (
            '[{"topic_id":"A","topic_label":"Fares","topic_description":"Dear"}]',
            "Fares",
            "Dear",
            ["A"],
        ),
        ('["Fares", "Delays"]', "Fares", "", []),
    ],
)
def test_names_descriptions_and_numbers(read, content, name, description, aliases):
    code = read(content, "book.json" if content[0] == "[" else "book.csv")[0]
    assert (code.name, code.description, code.aliases) == (name, description, aliases)


def test_a_round_number_is_a_parent_only_if_something_shows_it(read):
    book = "Code,Label\n100,{}\n101,Late\n199,Other\n200,{}\n201,Dogs\n299,Other"
    assert "PARKS|Dogs" in paths(read(book.format("BUSES", "PARKS")))
    assert "Dogs" in paths(read(book.format("Fares", "Litter")))


@pytest.mark.parametrize(
    ("content", "is_said"),
    [
        ("Code,Label\n101,Cost\n201,Cost", True),
        ("Domain,name\nBuses,Cost\nParking,Cost", True),
        ("Buses\nCost\nParking\nCost", True),
        ("name,example\nCost,Too dear\nCost,A rip-off", False),
        ("Theme,Theme definition,Code\nBuses,All,Cost\nBuses,All,Late\nCars,All,Cost", False),
    ],
)
def test_rows_do_not_become_one_unannounced(read, content, is_said):
    assert bool(about_shared_names(identified(read(content)))) == is_said


def test_each_level_has_its_own_description(read):
    codes = read("Theme,Theme definition,Sub-theme,Definition\nBuses,All on buses,Cost,Too dear")
    assert [(c.name, c.description) for c in codes] == [
        ("Buses", "All on buses"),
        ("Cost", "Too dear"),
    ]


def test_a_parent_is_typed_into_our_own_file(read):
    rows = [
        (Code("Coaches", id="t1"), "Travel"),
        (Code("Fares", id="t2", parent_id="t1"), ""),
        (Code("Delays", id="t3"), "coaches"),
        (Code("Spaces", id="t4", parent_id="t1"), "Parking"),
        (Code("Cars", id=theme_id("Parking")), ""),
    ]
    codes = read(csv_bytes([code.row() | {"parent": parent} for code, parent in rows]))
    coaches = ["Travel|Coaches", "Travel|Coaches|Delays", "Travel|Coaches|Fares"]
    assert paths(codes) == ["Cars", "Parking", "Parking|Spaces", "Travel", *coaches]
    assert {(c.name, c.id) for c, _ in rows} <= {(c.name, c.id) for c in codes}
    assert not any(code.rest for code in codes)


def test_each_part_has_its_own_parents(read):
    codes = read("part,parent,name\nQ1,Buses,Cost\nQ2,Buses,Delays")
    assert paths([code for code in codes if code.part == "Q2"]) == ["Buses", "Buses|Delays"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("name,parent\nA,B\nB,A", "lies under itself"),
        ("name,parent\nCost,Buses\nCost,Parking\nPasses,Cost", "Write its path"),
        ("what,why\nBuses,They are late", "has no column 'name'"),
        ("name,parent\n,Buses", "has no name"),
        ("name,description\n", "names no themes"),
        ("", "names no themes"),
    ],
)
def test_refusals(read, content, said):
    with pytest.raises(InputError, match=said):
        read(content)
