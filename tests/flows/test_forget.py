import json
import shutil
from pathlib import Path
from uuid import uuid4

import pandas as pd
import pytest
from crowds import crowd
from processes import picks, write_settled

FRAME = crowd({"a": 30, "b": 15}).sample(frac=1, random_state=0).reset_index(drop=True)
FRAME["time"] = [f"2025-03-0{1 + row // 15} 06:00" for row in range(45)]
FRAME["user"] = [f"user{row}" for row in range(45)]
JOB = 'input = "posts"\nauthor = "user"\nwindow = "24h"\nk = 6\nout = "out"\ncoded = "all.csv"\n'


def decoded(*paths):
    """Every file below these paths as text, with Parquet decoded."""
    files = [file for path in map(Path, paths) for file in (path, *path.rglob("*"))]
    return "\n".join(
        pd.read_parquet(file).to_json(force_ascii=False, date_format="iso", default_handler=str)
        if file.suffix == ".parquet"
        else file.read_text("utf-8")
        for file in files
        if file.is_file()
    ).lower()


def write(frame):
    for time, rows in frame.groupby("time"):
        write_settled(rows, Path(f"posts/{time[9]}.csv"))


def on(day):
    return ["run", "--config", "job.toml", "--until", f"2025-03-0{day} 07:00"]


@pytest.mark.parametrize("more", ["", 'split = "sentences"\n'])
def test_a_writer_is_erased_everywhere_and_stays_out(more, cli, result_of, all_in_prefect):
    word = "zq" + "".join(filter(str.isalpha, uuid4().hex))
    # Every report has words such as "fair" and "share", and no other post has.
    text = f"My neighbour {word} blocks the bus stop &amp; shouts. Is that a fair share of a road?"
    frame = FRAME.copy()
    frame.loc[[31, 32], "user"] = "@Sam_Secret"
    frame.loc[[31, 32, 33, 34], "text"] = [text, "Yes please", "Yes please", f"RT @x: {text}"]
    write(frame)
    Path("job.toml").write_text(f'{JOB}{more}pin = "{frame.id[31]}"')
    for day in (1, 2, 3):
        result_of(*on(day))
    places = (".fairsumm", "out", "all.csv")
    before = decoded(*places)
    assert all(word in each for each in (*map(decoded, places), all_in_prefect()))

    request = ["forget", "--config", "job.toml", "--writer", "sam_secret"]
    status, out, _ = cli(*request, "--dry-run")
    assert (status, decoded(*places)) == (0, before)
    assert all(each in out for each in ("Would erase 2 posts", frame.id[34], "input files"))
    assert cli(*request)[0] == 0
    assert word not in decoded(*places) + (held := all_in_prefect())
    assert "sam_secret" not in decoded(*places)
    others = Path(".fairsumm/runs/posts").glob("2*/report.html")
    assert [f"{report.parent.name}/report.html" in held for report in others] == [True, True]
    latest = json.loads(Path(".fairsumm/runs/posts/latest/result.json").read_text("utf-8"))
    assert latest["time_range"]["until"].startswith("2025-03-02")

    # The posts of other writers can still be found, although their stages are gone.
    assert "Would erase 1 post " in cli("forget", "--writer", "user35", "--dry-run")[1]
    frame.loc[45] = ["new", "a", f"Again {word} was here", "2025-03-03 06:00", "@sam_secret"]
    write(frame)
    assert result_of(*on(3))["input"]["dropped"]["forgotten"] == 4
    assert word not in decoded(*places)
    assert frame.id[33] in list(pd.read_csv("all.csv").id)


def test_one_signature_does_not_silence_a_campaign_and_slips_erase_nothing(cli, result_of):
    frame = FRAME.copy()
    frame.loc[:11, "text"] = "Keep the library on the high street open on Sundays"
    write(frame)
    assert "Name one with --store" in cli("forget", "--post", "n1")[2]
    result_of("run", "posts", "-k", 5)
    before = decoded(".fairsumm")
    for slip, fix in ((["--post", "n99"], "Copy the id"), (["--writer", "user1"], "--author")):
        status, _, err = cli("forget", *slip)
        assert (status, fix in err, decoded(".fairsumm")) == (2, True, before)
    assert cli("forget", "posts", "--author", "user", "--writer", "user1")[0] == 0
    assert result_of("run", "posts", "-k", 5)["input"]["dropped"]["forgotten"] == 1


def test_a_post_is_erased_from_a_store_of_the_first_release(cli):
    shutil.copytree(Path(__file__).parents[1] / "store" / "format-1", "store", symlinks=True)
    result = json.loads(Path("store/runs/posts/latest/result.json").read_text("utf-8"))
    text = max((pick["text"] for pick in result["selected"]), key=len)
    name = picks(result)[[pick["text"] for pick in result["selected"]].index(text)]
    assert cli("forget", "--store", "store", "--post", name)[0] == 0
    assert text not in decoded("store")
    assert not list(Path("store").glob("runs/*/*"))
