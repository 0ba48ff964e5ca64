"""What the result says of each theme: its heading, words and examples, and who raises it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fairsumm_lib.algebra.distinctive import distinctive_terms
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.outputs.themes import NO_THEME, Members, ThemeFindings, ThemeRows
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.stop_words import is_noise
from fairsumm_lib.themes.differences import Said
from fairsumm_lib.themes.headings import headings
from fairsumm_lib.themes.sampled import Sampled

# Besides the quote.
EXAMPLES = 4
_KEY_WORDS = 8
_STRINGS = pa.list_(pa.string())


def describe_themes(inputs: Prepared, space: Workspace) -> ThemeFindings:
    posts, themes, cells = inputs.posts, inputs.themes, inputs.labels.rows.cell
    sampled = Sampled.load(posts.content, inputs.features, inputs.graph, space.map)
    sampled = replace(sampled, writers=posts.first_passages()[sampled.sample.row])
    members = themes.members.take(sampled.sample.row, space.map)
    shown = ~np.isin(sampled.sample.family, np.array(inputs.edits.excluded, np.uint64))
    key_terms = _key_terms(sampled, members, themes.count, shown)
    # A row that is left out for having no group is no example of what was counted.
    typical = _typical(sampled, members, themes.count, shown & (cells[sampled.sample.row] >= 0))
    groups = inputs.labels.groups()
    said = Said.of(posts, groups, cells, themes.members.theme, themes.count, space.map)
    columns = {
        "number": np.arange(themes.count),
        "label": themes.names or headings(sampled, members, themes.count, shown),
        "description": pa.array(themes.descriptions or [None] * themes.count, pa.string()),
        "words": pa.array([sampled.lexicon.word.take(t).to_pylist() for t in key_terms], _STRINGS),
        "term": [int(terms[0]) if len(terms) else -1 for terms in key_terms],
        "quote": pa.array([texts[0] if texts else None for texts in typical], pa.string()),
        "examples": pa.array([texts[1:] for texts in typical], _STRINGS),
        **said.columns(),
    }
    return ThemeFindings(
        themes=ThemeRows.of(pa.table(columns), space.keep),
        # Groups that were read off the texts differ in their texts by construction.
        differences=[] if inputs.labels.from_texts else said.differences(),
        effective_size=round(said.effective_size, 1) if posts.layout.weighted else None,
    )


def _key_terms(sampled: Sampled, members: Members, count: int, shown: Array) -> list[Array]:
    """Each theme's most distinctive terms, or the rarest of a theme that is one text."""
    crowd, terms = sampled.features.crowd(), sampled.terms.take(np.flatnonzero(shown))
    used, places = np.unique(terms.values, return_inverse=True)
    terms = terms.where((crowd.content[used] & ~is_noise(crowd.words.take(used)))[places])
    present, found = terms.counts(len(crowd.content)).sign(), [np.zeros(0, np.int64)]
    for inside in (members.theme[shown] == number for number in range(1, count)):
        own = distinctive_terms(present, inside, crowd, _KEY_WORDS)
        if not len(own):
            own = np.unique(terms.take(np.flatnonzero(inside)).values)
            own = own[descending(-crowd.frequency[own])[:_KEY_WORDS]]
        found.append(own)
    return found


def _typical(
    sampled: Sampled, members: Members, count: int, allowed: Array
) -> list[list[str | None]]:
    """Each theme's best fitting texts. No post is typical of "other", so its first is None."""
    order = descending(members.fit)
    order = order[allowed[order]]
    rows = (order[members.theme[order] == number][: 1 + EXAMPLES] for number in range(count))
    texts = [sampled.texts.take(own).to_pylist() for own in rows]
    texts[NO_THEME] = [None, *texts[NO_THEME][:EXAMPLES]]
    return texts
