"""What the user's language model adds to the themes: their headings, and labels for the coder."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.checks.cells import OK
from fairsumm_lib.coding.checks.checks import CHECKS_SCHEMA, Checks, PlacedChecks
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.prompts import Heading, Prompts
from fairsumm_lib.document import OTHER
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.posts import Content
from fairsumm_lib.similarity.features import Features
from fairsumm_lib.tables.arrays import Array, descending
from fairsumm_lib.tables.shards import Workspace
from fairsumm_lib.text.masking.contacts import kinds_in, masked
from fairsumm_lib.text.masking.names import anonymous
from fairsumm_lib.text.models.chat import Chat
from fairsumm_lib.text.spelling import canonical
from fairsumm_lib.text.words import cut, words_of
from fairsumm_lib.themes.key_words import key_terms_of
from fairsumm_lib.themes.sample import Graph, Sampled

# Posts that it reads: of each theme for its heading, and of all to code them.
_READ = 12
MOST_CODED = 400
# In characters.
_LONGEST_POST = 2_000
_LONGEST_EXAMPLE = 400
# So many words in a row, from one post alone, are that writer's and not the theme's.
_COPIED = 5


@dataclass(frozen=True)
class LanguageModel:
    chat: Chat
    # What is masked before a text is sent.
    hides_contacts: bool
    hides_names: bool

    def sendable(self, texts: Sequence[str], longest: int) -> list[str]:
        # Masked first, since half an address is not recognised.
        own = [cut(masked(text) if self.hides_contacts else text, longest) for text in texts]
        return anonymous(own) if self.hides_names else own


def reworded(
    codebook: Codebook,
    sampled: Sampled,
    themes: Array,
    fit: Array,
    shown: Array,
    language_model: LanguageModel,
) -> Codebook:
    """The found `themes`, under the model's headings wherever those can be used."""
    order, numbers = descending(fit), range(1, 1 + len(codebook.names))
    rows = [order[((themes == number) & shown)[order]] for number in numbers]
    # Spread over the better half, or a heading would be true of the core alone.
    rows = [own[:: max(1, len(own) // (2 * _READ))][:_READ] for own in rows]
    texts = sampled.texts.take(np.concatenate([order[:0], *rows])).to_pylist()
    sent = iter(language_model.sendable(texts, _LONGEST_EXAMPLE))
    posts, prompts = [tuple(next(sent) for _ in own) for own in rows], Prompts(language_model.chat)
    askable = list(filter(None, posts))
    replies = dict(zip(askable, prompts.headings(askable), strict=True))

    names, descriptions, written = list(codebook.names), list(codebook.descriptions), []
    for at, own in enumerate(posts):
        taken = map(canonical, [OTHER, OK, *names[:at], *names[at + 1 :]])
        heading = replies.get(own)
        if heading and canonical(heading.name) not in taken and _is_of_many(heading, own):
            names[at], descriptions[at] = heading
            written.append(at + 1)
    notices = []
    if left := len(names) - len(written):
        why = prompts.fault or "repeated another heading, or one writer's words"
        notices.append(
            f"The language model gave no heading for {counted(left, 'theme')}: it {why}."
        )
    terms = key_terms_of(sampled, themes, 1 + len(names), shown)[1:]
    words = (sampled.lexicon.word.take(own).to_pylist() for own in terms)
    return replace(
        codebook,
        names=names,
        descriptions=descriptions,
        found_as=list(map(_in_their_words, codebook.names, words, posts)),
        model_written=written,
        notices=notices,
    )


def _in_their_words(heading: str, key_words: list[str], posts: Sequence[str]) -> str:
    """Our heading and key words, but for any that masking took out of the posts."""
    left = set(words_of(" ".join(posts)))
    return ", ".join(each for each in (heading, *key_words) if left.issuperset(words_of(each)))


def _is_of_many(heading: Heading, posts: Sequence[str]) -> bool:
    """Whether it is free of contact details, and of what a single post could have dictated."""

    def runs(text: str, length: int) -> set[tuple[str, ...]]:
        words = words_of(text)
        return {tuple(words[at : at + length]) for at in range(len(words) - length + 1)}

    def is_copied(text: str) -> bool:
        length = min(len(words_of(text)), _COPIED)
        uses = Counter(run for post in posts for run in runs(post, length))
        return len(posts) > 1 and any(uses[run] == 1 for run in runs(text, length))

    return not any(kinds_in(text) or is_copied(text) for text in heading if text)


def label_by_model(
    posts: Content,
    features: Features,
    graph: Graph,
    codebook: Codebook,
    edits: PinsAndExclusions,
    language_model: LanguageModel,
    space: Workspace,
) -> PlacedChecks:
    """In the form of checks. But they only teach: they bind no post, and vouch for no share."""
    if not codebook.names:
        return PlacedChecks.none()
    sampled = Sampled.load(posts, features, graph, space.map)
    rows = np.flatnonzero(sampled.shown(edits))[:MOST_CODED]
    described = zip(codebook.labels[1:], codebook.descriptions, strict=False)
    ours = [": ".join(filter(None, each)) for each in described]
    themes = [found or said for found, said in zip_longest(codebook.found_as, ours)]
    texts = language_model.sendable(sampled.texts.take(rows).to_pylist(), _LONGEST_POST)
    prompts = Prompts(language_model.chat)
    codes = prompts.codes(language_model.sendable(themes, _LONGEST_EXAMPLE), texts)

    model_labels = [
        {"row": row, "themes": own, "unasked": [], "guessed": [], "is_random": True}
        for row, own in zip(sampled.sample.row[rows].tolist(), codes, strict=True)
        if own is not None
    ]
    notices = [
        f"The language model ({language_model.chat.name}) coded "
        f"{counted(len(model_labels), 'post')}. That teaches the coder, and is no check."
    ] * bool(model_labels)
    if failed := len(rows) - len(model_labels):
        notices.append(
            f"The language model left {counted(failed, 'post')} uncoded: it {prompts.fault}."
        )
    return PlacedChecks(
        Checks.of(pa.Table.from_pylist(model_labels, CHECKS_SCHEMA), space.keep), notices
    )
