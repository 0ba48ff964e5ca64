import re
from contextlib import contextmanager
from html import escape
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect
from processes import FAIRSUMM, background, wait_for

pytestmark = pytest.mark.slow
SCRIPT = "<script>document.title = 'ran'</script><img src=x onerror=\"document.title = 'ran'\">"
UNLABELLED = """() => [...document.querySelectorAll("input, select, textarea, button")]
  .filter((each) => each.type !== "hidden")
  .filter((each) => !(each.labels.length || each.ariaLabel || each.matches("button:not(:empty)")))
  .map((each) => each.outerHTML)"""


@contextmanager
def review(page, *arguments):
    log = Path("review.log")
    with background([FAIRSUMM, "review", *arguments, "--no-browser"], log) as process:
        page.goto(wait_for(lambda: re.search(r"http://\S+", log.read_text()))[0])
        yield process


def go(page, step):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=step).click()
    page.wait_for_url(f"**/{step.lower()}*")
    assert page.evaluate(UNLABELLED) == []


def test_from_draft_to_a_report_that_the_command_line_reproduces(browser, cli):
    frame = pd.read_csv("posts.csv")
    frame.loc[0, "text"] = f"<p>{escape(SCRIPT)} The bus is late</p>"
    frame.to_csv("posts.csv", index=False)
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    expect.set_options(timeout=60_000)

    with review(page, "posts.csv", "--group", "area", "-k", 8, "--pin", frame.id[0]) as process:
        page.get_by_text("Rename or describe").click()
        page.get_by_role("textbox", name="Name").fill(SCRIPT)
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text(SCRIPT)
        themes = page.get_by_role("navigation", name="Themes").get_by_role("link")
        count = themes.count()
        page.get_by_text("Merge", exact=True).click()
        page.get_by_role("checkbox").first.check()
        page.get_by_role("button", name="Merge the ticked").click()
        expect(themes).to_have_count(count - 1)
        page.get_by_role("searchbox").fill("<script>")
        page.keyboard.press("Enter")
        expect(page.locator("blockquote")).to_contain_text(SCRIPT)
        assert page.locator("body script, img").count() == 0

        go(page, "Check")
        expect(page.get_by_label("Find a theme")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("Tick the themes")
        for turn in range(1, 32):
            expect(page.locator("#turn")).to_have_text(str(turn))
            assert page.locator(":checked").count() == 0
            page.keyboard.type({1: "onerror\n", 2: "120", 3: "012"}.get(turn, "1") + "\n")
        expect(page.locator("#turn")).to_have_text("32")
        page.keyboard.press("Control+z")
        expect(page.locator("#counts")).to_contain_text(
            re.compile(r"30 checked.*would reach", re.S)
        )

        go(page, "Quotes")
        pick = page.locator("article").filter(has_not_text="kept").first
        old = pick.locator("blockquote").first.inner_text()
        pick.get_by_role("link", name="Swap").click()
        new = page.locator("article .typical blockquote").first.inner_text()
        page.get_by_role("button", name="Quote this instead").first.click()
        expect(page.locator("aside blockquote")).to_have_text(old)
        expect(page.locator("#verdict")).to_contain_text("Fair")
        process.kill()
        process.wait()

    with review(page, "--config", "posts-review/review.toml"):
        assert page.title() == "Quotes · fairsumm review"
        go(page, "Check")
        expect(page.locator("#turn")).to_have_text("31")
        go(page, "Report")
        preview = page.frame_locator("iframe").locator("body")
        expect(preview).to_contain_text(f"{SCRIPT} The bus is late")
        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.get_by_role("status")).to_contain_text("Saved in")
        assert page.title() == "Report · fairsumm review"
    assert all(address.startswith("http://127.0.0.1:") for address in requests)
    assert not any(address.endswith("/x") for address in requests)

    checked = pd.read_csv("posts-review/checks.csv").checked
    assert (checked[0], checked[1], checked[2].count(";")) == (SCRIPT, "other", 1)
    saved = Path("posts-report").rename("saved")
    assert cli("summarize", "--config", "posts-review/review.toml")[0] == 0
    for path in saved.glob("[a-z]*"):
        assert path.read_bytes() == Path("posts-report", path.name).read_bytes()
    quotes = set(pd.read_csv(saved / "summary.csv").text)
    assert quotes & {old, new} == {new}
    assert "30 answers were checked at random" in (saved / "report.html").read_text("utf-8")
