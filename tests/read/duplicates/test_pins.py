import pandas as pd
import pytest
from crowds import crowd

from fairsumm_lib import InputError, summarize

pytestmark = pytest.mark.usefixtures("prepared_once")
RUDE = "The planning officer is a fool and should never work in this town again"
KIND = "Thank you for the new benches beside the pond"
DAYS = {"window": "24h", "until": "2025-03-03"}


@pytest.fixture
def folder(tmp_path):
    def write(day, **texts):
        rows = crowd({"a": 5}, seed=day).assign(id=lambda f: f"d{day}" + f.id)[["id", "text"]]
        rows = pd.concat([rows, pd.DataFrame(texts.items(), columns=["id", "text"])])
        rows.assign(time=f"2025-03-0{day}").to_csv(tmp_path / f"{day}.csv", index=False)
        return tmp_path

    return write


def shown(result):
    picks = result.to_dict()["selected"]
    return " ".join(text for pick in picks for text in (pick["text"], *pick["examples"]))


@pytest.mark.slow
def test_an_exclusion_holds_when_a_later_file_reuses_its_id(folder):
    folder(1, x=RUDE)
    result = summarize(folder(2, x=KIND), exclude="x")
    assert "fool" not in shown(result) and "benches" not in shown(result)
    (notice,) = (notice for notice in result.notices if "withheld" in notice)
    rude = summarize(folder(2, x=KIND)).posts.query("text == @RUDE").id.item()
    assert rude in notice
    for options in ({}, DAYS):
        narrowed = shown(summarize(folder(2, x=KIND, y=RUDE), exclude=rude, **options))
        assert "fool" not in narrowed and "benches" in narrowed


@pytest.mark.parametrize(
    "copy", [RUDE, f"RT @a: {RUDE[:-3]}…", f"Hello {RUDE.replace('officer', 'oficer')}"]
)
def test_an_exclusion_holds_when_its_post_has_left_the_window(folder, copy):
    folder(1, x=RUDE)
    assert "fool" in shown(summarize(folder(2, y=copy), **DAYS))
    result = summarize(folder(2, y=copy), exclude="x", **DAYS)
    assert "fool" not in shown(result)
    assert "Withheld 1 row for repeating an excluded post." in result.notices


def test_an_exclusion_holds_in_every_part(folder):
    folder(1, x=RUDE)
    assert not any(
        "fool" in shown(each) for each in summarize(folder(2, y=RUDE), by="time", exclude="x")
    )


def test_a_pin_stays_with_the_post_that_had_its_id_first(folder):
    folder(1, x=KIND)
    result = summarize(folder(2, x=RUDE), pin="x", k=1)
    assert list(result.posts.text) == [KIND]
    assert "the earliest" in " ".join(result.notices)
    assert not summarize(folder(2, x=RUDE), pin="x", **DAYS).posts.pinned.any()
    assert list(summarize(folder(2, x=RUDE, y=KIND), pin="x", k=1, **DAYS).posts.id) == ["y"]


def test_a_pin_that_could_mean_two_posts_pins_neither():
    frame = pd.DataFrame({"id": ["1", "1", "2"], "text": [RUDE, KIND, "Later buses"]})
    result = summarize(frame, id="id", text="text", pin="1")
    assert not result.posts.pinned.any()
    assert "so none is pinned" in " ".join(result.notices)


def test_an_unknown_id_is_refused_and_that_of_a_non_answer_is_not(folder):
    with pytest.raises(InputError, match="--exclude names 'z'"):
        summarize(folder(1, x="N/A"), exclude="z")
    assert len(summarize(folder(1, x="N/A"), exclude="x").posts) == 5


@pytest.mark.parametrize(
    ("copy", "options"),
    [(RUDE, {"where": "time=2025-03-02"}), (f"RT @a: {RUDE}", {"duplicates": "none"})],
)
def test_an_exclusion_holds_whatever_is_filtered_or_counted(folder, copy, options):
    folder(1, x=RUDE)
    assert "fool" in shown(summarize(folder(2, y=copy), **options))
    result = summarize(folder(2, y=copy), exclude="x", **options)
    assert "fool" not in shown(result)
    assert "does not hold" not in " ".join(result.notices)


def test_an_id_made_from_the_text_holds_once_the_posts_have_ids_of_their_own():
    posts = pd.DataFrame({"text": [RUDE, KIND]})
    rude = summarize(posts).posts.query("text == @RUDE").id.item()
    assert list(summarize(posts.assign(id=["a", "b"]), exclude=rude).posts.id) == ["b"]
