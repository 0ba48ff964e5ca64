import csv
import io
from html import escape
from html.parser import HTMLParser
from xml.etree import ElementTree

import pandas as pd
import pytest
from markdown_it import MarkdownIt

from fairsumm_lib import summarize
from fairsumm_lib.report.render import html, markdown
from fairsumm_lib.report.sections.fairness import shares_chart
from fairsumm_lib.report.sections.whole import report_of
from fairsumm_lib.report.verdict import fairness_rows

HOSTILE = [
    "<script>document.title = 'ran'</script> one",
    '<img src="http://127.0.0.1:9/a.png" onerror="document.title = 1"> two',
    "</blockquote><style>body { display: none }</style> three",
    "![x](http://127.0.0.1:9/b.png) [link](http://127.0.0.1:9/) **bold** `code` | cell",
    "# heading www.example.org a@example.org ~~gone~~ {{ 7 * 7 }}",
    "1. list",
    '=HYPERLINK("http://127.0.0.1:9/")',
    "الحافلات تتأخر دائما في المساء",
]


@pytest.fixture(scope="module")
def result():
    frame = pd.DataFrame(
        {
            "text": [f"<p>{escape(text)}</p>" for text in HOSTILE],
            "group": ["<b>x</b>", "=$y_{$"] * 4,
            "ask": "<i>Why?</i>",
        }
    )
    return summarize(frame, text="text", by="ask", compare_groups=True)[0]


@pytest.mark.slow
def test_a_browser_shows_posts_as_text_and_asks_for_nothing(browser, result, tmp_path):
    result.save(tmp_path)
    address, requests = (tmp_path / "report.html").as_uri(), []
    page = browser.new_page(viewport={"width": 360, "height": 700})
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address, wait_until="networkidle")
    assert sorted(page.locator(".pick > blockquote").all_inner_texts()) == sorted(HOSTILE)
    assert page.inner_text("h1") == "<i>Why?</i>"
    assert page.locator("script, img, b").count() == 0
    assert page.locator(".pick > blockquote:dir(rtl)").all_inner_texts() == HOSTILE[-1:]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert requests == [address]


def test_markdown_keeps_posts_as_text(result):
    tokens = (
        MarkdownIt("commonmark")
        .enable(["table", "strikethrough"])
        .parse(markdown.render(report_of(result.to_dict())))
    )
    lines = [token.children for token in tokens if token.type == "inline"]
    shown = {"".join(child.content for child in line).partition(" — ")[0] for line in lines}
    assert {f"“{text}”" for text in HOSTILE} <= shown
    assert not [c for line in lines for c in line if c.type == "text" and "://" in c.content]
    assert {child.type for line in lines for child in line} <= {
        "text",
        "code_inline",
        "em_open",
        "em_close",
        "strong_open",
        "strong_close",
    }


def test_csv_opens_in_excel_with_formulas_as_text(result, tmp_path):
    result.save(tmp_path)
    content = (tmp_path / "summary.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert {row["text"] for row in rows} == {
        f"'{text}" if text[0] == "=" else text for text in HOSTILE
    }
    assert {row["group"] for row in rows} == {"<b>x</b>", "'=$y_{$"}
    assert set(pd.read_parquet(tmp_path / "summary.parquet").text) == set(HOSTILE)


def test_a_chart_takes_any_group_name(result):
    chart = ElementTree.fromstring(html.render_chart(shares_chart(result.to_dict())))
    assert {"<b>x</b>", "=$y_{$"} <= set(chart.itertext())


def test_a_notebook_gets_the_report_in_a_frame_of_its_own(result):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(result._repr_html_())
    ((tag, attributes),) = tags
    assert (tag, attributes["sandbox"]) == ("iframe", None)
    assert "&lt;i&gt;Why?&lt;/i&gt;</h1>" in attributes["srcdoc"]


def test_of_many_groups_the_largest_and_the_quoted_are_listed(sample):
    posts = pd.read_csv(sample).assign(place=lambda own: [f"p{n % 150:03}" for n in own.index])
    result = summarize(posts, text="text", group="place", k=4)
    document, page = result.to_dict(), result._repr_html_()
    quoted = {pick["group"] for pick in document["selected"]}
    shown = {group["name"] for group in document["groups"][:60]} | quoted
    assert len(document["groups"]) == 150
    assert {row["Group"] for row in fairness_rows(document)} == shown
    assert f"Not shown: {150 - len(shown)} smaller groups" in page
