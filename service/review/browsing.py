"""The answers of a theme or of a search, a page at a time."""

from collections.abc import Sequence
from string import punctuation
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
import regex

from fairsumm.service.review.session import CodedSummary
from fairsumm_lib.coding.counts.answers import with_parents
from fairsumm_lib.coding.cues import signs_in
from fairsumm_lib.read.remarks import on_placeholders_in
from fairsumm_lib.report.terms import shown_text
from fairsumm_lib.tables.arrays import Array, flags
from fairsumm_lib.tables.shards import map_in_threads
from fairsumm_lib.text.words import places_of

PAGE = 25
_SOUGHT = regex.compile(
    r"""(?:["“”„«»]([^"“”„«»]*)|['‘](\S.*?)['’](?!\S)|([^\s"“”„«»]+))["“”»«]?"""
)
_APOSTROPHES = "'’‘ʼ`´"


class Answer(NamedTuple):
    row: int
    id: str
    group: str
    # Its text in pieces, of which every second one is marked.
    pieces: list[str]
    # Then the parents that it carries alone.
    themes: list[int]
    # None without a proposal.
    side: int | None
    copies: int
    is_checked: bool
    is_withheld: bool


def matching(draft: CodedSummary, theme: int | None, search: str) -> Array:
    """A row of each text that has the theme and all that is sought, the most typical first."""
    posts, members = draft.inputs.posts, draft.inputs.themes.members
    is_wanted = draft.inputs.writers.rows.cell >= 0
    texts = posts.content.texts.load("text")[0]
    for pattern in _patterns(search):
        is_wanted &= flags(pc.match_substring_regex(texts, pattern, ignore_case=True))
    if theme is not None:
        themes = with_parents(draft.inputs)
        is_wanted &= themes.sums(themes.values == theme) > 0 if theme else themes.lengths == 0
    rows, copies = np.flatnonzero(is_wanted), posts.content.copies
    rows = rows[np.unique(copies.duplicate_group[rows], return_index=True)[1]]
    if theme is None:
        return rows
    is_main = np.isin(members.theme[rows], draft.under(theme))
    return np.asarray(rows[np.lexsort((-members.fit[rows], ~is_main))])


def answers(
    draft: CodedSummary, rows: Array, theme: int | None = None, search: str = ""
) -> list[Answer]:
    """The searched words are marked, or else those that speak for the theme."""
    inputs, run = draft.inputs, map_in_threads
    posts, groups, members = inputs.posts, inputs.writers.groups(), inputs.themes.members
    ids = posts.rows.take(rows, run, "id").id.to_pylist()
    texts = posts.content.texts.take(rows, run, "text").text.to_pylist()
    cells, duplicate_group = inputs.writers.rows.cell, posts.content.copies.duplicate_group
    own, signs = members.take(rows, run, "themes", "check"), signs_in(inputs, rows, run)
    sides = inputs.sides and inputs.sides.themes.members.take(rows, run, "theme").theme.tolist()
    found, marked = [], draft.under(theme) if theme and not search else []
    for at, (row, text) in enumerate(zip(rows.tolist(), map(shown_text, texts), strict=True)):
        themes = own.themes[at].tolist()
        words = set[str]().union(*(signs[at].matched(each) for each in themes if each in marked))
        answer = Answer(
            row=row,
            id=ids[at],
            group=groups.cell_name(cells[row]) if len(groups.names) > 1 else "",
            pieces=_pieces(text, places_of(words, text) + _searched(search, text)),
            themes=themes + _parents_alone(draft, own.check[at], themes),
            side=sides[at] if sides else None,
            copies=int(np.count_nonzero(duplicate_group == duplicate_group[row])),
            is_checked=bool(own.check[at] >= 0),
            is_withheld=int(duplicate_group[row]) in inputs.edits.excluded,
        )
        found.append(answer)
    return found


def doubts(draft: CodedSummary) -> list[str]:
    """The notices on answers that were left out as saying nothing, or perhaps should be."""
    posts = draft.inputs.posts
    dropped = [notice.text for notice in posts.notices if notice.kind == "non_answers"]
    return dropped + on_placeholders_in(posts.content, [], map_in_threads)


def _parents_alone(draft: CodedSummary, check: int, themes: list[int]) -> list[int]:
    inputs = draft.inputs
    given = inputs.checks.rows.themes[check].tolist() if check >= 0 else []
    parents = [each for each in given if inputs.themes.count <= each < inputs.codebook.counted]
    return [each for each in parents if {*themes, *parents} & {*draft.under(each)} == {each}]


def _patterns(search: str) -> list[str]:
    """One for each word, or phrase in quotes. Both Arrow and `regex` must understand them."""

    def pattern(character: str) -> str:
        if character in _APOSTROPHES:
            return f"(?:[{_APOSTROPHES}]|&(?:#0?39|#x27|#8217|apos|rsquo);)"
        if character == " ":
            return r"[\s\pZ]+"
        return f"\\{character}" if character in punctuation else character

    sought = (" ".join("".join(each).split()) for each in _SOUGHT.findall(search))
    return ["".join(map(pattern, each)) for each in sought if each]


def _searched(search: str, text: str) -> list[tuple[int, int]]:
    patterns = _patterns(search)
    return [hit.span() for each in patterns for hit in regex.finditer(each, text, regex.IGNORECASE)]


def _pieces(text: str, spans: Sequence[tuple[int, int]]) -> list[str]:
    pieces, done = [], 0
    for start, end in sorted(spans):
        if end > done:
            pieces += [text[done : max(start, done)], text[max(start, done) : end]]
            done = end
    return [*pieces, text[done:]]
