"""What the result says of the sides: their shares, who takes them, and their reasons."""

from collections.abc import Iterator
from itertools import compress, islice

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.coded_posts import CodedPosts
from fairsumm_lib.coding.coders.stance import stance_scores_of
from fairsumm_lib.coding.counts.answers import Answers
from fairsumm_lib.coding.counts.counting import Counts
from fairsumm_lib.document import AGAINST, FOR, NO_THEME, SIDES, Reason, SideFindings
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.themes.sample import Sampled

_REASONS = 3
# A theme that the other side raises over so many times as often is that side's reason.
_THEIRS = 2
# Of a post that gives a reason; and the posts that are tried as its quote.
_FEWEST_WORDS = 5
_TRIED = 5
_SIGNS = {FOR: 1, AGAINST: -1}


def side_counts(inputs: CodedPosts, seed: int, run: Map) -> Counts:
    return Counts(Answers.of(inputs.by_side(), seed, run), run)


def describe_sides(
    counts: Counts, themes: Answers, sampled: Sampled, allowed: Array
) -> SideFindings:
    """`counts` are the sides'. `allowed` marks the rows of the sample that may be quoted."""
    inputs, run = themes.inputs, counts.run
    assert inputs.sides
    members = inputs.sides.themes.members
    proposal, by_model = inputs.sides.proposal, inputs.sides.themes.by_model
    sides = pa.table({"name": SIDES, **counts.totals(), **counts.by_group()}).to_pylist()
    differences = [] if inputs.writers.from_texts else counts.said.differences()[0]

    of_answer = members.theme[themes.rows]
    shares = {
        side: themes.tally(themes.weights * (of_answer == side)).sum(axis=0)[: inputs.themes.count]
        / max(themes.weights[of_answer == side].sum(), 1)
        for side in (FOR, AGAINST)
    }
    own, coded = (each.take(sampled.sample.row, run) for each in (members, inputs.themes.members))
    is_argued = inputs.posts.content.texts.length[sampled.sample.row] >= _FEWEST_WORDS
    order = descending(coded.fit + 100.0 * (own.check >= 0))

    def quote(side: int, rows: Array) -> str | None:
        """The most typical post that was checked, or that a language model or a second reading
        puts on this side."""
        texts = sampled.texts.take(rows).to_pylist()
        if by_model:
            return next(compress(texts, own.fit[rows] == 100), None)
        again = _SIGNS[side] * stance_scores_of(texts, proposal, sampled, as_replies=True)
        return next(compress(texts, (own.check[rows] >= 0) | (again > 0)), None)

    def reasons(side: int, other: int) -> Iterator[Reason]:
        for theme in descending(shares[side]).tolist():
            inside = (own.theme == side) & (coded.theme == theme)
            # "Yes" and "Great idea" make a theme, but are no reason.
            is_reason = theme != NO_THEME and inside.any() and is_argued[inside].mean() > 0.5
            if is_reason and shares[other][theme] <= _THEIRS * shares[side][theme]:
                rows = order[(inside & is_argued & allowed)[order]][:_TRIED]
                yield {
                    "theme": theme,
                    "share": float(shares[side][theme]),
                    "quote": quote(side, rows),
                }

    return {
        "text": proposal,
        "sides": [
            sides[FOR] | {"reasons": list(islice(reasons(FOR, AGAINST), _REASONS))},
            sides[AGAINST] | {"reasons": list(islice(reasons(AGAINST, FOR), _REASONS))},
            sides[NO_THEME] | {"reasons": []},
        ],
        "read": int(np.count_nonzero(inputs.sides.themes.read.stands_for[themes.rows])),
        "checks": counts.answers.facts(),
        "differences": [{**each, "theme": each["theme"] - 1} for each in differences],
    }
