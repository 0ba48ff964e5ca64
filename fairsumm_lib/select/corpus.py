"""Loads what a method sees of the posts."""

import numpy as np

from fairsumm_lib.methods.corpus import Corpus
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map


def load_corpus(inputs: Prepared, rows: Array, run: Map) -> Corpus:
    """These rows, in this order."""
    content, features = inputs.posts.content, inputs.features
    texts, members = content.texts.take(rows, run), inputs.clusters.members.take(rows, run)
    terms, themes = features.terms.take(rows, run).terms, inputs.clusters.members.theme
    mass = inputs.posts.mass() * (inputs.labels.rows.cell >= 0)
    theme_sizes = np.bincount(themes, mass, len(inputs.clusters.themes))
    return Corpus(
        texts=texts.text,
        keys=content.copies.key[rows],
        positions=rows,
        lengths=texts.length.astype(np.int64),
        scores=inputs.posts.rows.score[rows],
        terms=terms,
        vectors=features.vectors.take(rows, run).matrix(features.width),
        clusters=members.cluster,
        themes=members.theme,
        fit=members.fit / 100,
        places=features.meaning.atlas().places(terms, content.copies.family[rows]),
        stances=features.stances(),
        crowd=features.crowd(),
        theme_shares=theme_sizes / theme_sizes.sum(),
    )
