import json
import re
import shutil
import zipfile
from html import unescape
from itertools import combinations

import docx
import numpy as np
import openpyxl
import pytest
from crowds import POINTS, answers, codebook, filled, sets
from lxml import etree
from offices import cross_table, word_tables, word_text
from scipy.stats import hypergeom

from fairsumm.cli.main import main
from fairsumm_lib import InputError, summarize
from fairsumm_lib.report.terms import percent

pytestmark = pytest.mark.usefixtures("prepared_once")
OFFICE = ("report.docx", "tables.xlsx")


def command(*words):
    assert main(["summarize", *map(str, words)]) == 0


def assert_same_figures(out):
    results = json.loads((out / "result.json").read_text("utf-8"))
    page = unescape(re.sub("<[^>]+>", "", (out / "report.html").read_text("utf-8")))
    word, tables = word_text(out / "report.docx"), iter(word_tables(out / "report.docx"))
    rows = [(table[0], row) for table in tables for row in table[2:]]
    in_word = {
        (h, row[0], c.lstrip("▲▼")) for head, row in rows for h, c in zip(head, row, strict=True)
    }
    for sheet, result in enumerate(results, 1):
        assert all(f["text"] in page and f["text"] in word for f in result["findings"])
        excel = {name: own for (_, name), own in cross_table(out / "tables.xlsx", sheet).items()}
        top = [theme for theme in result["themes"][1:] if not theme["parent_id"]]
        for theme in sorted(top, key=lambda theme: -theme["share"])[:2]:
            label, number = theme["label"], theme["number"]
            shares = {"All": theme["share"]}
            shares |= zip(
                (g["name"] for g in result["groups"]), theme["share_by_group"], strict=True
            )
            shares |= {
                g["name"]: g["themes"][number]["share"] for g in result["breakdowns"][0]["groups"]
            }
            shares.pop("unlabelled", None)
            for name, share in shares.items():
                assert excel[name.replace("All", "Total")][label, "%"] == pytest.approx(share)
                assert (name, label, percent(share)) in in_word
                assert re.search(rf"{re.escape(label)} ([▲▼<]*\d+% )*[▲▼]?{percent(share)} ", page)


