"""Are the groups' posts of comparable quality, and do they say different things? (Section 4.)"""

from collections import Counter
from typing import Any

import numpy as np
import regex
from nltk.util import ngrams
from textblob.en import tag

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.document import Comparability, Distribution
from fairsumm_lib.read.groups.cells import Groups
from fairsumm_lib.report.measures.accounts import kept_rows
from fairsumm_lib.report.measures.rouge import Rouge, read_references
from fairsumm_lib.similarity.distinctive import keyness
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.words import readable

# Tagging is slow, and more posts would not change the shape of a histogram.
_SAMPLE = 20_000
_BINS = 10
_HASHTAGS = 8
_HASHTAG = regex.compile(r"(?<![\w&])#\w*\p{L}\w*")
_NOT_PROSE = regex.compile(r"https?://\S+|@\w+")


def nava_count(text: str) -> int:
    """Nouns, adjectives, verbs and adverbs, by TextBlob's English lexicon tagger."""
    tagged = tag(_NOT_PROSE.sub(" ", readable(text)))
    return sum(kind[:2] in ("NN", "JJ", "VB", "RB") and word[0].isalpha() for word, kind in tagged)


def precisions(texts: list[str], rouge: Rouge, n: int) -> Array:
    """Each post's ROUGE-n precision, averaged over the references, which are counted only once."""

    def grams(text: str) -> Counter[Any]:
        return Counter(ngrams(rouge.tokenizer.tokenize(text), n))

    references = [grams(reference) for reference in rouge.references]
    shared = [
        sum((own & reference).total() for reference in references) / max(own.total(), 1)
        for own in map(grams, texts)
    ]
    return np.asarray(np.array(shared) / len(references))


def compare_groups(
    inputs: CodedPosts, groups: Groups, references: str | None, run: Map
) -> Comparability:
    """For each group, the histogram and mean of each measure, and distinctive hashtags."""
    content, cells = inputs.posts.content, inputs.writers.rows.cell
    rows = content.sample(_SAMPLE, among=kept_rows(inputs.posts, cells) == inputs.posts.each())
    texts = content.texts.take(rows, run).text.to_pylist()
    members = [groups.holds(group)[cells[rows]] for group in range(len(groups.names))]
    counts = np.array([nava_count(text) for text in texts])
    step = max(1, int(np.ceil(np.percentile(counts, 99) / _BINS)))
    measures = {"nava_words": _distribution(counts, step * np.arange(_BINS + 1), members)}
    if references:
        rouge = Rouge(read_references(references))
        for n in (1, 2):
            edges = np.linspace(0, 1, _BINS + 1).round(2)
            measures[f"rouge{n}_precision"] = _distribution(
                precisions(texts, rouge, n), edges, members
            )
    shown = [text * bool(ok) for text, ok in zip(texts, inputs.shown()[rows], strict=True)]
    return {"posts": len(rows), "measures": measures, "hashtags": _hashtags(shown, members)}


def _distribution(values: Array, edges: Array, members: list[Array]) -> Distribution:
    """The last bin also holds whatever lies beyond it."""
    clipped = np.minimum(values, edges[-1])
    return {
        "edges": edges.tolist(),
        "means": [float(values[own].mean()) if own.any() else None for own in members],
        "shares": [
            (np.histogram(clipped[own], edges)[0] / max(own.sum(), 1)).tolist() for own in members
        ],
    }


def _hashtags(texts: list[str], members: list[Array]) -> list[list[str]]:
    used = [set(_HASHTAG.findall(readable(text).lower())) for text in texts]
    overall = Counter(hashtag for post in used for hashtag in post)
    names = sorted(hashtag for hashtag, count in overall.items() if count > 1)
    found = []
    for own in members:
        counts = Counter(hashtag for row in np.flatnonzero(own) for hashtag in used[row])
        within, total = (np.array([c[name] for name in names], int) for c in (counts, overall))
        scores = keyness(within, int(own.sum()), total - within, int((~own).sum())) * (within > 1)
        found.append([names[at] for at in descending(scores)[:_HASHTAGS] if scores[at] > 0])
    return found
