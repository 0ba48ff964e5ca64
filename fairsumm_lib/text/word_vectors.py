"""Pretrained vectors for any word, from the data files of WordLlama.

`WordLlama.load()` would try to download its tokenizer, so the two files are read directly.
"""

import re
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array, Ragged
from fairsumm_lib.text.package_data import package_file

# Anything longer is a code or a run of junk, and its start says enough.
_LONGEST_WORD = 30
_PLURAL = re.compile("[a-z]{2,}[^isu]s")


def is_frequent(word: str) -> bool:
    """In this very spelling: so much so that it is a single token."""
    return len(start_loading().result()[0].encode(word, add_special_tokens=False).ids) == 1


def word_vectors(words: pa.Array) -> Array:
    """The sum of each word's token vectors. Its length tells how much the word usually matters."""
    spellings = pc.utf8_slice_codeunits(words, 0, _LONGEST_WORD).to_pylist()
    pieces = Ragged.of_lists(list(map(_tokens, spellings)))
    used, columns = np.unique(pieces.values, return_inverse=True)
    counts = Ragged(pieces.starts, columns).counts(len(used))
    return np.asarray(counts @ start_loading().result()[1][used].astype(np.float32))


@lru_cache(maxsize=2**16)
def _tokens(word: str) -> list[int]:
    tokens: list[int] = start_loading().result()[0].encode(word, add_special_tokens=False).ids
    # "Bins" falls into b-ins, and is then like "bays" and "drains". "Bin" is known whole.
    if len(tokens) > 1 and _PLURAL.fullmatch(word):
        return min(tokens, _tokens(word[:-1]), key=len)
    return tokens


@cache
def start_loading() -> "Future[tuple[Any, Array]]":
    """The model loads outside the interpreter lock, so other work can go on meanwhile."""
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(_load)
    finally:
        # Also after Ctrl-C while its thread starts, or the process would wait for that for ever.
        pool.shutdown(wait=False)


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
