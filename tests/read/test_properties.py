import csv
import io
import json
from functools import partial
from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.cells import SPACES
from fairsumm_lib.read.files import streams
from fairsumm_lib.read.formats import delimited
from fairsumm_lib.tables import shards

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

AWKWARD = [*',;\t|""\\ \'=\n\r', "\r\n", "word", "NA", "1", "é", "駅", "😀", "\u2028", "\ufeff"]
texts = st.lists(st.sampled_from(AWKWARD), max_size=8).map("".join)
columns = st.lists(texts, min_size=1, max_size=8)
chunk_sizes = st.sampled_from([16, 61, 1 << 20])


def assert_read_back(posts, written, first_row):
    kept = {row: text for row, text in enumerate(written, first_row) if text.strip(SPACES)}
    raw = (original or text for original, text in zip(posts.original, posts.text, strict=True))
    assert dict(zip(posts.row, raw, strict=True)) == kept
    assert sorted([*posts.row, *posts.dropped]) == list(range(first_row, first_row + len(written)))


@seeded
@given(
    columns,
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    chunk_sizes,
)
@pytest.mark.slow
def test_csv_reads_back_unchanged(read, written, delimiter, quoting, codec, chunk):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, quoting=quoting)
    writer.writerows([("id", "text", "group"), *((n, t, "a") for n, t in enumerate(written))])
    with patch.object(streams, "CHUNK_BYTES", chunk):
        assert_read_back(read(out.getvalue().encode(codec), non_answers="keep"), written, 2)


@pytest.mark.slow
@seeded
@given(st.lists(texts | st.text(), min_size=1, max_size=8))
def test_json_and_typed_tables_read_back_unchanged(read, written):
    read = partial(read, non_answers="keep")
    objects = [{"id": n, "text": text} for n, text in enumerate(written)]
    frame = pd.DataFrame(objects)
    assert_read_back(read(json.dumps(objects), "a.json"), written, 1)
    assert_read_back(read("\n".join(map(json.dumps, objects)), "a.jsonl"), written, 1)
    assert_read_back(read(frame.to_parquet(), "a.parquet"), written, 1)
    assert_read_back(read(frame), written, 1)


@pytest.mark.slow
@seeded
@given(st.lists(st.lists(texts, min_size=2, max_size=4), max_size=6), chunk_sizes)
def test_both_readers_agree_and_account_for_every_row_of_a_broken_file(read, rows, chunk):
    content = "id,group,text\n" + "\n".join(map(",".join, rows))
    options = {"header": 1, "delimiter": ","}
    with patch.object(streams, "CHUNK_BYTES", chunk):
        fast = read(content, **options)
    with patch.object(delimited, "_read_strictly", return_value=None):
        tolerant = read(content, **options)
    assert (fast.row, fast.text, fast.dropped) == (tolerant.row, tolerant.text, tolerant.dropped)
    numbers = sorted(fast.row + [entry["row"] for entry in fast.dropped_rows])
    assert numbers == list(range(2, 2 + len(numbers)))


answers = st.sampled_from(["Fix it", "<p>Yes</p>", "<p></p>", "n/a", "[deleted]", "", "No"])
weights = st.sampled_from(["1", "2.5", "0", "", "NA", "-1", "heavy"])
ticks = st.sampled_from(["a", "a;b", "b;", ""])
times = st.sampled_from(["2025-03-01", "soon", ""])


@pytest.mark.slow
@seeded
@given(
    st.lists(st.tuples(answers, weights, ticks, times), min_size=1, max_size=9),
    st.sampled_from(["drop", "keep"]),
)
def test_every_row_is_kept_or_dropped_with_all_options(read, rows, non_answers):
    content = "text,w,uses,time,v\n" + "".join(",".join(row) + ",1 2\n" for row in rows)
    options = {"weight": "w", "multi": "uses", "time": "time", "embeddings": "v"}
    with patch.object(shards, "SHARD_ROWS", 4):
        posts = read(content, skip_bad_rows=True, non_answers=non_answers, **options)
    said = {"Fix it", "<p>Yes</p>", "No"} | (
        {"n/a", "[deleted]"} if non_answers == "keep" else set()
    )
    is_kept = [t in said and w in ("1", "2.5") and time != "soon" for t, w, _, time in rows]
    assert posts.row == [row for row, kept in enumerate(is_kept, 2) if kept]
    assert [e["row"] for e in posts.dropped_rows] == [r for r, k in enumerate(is_kept, 2) if not k]


values = st.recursive(
    st.none() | st.integers() | texts,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["text", "id", "data", "columns", "0", ""]), inner)
    ),
    max_leaves=8,
)


@seeded
@given(
    st.binary() | columns.map("".join) | values.map(json.dumps),
    st.sampled_from(["a.csv", "a.txt", "a.json", "a.jsonl", "a.xlsx", "a.parquet"]),
)
def test_any_bytes_give_posts_or_an_input_error(read, content, name):
    try:
        posts = read(content, name)
    except InputError as error:
        assert name in str(error)
    else:
        assert all(text.strip() for text in posts.text)
