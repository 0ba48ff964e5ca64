import json
import shlex
import zipfile

import pandas as pd
import pytest

from fairsumm.cli.main import main
from fairsumm_lib import InputError, summarize

ASKED = "May we publish your response?"
RARE = "zeppelin"
# Enough of them to make a theme, a campaign, a placeholder and a group's typical word.
WITHHELD = [
    f"The {RARE} mast is noisy at {n} at night, and the {RARE} is #{RARE}ugly" for n in range(15)
]
WITHHELD += [f"Ban the {RARE} now"] * 25


@pytest.fixture
def posts(sample):
    shown = pd.read_csv(sample)[["text", "area"]][:120].assign(**{ASKED: "Yes"})
    hidden = pd.DataFrame({"text": WITHHELD, "area": shown.area[0], ASKED: ["No", None] * 20})
    return pd.concat([hidden, shown], ignore_index=True)


def everything_in(path):
    if path.suffix == ".parquet":
        return pd.read_parquet(path).to_csv()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return "".join(archive.read(n).decode(errors="replace") for n in archive.namelist())
    return path.read_text(errors="replace")


@pytest.mark.parametrize(
    "more", [[], ["--split", "sentences", "--compare-groups"], ["--themes", "book.csv"]]
)
def test_a_withheld_response_counts_and_is_shown_nowhere(
    posts, tmp_path, monkeypatch, capsys, more
):
    monkeypatch.chdir(tmp_path)
    posts.to_csv("a.csv", index=False)
    (tmp_path / "book.csv").write_text("name\nBuses\nParking\n")
    assert main(["inspect", "a.csv"]) == 0
    said = capsys.readouterr()
    command = shlex.split(said.out.splitlines()[-1])[1:]
    assert f"{ASKED}!=Yes" in command
    assert main([*command, *more]) == 0
    files = [path for path in (tmp_path / "summary").rglob("*") if path.is_file()]
    texts = {path.name: everything_in(path) for path in files}
    texts["terminal"] = "".join([*said, *capsys.readouterr()])
    assert [name for name, text in texts.items() if RARE in text.lower()] == []
    result = json.loads(texts["result.json"])
    silent = sum(result["input"]["dropped"].get(why, 0) for why in ("non_answer", "empty_text"))
    assert (sum(group["rows"] for group in result["groups"]), silent) == (157, 3)


def test_the_figures_are_those_of_all_and_a_refusal_in_any_column_holds(posts, tmp_path):
    (tmp_path / "book.csv").write_text(f"name\nBuses\nParking\nNoisy {RARE}\n")
    options = {"text": "text", "group": "area", "k": 8, "themes": tmp_path / "book.csv"}
    plain = summarize(posts, **options)
    assert any(f"--no-quote '{ASKED}!=Yes'" in notice for notice in plain.notices)
    assert plain.posts.text.str.contains(RARE).any()
    posts["odd"] = posts.index % 2
    result = summarize(posts, no_quote=[f"{ASKED}=No", "odd=1"], **options)
    assert not result.posts.text.isin([*WITHHELD, *posts.text[1::2]]).any()
    rows = ([theme["rows"] for theme in each.to_dict()["themes"]] for each in (plain, result))
    assert next(rows) == next(rows)


def test_what_would_publish_it_is_refused(posts, tmp_path, capsys):
    with pytest.raises(InputError, match="--pin 0 is a post that --no-quote withholds"):
        summarize(posts.assign(id=posts.index), group="area", pin="0", no_quote=f"{ASKED}=No")
    posts.to_csv(path := tmp_path / "a.csv", index=False)
    places = ["--out", str(tmp_path / "o"), "--coded", str(tmp_path / "o" / "coded.csv")]
    assert main(["summarize", str(path), "--no-quote", f"{ASKED}=No", *places]) == 2
    assert "must lie outside" in capsys.readouterr().err
