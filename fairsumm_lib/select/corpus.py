"""Loads what a method sees of the posts."""

import numpy as np

from fairsumm_lib.methods.corpus import Corpus
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.tables.arrays import Array, totals
from fairsumm_lib.tables.shards import Map


def load_corpus(inputs: Prepared, rows: Array, run: Map) -> Corpus:
    """These rows, in this order."""
    content, features = inputs.posts.content, inputs.features
    texts, members = content.texts.take(rows, run), inputs.clusters.members.take(rows, run)
    terms, themes = features.terms.take(rows, run).terms, inputs.clusters.members.theme
    themes = np.where(inputs.labels.rows.cell >= 0, themes, -1)
    theme_sizes = totals(themes, len(inputs.clusters.themes), inputs.posts.mass())
    copies = content.copies.take(rows, run)
    return Corpus(
        texts=texts.text,
        keys=copies.tie_break_hash,
        positions=rows,
        lengths=texts.length.astype(np.int64),
        scores=inputs.posts.rows.take(rows, run, "score").score,
        terms=terms,
        vectors=features.vectors.take(rows, run).matrix(features.width),
        clusters=members.cluster,
        themes=members.theme,
        fit=members.fit / 100,
        places=features.meaning.atlas().places(terms, copies.family),
        stances=features.stances(),
        crowd=features.crowd(),
        theme_shares=theme_sizes / theme_sizes.sum(),
    )
