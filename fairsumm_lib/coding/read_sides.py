"""Gives every post its side on `--proposal`: a model's reading, or a person's check.

Sides are a codebook of two themes, with "unclear" as `NO_THEME`. So they are checked, counted,
corrected and compared as themes are.
"""

from collections import defaultdict
from functools import partial

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import CERTAIN, Assignments, Cues, Read, Themes
from fairsumm_lib.coding.checks.checks import CheckedAnswer, Checks, PlacedChecks
from fairsumm_lib.coding.checks.matching import rows_of
from fairsumm_lib.coding.checks.meaning import Meaning
from fairsumm_lib.coding.checks.order import Order
from fairsumm_lib.coding.checks.read import CheckRow, Given, read_checks
from fairsumm_lib.coding.codebook.sheet import checksum
from fairsumm_lib.coding.coders.stance import LONGEST, stance_scores_of
from fairsumm_lib.coding.model.language_model import LanguageModel
from fairsumm_lib.coding.model.reading import sides_by_model
from fairsumm_lib.coding.parts import Part
from fairsumm_lib.coding.sides import SIDE_CODEBOOK, Sides
from fairsumm_lib.document import AGAINST, FOR, SIDES, UNCLEAR
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.meaning import PlacingSettings
from fairsumm_lib.similarity.features import Features, Terms
from fairsumm_lib.tables.arrays import Array, Ragged, run_starts, starts_of
from fairsumm_lib.tables.shards import Map, Workspace
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.word_vectors import word_vectors
from fairsumm_lib.themes.post_vectors import members_of
from fairsumm_lib.themes.projection import Projection
from fairsumm_lib.themes.sample import Graph, Sampled, SampleValues

# In characters, with the proposal each time.
MOST_READ = 400_000
_BOTH = frozenset([FOR, AGAINST])


def read_sides(
    posts: Posts,
    features: Features,
    graph: Graph,
    edits: PinsAndExclusions,
    model: LanguageModel | None,
    settings: PlacingSettings,
    checked: "Given | None",
    space: Workspace,
) -> Sides:
    """`checked` is a table that a Python caller gave in place of a file."""
    sampled, proposal = (
        Sampled.load(posts.content, features, graph, space.map),
        str(settings.proposal),
    )
    order, notices = Order.of_reading(posts, settings.seed), list[str]()
    if model:
        drawn, notices = sides_by_model(posts, proposal, edits, model, settings.seed, space)
    else:
        texts = _first_texts(posts, order.position, len(proposal), space.map)
        drawn = stance_scores_of(texts, proposal, sampled)
    stance_scores = np.append(drawn, np.nan)[np.minimum(order.position, len(drawn) + 1) - 1]
    is_read, stance_scores = ~np.isnan(stance_scores), np.nan_to_num(stance_scores)
    if is_read.any() and not is_read.all():
        taught = np.flatnonzero(is_read & posts.content.copies.counted)
        taught = taught[np.argsort(order.position[taught], kind="stable")]
        guesses, firsts = (
            _guessed(sampled, taught, stance_scores[taught], space.map),
            posts.first_passages(),
        )
        stance_scores = np.where(
            is_read, stance_scores, np.sign(np.bincount(firsts, guesses))[firsts] / 100
        )

    given = settings.checked if checked is None else checked
    checks = (
        PlacedChecks.none()
        if given is None
        else _checks(given, settings.checked_sheet, posts, proposal, space)
    )
    members = _members(stance_scores, checks.rows, posts)
    read = pa.table({"stands_for": order.stands_for(len(drawn))})
    themes = Themes(
        members=Assignments.cut_like(posts.rows, members, space.keep),
        cues=Cues(),
        count=len(SIDES),
        strength=1,
        read=Read.cut_like(posts.rows, read, space.keep),
        by_model=bool(model),
        warnings=[f"Sides: {notice}" for notice in notices],
    )
    return Sides(themes, checks, proposal)


