"""Takes an erased post out of a kept coder, which goes on coding the others as before."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.coders.fitted import Memory
from fairsumm_lib.coding.coders.word_table import WordTable
from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.coding.kept.file import coders_bytes
from fairsumm_lib.coding.kept.shelf import Shelf
from fairsumm_lib.read.duplicates.fingerprints import exact_hashes
from fairsumm_lib.store.forget.traces import Traces
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.text.words import split_at_spaces


def hashes_of(texts: Collection[str]) -> Array:
    return exact_hashes(split_at_spaces(pa.array(list(texts), pa.string())))


def phrases_in(shelf: Shelf) -> Iterator[str]:
    """All that its coders took from posts."""
    for coder in shelf.coders.values():
        yield from coder.fitted.student.table.words if coder.fitted.student else []
        yield from coder.taught.correction.table.words if coder.taught else []
        yield from (*coder.lines, *_headings(coder))


def headings_after(shelf: Shelf, texts: Collection[str]) -> Iterator[str]:
    """Those of the coders that were fitted on any of these posts. Every later run repeats them."""
    hashes = hashes_of(texts)
    for coder in shelf.coders.values():
        if (coder.fitted.memory.find(hashes) >= 0).any():
            yield from _headings(coder)


def _headings(coder: KeptCoder) -> list[str]:
    """With the descriptions that a model wrote."""
    book = coder.codebook
    descriptions = (book.descriptions[number - 1] for number in book.model_written)
    return [*book.labels * bool(coder.is_found or book.model_written), *descriptions]


def without_posts(shelf: Shelf, texts: Collection[str], identifying: set[str]) -> bytes | None:
    """The file without the posts' hashes, vectors and own words; None if it has none of them."""
    hashes, traces = hashes_of(texts), Traces(texts)
    own = {phrase for phrase in phrases_in(shelf) if traces.candidates([phrase]) & identifying}

    def forgetting(memory: Memory) -> Memory:
        stays = ~np.isin(memory.texts, hashes)
        return Memory(memory.texts[stays], memory.rows[stays])

    def lacking(table: WordTable) -> WordTable:
        return table.without(own)

    def cleared(coder: KeptCoder) -> KeptCoder:
        fitted, taught, book = coder.fitted, coder.taught, coder.codebook
        student = fitted.student and replace(fitted.student, table=lacking(fitted.student.table))
        if taught:
            correction = replace(taught.correction, table=lacking(taught.correction.table))
            taught = replace(taught, correction=correction, memory=forgetting(taught.memory))
        is_left = ~np.isin(np.arange(len(coder.vectors)), fitted.memory.find(hashes))
        book = replace(
            book,
            names=[f"Theme {n}" if name in own else name for n, name in enumerate(book.names, 1)],
            parents=[
                each | {"name": f"Theme {n}"} if each["name"] in own else each
                for n, each in enumerate(book.parents, 1 + len(book.names))
            ],
            descriptions=["" if said in own else said for said in book.descriptions],
        )
        return replace(
            coder,
            codebook=book,
            fitted=replace(fitted, student=student, memory=forgetting(fitted.memory)),
            vectors=coder.vectors * is_left[:, None],
            lines=[line for line in coder.lines if line not in own],
            taught=taught,
        )

    after = coders_bytes({title: cleared(coder) for title, coder in shelf.coders.items()})
    return None if after == coders_bytes(shelf.coders) else after
