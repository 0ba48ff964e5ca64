"""The subjects that a codebook lacks."""

from dataclasses import replace

import numpy as np

from fairsumm_lib.coding.kept.coder import KeptCoder
from fairsumm_lib.coding.kept.novelty import new_subjects, vectors_of
from fairsumm_lib.document import NO_THEME
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.themes.find import by_size
from fairsumm_lib.themes.headings.choose import headings
from fairsumm_lib.themes.post_vectors import PostVectors
from fairsumm_lib.themes.sample import Sampled

# A found theme is lacking if this share of its posts has no theme, and it has that of all posts.
_UNCODED = 0.6
_LEAST_SHARE = 0.02
# Fewer old posts cannot show that a subject was absent.
_FEWEST_OLD = 200


def lacking_subjects(
    sampled: Sampled, texts: Array, found: Array, is_other: Array, kept: KeptCoder | None
) -> Array:
    """For each post of the sample its subject, or `NO_THEME`. `texts` are their `exact` hashes.

    On posts that a kept coder has not seen, only what is new counts: any two samples have somewhat
    different themes, and a coder is less sure of unseen posts. That needs enough old posts.
    """
    subjects, sizes = np.full(len(found), NO_THEME), np.bincount(found)
    if kept:
        assert kept.fitted.student
        with one_thread():
            subjects = new_subjects(
                kept.vectors, vectors_of(sampled, kept.fitted.student.table), found
            )
        is_familiar = not kept.is_found and (kept.fitted.memory.find(texts) >= 0).mean() > 0.5
        if not is_familiar and len(kept.vectors) >= max(_FEWEST_OLD, len(found) / 2):
            return by_size(subjects, sampled.sample.copies)
    is_left = (subjects == NO_THEME) & is_other
    is_lacking = np.bincount(found, is_left) >= _UNCODED * sizes
    is_lacking &= (
        np.bincount(found, sampled.sample.copies) >= _LEAST_SHARE * sampled.sample.copies.sum()
    )
    is_lacking[NO_THEME] = False
    subjects = np.where(
        is_lacking[found] & (subjects == NO_THEME), subjects.max() + found, subjects
    )
    return by_size(subjects, sampled.sample.copies)


def named_subjects(
    posts: Posts, sampled: Sampled, subjects: Array, shown: Array, careful: bool
) -> tuple[list[str], Array]:
    """Their headings, and each post's fit to its own."""
    with one_thread():
        fit = PostVectors.stored_in(sampled.sample).fit(subjects)
    sampled = replace(sampled, writers=posts.first_passages()[sampled.sample.row])
    return headings(sampled, subjects, fit, shown, careful=careful), fit
