"""How fit a post is to be shown, whatever it says."""

import numpy as np
import pyarrow.compute as pc

from fairsumm_lib.arrays import Array, Ragged
from fairsumm_lib.select.corpus import Corpus

_FLAW = 0.9
_FLAWS = (
    # Bytes that were lost in decoding.
    r"[\x{FFFD}\p{Co}\x00-\x08\x0E-\x1F\x{80}-\x{9F}]",
    # Cut off by the platform.
    r"(\w(\.\.\.|…)\s*https?://\S+|…| \.\.\.|\bhttps?:?/{0,2}\S{0,6})\s*$",
    # A pile of hashtags or mentions.
    r"([#@]\w+[\s,]*){5}",
)
_CONTENT_WORDS_OF_A_STATEMENT = 3
_USUAL_VARIETY = 0.7


def quality(corpus: Corpus, content: Ragged) -> Array:
    """1 for a whole, readable statement; less for fragments, debris and chanting."""
    flaws = sum(
        pc.match_substring_regex(corpus.texts, flaw).to_numpy(zero_copy_only=False)
        for flaw in _FLAWS
    )
    distinct = np.diff(content.counts(len(corpus.crowd.content)).indptr)
    substance = np.minimum((distinct + 0.1) / _CONTENT_WORDS_OF_A_STATEMENT, 1)
    variety = np.minimum((distinct + 1) / (content.lengths + 1) / _USUAL_VARIETY, 1)
    return np.asarray(_FLAW**flaws * substance * variety)
