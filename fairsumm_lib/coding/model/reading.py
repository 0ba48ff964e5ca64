"""Which posts the language model reads, and the themes and sides that it gives them."""

from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fairsumm_lib.coding.assignments import Read
from fairsumm_lib.coding.checks.checks import CHECKS_SCHEMA, Checks
from fairsumm_lib.coding.checks.order import Order
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.coders.correction import MOST_TAUGHT
from fairsumm_lib.coding.model.codes import Post, Theme, codes_of, themes_of
from fairsumm_lib.coding.model.language_model import Asking, LanguageModel, asking
from fairsumm_lib.coding.model.prompts import gives_orders
from fairsumm_lib.document import ModelCoding
from fairsumm_lib.phrases import counted, listed
from fairsumm_lib.read.columns.names import is_worded_as_question
from fairsumm_lib.read.duplicates.pins import PinsAndExclusions
from fairsumm_lib.read.posts import Posts
from fairsumm_lib.tables.arrays import Array, Ragged, run_starts, spans
from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.shards import Workspace

_TAUGHT = 500


class Draw(NamedTuple):
    """The answers that fit within the limit, at random."""

    # One row of each of their distinct texts, in the order of the draw.
    rows: Array
    stands_for: Array
    is_whole: bool

    @staticmethod
    def of(posts: Posts, model: LanguageModel, seed: int) -> "Draw":
        order, copies = Order.of_reading(posts, seed), posts.content.copies
        # A text's leading copy speaks for it, whichever row that is.
        rows = np.lexsort((copies.exact, copies.exact != copies.duplicate_group, order.position))
        rows = rows[np.sort(np.unique(copies.duplicate_group[rows], return_index=True)[1])]
        last = int(order.position.max())
        if model.most_posts is not None and len(rows) > model.most_posts:
            last = max(int(order.position[rows[model.most_posts]]) - 1, 1)
        is_whole = last == order.position.max()
        return Draw(rows[order.position[rows] <= last], order.stands_for(last), is_whole)


@dataclass(frozen=True)
class ModelCodes(Output):
    # One row for each distinct text that it coded, in the order of the draw. They are no checks.
    labels: Checks
    # Without shards, unless it read only a sample.
    read: Read
    facts: ModelCoding | None
    notices: list[str]
    # Whether the model has yet to be asked about some.
    is_partial: bool = False

    def to_teach(self) -> Checks:
        """The word coder is taught anew after each check, so it gets few unless it codes many."""
        return Checks.of(self.labels.load()[: MOST_TAUGHT if len(self.read) else _TAUGHT])

    @staticmethod
    def none() -> "ModelCodes":
        return ModelCodes(Checks.of(CHECKS_SCHEMA.empty_table()), Read(), None, [])


def question_of(posts: Posts, model: LanguageModel) -> str:
    """A value of `--by` may be a group, so it is sent only if it is plainly a question."""
    part = posts.part if posts.part and is_worded_as_question(posts.part) else None
    return model.sendable([" ".join(filter(None, [posts.layout.question, part]))])[0]


def to_send(posts: Posts, rows: Array, model: LanguageModel, space: Workspace) -> list[Post]:
    texts = posts.content.texts.take(rows, space.map, "text").text.to_pylist()
    hashes = posts.content.hashes.exact[rows].tolist()
    return [Post(text, [own]) for text, own in zip(model.sendable(texts), hashes, strict=True)]


def is_withheld(posts: Posts, rows: Array, edits: PinsAndExclusions) -> Array:
    return np.isin(posts.content.copies.duplicate_group[rows], np.array(edits.excluded, np.uint64))


