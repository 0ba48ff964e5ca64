import gzip
import os
import pickle
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from fairsumm_lib.errors import InputError
from fairsumm_lib.settings.meaning import SimilaritySettings
from fairsumm_lib.similarity.embeddings import mean_embedding
from fairsumm_lib.tables.arrays import Ragged, starts_of

LEXICON = pa.table(
    {
        "term": [" the", "cat", "dog", "poni", "rare"],
        "word": ["the", "cats", "dog", "ponies", "rare"],
        "content": [False, True, True, True, True],
    }
)
# "cats" is known only by its stem, "ponies" only with a capital, and "dog" in both cases.
ENTRIES = {
    "the": [5, 5],
    "Dog": [7, 7],
    "cat": [2, 0],
    "dog": [0, 2],
    "DOG": [1, 1],
    "Ponies": [-3, 0],
}
GLOVE = "".join(f"{word} {x} {y}\n" for word, (x, y) in ENTRIES.items()).encode()
BINARY = [word.encode() + b" " + np.array(v, "<f4").tobytes() for word, v in ENTRIES.items()]
FILES = {
    "glove": GLOVE,
    "glove with a phrase": GLOVE + b"dog days 9 9\n\n",
    "text": b"6 2\r\n" + GLOVE.replace(b"\n", b" \r\n"),
    "binary": b"6 2\n" + b"\n".join(BINARY),
    "binary without newlines": b"6 2\n" + b"".join(BINARY),
}


def ragged(rows):
    values = np.array([value for row in rows for value in row], np.int32)
    return Ragged(starts_of(np.array([len(row) for row in rows])), values)


def from_file(path):
    settings = SimilaritySettings(similarity="glove", vectors=path)
    return mean_embedding(LEXICON, ragged([[0, 1, 2], [3, 3, 4]]), settings)


def trained(rows, words):
    if sys.version_info >= (3, 14):
        pytest.importorskip("gensim")
    names = [f"w{number}" for number in range(words)]
    lexicon = pa.table({"term": names, "word": names, "content": [True] * words})
    embed, _ = mean_embedding(lexicon, ragged(rows), SimilaritySettings(similarity="word2vec"))
    return embed(ragged(rows))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("layout", FILES)
def test_products_are_shifted_cosines_of_mean_vectors(layout, pack, tmp_path):
    (tmp_path / "v").write_bytes(pack(FILES[layout]))
    embed, notices = from_file(tmp_path / "v")
    rows = pickle.loads(pickle.dumps(embed))(ragged([[1], [2], [3], [1, 2, 4], [4], []]))
    assert rows.dtype == np.float32
    assert rows @ rows[0] == pytest.approx([1, 0.5, 0, (1 + 0.5**0.5) / 2, 0, 0], abs=1e-6)
    assert not rows[4:].any()
    assert notices == ["v has vectors for 3 of 4 content words, which make up 80% of their uses."]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (b"", "not a word followed by numbers"),
        (b"id,text\n1,hello\n", "not a word followed by numbers"),
        (b"cat 1 2\ndog 1\n", "'dog' is not 2 finite numbers"),
        (b"cat 1 nan\n", "'cat' is not 2 finite numbers"),
        (b"cat 1 2\ndog 1 x\n", "'dog' is not 2 finite numbers"),
        (FILES["binary"][:-3], "ends before the 6 words"),
        (gzip.compress(GLOVE, mtime=0)[:-12], "cannot be read"),
        (b"chat 1 2\n", "none of the posts' words"),
    ],
)
def test_bad_files_are_input_errors(content, message, tmp_path):
    if content is not None:
        (tmp_path / "v").write_bytes(content)
    with pytest.raises(InputError, match=message):
        from_file(tmp_path / "v")


def test_training_on_a_small_input_tells_two_subjects_apart():
    random = np.random.default_rng(0)
    rows = trained([random.choice(15, 6) + 15 * (post // 20) for post in range(40)], 30)
    products = rows @ rows.T
    assert min(products[:20, :20].min(), products[20:, 20:].min()) > 0.8
    assert products[:20, 20:].max() < 0.5


def test_training_on_next_to_nothing():
    assert not trained([[], []], 1).any()
    rows = trained([[0], []], 1)
    assert (rows @ rows.T).ravel() == pytest.approx([1, 0, 0, 0], abs=1e-6)


@pytest.mark.slow
def test_training_gives_the_same_vectors_in_another_process():
    call = "trained([[0, 1, 2], [2, 3], [3, 4, 0]], 5)"
    code = f"import runpy; print(eval({call!r}, runpy.run_path({__file__!r})).tobytes().hex())"
    environment = {**os.environ, "PYTHONHASHSEED": "7", "OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == trained([[0, 1, 2], [2, 3], [3, 4, 0]], 5).tobytes().hex()
