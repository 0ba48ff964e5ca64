"""What an analyst does in a hurry, or in an order that nobody planned."""

import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
NAMES = ["Ordering books", "Books", "Covid-19 rules", "Covid tests", "24 hour buses", "Parking"]


@pytest.fixture
def coded(start):
    Path("codes.csv").write_text("\n".join(["name", *NAMES]))
    return start("posts.csv", "--group", "area", "-k", 10, "--themes", "codes.csv")


def checked():
    return list(pd.read_csv("posts-review/checks.csv").checked)


def press(page, name):
    """Then waits for the page that comes back."""
    page.get_by_role("button", name=name, exact=True).first.click()
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def go(page, step):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=step).click()
    page.wait_for_url(f"**/{step.lower()}*")


def use(page, theme, tool):
    page.get_by_role("navigation", name="Themes").get_by_text(theme, exact=True).click()
    expect(page.locator("h1")).to_have_text(theme)
    page.wait_for_load_state()
    page.locator(".tools").get_by_text(tool, exact=True).click()


def add(page, name):
    page.get_by_text("Add a theme", exact=True).click()
    page.locator("aside").get_by_role("textbox", name="Name").fill(name)
    press(page, "Add the theme")


def merge(page, theme, other):
    use(page, theme, "Merge")
    page.get_by_role("checkbox", name=other, exact=True).check()
    press(page, "Merge the ticked themes")


def rename(page, theme, name):
    use(page, theme, "Rename or describe")
    page.get_by_role("textbox", name="Name").fill(name)
    press(page, "Apply")


def test_themes_may_be_called_like_columns(start, browse, sample):
    options = [sample.with_name("survey.csv"), "--text", "Q6", "--group", "Q1", "-k", 3]
    page = browse(start(*options))
    for name in ("Feedback", "Religion"):
        add(page, name)
        expect(page.locator("h1")).to_have_text(name)
    assert {"Feedback", "Religion"} <= start(*options).members().keys()


def test_a_correction_outlives_a_merge_and_a_split(coded, browse):
    page = browse(coded, "themes?theme=0")
    answer = page.locator("article").first
    row = int(answer.locator("[name=row]").first.input_value())
    answer.get_by_role("combobox").select_option(label="Books")
    press(page, "Add")
    merge(page, "Parking", "Books")
    assert row in coded.members()["Parking"]
    use(page, "Parking", "Split")
    for at, name in enumerate(("Fees", "Spaces")):
        page.locator(".halves").get_by_role("textbox", name="Name").nth(at).fill(name)
    press(page, "Split into these two")
    assert row in coded.members()["Fees"] | coded.members()["Spaces"]


def test_checks_follow_their_themes_through_a_hand_edit_and_renames(coded, browse):
    coded.open("check")
    for _ in range(3):
        coded.do("check", theme=1 + NAMES.index("Books"))
    themes = pd.read_csv("posts-review/themes.csv")
    themes = pd.concat([themes, pd.DataFrame({"name": ["Llamas"]})])
    themes.to_csv("posts-review/themes.csv", index=False)
    page, before = browse(coded, "themes"), coded.members()
    rename(page, "Books", "Stock")
    rename(page, "Parking", "Books")
    rows, now = set(coded.review.draft(0).inputs.checks.rows.row), coded.members()
    assert rows <= before["Books"] & now["Stock"] and rows.isdisjoint(now["Books"])


def test_themes_are_grouped_and_coders_settled(two_coders, browse):
    page = browse(two_coders)
    use(page, "Buses", "Group")
    page.get_by_label("Under this parent").fill("Travel")
    page.get_by_role("checkbox", name="Parking").check()
    press(page, "Group them")
    expect(page.locator("#sizes .parent")).to_have_text("Travel")
    go(page, "Coders")
    press(page, "As ana.csv")
    page.get_by_text("Settle it another way").first.click()
    page.get_by_role("checkbox", name="Travel, in general").check()
    press(page, "Settle")
    expect(page.locator("h1")).to_contain_text("0 of 2")
    assert "Travel" in checked()[-1]


def test_undo_goes_to_what_it_undoes_and_can_be_redone(start, browse):
    frame = pd.read_csv("posts.csv")
    frame[:20].assign(more=frame.text[20:40].to_numpy()).to_csv("posts.csv", index=False)
    tab = start("posts.csv", "--text", "text", "--text", "more", "--group", "area", "-k", 3)
    page = browse(tab, "check?part=1")
    answer = page.locator("#answer").inner_text()
    page.keyboard.type("0\n")
    page.locator(".parts summary").click()
    page.locator(".parts a").first.click()
    expect(page.locator("#undo")).to_have_text("Undo the check of answer 1, in question 2")
    page.wait_for_load_state()
    page.keyboard.press("Control+z")
    expect(page.locator(".parts summary")).to_contain_text("Question 2")
    expect(page.locator("#answer")).to_have_text(answer)
    assert checked() == []
    go(page, "Quotes")
    page.keyboard.press("Control+Shift+Z")
    expect(page.locator("#turn")).to_have_text("2")
    assert (checked(), page.title()) == (["other"], "Check · fairsumm review")


