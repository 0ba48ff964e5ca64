"""Turns the file of `--checked` into the themes and rows of one summary."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from xxhash import xxh3_64_hexdigest

from fairsumm_lib.coding.checks.checks import CheckedAnswer, PlacedChecks
from fairsumm_lib.coding.checks.matching import matches_of, rows_of, texts_of
from fairsumm_lib.coding.checks.naming import Names
from fairsumm_lib.coding.checks.order import Order
from fairsumm_lib.coding.checks.read import CheckRow, Given, read_checks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.words import SampleCoder
from fairsumm_lib.coding.parts import Part
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import counted, listed
from fairsumm_lib.read.groups.writers import Writers
from fairsumm_lib.read.posts import File, Posts
from fairsumm_lib.settings.meaning import PlacingSettings
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map, Workspace
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.sample import Graph, Sampled, SampleValues


class Uncoded(NamedTuple):
    """What the coder takes besides the posts and the checks."""

    features: Features
    graph: Graph
    found: FoundThemes
    codebook: Codebook


def place_checks(
    files: Sequence[File],
    posts: Posts,
    writers: Writers,
    uncoded: Uncoded,
    settings: PlacingSettings,
    checked: "Given | None",
    keeps_coder: bool,
    space: Workspace,
) -> PlacedChecks:
    """`checked` is a table that a Python caller gave in place of a file. A kept coder may have
    learned from the checks on other posts."""
    given = settings.checked or [] if checked is None else checked
    file, part = read_checks(given, settings.checked_sheet), Part.of(posts)
    entries, codebook = part.entries(file.checked), uncoded.codebook
    placed, notices = _placed(entries, files, posts, codebook, keeps_coder, space.map)
    if file.sides and not settings.proposal:
        notices.append("--checked has checks of sides, which count only with --proposal.")
    # Of what the file says, whichever posts are at hand.
    said = [(e.id, e.text, e.checked, e.not_checked_for, e.codebook) for e in entries]
    digest = (
        xxh3_64_hexdigest(repr(sorted(said, key=lambda each: each[:2])).encode()) if said else ""
    )
    if not placed:
        return replace(PlacedChecks.none(*notices), digest=digest)

    is_checked, cells = np.zeros(len(posts.rows), bool), writers.rows.cell
    is_checked[[row for _, row in placed if row >= 0]] = True
    duplicate_group, order = (
        posts.content.copies.duplicate_group,
        Order.of(posts, cells, settings.seed),
    )
    is_drawn = np.append(
        order.random(np.isin(duplicate_group, duplicate_group[is_checked]))[order.position], False
    )

    @cache
    def coded() -> tuple[list[CheckRow], Array]:
        """Entries of this summary, and for each the themes that the coder gives it unchecked."""
        others = part.entries(file.listed)
        pairs = zip(others, rows_of(others, posts, space.map), strict=True)
        own = [*placed, *((entry, rows[0]) for entry, rows in pairs if rows)]
        return _untaught(own, posts, uncoded, space)

    is_random = [
        bool(is_drawn[row]) or (entry.in_order and bool(entry.codebook or row < 0))
        for entry, row in placed
    ]
    checks = [entry for entry, _ in placed]
    typical = set(compress(checks, is_random))
    names = {
        legend: Names(codebook, file, [e for e in checks if e.legend is legend], typical, coded)
        for legend in dict.fromkeys(entry.legend for entry in checks)
    }
    answers: dict[int | str, CheckedAnswer] = {}
    for (entry, row), drawn in zip(placed, is_random, strict=True):
        text = entry.text if row < 0 else None
        earlier = answers.get(text or row, CheckedAnswer(row, text, False, []))
        own = [*earlier.checks, (entry.coder, names[entry.legend].meaning(entry))]
        answers[text or row] = CheckedAnswer(row, text, earlier.is_random or drawn, own)
    notices = [*file.notices, *notices, *(n for each in names.values() for n in each.notices)]
    done = PlacedChecks.of(list(answers.values()), codebook, [], space.keep)
    # A review asks again by itself. Its rows have a legend, and none of the coder's themes.
    told = {entry.legend for entry in checks if entry.themes or not entry.legend}
    added = set().union(*(names[legend].added for legend in told))
    notices = [*dict.fromkeys(notices), *_gaps(done, added, codebook, posts)]
    return replace(done, notices=notices, digest=digest)


def _gaps(done: PlacedChecks, added: set[int], codebook: Codebook, posts: Posts) -> list[str]:
    """What the checks leave open, or say in two ways."""
    judged, notices = done.rows.in_memory(), []
    if still := sorted(added.intersection(judged.unasked.values.tolist())):
        notices.append(
            f"The checks were made without {listed([codebook.labels[n] for n in still])}, so they "
            "say nothing of that. --coded marks them under 'not_checked_for'; look at them "
            "again, and blank that cell."
        )
    if disputed := sum(not each["is_settled"] for each in done.disagreements):
        notices.append(
            f"The coders disagree on {counted(disputed, 'answer')}, where the later one counts. "
            "`fairsumm review` lists them, to be settled."
        )
    groups, themes = posts.content.copies.duplicate_group, judged.themes
    inside = ((groups[row], themes[at]) for at, row in enumerate(judged.row) if row >= 0)
    versions = Counter(text for text, _ in {(text, frozenset(own)) for text, own in inside})
    if differing := sum(count > 1 for count in versions.values()):
        notices.append(
            f"Copies of {counted(differing, 'text')} have different checks, and each keeps its own."
        )
    return notices


def _placed(
    entries: list[CheckRow],
    files: Sequence[File],
    posts: Posts,
    codebook: Codebook,
    keeps_coder: bool,
    run: Map,
) -> tuple[list[tuple[CheckRow, int]], list[str]]:
    """Each check with its row, or with -1 if it only teaches. A row's checks keep their order."""
    if not entries:
        return [], []
    found, notices = matches_of(entries, posts, run)
    inside = [(entry, row) for entry, rows in zip(entries, found, strict=True) for row in rows]
    rest = [entry for entry, rows in zip(entries, found, strict=True) if not rows]
    bare = [entry.id for entry in rest if not entry.text]
    texts = dict(zip(bare, texts_of(bare, files, posts.part, run) if bare else [], strict=True))
    lost = [id for id in bare if texts[id] == ""]
    if len(lost) == len(entries) and not (keeps_coder or "outside_time_range" in posts.reasons):
        raise InputError(
            f"--checked names no post of the input; its first id is {lost[0]!r}. Give the same "
            "--id as when it was made. A spreadsheet may round long ids, so keep the column 'text'."
        )
    # A check that names no part may be of another summary, which may have other themes.
    outside = [
        (entry._replace(text=text), -1)
        for entry in rest
        if (text := entry.text or texts[entry.id])
        and (entry.part or not posts.title or codebook.is_shared)
    ]
    if lost:
        notices.append(
            f"Left aside {counted(len(lost), 'check')} without text, whose id is that of no answer "
            f"or of several: {listed(list(dict.fromkeys(lost)), 5)}."
        )
    if texts_outside := len({entry.text for entry, _ in outside}):
        notices.append(
            f"{counted(texts_outside, 'check')} matched no text here. Such checks teach the coder, "
            "and cannot vouch for these shares."
        )
    # By their texts' hashes, so that the order of rows makes no difference.
    exact, ids = posts.content.copies.exact, posts.fingerprints.id
    inside.sort(key=lambda pair: (exact[pair[1]], ids[pair[1]]))
    return [*inside, *outside], notices


def _untaught(
    placed: list[tuple[CheckRow, int]], posts: Posts, uncoded: Uncoded, space: Workspace
) -> tuple[list[CheckRow], Array]:
    features, graph, found, codebook = uncoded
    sampled = Sampled.load(posts.content, features, graph, space.map)
    # Posts outside the sample join it, as far as they are checked.
    at = SampleValues(sampled.sample.duplicate_group, np.arange(len(sampled.sample)))
    rows = np.array([row for _, row in placed])
    places = at.over(np.full(len(rows), -1), posts.content.copies.duplicate_group[rows])
    places[rows < 0] = -1
    joins = (places < 0) & np.array([bool(entry.checked) for entry, _ in placed])
    texts = posts.content.texts.take(np.maximum(rows[joins], 0), space.map, "text").text.to_pylist()
    others = [
        own if row >= 0 else entry.text
        for own, (entry, row) in zip(texts, compress(placed, joins), strict=True)
    ]
    places[joins] = len(sampled.sample) + np.arange(len(others))
    with one_thread():
        raised = SampleCoder.of(sampled, found, codebook, others).code().raised
    return [entry for entry, _ in compress(placed, places >= 0)], raised[places[places >= 0]]
