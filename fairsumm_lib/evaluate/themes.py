"""What the result says of each theme, whoever wrote its posts."""

import numpy as np
import pyarrow as pa

from fairsumm_lib.algebra.crowd import Crowd
from fairsumm_lib.algebra.headings import Headlines
from fairsumm_lib.algebra.key_words import Quotable
from fairsumm_lib.algebra.vectors import one_thread
from fairsumm_lib.outputs.clusters import NO_THEME, Themes
from fairsumm_lib.outputs.document import CommonWords
from fairsumm_lib.outputs.evaluation import Coding
from fairsumm_lib.outputs.features import COMMON_WORDS
from fairsumm_lib.outputs.selection import Prepared
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Map

# Besides the quote.
EXAMPLES = 4


def describe_themes(inputs: Prepared, picks: Array, coding: Coding, run: Map) -> pa.Table:
    """One row for each theme, by its number."""
    content, sample = inputs.posts.content, inputs.features.meaning.sample
    shown = ~np.isin(sample.family, np.array(inputs.edits.excluded, np.uint64))
    rows = sample.row[shown]
    themes = inputs.clusters.themes.in_memory() if shown.all() else _renamed(inputs, shown, run)
    # A row that is left out for having no group is no example of what was counted.
    rows = rows[inputs.labels.rows.cell[rows] >= 0]
    members = inputs.clusters.members.take(rows, run)
    order = descending(members.fit)
    rows, of_row = rows[order], members.theme[order]
    typical = [rows[of_row == number][: 1 + EXAMPLES] for number in range(len(themes))]
    found = iter(content.texts.take(np.concatenate(typical), run).text.to_pylist())
    texts = [[next(found) for _ in own] for own in typical]
    # No post is typical of "other".
    texts[NO_THEME] = [None, *texts[NO_THEME][:EXAMPLES]]
    terms = inputs.features.terms.take(picks, run).terms
    return pa.table(
        {
            "number": np.arange(len(themes)),
            "label": themes.label,
            "description": themes.description,
            "words": themes.words,
            "quote": pa.array([own[0] if own else None for own in texts], pa.string()),
            "examples": pa.array([own[1:] for own in texts], pa.list_(pa.string())),
            "selected": np.bincount(coding.theme[picks], minlength=len(themes)),
            "mentions": [
                sum(term in terms[at] for at in range(len(picks))) for term in themes.term
            ],
        }
    )


def _renamed(inputs: Prepared, shown: Array, run: Map) -> Themes:
    """The themes in the words of only these posts of the sample."""
    features, themes = inputs.features, inputs.clusters.themes.in_memory()
    sample = features.meaning.sample
    rows, languages = sample.row[shown], np.array(sample.language.to_pylist())[shown]
    members = inputs.clusters.members.take(rows, run)
    content = inputs.posts.content
    texts, terms = content.texts.take(rows, run), features.terms.take(rows, run)
    posts = Quotable(texts.text, terms.terms, features.crowd(), languages, content.asked)
    count, labels = len(themes) - 1, themes.label.to_pylist()
    with one_thread():
        reader = Headlines(posts)
        if not inputs.clusters.from_codebook:
            labels = [each.label for each in reader.headings(members.theme, members.fit, count)]
    marks = reader.marks(members.theme, count)
    return Themes.of(Themes.table(labels, themes.description.to_pylist(), marks, posts.crowd.words))


def common_words(crowd: Crowd) -> CommonWords:
    """How many posts hold each of the commonest words. A word of one post is left out."""
    terms = np.flatnonzero(crowd.content & (crowd.frequency > 1))
    terms = terms[descending(crowd.frequency[terms])[:COMMON_WORDS]]
    counts = zip(crowd.words.take(terms).to_pylist(), crowd.frequency[terms].tolist(), strict=True)
    return {"posts": crowd.size, "words": dict(counts)}