def code_by_model(
    posts: Posts,
    codebook: Codebook,
    edits: PinsAndExclusions,
    model: LanguageModel,
    seed: int,
    space: Workspace,
) -> ModelCodes:
    if not codebook.names:
        return ModelCodes.none()
    draw = Draw.of(posts, model, seed)
    rows = draw.rows[~is_withheld(posts, draw.rows, edits)]
    themes = [
        theme._replace(name=name, description=description)
        for theme in themes_of(codebook)
        for name, description in [model.sendable([theme.name, theme.description])]
    ]
    with asking(model, space.announce) as task:
        sent = to_send(posts, rows, model, space)
        codes, notices = _coded(task, question_of(posts, model), themes, sent, posts, rows, space)
    labels = [
        {"row": row, "themes": own, "unasked": [], "guessed": [], "is_random": True}
        for row, own in zip(rows.tolist(), codes, strict=True)
        if own is not None
    ]
    facts: ModelCoding = {
        "texts": len(np.unique(posts.content.copies.duplicate_group)),
        "coded": len(labels),
        "failed": len(rows) - len(labels),
        "withheld": len(draw.rows) - len(rows),
    }
    read = Read()
    if labels and not draw.is_whole:
        read = Read.cut_like(posts.rows, pa.table({"stands_for": draw.stands_for}), space.keep)
    table = pa.Table.from_pylist(labels, CHECKS_SCHEMA)
    return ModelCodes(Checks.of(table, space.keep), read, facts, notices, not model.is_asked)


def sides_by_model(
    posts: Posts,
    proposal: str,
    edits: PinsAndExclusions,
    model: LanguageModel,
    seed: int,
    space: Workspace,
) -> tuple[Array, list[str]]:
    """For each of the first positions: 1 for, -1 against, 0 unclear, or NaN if it was not read.
    A side is that of a whole post. Also gives notices."""
    draw, position = Draw.of(posts, model, seed), Order.of_reading(posts, seed).position
    rows = draw.rows[run_starts(position[draw.rows])]
    firsts = posts.first_passages()
    starts, ends = (np.searchsorted(firsts, firsts[rows], side) for side in ("left", "right"))
    passages = Ragged(np.append(0, np.cumsum(ends - starts)), spans(starts, ends - starts))
    is_free = passages.sums(is_withheld(posts, passages.values, edits)) == 0
    rows, passages = rows[is_free], passages.take(np.flatnonzero(is_free))
    hashes = Ragged(passages.starts, posts.content.hashes.exact[passages.values])
    texts = model.sendable(posts.whole_texts(rows, space.map))
    sent = [Post(text, hashes[at].tolist()) for at, text in enumerate(texts)]
    (said,) = model.sendable([proposal])
    themes = [
        Theme([f"side {verb}"], f"I {verb} this proposal: {said}", f"The writer is {side}: {said}")
        for verb, side in (("support", "for it"), ("oppose", "against it"))
    ]
    with asking(model, space.announce) as task:
        question = f"{question_of(posts, model)} {said}".strip()
        codes, notices = _coded(task, question, themes, sent, posts, rows, space)
    scores = np.full(position[draw.rows].max(), np.nan)
    scores[position[rows] - 1] = [
        np.nan if own is None else (1 in own) - (2 in own) for own in codes
    ]
    return scores, notices


def _coded(
    task: Asking,
    question: str,
    themes: list[Theme],
    sent: list[Post],
    posts: Posts,
    rows: Array,
    space: Workspace,
) -> tuple[list[list[int] | None], list[str]]:
    """As `codes_of`, and notices that name the posts which are left to be coded by their words."""
    is_plain = np.array([not gives_orders(post.text) for post in sent], bool)
    found = iter(codes_of(task, question, themes, list(compress(sent, is_plain))))
    codes = [next(found) if plain else None for plain in is_plain]
    is_failed = np.array([own is None for own in codes], bool) & is_plain & task.model.is_asked
    notices = []
    for marks, why in (
        (~is_plain, "for seeming to give a model orders"),
        (is_failed, f"as the language model {task.fault}"),
    ):
        if marks.any():
            ids = sorted(posts.rows.take(rows[marks], space.map, "id").id.to_pylist())
            notices.append(
                f"Coded {counted(len(ids), 'post')} by words alone, {why}: {listed(ids)}."
            )
    return codes, notices
