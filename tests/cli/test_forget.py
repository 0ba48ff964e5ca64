import json
import random
import shutil
from pathlib import Path
from uuid import uuid4

import pandas as pd
import pytest
from crowds import crowd
from jobs import decoded, job_result, run_job
from processes import picks, write_settled
from releases import STORED

FRAME = crowd({"a": 30, "b": 15}).sample(frac=1, random_state=0).reset_index(drop=True)
FRAME["time"] = [f"2025-03-0{1 + row // 15} 06:00" for row in range(45)]
FRAME["user"] = [f"user{row}" for row in range(45)]
JOB = 'input = "posts"\nauthor = "user"\nwindow = "24h"\nk = 6\nout = "out"\ncoded = "all.csv"\n'
pytestmark = pytest.mark.usefixtures("prefect_api")


def write(frame):
    for time, rows in frame.groupby("time"):
        write_settled(rows, Path(f"posts/{time[9]}.csv"))


def on(day):
    return ["run", "--config", "job.toml", "--until", f"2025-03-0{day} 07:00"]


@pytest.mark.slow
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


@pytest.mark.slow
def test_one_signature_does_not_silence_a_campaign_and_slips_erase_nothing(cli):
    frame = FRAME.copy()
    frame.loc[:11, "text"] = "Keep the library on the high street open on Sundays"
    write(frame)
    assert "Name one with --store" in cli("forget", "--post", "n1")[2]
    job_result(store=".fairsumm", k=5)
    before = decoded(".fairsumm")
    for slip, fix in ((["--post", "n99"], "Copy the id"), (["--writer", "user1"], "--author")):
        status, _, err = cli("forget", *slip)
        assert (status, fix in err, decoded(".fairsumm")) == (2, True, before)
    assert cli("forget", "posts", "--author", "user", "--writer", "user1")[0] == 0
    assert job_result(store=".fairsumm", k=5)["input"]["dropped"]["forgotten"] == 1


def test_a_post_is_erased_from_a_store_of_the_first_release(cli):
    shutil.copytree(STORED / "1.0.0/store", "store", symlinks=True)
    result = json.loads(Path("store/runs/posts/latest/result.json").read_text("utf-8"))
    text = max((pick["text"] for pick in result["selected"]), key=len)
    name = picks(result)[[pick["text"] for pick in result["selected"]].index(text)]
    assert cli("forget", "--store", "store", "--post", name)[0] == 0
    assert text not in decoded("store")
    assert not list(Path("store").glob("runs/*/*"))
    assert json.loads(Path("store/fairsumm-store.json").read_text())["format_version"] == 2


def snapshot():
    """Every file but those of the cache, and the records that point at runs."""
    bookkeeping = {
        "stages",
        "tables",
        "spans",
        "periods",
        "latest",
        "latest.json",
        "forgotten.json",
    }
    files = (
        path for path in Path().rglob("*") if path.is_file() and not bookkeeping & {*path.parts}
    )
    return {path: path.read_bytes() for path in files if not path.name.endswith(".lock")}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_forget_changes_nothing_that_did_not_hold_the_post(seed, cli, all_in_prefect):
    rng, frame = random.Random(seed), FRAME.copy()
    word, at = "zq" + "".join(filter(str.isalpha, uuid4().hex)), 30 + rng.randrange(15)
    # The first day is all about words that only the erased post has on the last.
    frame.loc[:14, "text"] = [f"Flood water in cellar {row} {'deep ' * row}" for row in range(15)]
    frame.loc[at, "text"] = f"Flood water came into the cellar of {word} last night"
    frame.loc[30 + (at + 1) % 15, "text"] = f"I agree with @{frame.user[at]} about the school"
    write(frame)
    Path("job.toml").write_text(f'{JOB}retain = {rng.choice([1, 3])}\npin = "{frame.id[at]}"')
    for day in (1, 3):
        cli(*on(day))
    other = write_settled(frame[:15].assign(id=frame.id[30:].to_numpy()), Path("other.csv"))
    run_job(other, ".fairsumm", "other", k=15, out="other", coded="other-coded.csv")
    cli("run", "posts/3.csv", "-k", 15, "--store", "second")
    Path("out/themes.csv").write_text("name\nFlooding\n")
    Path("checks.csv").write_text(
        Path("all.csv").read_text("utf-8").replace(",,,v", ",ok,,v"), "utf-8"
    )
    run_job("posts/1.csv", ".fairsumm", "checked", checked="checks.csv", k=3)
    if seed % 2:
        Path("all.csv").write_bytes(Path("all.csv").read_bytes() + b"\n")

    before, held = snapshot(), {path: word in decoded(path) for path in snapshot()}
    given = rng.choice([[], ["--config", "job.toml"]])
    status, out, _ = cli("forget", *given, "--writer", frame.user[at])
    after = snapshot()
    # A kept coder is rewritten without the post.
    changed = {path.parts[1] for path, content in after.items() if before[path] != content}
    assert status == 0 and changed <= {"coders"}
    for path in before.keys() - after.keys():
        # A run in the store goes whole.
        assert held[path] or ("runs" in path.parts and held[path.with_name("result.json")]), path
    left = {p for p in after if word in decoded(p) and p.parts[0] not in ("posts", "second")}
    assert left == {Path("checks.csv"), *[Path("all.csv")] * (seed % 2)}
    assert all(str(path) in out for path in left) and word not in decoded(".fairsumm")
    assert f"'{frame.id[30 + (at + 1) % 15]}'" in out.partition("name the writer")[2]
    # The other store's artifact still quotes it, until that store is told to forget.
    assert word in all_in_prefect()
    assert cli("forget", "--store", "second", "--post", frame.id[at])[0] == 0
    assert word not in all_in_prefect()
