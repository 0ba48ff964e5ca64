import csv
import io
import json
from unittest.mock import patch

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.cells import SPACES
from fairsumm_lib.reading.files import streams
from fairsumm_lib.reading.formats import delimited

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

AWKWARD = [*',;\t|""\\ \'=\n\r', "\r\n", "word", "NA", "1", "é", "駅", "😀", "\u2028", "\ufeff"]
texts = st.lists(st.sampled_from(AWKWARD), max_size=8).map("".join)
columns = st.lists(texts, min_size=1, max_size=8)
chunk_sizes = st.sampled_from([16, 61, 1 << 20])


def assert_read_back(posts, written, first_row):
    kept = {row: text for row, text in enumerate(written, first_row) if text.strip(SPACES)}
    assert dict(zip(posts.row, posts.text, strict=True)) == kept
    assert sorted([*posts.row, *posts.dropped]) == list(range(first_row, first_row + len(written)))


@seeded
@given(
    columns,
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    chunk_sizes,
)
def test_csv_reads_back_unchanged(read, written, delimiter, quoting, codec, chunk):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, quoting=quoting)
    writer.writerows([("id", "text", "group"), *((n, t, "a") for n, t in enumerate(written))])
    with patch.object(streams, "CHUNK_BYTES", chunk):
        assert_read_back(read(out.getvalue().encode(codec)), written, 2)


@seeded
@given(st.lists(texts | st.text(), min_size=1, max_size=8))
def test_json_and_typed_tables_read_back_unchanged(read, written):
    objects = [{"id": n, "text": text} for n, text in enumerate(written)]
    frame = pd.DataFrame(objects)
    assert_read_back(read(json.dumps(objects), "a.json"), written, 1)
    assert_read_back(read("\n".join(map(json.dumps, objects)), "a.jsonl"), written, 1)
    assert_read_back(read(frame.to_parquet(), "a.parquet"), written, 1)
    assert_read_back(read(frame), written, 1)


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