def test_the_finder_takes_digits_and_prefers_the_exact_name(coded, browse):
    page = browse(coded, "check")
    for typed in ("covid 19", "Books", "24 hour buses", "order"):
        page.keyboard.type(f"{typed}\n\n")
    page.keyboard.type("books")
    page.keyboard.press("ArrowDown")
    page.keyboard.type("\nno such 1\n")
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    expect(page.locator("#undo")).to_contain_text("answer 5")
    assert checked() == [NAMES[at] for at in (2, 1, 4, 0, 0)]


def test_quick_keys_land_on_what_was_shown_however_slow_the_saving(coded, browse):
    page, shown, waiting = browse(coded, "check"), [], []
    page.route("**/check", lambda route: waiting.append(route))
    for key in "12345":
        label = page.locator(".choice bdi").nth(int(key) - 1).inner_text()
        shown.append([page.locator("#answer").inner_text().strip(), label])
        page.keyboard.type(f"{key}\n", delay=100)
    # These outrun the answers that the page holds ready.
    page.keyboard.type("0\nparking\n\n0\n0\n")
    page.keyboard.press("Control+z")
    page.keyboard.type("books\n\n")
    assert (len(waiting), checked()) == (1, [])
    page.unroute("**/check")
    expect(page.locator("#counts h2")).to_have_text("9 checked")
    expect(page.locator("#turn")).to_have_text("10")
    expect(page.locator("#undo")).to_contain_text("answer 9")
    saved = pd.read_csv("posts-review/checks.csv")[["text", "checked"]]
    assert saved[:5].to_numpy().tolist() == shown
    assert checked()[5:] == ["other", "Parking", "other", "Books"]

    coded.open("check")
    coded.check(1)
    page.keyboard.type("1\n")
    expect(page.get_by_role("alert")).to_contain_text("another tab")
    expect(page.locator("#turn")).to_have_text("10")


def test_back_after_a_merge_shows_the_same_theme_and_no_old_tick(coded, browse):
    page = browse(coded)
    themes = page.get_by_role("navigation", name="Themes").get_by_role("link")
    for name in ("Covid tests", "Parking"):
        themes.filter(has_text=name).click()
        expect(page.locator("h1")).to_have_text(name)
        page.get_by_text("Merge", exact=True).click()
        page.get_by_role("checkbox", name="Ordering books").check()
    press(page, "Merge the ticked themes")
    page.go_back()
    expect(themes).to_have_count(len(NAMES))
    expect(page.locator("h1")).to_have_text("Covid tests")
    page.wait_for_load_state()
    assert page.locator("input:checked").count() == 0


def test_adding_a_theme_says_what_stands_and_merging_it_asks_nothing_again(coded, browse):
    coded.open("check")
    coded.check(3)
    page = browse(coded, "themes")
    add(page, "Trees")
    expect(page.locator("#status")).to_contain_text("not for 'Trees', nor for 'other'")
    go(page, "Check")
    expect(page.locator("#counts")).to_contain_text(re.compile("3 checked.*nor for 'other'", re.S))
    go(page, "Themes")
    merge(page, "Parking", "Trees")
    go(page, "Check")
    expect(page.locator("#turn")).to_have_text("4")


def test_search_quotes_and_saving(start, browse, summarized):
    frame = pd.read_csv("posts.csv")
    frame.loc[:1, "text"] = ["I can't moor my barge", "We can’t moor at the quay"]
    frame.to_csv("posts.csv", index=False)
    page = browse(start("posts.csv", "--group", "area", "-k", 10))
    for search, marks in (("can't moor", 4), ('"moor my"', 1)):
        page.get_by_role("searchbox").fill(search)
        page.keyboard.press("Enter")
        expect(page.locator("mark")).to_have_count(marks)
        expect(page.locator("h1")).to_contain_text(search)

    go(page, "Quotes")
    quotes = page.locator("article > blockquote")
    before = quotes.all_inner_texts()
    press(page, "Keep")
    assert quotes.all_inner_texts() == before
    press(page, "Withhold")
    assert set(before) - set(now := quotes.all_inner_texts()) == {before[0]}
    press(page, "Hold all 10 quotes")
    page.get_by_role("link", name="Swap").first.click()
    page.wait_for_url("**swap=*")
    press(page, "Quote this instead")
    assert set(now) - set(quotes.all_inner_texts()) == {now[0]}
    assert page.get_by_text("kept", exact=True).count() == 1

    go(page, "Report")
    Path("posts-report").mkdir()
    Path("posts-report/report.html").write_text("Mine")
    page.get_by_label("Title").fill("Our town")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("would replace")
    Path("posts-report/report.html").unlink()
    press(page, "Save")
    expect(page.locator("#saved")).to_be_visible()
    assert "Our town" in Path("posts-report/report.html").read_text("utf-8")

    go(page, "Quotes")
    expect(page.locator("#outdated")).to_have_count(0)
    press(page, "Withhold")
    assert {pick["text"] for pick in summarized()["selected"]} == set(quotes.all_inner_texts())
    expect(page.locator("#outdated")).to_have_text("Report out of date")
