"""Pretrained vectors for any word, from the data files of WordLlama.

`WordLlama.load()` would try to download its tokenizer, so the two files are read directly.
"""

import re
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.text.package_data import package_file

# Anything longer is a code or a run of junk, and its start says enough.
_LONGEST_WORD = 30
_PLURAL = re.compile("[a-z]{2,}[^isu]s")


def word_vectors(words: pa.Array) -> Array:
    """The sum of each word's token vectors. Its length tells how much the word usually matters."""
    tokenizer, table = start_loading().result()
    spellings = pc.utf8_slice_codeunits(words, 0, _LONGEST_WORD).to_pylist()

    def encoded(texts: list[str]) -> list[list[int]]:
        return [found.ids for found in tokenizer.encode_batch(texts, add_special_tokens=False)]

    tokens = encoded(spellings)
    # "Bins" falls into b-ins, and is then like "bays" and "drains". "Bin" is known whole.
    plurals = [at for at, word in enumerate(spellings) if _PLURAL.fullmatch(word)]
    for at, singular in zip(plurals, encoded([spellings[at][:-1] for at in plurals]), strict=True):
        tokens[at] = min(tokens[at], singular, key=len)
    pieces = Ragged.of_lists(tokens)
    used, columns = np.unique(pieces.values, return_inverse=True)
    counts = Ragged(pieces.starts, columns).counts(len(used))
    return np.asarray(counts @ table[used].astype(np.float32))


@cache
def start_loading() -> "Future[tuple[Any, Array]]":
    """The model loads outside the interpreter lock, so other work can go on meanwhile."""
    pool = ThreadPoolExecutor(1)
    loading = pool.submit(_load)
    pool.shutdown(wait=False)
    return loading


def _load() -> tuple[Any, Array]:
    from safetensors.numpy import load_file
    from tokenizers import Tokenizer

    file = package_file("wordllama", "tokenizers/l2_supercat_tokenizer_config.json")
    tokenizer: Any = Tokenizer.from_file(str(file))
    # From version 1 on, a tokenizer must be compiled. sentence-transformers needs an older one.
    if hasattr(tokenizer, "compile"):
        tokenizer = tokenizer.compile()
    weights = load_file(package_file("wordllama", "weights/l2_supercat_256.safetensors"))
    return tokenizer, weights["embedding.weight"]
