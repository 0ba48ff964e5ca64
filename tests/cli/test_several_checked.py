from pathlib import Path

import pandas as pd
import pytest
from jobs import job_result

from fairsumm_lib import InputError, Settings, summarize
from fairsumm_lib.settings.meaning import CheckSettings
from fairsumm_lib.store.forget.files import Search
from fairsumm_lib.store.forget.finding import FoundPosts
from fairsumm_lib.store.forgotten import Forgotten
from fairsumm_lib.store.keys import cache_key
from fairsumm_lib.store.runs import copies_named
from fairsumm_lib.store.series import Keys

TEXTS = ["The bus is late", "Buses never come", "Parking costs a lot", "No space for parking"]
POSTS = pd.DataFrame({"id": range(4), "text": TEXTS})
ANN = pd.DataFrame({"id": [0, 1], "checked": "Buses"})
BOB = pd.DataFrame({"id": [1, 2, 3], "checked": "Parking"})
RUN = ["summarize", "posts.csv", "--themes", "book.csv", "-k", "2"]


@pytest.fixture(autouse=True)
def files(job_folder):
    for name, frame in {"posts": POSTS, "ann": ANN, "bob": BOB}.items():
        frame.to_csv(f"{name}.csv", index=False)
    Path("book.csv").write_text("name\nBuses\nParking\n")


def counts(result):
    return {theme["label"]: theme["rows"] for theme in result["themes"] if theme["rows"]}


def test_every_file_counts_and_the_later_wins(result_of):
    both = result_of(*RUN, "--checked", "ann.csv", "--checked", "bob.csv")
    assert (counts(both), both["checks"]["checked"]) == ({"Buses": 1, "Parking": 3}, 4)
    assert both["settings"]["checked"] == ["ann.csv", "bob.csv"]
    Path("job.toml").write_text('checked = ["bob.csv", "ann.csv"]')
    assert counts(result_of(*RUN, "--config", "job.toml")) == {"Buses": 2, "Parking": 2}
    assert result_of(*RUN, "--checked", "ann.csv")["settings"]["checked"] == "ann.csv"


def test_paths_and_frames_mix():
    result = summarize(POSTS, themes="book.csv", k=2, checked=[Path("ann.csv"), BOB])
    assert counts(result.to_dict()) == {"Buses": 1, "Parking": 3}


def test_the_input_and_the_checks_are_sheets_of_one_workbook(cli, result_of):
    with pd.ExcelWriter("all.xlsx") as book:
        for sheet, frame in {"Posts": POSTS, "Ann": ANN, "Bob": BOB}.items():
            frame.to_excel(book, sheet_name=sheet, index=False)
    run = ["summarize", "all.xlsx", "--sheet", "Posts", *RUN[2:], "--checked", "all.xlsx"]
    assert "Choose one with --checked-sheet" in cli(*run)[2]
    assert result_of(*run, "--checked-sheet", "Bob")["checks"]["checked"] == 3
    with pytest.raises(InputError, match="--checked-sheet needs --checked"):
        summarize(POSTS, checked_sheet="Bob")


def test_no_file_of_checks_is_replaced(cli):
    checked = ["--checked", "ann.csv", "--checked", "bob.csv"]
    assert "bob.csv, an input" in cli(*RUN, *checked, "--coded", "bob.csv", "--overwrite")[2]


def test_keys_follow_each_file():
    def keys(*paths):
        cached = cache_key("checks", [CheckSettings(checked=paths)])
        return cached, Keys.of(Settings(checked=paths))

    assert keys("ann.csv")[1] == Keys.of(Settings(checked="ann.csv"))
    before = keys("ann.csv", "bob.csv")
    BOB[:2].to_csv("bob.csv", index=False)
    after = keys("ann.csv", "bob.csv")
    assert before[0] != after[0] and before[1].settings != after[1].settings
    assert (before[1].series, before[1].trend) == (after[1].series, after[1].trend)


def test_forget_looks_in_every_file_and_sheet():
    with pd.ExcelWriter("all.xlsx") as book:
        for sheet, frame in {"Ann": ANN, "Bob": BOB.assign(text=TEXTS[1:])}.items():
            frame.to_excel(book, sheet_name=sheet, index=False)
    found = FoundPosts(Forgotten(), {"2": {TEXTS[2]}}, set(), Forgotten(), {None})
    copies = Search(found).copies([copies_named({"checked": ["ann.csv", "all.xlsx"]})])
    shown = {copy.name: bool(copy.shown.candidates) for copy in copies}
    assert shown == {"ann.csv": False, "all.xlsx": True}


@pytest.mark.slow
def test_a_job_follows_its_second_file():
    def run():
        options = {"themes": "book.csv", "checked": ["ann.csv", "bob.csv"], "k": 2}
        return counts(job_result("posts.csv", **options))

    assert run() == {"Buses": 1, "Parking": 3}
    BOB.assign(checked="Buses").to_csv("bob.csv", index=False)
    assert run() == {"Buses": 4}
