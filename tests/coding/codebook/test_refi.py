import re
from xml.etree.ElementTree import fromstring

import pandas as pd
import pytest

from fairsumm_lib import InputError, summarize
from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.read import read_codes
from fairsumm_lib.coding.codebook.refi import qdc_bytes

GUID = "3f2504e0-4f89-41d3-9a0c-0305e82c3301"
BOOK = '<CodeBook xmlns="urn:QDA-XML:codebook:1.0"><Codes>{}</Codes></CodeBook>'
CODES = [
    Code("Buses & <trams>", id="t0123abcd"),
    Code('"Cost"', "Too dear,\nsay 8 € people", id=GUID, parent_id="t0123abcd"),
    Code("Passes", id="7", parent_id=GUID),
]


@pytest.fixture
def read(tmp_path):
    def run(content, name="book.qdc"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_codes(str(tmp_path / name))

    return run


def rows(codes, **more):
    return [code.row() | more for code in (*codes, Code("other"))]


def test_ids_and_the_tree_survive_a_round_trip(read):
    content = qdc_bytes([rows(reversed(CODES))])
    assert read(content) == read(content, "book.xml") == CODES
    assert read(qdc_bytes([rows(CODES, part="Q1"), rows(CODES, part="Q2")])) == CODES


def test_numbers_survive_a_round_trip(read):
    codes = [
        Code("Cost", "Dear", aliases=["101", "T1"], id="a"),
        Code("Late", aliases=["102"], id="b"),
    ]
    *own, other = read(qdc_bytes([rows([*codes, Code("other", aliases=["998", "Gone"])])]))
    assert (own, other.is_other, other.aliases) == (codes, True, ["998"])


def test_summaries_with_other_themes_are_folders(read):
    content = qdc_bytes(
        [rows(CODES[:1], part="Q1"), rows([Code("A\0B", id="t0123abcd")], part="Q2")]
    )
    assert [(code.part, code.name, code.id) for code in read(content)] == [
        ("Q1", CODES[0].name, "t0123abcd"),
        ("Q2", "A B", "t0123abcd"),
    ]
    guids = [code.get("guid") for code in fromstring(content).iterfind(".//{*}Code")]
    assert len(set(guids)) == 4
    assert all(re.fullmatch(r"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}", guid) for guid in guids)


def test_no_themes(read):
    assert [code.is_other for code in read(qdc_bytes([rows([])]))] == [True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_another_programs_file(read, encoding):
    codes = f'<Code guid="{{{GUID.upper()}}}" name="Bus"><Code name="Prix élevé"/></Code>'
    bus, price = read(BOOK.format(codes).encode(encoding))
    assert (bus.id, price.parent_id, price.name) == (GUID, GUID, "Prix élevé")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('<!DOCTYPE CodeBook [<!ENTITY a "Bus">]>' + BOOK.format('<Code name="&a;"/>'), "DTD"),
        ('<!DOCTYPE CodeBook SYSTEM "book.dtd">' + BOOK.format('<Code name="Bus"/>'), "DTD"),
        (BOOK.format('<include xmlns="http://www.w3.org/2001/XInclude" href="b.xml"/>'), "DTD"),
        (BOOK.format('<Code name="a">' * 2000 + "</Code>" * 2000), "nested deeper"),
        (BOOK.format("<Code/>"), "has no name"),
        (BOOK.format(""), "holds no codes"),
        (BOOK[:-3], "not valid XML"),
        ('<?xml version="1.0" encoding="nonsense"?>' + BOOK, "not valid XML"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(read, content, said):
    with pytest.raises(InputError, match=said):
        read(content)


def test_a_result_writes_it_and_takes_it_back(tmp_path):
    posts = pd.DataFrame({"text": ["The bus is late", "Bus fares are high", "No parking here"]})
    (tmp_path / "mine.csv").write_text("parent,name\nBuses,Late\nBuses,Fares\n,Parking")
    first = summarize(posts, k=2, themes=tmp_path / "mine.csv")
    first.save(tmp_path / "out")
    written = (path := tmp_path / "out/codebook.qdc").read_bytes()
    (second := summarize(posts, k=2, themes=path)).save(tmp_path / "out")
    assert path.read_bytes() == written == (tmp_path / "out/codebook-2.qdc").read_bytes()
    assert second.coded.themes.equals(first.coded.themes)
    first.save(tmp_path / "out")
    assert [file.name for file in tmp_path.glob("out/*.qdc")] == ["codebook.qdc"]
