"""The themes that a summary is coded by: the user's, those of their checks, or the found ones."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError
from itertools import compress
from typing import NamedTuple

import numpy as np

from fairsumm_lib.coding.checks.cells import about_commas, names_in, names_used, spellings_of
from fairsumm_lib.coding.checks.naming import MISSPELT
from fairsumm_lib.coding.checks.read import CheckFile, Given, read_checks
from fairsumm_lib.coding.codebook.code import Code, identified
from fairsumm_lib.coding.codebook.codebook import (
    Codebook,
    NamedTheme,
    SplitPiece,
    definition,
    plain_codebook,
)
from fairsumm_lib.coding.codebook.parents import Entry, nested
from fairsumm_lib.coding.codebook.read import about_shared_names, read_codes
from fairsumm_lib.coding.codebook.tree import Tree
from fairsumm_lib.coding.coders.splits import wholes_in_order
from fairsumm_lib.coding.parts import Part
from fairsumm_lib.document import NO_THEME, OTHER
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.meaning import ThemeSettings
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.tables.vectors import one_thread
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.headings.choose import headings
from fairsumm_lib.themes.headings.parents import parents
from fairsumm_lib.themes.post_vectors import PostVectors
from fairsumm_lib.themes.sample import Graph, Sampled

# Three examples among so many most typical posts of a found theme show that it is meant.
_TYPICAL = 10
# More examples would hardly change what the coder makes of a theme.
_MOST_EXAMPLES = 20
# On the posts that it was found in, a codebook meets this share of its examples, masked or not.
_SAME_POSTS = 0.7


def make_codebook(
    posts: Posts,
    features: Features,
    graph: Graph,
    found: FoundThemes,
    edits: PinsAndExclusions,
    kept: Codebook | None,
    settings: ThemeSettings,
    checked: "Given | None",
    keeps_coder: bool,
    space: Workspace,
) -> Codebook:
    """`kept` themes, or a language model's, take the place of found ones. `checked` is a table
    that a Python caller gave in place of a file."""
    sampled, part = Sampled.load(posts.content, features, graph, space.map), Part.of(posts)
    notices = []
    if isinstance(settings.themes, str):
        if rows := part.codes(read_codes(settings.themes, settings.themes_sheet)):
            given, notices = given_codebook(rows, sampled, found), about_shared_names(rows)
            notices += [] if keeps_coder else _about_other_posts(rows, sampled)
            return replace(given, is_shared=not any(row.part for row in rows), notices=notices)
        notices.append("--themes has no themes for this part, so they were found in its posts.")
    sampled = replace(sampled, writers=posts.first_passages()[sampled.sample.row])
    shown = sampled.shown(edits)
    codebook = kept or plain_codebook([])
    # A language model that gave no themes has left a notice.
    if not kept or (kept.notices and not kept.names):
        codebook = replace(
            headed(sampled, found, shown, careful=settings.careful), notices=codebook.notices
        )
    if (checked := settings.checked if checked is None else checked) is not None:
        now = [canonical(name) for name in codebook.labels]
        rows = _checked_themes(file := read_checks(checked, settings.checked_sheet), part, now)
        if any(file.has_own_codes or not spellings_of(row.name, now) for row in rows):
            # No example binds, or a checked one would vouch for the coder.
            codebook = replace(given_codebook(rows, sampled, found), quoted=[])
            if file.has_own_codes:
                notices.append("Took the themes from the codes in --checked.")
            else:
                notices.append(
                    "The themes are those of --checked, which are not the ones found now. To use "
                    "others, give a file of them to --themes."
                )
            notices += about_commas([row.name for row in rows if not row.examples])
    return replace(codebook, notices=list(dict.fromkeys([*notices, *codebook.notices])))


def _about_other_posts(rows: Sequence[Code], sampled: Sampled) -> list[str]:
    """A row that we wrote has its own name among its earlier ones, and its posts as examples."""
    examples = [row.examples for row in rows if row.aliases and len(row.examples) > 2]
    if sum(map(len, sampled.quoted(examples))) >= _SAME_POSTS * sum(map(len, examples)):
        return []
    return [
        "These themes were found in other posts, and the coder was fitted anew on these, so the "
        "shares cannot be compared with those of another run. To compare them, give both runs the "
        "same --coder FILE."
    ]


def headed(sampled: Sampled, found: FoundThemes, shown: Array, **options: bool) -> Codebook:
    """The found themes and their parents, with headings from the posts that may be `shown`."""
    themes = found.sampled.theme
    names = headings(sampled, themes, _fit(sampled, themes), shown, **options)
    above = parents(sampled, themes, shown, names)
    parent_of = np.full(1 + len(names) + len(above), NO_THEME)
    for number, own in enumerate(above.values(), 1 + len(names)):
        parent_of[own] = number
    return replace(
        plain_codebook(names),
        parents=[{"name": name, "description": ""} for name in above],
        # A theme's id owes nothing to its parent, which the next run may not find.
        ids=plain_codebook([*names, *above]).ids,
        parent_of=parent_of.tolist(),
        kept=list(range(1 + len(names))),
    )


def given_codebook(rows: Sequence[Code], sampled: Sampled, found: FoundThemes) -> Codebook:
    tree = Tree(rows)
    lines, pieces = _lines(rows, tree, sampled)
    quoted = [[post for line in own for post in line.quoted] for own in lines]
    typical = _typical(sampled, found)
    kept = [NO_THEME, *(_claimant(quoted, own) for own in typical)]
    named = []
    for number, own in enumerate(lines, 1):
        # A named theme that was merged into a found one must still bring its posts.
        claimed = np.flatnonzero(np.equal(kept[1:], number))
        known = set().union(*(typical[at] for at in claimed))
        rest = [line.code for line in own if known.isdisjoint(line.quoted)]
        if not rest and len(claimed) <= len(tree.codes[number].merged_ids):
            theirs = np.isin(found.sampled.theme, claimed + 1)
            rest = [c for line in own if (c := _besides(line.code, theirs, sampled)).examples]
        if rest:
            parent = tree.codes[tree.parent_of[number]].name * bool(tree.parent_of[number])
            named.append(_said(number, rest, is_part=bool(known), parent=parent))
    said: list[list[str]] = [[] for _ in tree.codes]
    for row in rows:
        said[tree.number_of(row)] += filter(None, [row.description, row.split_from, *row.examples])
    return replace(
        tree.codebook(),
        definitions=list(map(definition, said[1 : 1 + len(tree.themes)])),
        named=named,
        quoted=quoted,
        kept=kept,
        pieces=pieces,
    )


class _Line(NamedTuple):
    code: Code
    # The rows of the sample that are its examples.
    quoted: list[int]


def _lines(
    rows: Sequence[Code], tree: Tree, sampled: Sampled
) -> tuple[list[list[_Line]], list[SplitPiece]]:
    """For each number but `NO_THEME`, the rows that find posts of their own. A parent has none."""
    wholes = {code.split_as: tree.number_of(code) for code in tree.wholes}
    parents = set(map(tree.number_of, tree.parents))
    lines: list[list[_Line]] = [[] for _ in tree.codes]
    pieces: list[SplitPiece] = []
    for row, quoted in zip(rows, sampled.quoted([row.examples for row in rows]), strict=True):
        if (number := tree.number_of(row)) in parents:
            continue
        if row.split_from in wholes:
            said = _said(number, [row], is_part=True)
            pieces.append({**said, "whole": wholes[row.split_from], "quoted": quoted})
        else:
            lines[number].append(_Line(row, quoted))
    try:
        wholes_in_order(pieces)
    except CycleError:
        raise InputError(
            "--themes: a row is split from itself. Mend or blank 'split_as' and 'split_from'."
        ) from None
    return lines[1:], pieces


def _besides(code: Code, posts: Array, sampled: Sampled) -> Code:
    """Without the examples that are among the marked posts of the sample."""
    rows = sampled.quoted([[text] for text in code.examples])
    return replace(code, examples=list(compress(code.examples, (not posts[r].any() for r in rows))))


def _said(number: int, rows: list[Code], is_part: bool, parent: str = "") -> NamedTheme:
    """The name of a theme may say little of one part of it, which then goes by its examples."""
    examples = [text for row in rows for text in row.examples]
    return {
        "theme": number,
        "name": "" if is_part and examples else rows[0].name,
        "description": " ".join(dict.fromkeys(row.description for row in rows)).strip(),
        "parent": parent,
        "examples": examples[:_MOST_EXAMPLES],
    }


def _typical(sampled: Sampled, found: FoundThemes) -> list[set[int]]:
    """For each found theme, the rows of the sample by which a codebook can name it."""
    themes = found.sampled.theme
    order, typical = descending(_fit(sampled, themes)), []
    for number in range(1, themes.max() + 1):
        rows = order[themes[order] == number]
        # With the versions of a letter that lie between, as any of them may stand for it.
        last = np.flatnonzero(np.isin(rows, sampled.varied(rows, _TYPICAL)))[-1:].sum()
        typical.append(set(rows[: last + 1].tolist()))
    return typical


def _claimant(quoted: list[list[int]], typical: set[int]) -> int:
    """A row of `themes.csv` is known by its examples, whatever it is called now. If another row
    quotes that theme too, the analyst has split it."""
    votes = Counter(at for at, own in enumerate(quoted, 1) for row in own if row in typical)
    claims = [at for at, count in votes.items() if count >= min(3, len(typical))]
    return claims[0] if len(claims) == 1 else NO_THEME


def _fit(sampled: Sampled, themes: Array) -> Array:
    with one_thread():
        return PostVectors.stored_in(sampled.sample).fit(themes)


def _checked_themes(file: CheckFile, part: Part, found: list[str]) -> list[Code]:
    """The themes of a coded file, each with its posts as examples. Found themes change as the input
    grows, and the checks would be lost with them."""
    own = part.entries(file.listed + file.checked)
    codes: dict[str, Code] = {}
    ours = (entry for entry in own if not file.is_foreign(entry))
    for key, legend in {(e.part, e.codebook): e.legend for e in ours}.items():
        names = legend.names if legend else file.names.get(key, [])
        rows = legend.codes() if legend else map(Code, names)
        taken = {code.id for code in codes.values() if code.id}
        codes |= {canonical(n): r for n, r in zip(names, rows, strict=True) if r.id not in taken}
    if not codes:
        legends = filter(None, dict.fromkeys(entry.legend for entry in own))
        used = [name for legend in legends for name in legend.names]
        used += names_used((entry.checked for entry in own), {*found, *map(canonical, used)})
        codes = {canonical(name): Code(name) for name in used if canonical(name) != OTHER}
        # Otherwise they are checks of the found themes, with a slip or two.
        unlike = sum(not get_close_matches(key, found, 1, MISSPELT) for key in codes)
        is_own = file.has_own_codes or 2 * unlike > len(codes)
        return identified(nested(list(map(Entry, codes.values())))) if is_own else []
    for entry in own:
        main = canonical(next(names_in(entry.themes, codes), OTHER))
        if main in codes and entry.text:
            codes[main].examples.append(entry.text)
    return identified(list(codes.values()))
