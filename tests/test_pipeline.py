import gzip
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from crowds import counts, crowd, ids, mostly_slow

from fairsumm_lib import InputError, summarize
from fairsumm_lib.read.files.sources import find_sources
from fairsumm_lib.read.ingest.one_file import FileSettings, read
from fairsumm_lib.tables.shards import MemoryShard

SIZES = {"a": 30, "b": 20, "c": 10}


def test_the_documented_shape():
    result = summarize(crowd(SIZES), text="text", group="group", k=6)
    assert list(result.posts.columns[:3]) == ["id", "group", "text"]
    assert counts(result) == {"a": 3, "b": 2, "c": 1}
    facts = json.loads(json.dumps(result.to_dict()))
    assert facts["input"]["rows"] == facts["input"]["kept"] + len(result.dropped) == 60
    assert facts["settings"]["k"] == 6
    assert facts["version"]


WRITERS = {
    "a.csv": lambda f, p: f.to_csv(p, index=False),
    "semicolon.csv": lambda f, p: f.to_csv(p, index=False, sep=";", encoding="utf-8-sig"),
    "wide.txt": lambda f, p: f.to_csv(p, index=False, sep="\t", encoding="utf-16"),
    "a.xlsx": lambda f, p: f.to_excel(p, index=False),
    "a.json": lambda f, p: f.to_json(p, orient="records"),
    "a.jsonl.gz": lambda f, p: p.write_bytes(
        gzip.compress(f.to_json(orient="records", lines=True).encode())
    ),
    "a.parquet": lambda f, p: f.to_parquet(p),
    "authors.txt": lambda f, p: p.write_text("\n".join(map("<||>".join, f.to_numpy())), "utf-8"),
    "bare.tsv": lambda f, p: p.write_text("\n".join(f.group + "\t" + f.text), "utf-8"),
    "cased.csv": lambda f, p: f.assign(
        group=f.group.where(f.index % 5 > 0, f.group.str.upper() + " ")
    ).to_csv(p, index=False),
}


@pytest.fixture(scope="module")
def frame_and_summary(sample):
    frame = pd.read_csv(sample).rename(columns={"area": "group"})[["id", "group", "text"]]
    return frame, summarize(frame, k=10).posts


@pytest.mark.parametrize("name", mostly_slow(WRITERS, fast=2))
def test_every_form_of_a_file_gives_the_same_summary(name, frame_and_summary, tmp_path):
    frame, expected = frame_and_summary
    WRITERS[name](frame, tmp_path / name)
    found = summarize(tmp_path / name, k=10).posts
    assert found[["group", "text"]].equals(expected[["group", "text"]])


def test_row_order_files_and_shards_change_nothing(sample, tmp_path, monkeypatch):
    frame = pd.read_csv(sample)
    options = {"group": ["area", "age"], "k": 15, "noise": 0.1}
    whole = summarize(frame, **options).to_dict()
    shuffled = frame.sample(frac=1, random_state=1)
    for part in range(7):
        shuffled[part::7].to_csv(tmp_path / f"{part}.csv", index=False)
    monkeypatch.setattr("fairsumm_lib.read.ingest.combine.SHARD_ROWS", 100)
    split = summarize(tmp_path, **options).to_dict()
    for result in (whole, split):
        del result["notices"]
        for pick in result["selected"]:
            del pick["file"], pick["row"]
    assert split == whole


@pytest.mark.slow
def test_another_process_with_more_threads_agrees(sample):
    code = f"import fairsumm_lib as f; print(*f.summarize({str(sample)!r}, group='area').posts.id)"
    threads = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2", "PYTHONHASHSEED": "7"}
    printed = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | threads, text=True
    )
    assert printed.split() == ids(summarize(sample, group="area"))


def test_by_gives_a_summary_for_each_value_and_counts_each_row_once():
    frame = crowd(SIZES).assign(question=["Why?", "why? ", "How?"] * 20)
    frame.loc[0, "text"] = ""
    results = summarize(frame, by="question", k=4, pin="n2")
    facts = [result.to_dict() for result in results]
    assert [(each["part"].lower(), each["input"]["rows"]) for each in facts] == [
        ("why?", 40),
        ("how?", 20),
    ]
    assert ["n2" in ids(result) for result in results] == [False, True]


def test_a_function_ranks_the_posts():
    frame = crowd(SIZES)
    result = summarize(frame, k=3, fairness="none", method=lambda texts: [-len(t) for t in texts])
    assert [len(text) for text in result.posts.text] == sorted(frame.text.str.len())[:3]
    with pytest.raises(InputError, match="one number for each"):
        summarize(frame, method=lambda texts: [1])


def test_one_of_several_possible_groups_is_never_guessed(sample):
    with pytest.raises(InputError, match=r"'area', 'age'.*--group"):
        summarize(sample)
    assert counts(summarize(sample, fairness="none", k=5)) == {"all": 5}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "-k cannot be 0"),
        ({"method": "best"}, "fairsumm-plus"),
        ({"fairnes": "equal"}, "Did you mean 'fairness'"),
        ({"k": 5, "max_words": 50}, "not both"),
        ({"similarity": "glove"}, "--vectors"),
        ({"language": "klingon"}, "--language"),
        ({"pin": "nobody"}, "--pin names 'nobody'"),
        ({"references": "no/such/folder"}, "--references"),
        ({"since": "2025-02-01", "until": "2025-01-01"}, "earlier"),
        ({"method": "summarunner-rnn"}, "fairsumm train|neural"),
    ],
)
def test_bad_options_name_cause_and_fix(options, message):
    with pytest.raises(InputError, match=message):
        summarize(crowd(SIZES), **options)


def test_long_texts_are_cut_by_bytes_and_a_file_may_be_read_in_shares(sample, monkeypatch):
    whole = summarize(sample, group="area", k=8)
    monkeypatch.setattr("fairsumm_lib.tables.shards.SHARD_BYTES", 5000)
    assert summarize(sample, group="area", k=8).to_dict() == whole.to_dict()
    source, settings = find_sources([str(sample)])[0][0], FileSettings(group=["area"])
    one, three = (read(source, settings, MemoryShard, ways=ways) for ways in (1, 3))
    assert len(one.texts.shards) > 6
    assert max(part.text.nbytes for part in one.texts.parts) < 5500
    assert one.taken_apart() == three.taken_apart()


@pytest.mark.slow
def test_a_summary_opens_no_connection(sample):
    program = f"""
import sys
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.sendto"):
        print(event)
        raise OSError(event)
sys.addaudithook(refuse)
from fairsumm_lib import summarize
print(len(summarize({str(sample)!r}, group="area", k=5).posts))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout == "5\n"
