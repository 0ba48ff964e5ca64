"""Embedsim: a post is the mean of its words' vectors, trained on the input or read from a file."""

import gzip
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from io import BufferedReader
from itertools import chain
from pathlib import Path
from typing import cast

import numpy as np
import pyarrow as pa

from fairsumm_lib.errors import InputError
from fairsumm_lib.settings.meaning import SimilaritySettings
from fairsumm_lib.tables.arrays import Array, Ragged, column
from fairsumm_lib.tables.vectors import unit_rows

_DIMENSIONS = 300
_MOST_WORDS = 30_000
# Word2vec learns little until it has seen about this many words, so small inputs get more passes.
_WORDS_TO_SEE = 500_000
_LEAST_EPOCHS, _MOST_EPOCHS = 3, 100
_LONGEST_LINE = 2**20
# A word, and its numbers unparsed: most words of a file are not wanted.
WordAndVector = tuple[bytes, bytes]


def mean_embedding(
    lexicon: pa.Table, sample: Ragged, settings: SimilaritySettings
) -> tuple[Callable[[Ragged], Array], list[str]]:
    """A picklable function from content terms to rows whose products are (1 + cos) / 2."""
    content = column(lexicon, "content")
    sample = sample.where(content[sample.values])
    if settings.vectors:
        terms, table = _from_file(settings.vectors, lexicon)
    else:
        terms, table = _trained(sample, settings.seed)
    row_of = np.full(lexicon.num_rows, -1, np.int32)
    row_of[terms] = np.arange(len(terms))
    notices = []
    if settings.vectors:
        used = np.count_nonzero(row_of[sample.values] >= 0) / max(len(sample.values), 1)
        notices.append(
            f"{Path(settings.vectors).name} has vectors for {len(terms):,} of {content.sum():,} "
            f"content words, which make up {used:.0%} of their uses."
        )
    return partial(_embed, row_of, table), notices


def _embed(row_of: Array, table: Array, content: Ragged) -> Array:
    rows = content.mapped(row_of)
    known = rows.where(rows.values >= 0)
    # A sum points the same way as a mean.
    directions = unit_rows(known.counts(len(table)) @ table)
    # [u, 1] · [v, 1] / 2 = (1 + cos) / 2, which is never negative.
    return np.asarray(unit_rows(np.column_stack([directions, known.lengths > 0])), np.float32)