def _first_texts(posts: Posts, position: Array, besides: int, run: Map) -> list[str]:
    """A text for each of the first positions, as many as there is time for."""
    rows = np.flatnonzero(position <= MOST_READ // besides)
    rows = rows[np.lexsort((posts.content.copies.exact[rows], position[rows]))]
    texts = posts.whole_texts(rows[run_starts(position[rows])], run)
    sizes = np.cumsum([besides + min(len(text), LONGEST) for text in texts])
    return texts[: np.count_nonzero(sizes <= MOST_READ)]


def _guessed(sampled: Sampled, rows: Array, stance_scores: Array, run: Map) -> Array:
    """For each row, 1, -1 or 0 by its words, as the `rows` that were read teach it."""
    known, terms = sampled.known, sampled.features.terms
    vectors = word_vectors(sampled.lexicon.word.take(known.standard))
    targets = members_of(1 + _side(stance_scores), len(SIDES))
    with one_thread():
        guess = Projection.fit(
            known.term, known.weight, vectors, terms.take(rows, run).terms, targets
        )
    sides = np.concatenate(run(partial(_likeliest, guess), terms.parts))
    return np.asarray(1 * (sides == FOR) - (sides == AGAINST))


def _likeliest(guess: Projection, shard: Terms) -> Array:
    return np.asarray(guess(shard.terms).argmax(axis=1))


def _side(stance_scores: Array) -> Array:
    return np.select([stance_scores > 0, stance_scores < 0], [FOR, AGAINST], UNCLEAR)


def _checks(
    given: Given, sheet: str | None, posts: Posts, proposal: str, space: Workspace
) -> PlacedChecks:
    entries = Part.of(posts).entries(read_checks(given, sheet).sides)
    own = [entry for entry in entries if entry.codebook in ("", checksum([proposal]))]
    found = list(zip(own, _rows_of(own, posts, space.map), strict=True)) if own else []
    sides = defaultdict[int, list[tuple[str, Meaning]]](list)
    for entry, rows in found:
        side = SIDES.index(entry.checked)
        for row in rows:
            sides[row].append((entry.coder, Meaning([side] * (side != UNCLEAR), _BOTH)))
    unused = {
        "made under another --proposal": len(entries) - len(own),
        "of no text here": sum(not rows for _, rows in found),
    }
    notices = [
        f"Left aside {counted(count, 'check')} of sides, {why}."
        for why, count in unused.items()
        if count
    ]
    # By their texts' hashes, so that the order of rows makes no difference.
    exact, ids = posts.content.copies.exact, posts.fingerprints.id
    rows = sorted(sides, key=lambda row: (exact[row], ids[row]))
    answers = [CheckedAnswer(row, None, False, sides[row]) for row in rows]
    return PlacedChecks.of(answers, SIDE_CODEBOOK, notices, space.keep)


def _rows_of(entries: list[CheckRow], posts: Posts, run: Map) -> list[list[int]]:
    """With `--split`, an entry may also hold a whole post."""
    found = rows_of(entries, posts, run)
    if not posts.layout.split or all(found):
        return found
    named = rows_of([entry._replace(text="") for entry in entries], posts, run)
    firsts = np.array([own[0] if own else 0 for own in named])
    return [
        rows or own[: whole.split() == entry.text.split()]
        for entry, rows, own, whole in zip(
            entries, found, named, posts.whole_texts(firsts, run), strict=True
        )
    ]


def _members(stance_scores: Array, judged: Checks, posts: Posts) -> pa.Table:
    """A check binds the whole post, and those of its copies that have none of their own."""
    firsts, texts = posts.first_passages(), posts.answers()
    read, each = _side(stance_scores), np.arange(len(judged))
    check = SampleValues(texts[judged.row], each).over(np.full(len(read), -1, np.int32), texts)
    check = SampleValues(firsts[judged.row], each).over(check, firsts)
    sides = np.where(check >= 0, np.append(judged.main(), UNCLEAR)[check], read).astype(np.int16)
    is_clear = sides != UNCLEAR
    table = {
        "theme": sides,
        "fit": np.rint(100 * np.where(check >= 0, 1, np.abs(stance_scores))).astype(np.int8),
        "themes": Ragged(starts_of(is_clear * 1), sides[is_clear]).to_arrow(),
        "check": check,
        "chances": Ragged.of_matrix((CERTAIN * members_of(read, 2)).astype(np.uint8)).to_arrow(),
    }
    return pa.table(table)
