"""Has the model write a codebook: it proposes themes, consolidates them, and sees what is left."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairsumm_lib.coding.checks.cells import OK
from fairsumm_lib.coding.codebook.code import Code, identified, theme_id
from fairsumm_lib.coding.codebook.codebook import Codebook, plain_codebook
from fairsumm_lib.coding.codebook.tree import Tree
from fairsumm_lib.coding.make_codebook import given_codebook
from fairsumm_lib.coding.model import prompts
from fairsumm_lib.coding.model.codes import Post, codes_of, themes_of
from fairsumm_lib.coding.model.language_model import Asking, LanguageModel, Prompt, asking
from fairsumm_lib.coding.model.prompts import THEMES_TOKENS, Proposed
from fairsumm_lib.coding.model.reading import Draw, question_of, to_send
from fairsumm_lib.document import OTHER
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.groups.writers import Writers
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.settings.meaning import MOST_THEMES_ASKED
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array, rank_within
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.masking.contacts import kinds_in
from fairsumm_lib.text.models.chat import tokens_in
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.text.words import words_of
from fairsumm_lib.themes.find import FoundThemes
from fairsumm_lib.themes.sample import Graph, Sampled

# The posts that it reads before it names any theme. Half are spread over our own themes and the
# groups, and half are drawn at random.
_READ = 400
# So many of them without a theme get a second look.
_FEWEST_LEFT = 8
# So many words in a row, from one post alone, are that writer's; but a name may share fewer.
_COPIED = 8
# Kept coders hold these words, and `stands_in` knows them by them.
_FAILED = "The themes are fairsumm's own, as the language model"


def write_codebook(
    posts: Posts,
    writers: Writers,
    features: Features,
    graph: Graph,
    found: FoundThemes,
    edits: PinsAndExclusions,
    model: LanguageModel,
    count: int,
    seed: int,
    space: Workspace,
) -> Codebook:
    """It has no themes if the model gave none. `count` is the number asked for, or 0."""
    sampled = Sampled.load(posts.content, features, graph, space.map)
    rows = _broad_sample(posts, writers, sampled, found, sampled.shown(edits), model, seed)
    sent = [
        post for post in to_send(posts, rows, model, space) if not prompts.gives_orders(post.text)
    ]
    with asking(model, space.announce) as task:
        writing = _Writing(task, question_of(posts, model), sent)
        themes = writing.themes(sent, count)
        codes = writing.coded(themes)
        left = [post for post, own in zip(sent, codes, strict=True) if own == []]
        if themes and not count and len(left) >= _FEWEST_LEFT:
            themes = writing.fit_to_show([*themes, *writing.themes(left, 0, themes)])
            codes = writing.coded(themes)
    notices = []
    if writing.dropped:
        notices.append(
            f"Left out {counted(len(writing.dropped), 'theme')} that the language model wrote, for "
            "having contact details or one writer's words."
        )
    # A theme of one post is that writer's alone, and may have been dictated.
    uses = Counter(number for own in codes for number in own or [])
    if not count and None not in codes:
        themes = [theme for number, theme in enumerate(themes, 1) if uses[number] > 1]
    if not themes:
        why = task.fault or "found no point that several posts make"
        said = f"{_FAILED} {why}."
        return replace(plain_codebook([]), notices=[said])
    return replace(given_codebook(_rows(themes), sampled, found), notices=notices)


def stands_in(codebook: Codebook) -> bool:
    """Whether its themes were found only because the model gave none."""
    return any(notice.startswith(_FAILED) for notice in codebook.notices)


def _broad_sample(
    posts: Posts,
    writers: Writers,
    sampled: Sampled,
    found: FoundThemes,
    shown: Array,
    model: LanguageModel,
    seed: int,
) -> Array:
    """Rows of the posts: of those that it codes, unless those hardly meet the sample."""
    groups, drawn = posts.content.copies.duplicate_group, Draw.of(posts, model, seed).rows
    is_drawn = np.isin(sampled.sample.duplicate_group, groups[drawn])
    size = min(_READ, len(drawn))
    at = np.flatnonzero(shown & (is_drawn | (is_drawn.sum() < size)))
    each, rows = np.arange(len(at)), sampled.sample.row[at]
    kinds = found.sampled.theme[at], writers.rows.cell[rows]
    spread = np.argsort(np.minimum(*(rank_within(own, each) for own in kinds)), kind="stable")
    chosen = np.sort(list(dict.fromkeys([*spread[: size // 2], *each]))[:size]).astype(int)
    # The very rows that are coded later, so that no text is paid for twice.
    leading = dict(zip(groups[drawn].tolist(), drawn.tolist(), strict=True))
    return np.array([leading.get(int(groups[row]), row) for row in rows[chosen]], int)


@dataclass
class _Writing:
    task: Asking
    question: str
    sample: list[Post]

    def __post_init__(self) -> None:
        self.dropped: set[str] = set()
        self._runs = Counter(run for post in self.sample for run in _runs(post.text))

    def themes(
        self, posts: list[Post], count: int, known: Sequence[Proposed] = ()
    ) -> list[Proposed]:
        texts, names = [post.text for post in posts], [theme.name for theme in known]
        room = self._room(prompts.proposing(self.question, [], count, names))
        batches = prompts.batches(texts, room, _READ)
        own = count * (len(batches) == 1)
        asked = [
            prompts.proposing(self.question, texts[b.start : b.stop], own, names) for b in batches
        ]
        lists = self._replies(asked, list(map(len, batches)))
        # Too many for one prompt are consolidated in rounds.
        while len(lists) > 1 or (count and lists and len(lists[0]) > count and not own):
            proposed = [theme for each in lists for theme in each]
            room = self._room(prompts.consolidating(self.question, [], count))
            batches = prompts.batches(
                [f"{theme._asdict()}" for theme in proposed], room, len(proposed)
            )
            is_last = len(batches) == 1 or len(batches) >= len(lists)
            own = count * (len(batches) == 1)
            asked = [
                prompts.consolidating(self.question, proposed[b.start : b.stop], own)
                for b in batches
            ]
            lists = self._replies(asked, [0] * len(asked)) or [proposed]
            lists = [[theme for each in lists for theme in each]] if is_last else lists
            own = count * is_last
        themes = self.fit_to_show(lists[0] if lists else [])
        return sorted(themes, key=lambda theme: -theme.posts)[: count or MOST_THEMES_ASKED // 2]

    def coded(self, themes: list[Proposed]) -> list[list[int] | None]:
        if not themes:
            return [None] * len(self.sample)
        listed = themes_of(Tree(_rows(themes)).codebook())
        return codes_of(self.task, self.question, listed, self.sample)

    def fit_to_show(self, themes: Sequence[Proposed]) -> list[Proposed]:
        """One of each name, and none with contact details or what a single post says."""
        fit = {canonical(name): None for name in (OTHER, OK, "other topics")}
        found = []
        for theme in themes:
            texts = theme.name, theme.description, theme.parent
            if any(kinds_in(text) or 1 in map(self._runs.get, _runs(text)) for text in texts):
                self.dropped.add(theme.name)
            elif canonical(theme.name) not in fit:
                fit[canonical(theme.name)] = None
                found.append(theme)
        return found

    def _room(self, empty: Prompt) -> int:
        context = self.task.model.chat.context
        return max(context - tokens_in(empty.text) - THEMES_TOKENS, context // 4)

    def _replies(self, asked: list[Prompt], sizes: list[int]) -> list[list[Proposed]]:
        """Those that are of use. `sizes` count each prompt's posts. For `forget`, each reply rests
        on the whole sample."""
        task, hashes = self.task, [own for post in self.sample for own in post.hashes]
        keys = {prompt.text: task.key("themes", prompt.text) for prompt in asked}
        new = [prompt for prompt in asked if task.recalled(keys[prompt.text]) is None]
        if posts := sum(size for prompt, size in zip(asked, sizes, strict=True) if prompt in new):
            task.say_sending(posts, sum(tokens_in(each.text) for each in new), "for the codebook")

        def ask(prompt: Prompt) -> list[Proposed] | None:
            first = task.asked(prompt, prompts.themes_in)
            return task.asked(prompts.again(prompt), prompts.themes_in) if first is None else first

        def keep(prompt: Prompt, themes: list[Proposed] | None) -> None:
            if themes is not None:
                task.keep({keys[prompt.text]: themes}, ((own, keys[prompt.text]) for own in hashes))

        task.each(new, ask, keep, "Writing the codebook")
        replies = filter(None, map(task.recalled, keys.values()))
        return [[Proposed(*theme) for theme in reply] for reply in replies]


def _runs(text: str) -> set[tuple[str, ...]]:
    words = words_of(text)
    return {tuple(words[at : at + _COPIED]) for at in range(len(words) - _COPIED + 1)}


def _rows(themes: Sequence[Proposed]) -> list[Code]:
    """A theme's id owes nothing to its parent, which goes if it has no other."""
    sizes = Counter(canonical(theme.parent) for theme in themes)
    names = {canonical(theme.name) for theme in themes} | {"", OTHER}
    parents = {
        key: Code(theme.parent, id=theme_id(theme.parent))
        for theme in reversed(themes)
        if (key := canonical(theme.parent)) not in names and 1 < sizes[key] < len(themes)
    }
    rows = [
        Code(name, description, id=theme_id(name), parent_id=above.id if above else "").as_models()
        for name, description, parent, _ in themes
        for above in [parents.get(canonical(parent))]
    ]
    return identified([*rows, *reversed(parents.values())])
