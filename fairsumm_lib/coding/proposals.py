"""Proposes new themes among some posts: those of "other", or of a theme that is to be split."""

from typing import NamedTuple

import numpy as np

from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.tables.arrays import descending
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.themes.find import group_into
from fairsumm_lib.themes.headings.choose import headings
from fairsumm_lib.themes.post_vectors import PostVectors
from fairsumm_lib.themes.sample import Sampled

_EXAMPLES = 8


class Proposal(NamedTuple):
    code: Code
    # Of the posts that were searched.
    share: float


def propose(inputs: CodedPosts, theme: int, count: int, run: Map) -> list[Proposal]:
    """Up to `count` themes among the sampled posts of this one, the largest first."""
    sampled = Sampled.load(inputs.posts.content, inputs.features, inputs.graph, run)
    sample, post_vectors = sampled.sample, PostVectors.stored_in(sampled.sample)
    rows = np.flatnonzero(inputs.themes.members.take(sample.row, run).raises(theme))
    if len(rows) < 2:
        return []
    groups = np.full(len(sample), NO_THEME)
    with one_thread():
        own = sample.embeddings()[rows], post_vectors.take(rows), sample.copies[rows]
        groups[rows] = group_into(count, *own)
        fit = post_vectors.fit(groups)
    shown = sampled.shown(inputs.edits)
    names = headings(sampled, groups, fit, shown)
    best = descending(fit)
    best = best[shown[best]]
    return [
        Proposal(
            Code(name, examples=sampled.texts.take(best[inside[best]][:_EXAMPLES]).to_pylist()),
            float(sample.copies[inside].sum() / sample.copies[rows].sum()),
        )
        for number, name in enumerate(names, 1)
        for inside in [groups == number]
    ]