def _trained(sample: Ragged, seed: int) -> tuple[Array, Array]:
    """The terms that Word2vec learned, and their vectors."""
    try:
        from gensim.models import Word2Vec
    except ImportError:
        raise InputError(
            "Training word vectors needs gensim, which is installed with fairsumm only on Python "
            "3.11 to 3.13. Use one of those, or give ready vectors with --vectors FILE."
        ) from None

    if not len(sample.values):
        return np.zeros(0, np.int64), np.zeros((0, _DIMENSIONS), np.float32)
    model = Word2Vec(
        [list(map(str, sample[row].tolist())) for row in range(len(sample))],
        vector_size=_DIMENSIONS,
        sg=1,
        min_count=1,
        max_final_vocab=_MOST_WORDS,
        # gensim's default would skip most words of a small input as too frequent.
        sample=max(1e-3, 30 / len(sample.values)) if len(sample.values) > 30 else 0,
        epochs=int(np.clip(_WORDS_TO_SEE // len(sample.values), _LEAST_EPOCHS, _MOST_EPOCHS)),
        # Threads would race, and Python's own hash differs between processes.
        workers=1,
        hashfxn=lambda word: zlib.crc32(word.encode()),
        seed=seed,
    )
    terms, vectors = np.array(model.wv.index_to_key, np.int64), model.wv.vectors
    # The vectors share one large component, which would make every pair of posts look alike.
    # The mean is over words, not uses: that one would also cancel what makes a post typical.
    return terms, vectors - vectors.mean(axis=0)


def _from_file(name: str, lexicon: pa.Table) -> tuple[Array, Array]:
    """The terms that the file knows by commonest spelling or by stem, and their vectors."""
    terms = np.flatnonzero(column(lexicon, "content"))
    listed = lexicon.take(terms)
    spellings = list(zip(listed["word"].to_pylist(), listed["term"].to_pylist(), strict=True))
    try:
        found = _read(Path(name).expanduser(), set(chain.from_iterable(spellings)))
    except (OSError, EOFError, zlib.error, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"--vectors {name} cannot be read: {cause}. Give a GloVe text file, or a word2vec "
            "text or binary file; it may be gzipped, but unpack a zip archive first."
        ) from None
    vectors = [found.get(word, found.get(stem)) for word, stem in spellings]
    known = np.array([vector is not None for vector in vectors], bool)
    if not known.any():
        raise InputError(
            f"--vectors {name} has none of the posts' words. Give vectors for the posts' "
            "language, or use --similarity word2vec without --vectors to train on the posts."
        )
    return terms[known], np.stack([vector for vector in vectors if vector is not None])


def _read(path: Path, wanted: set[str]) -> dict[str, Array]:
    """Vectors of the wanted words. A capitalised entry serves where there is no lower-case one."""
    with path.open("rb") as raw:
        stream = cast(BufferedReader, gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw)  # noqa: SIM115
        entries, width, binary = _entries(stream)
        found: dict[str, Array] = {}
        for spelling, numbers in entries:
            word = spelling.decode(errors="replace")
            lower = word.lower()
            if lower in wanted and (word == lower or lower not in found):
                vector = np.frombuffer(numbers, "<f4") if binary else _numbers(numbers)
                if not binary and _is_phrase(numbers, width):
                    continue
                if len(vector) != width or not np.isfinite(vector).all():
                    raise ValueError(f"the entry for {word!r} is not {width} finite numbers")
                found[lower] = vector
    return found


def _entries(stream: BufferedReader) -> tuple[Iterator[WordAndVector], int, bool]:
    """The entries, their width, and whether they are binary; file names say too little."""
    first = stream.readline(_LONGEST_LINE).removeprefix(b"\xef\xbb\xbf")
    fields = first.split()
    if len(fields) == 2 and all(map(bytes.isdigit, fields)):
        count, width = map(int, fields)
        if not 0 < width < _LONGEST_LINE:
            raise ValueError(f"its first line gives vectors of {width} numbers")
        start = stream.tell()
        second = stream.readline(_LONGEST_LINE)
        stream.seek(start)
        # The bytes of a float may happen to spell one number, but hardly two.
        if len(_numbers(b" ".join(second.split()[1:]))) < min(width, 2):
            return _binary_entries(stream, count, width), width, True
        return _text_entries(stream), width, False
    width = len(_numbers(b" ".join(fields[1:])))
    if not width:
        raise ValueError("its first line is not a word followed by numbers")
    return _text_entries(chain([first], stream)), width, False


def _text_entries(lines: Iterator[bytes]) -> Iterator[WordAndVector]:
    for line in lines:
        if fields := line.split(None, 1):
            yield fields[0], b"".join(fields[1:])


def _binary_entries(stream: BufferedReader, count: int, width: int) -> Iterator[WordAndVector]:
    held, at = b"", 0
    for _ in range(count):
        while (space := held.find(b" ", at)) < 0 or space + 1 + 4 * width > len(held):
            more = stream.read(_LONGEST_LINE)
            if not more:
                raise ValueError(f"it ends before the {count:,} words that its first line promises")
            held, at = held[at:] + more, 0
        end = space + 1 + 4 * width
        yield held[at:space].lstrip(), held[space + 1 : end]
        at = end


def _is_phrase(rest: bytes, width: int) -> bool:
    """GloVe's larger files have a few entries with spaces in them."""
    return len(rest.split()) > width and not len(_numbers(rest))


def _numbers(text: bytes) -> Array:
    """The numbers in a text; none if any field is not a number."""
    try:
        with np.errstate(over="ignore"):
            return np.array([float(field) for field in text.split()], np.float32)
    except ValueError:
        return np.zeros(0, np.float32)