@pytest.mark.slow
def test_the_sample_survey_has_the_same_figures_in_every_file(sample, tmp_path):
    options = "--text Q6 --text Q7 --group Q1 --breakdown Q2 --weight weight -k 8"
    command(sample.with_name("survey.csv"), *options.split(), "--out", tmp_path)
    assert_same_figures(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "report.html" not in page and "--coded" not in page
    document = docx.Document(tmp_path / "report.docx")
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings[2] == "What one thing should we change?" and len(headings) == 4
    assert len(document.element.xpath("//c:chart")) == 2
    places = set(document.element.xpath("//w:bookmarkStart/@w:name"))
    assert places >= set(document.element.xpath("//w:hyperlink/@w:anchor")) != set()


@pytest.mark.slow
def test_so_has_remesh(shared, tmp_path):
    stem = shared / "remesh" / "right_to_assemble"
    command(
        f"{stem}_verbatim_map.csv",
        *("--join", f"{stem}_participants.csv", "--on", "Participant ID=Participant Id"),
        *("--by", "Question Text", "--group", "What is your political viewpoints?"),
        *("--breakdown", "Which category includes your age?", "-k", 10, "--out", tmp_path),
    )
    assert_same_figures(tmp_path)


def test_every_cell_and_letter_of_a_weighted_table(tmp_path):
    posts, random = answers(400), np.random.default_rng(0)
    leans = posts.truth.str.contains("Parks") & (random.random(400) < 0.5)
    posts = posts.assign(
        area=np.where(leans, "north", random.choice(["north", "south", "west"], 400)),
        age=np.where(
            leans, "young", random.choice(["young", "old", "odd"], 400, p=[0.4, 0.55, 0.05])
        ),
        wave=random.choice(["w1", "w2"], 400),
        w=random.lognormal(0, 0.4, 400).round(3),
    )
    options = {"group": "area", "breakdown": "age", "trend": "wave", "weight": "w"}
    result = summarize(posts, text="text", themes=codebook(tmp_path), k=6, **options)
    result.save(tmp_path / "out")
    table, themes = cross_table(tmp_path / "out" / "tables.xlsx"), sets(result.coded.themes)
    posts = posts.assign(
        Period=posts.wave, themes=posts.id.map(dict(zip(result.coded.id, themes, strict=True)))
    )
    letters = 0
    for heading in (None, "area", "age", "Period"):
        columns = dict(list(posts.groupby(heading))) if heading else {"Total": posts}
        for theme in [*POINTS, "No theme"]:
            tested = {}
            for name, own in columns.items():
                cells, w = table[heading, name], own.w
                y = own.themes.map(lambda held, theme=theme: theme in (held or {"No theme"}))
                share, kish = (w * y).sum() / w.sum(), w.sum() ** 2 / (w**2).sum()
                assert cells["Unweighted base", "Posts"] == len(own)
                assert cells["Weighted base", None] == pytest.approx(w.sum())
                assert cells["Effective base", None] == pytest.approx(kish, abs=0.051)
                assert cells["Small base", None] == ("*" if kish < 30 else None)
                assert (cells[theme, "%"], cells[theme, "Count"]) == (pytest.approx(share), y.sum())
                variance = (w**2 * (y - share) ** 2).sum() / w.sum() ** 2
                size = min(kish, share * (1 - share) / variance) if variance else kish
                if kish >= 10:
                    tested[name] = share, round(round(size, 1))
            chances = {}
            for high, low in combinations(sorted(tested, key=tested.get, reverse=True), 2):
                (p, n), (q, m) = tested[high], tested[low]
                a, b = round(p * n), round(q * m)
                is_notable = p >= 1.25 * q and a >= 5 and min(n, m) >= 10
                chances[high, low] = 2 * hypergeom.sf(a - 1, n + m, a + b, n) if is_notable else 1
            expected = {name: set() for name in columns}
            for rank, (high, low) in enumerate(sorted(chances, key=chances.get)):
                if chances[high, low] * (len(chances) - rank) > 0.05:
                    break
                expected[high].add(table[heading, low]["letter"])
            for name, own in expected.items():
                assert set(table[heading, name][theme, "Higher than"] or "") == own
                letters += len(own)
    assert letters >= 4


def test_the_same_result_gives_the_same_bytes_and_an_edit_is_kept(tmp_path):
    for name, step in (("a", 1), ("b", -1)):
        result = summarize(answers(40)[::step], text="text", k=4)
        result.save(tmp_path / name)
    for name in OFFICE:
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
        members = zipfile.ZipFile(tmp_path / "a" / name).infolist()
        assert {each.date_time[0] for each in members} == {1980}
    document = docx.Document(path := tmp_path / "a" / "report.docx")
    assert document.core_properties.version == "2"
    assert (
        openpyxl.load_workbook(tmp_path / "a" / "tables.xlsx")
        .custom_doc_props["fairsumm.format_version"]
        .value
        == 2
    )
    document.add_paragraph("My own words")
    document.save(path)
    with pytest.raises(InputError, match=r"report\.docx, which"):
        result.save(tmp_path / "a")
    # A copy from the store has no receipts.
    shutil.copytree(
        tmp_path / "b", tmp_path / "c", ignore=shutil.ignore_patterns(".*", "codebook.qdc")
    )
    result.save(tmp_path / "c")


def test_formulas_markup_and_controls_stay_text(tmp_path):
    odd = ["=1+1", "<r><t>x</t></r>", "a\x1b[31m\x07\u202eb\uffff", "</w:t><script>&amp"]
    posts = answers(60).assign(area=odd * 15, job=["astronaut", *odd[::-1] * 14, *odd[:3]])
    posts.loc[:3, "text"] = [f"{each} the bus is late" for each in odd]
    posts.loc[0, "id"] = "12345678901234567890"
    posts.to_csv(tmp_path / "posts.csv", index=False)
    themes = codebook(tmp_path, ["=Buses", "<r>Parks</r>", "Housing <b>&\x1b"])
    pins = [word for id in posts.id[:4] for word in ("--pin", id)]
    options = [
        "--group",
        "area",
        "--breakdown",
        "job",
        "--text",
        "text",
        "--title",
        odd[0] + odd[2],
        "-k",
        8,
    ]
    out = tmp_path / "out"
    command(
        tmp_path / "posts.csv",
        *options,
        *pins,
        "--themes",
        themes,
        "--redact",
        "--out",
        out,
        "--coded",
        out / "coded.xlsx",
    )
    for name in (*OFFICE, "coded.xlsx"):
        with zipfile.ZipFile(out / name) as package:
            parts = [package.read(each) for each in package.namelist() if each.endswith(".xml")]
        tags = {
            etree.QName(each).localname
            for part in parts
            for each in etree.fromstring(part).iter("{*}*")
        }
        text = b"".join(parts).decode()
        assert "script" not in tags and not re.search("astronaut|\x1b|\x07|\u202e|_x001B_", text)
    for name in ("tables.xlsx", "coded.xlsx"):
        cells = [c for sheet in openpyxl.load_workbook(out / name) for row in sheet for c in row]
        assert not any(cell.data_type == "f" for cell in cells)
        assert {"=1+1", odd[1]} <= {cell.value for cell in cells}
    assert "12345678901234567890" in {cell.value for cell in cells}
    assert f"{odd[0]} the bus is late" in word_text(out / "report.docx")
    page = (out / "report.html").read_text("utf-8")
    assert not re.search("astronaut|\x1b|\x07|\u202e|<script|<r>", page)
    assert "bus is late" not in str(cross_table(out / "tables.xlsx"))


def test_words_from_the_right_and_japanese_are_marked(tmp_path):
    posts = answers(20)
    posts.loc[:1, "text"] = [
        "الحافلة 12 متأخرة على خط Express دائما.",
        "バスの本数を増やしてほしい。",
    ]
    summarize(posts, text="text", k=4, pin=list(posts.id[:2])).save(tmp_path)
    quotes = {p.text: p for p in docx.Document(tmp_path / "report.docx").paragraphs}
    arabic, japanese = (quotes[text] for text in posts.text[:2])
    assert arabic.style.name == "Quote" and arabic._p.xpath("w:pPr/w:bidi")
    assert [run.text for run in arabic.runs if not run.font.rtl] == ["Express"]
    assert japanese._p.xpath("w:r/w:rPr/w:lang/@w:eastAsia") == ["ja-JP"]


@pytest.mark.slow
def test_a_coded_workbook_comes_back_with_its_checks_and_changed_ticks(tmp_path):
    posts = answers(40).assign(area=["other", "Parks"] * 20)
    posts.to_csv(tmp_path / "posts.csv", index=False)
    options = {"text": "text", "group": "area", "themes": codebook(tmp_path), "k": 4}
    flags = [word for name in ("text", "group", "themes") for word in (f"--{name}", options[name])]
    command(tmp_path / "posts.csv", *flags, "--coded", path := tmp_path / "coded.xlsx")
    book = openpyxl.load_workbook(path)
    header, *cells = book.active
    rows = [dict(zip((each.value for each in header), row, strict=True)) for row in cells]
    for row in rows:
        ticked = {name for name in POINTS if row[f"theme: {name}"].value}
        assert ticked == set(row["themes"].value.split("; ")) - {"other"}
    rows[0]["checked"].value = "ok"
    for name in POINTS:
        rows[1][f"theme: {name}"].value, rows[2][f"theme: {name}"].value = 1, 0
    book.save(path)
    coded = summarize(tmp_path / "posts.csv", checked=path, **options).coded
    assert list(sets(coded.checked.dropna())) == [sets(coded.themes)[0], set(POINTS), set()]
    rows[3]["theme: Parks"].value = "maybe"
    book.save(path)
    with pytest.raises(InputError, match=r"row 5 .* 'maybe' under 'theme: Parks'"):
        summarize(tmp_path / "posts.csv", checked=path, **options)


def test_a_checked_period_has_one_interval_in_every_file(tmp_path):
    posts = answers(200).assign(wave=["w1", "w2"] * 100)
    options = {"text": "text", "id": "id", "themes": codebook(tmp_path), "trend": "wave", "k": 4}
    checks = filled(summarize(posts, **options).coded, posts.set_index("id").truth, 80)
    result = summarize(posts, checked=checks, **options)
    result.save(tmp_path / "out")
    document, table = result.to_dict(), cross_table(tmp_path / "out" / "tables.xlsx")
    name = document["themes"][1]["label"]
    for period in document["periods"]:
        own, cells = period["themes"][1], table["Period", period["label"]]
        assert own["share_low"] < own["share_high"]
        assert cells[name, "95% from"] == pytest.approx(own["share_low"])
        assert cells[name, "95% to"] == pytest.approx(own["share_high"])
