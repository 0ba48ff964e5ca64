"""What in a result could give a writer away, though it does not look like a contact detail."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.document import FEWEST_WRITERS, HIDDEN, Document, Exposure, themes_and_parents
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.read.groups.writers import Writers
from fairsumm_lib.read.posts import Content, Posts, Texts
from fairsumm_lib.tables.arrays import Array, run_heads, run_starts
from fairsumm_lib.tables.shards import map_in_threads
from fairsumm_lib.text.masking.contacts import kinds_in, masked
from fairsumm_lib.text.masking.names import names_in, without_names
from fairsumm_lib.text.word_classes import is_english
from fairsumm_lib.text.words import words_of

# These say nothing about a writer.
_NO_LABELS = (UNLABELLED, "all")
# A word is judged by this many of its posts. It is part of an address if masking leaves it in
# under a quarter of them, which spares "council" where some write to info@council.gov.
_POSTS_READ = 20
_LEAST_LEFT = 0.25
# Whether it is a name is judged by this many, and by the characters on either side of it.
_PASSAGES_READ = 2
_AROUND = 40
# A heading of fewer words names a subject, and quotes nobody.
_QUOTED_WORDS = 3


def exposure_of(
    posts: Posts,
    writers: Writers,
    phrases: Sequence[str] = (),
    quoted: Collection[str] | None = None,
) -> Exposure:
    """`phrases` are the headings and words that the result quotes out of their context. With the
    `quoted` posts, people's names are looked for too."""
    groups = writers.groups()
    sizes = _writers(posts, writers.rows.cell, len(groups.cell_rows))
    hidden = [
        at
        for at, (name, size) in enumerate(zip(groups.names, groups.total(sizes), strict=True))
        if (size < FEWEST_WRITERS and name not in _NO_LABELS) or kinds_in(name)
    ]
    aliases = [""] * len(groups.names)
    for number, at in enumerate(hidden, 1):
        aliases[at] = f"Hidden group {number}"
    alone = dict(zip(groups.names, aliases, strict=True)) if len(groups.attributes) == 1 else {}
    bylines = {}
    for cell, size in enumerate(sizes):
        name = groups.cell_name(cell)
        if alone.get(name) or (size < FEWEST_WRITERS and name not in _NO_LABELS):
            bylines[name] = alone.get(name) or HIDDEN
    uses = _uses(posts.content, phrases) if phrases else {}
    names = None
    if quoted is not None:
        names = names_in(
            [*quoted, *(each for word in uses for each in _around(word, uses[word], quoted))]
        )
    return {
        "aliases": aliases,
        "bylines": bylines,
        "few_writers": bool(sizes.sum() < FEWEST_WRITERS),
        "pieces": _pieces(uses, phrases, names or set()),
        "withheld": [],
        "names": None if names is None else sorted(names),
    }


def withheld_headings(document: Document, posts: Posts, excluded: Sequence[int]) -> list[str]:
    """Those that are the words of a withheld post, and of no other."""
    if not excluded:
        return []
    texts = posts.content.texts
    is_withheld = np.isin(posts.content.copies.duplicate_group, np.array(excluded, np.uint64))
    withheld = texts.take(np.flatnonzero(is_withheld), map_in_threads, "text")

    def uses(label: str, among: Texts) -> int:
        pattern = r"[^\pL\pN]*".join(re.findall(r"[^\W_]+", label))
        found = (pc.match_substring_regex(p.text, pattern, ignore_case=True) for p in among.parts)
        return sum(each.true_count for each in found)

    labels = (theme["label"] for theme in themes_and_parents(document))
    quoting = (label for label in labels if len(words_of(label)) >= _QUOTED_WORDS)
    return [each for each in quoting if 0 < uses(each, withheld) == uses(each, texts)]


def rare_rows(posts: Posts, writers: Writers) -> Array:
    """Those whose groups and breakdowns together fit only a few writers."""
    names = ["cell", *(f"breakdown_{at}" for at in range(len(writers.breakdowns)))]
    codes = np.stack([each.to_numpy() for each in writers.rows.load(*names).columns])
    cells = np.unique(codes, axis=1, return_inverse=True)[1].ravel()
    return np.flatnonzero(_writers(posts, cells, cells.max() + 1)[cells] < FEWEST_WRITERS)


def _writers(posts: Posts, cells: Array, width: int) -> Array:
    """Each cell's distinct authors. A post without one counts as a writer of its own."""
    rows = np.flatnonzero(posts.once(cells) >= 0)
    authors = np.concatenate([part.author_hashes() for part in posts.rows.parts])
    rows = rows[np.lexsort((authors[rows], cells[rows]))]
    is_new = run_starts(cells[rows], authors[rows]) | (authors[rows] == 0)
    return np.bincount(cells[rows[is_new]], minlength=width)


def _uses(content: Content, phrases: Sequence[str]) -> dict[str, list[str]]:
    """For each word of the phrases, some posts that hold it."""
    words, found = sorted({word for phrase in phrases for word in words_of(phrase)}), []
    exact, starts = content.copies.exact, content.words.starts
    for start, ids, known in zip(
        starts, content.words.parts, content.vocabulary.parts, strict=False
    ):
        posts = ids.words
        places = pc.index_in(known.word, pa.array(words, pa.string())).fill_null(-1)
        word, row = places.to_numpy()[posts.values], start + posts.rows
        found.append(_first(np.stack([word, row])[:, word >= 0], exact))
    word, row = _first(np.concatenate(found, axis=1), exact)
    texts = content.texts.take(row, map_in_threads).text.to_pylist()
    ends = np.searchsorted(word, np.arange(len(words) + 1))
    return {each: texts[ends[at] : ends[at + 1]] for at, each in enumerate(words)}


def _around(word: str, texts: list[str], quoted: Collection[str]) -> Iterator[str]:
    """Passages in which the word could be a name: it is no common word, or has a capital. The
    quoted posts are read anyway."""
    is_common, left = is_english(pa.array([word]))[0], _PASSAGES_READ
    pattern = re.compile(rf"\b{re.escape(word)}\b", re.IGNORECASE)
    for text in sorted(texts, key=lambda text: text not in quoted):
        if left and (use := pattern.search(text)) and (use[0][0].isupper() or not is_common):
            left -= 1
            if text not in quoted:
                yield text[max(0, use.start() - _AROUND) : use.end() + _AROUND]


def _pieces(uses: dict[str, list[str]], phrases: Sequence[str], names: set[str]) -> list[str]:
    """The words that are names, or were cut out of addresses and numbers, such as "gmail"."""
    left_in = cache(lambda text: set(words_of(without_names(masked(text), names))))
    # A hashtag that is no word of any post stood at the end of a link.
    tags = {word for phrase in phrases if phrase.startswith("#") for word in words_of(phrase)}
    return [
        word
        for word, texts in uses.items()
        if sum(word in left_in(text) for text in texts)
        < _LEAST_LEFT * max(len(texts), word in tags)
    ]


def _first(pairs: Array, exact: Array) -> Array:
    """Of (word, row) pairs, a few distinct texts for each word, whatever the order of the rows."""
    pairs = pairs[:, np.lexsort((exact[pairs[1]], pairs[0]))]
    pairs = pairs[:, run_starts(pairs[0], exact[pairs[1]])]
    place = np.arange(pairs.shape[1]) - run_heads(run_starts(pairs[0]))
    return np.asarray(pairs[:, place < _POSTS_READ])
