"""Has the model code posts. What it said of a post and a theme is never asked again."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple
from zlib import crc32

from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.coding.model import prompts
from fairsumm_lib.coding.model.language_model import Asking, Prompt
from fairsumm_lib.text.models.chat import Unusable, tokens_in

_BATCH = 40
# The themes of one prompt take at most this share of the context.
_FOR_THEMES = 0.4
# It raises no theme, unless another post has told the model otherwise.
_NOTHING = "(no answer)"
# A shorter id is the user's own, and another codebook may use it for another theme.
_OUR_ID = 9

# For each theme's id: a digest of its description, and its rank in the post from 1, or 0. What was
# said under an earlier description is under "id#digest".
Said = dict[str, list[int]]


class Theme(NamedTuple):
    # Its own id first, and then those that were merged into it.
    ids: list[str]
    name: str
    description: str

    @property
    def digest(self) -> int:
        """That of joined descriptions is the sum of theirs, so a merge is known for one."""
        return sum(crc32(word.encode()) for word in self.description.split())

    def rank_in(self, said: Said) -> int | None:
        """None if the model has not been asked."""
        for ids in (self.ids, self.ids[:1]):
            if all(id in said for id in ids) and sum(said[id][0] for id in ids) == self.digest:
                return min((said[id][1] for id in ids if said[id][1]), default=0)
        earlier = said.get(f"{self.ids[0]}#{self.digest}")
        return earlier[1] if earlier else None


class Post(NamedTuple):
    # As it is sent, and the `exact` hashes by which `forget` knows it.
    text: str
    hashes: list[int]


def themes_of(codebook: Codebook) -> list[Theme]:
    themes, labels = [], codebook.labels
    for number, (name, description) in enumerate(
        zip(codebook.names, codebook.descriptions, strict=True), 1
    ):
        id, parent = codebook.ids[number - 1], codebook.parent_of[number]
        merged = [each for each, own in codebook.merged_ids.items() if own == number]
        own = id if len(id) >= _OUR_ID else f"{id} {name}"
        themes.append(
            Theme([own, *merged], f"{labels[parent]} / {name}" if parent else name, description)
        )
    return themes


def codes_of(
    asking: Asking, question: str, themes: Sequence[Theme], posts: Sequence[Post]
) -> list[list[int] | None]:
    """For each post, the numbers of its themes, the main one first; None if the model failed."""
    keys = [asking.key("codes", question, post.text) for post in posts]
    said: dict[bytes, Said] = {key: asking.recalled(key) or {} for key in keys}
    sources = defaultdict[bytes, list[int]](list)
    # The posts by the places of the themes that they lack.
    lacking = defaultdict[tuple[int, ...], dict[str, bytes]](dict)
    for key, post in zip(keys, posts, strict=True):
        sources[key] += post.hashes
        if places := tuple(at for at, t in enumerate(themes) if t.rank_in(said[key]) is None):
            lacking[places][post.text] = key

    def keep(job: _Job, codes: list[list[int] | None]) -> None:
        known = {}
        for key, own in ((job.keys[at], own) for at, own in enumerate(codes) if own is not None):
            earlier = max((rank for _, rank in said[key].values()), default=0)
            for at, theme in enumerate(job.themes):
                if before := said[key].get(theme.ids[0]):
                    said[key][f"{theme.ids[0]}#{before[0]}"] = before
                said[key][theme.ids[0]] = [
                    theme.digest,
                    earlier + 1 + own.index(at) if at in own else 0,
                ]
            known[key] = said[key]
        asking.keep(dict(known), ((post, key) for key in known for post in sources[key]))

    jobs = [
        job
        for places, own in lacking.items()
        for job in _jobs(asking, question, [themes[at] for at in places], own)
    ]
    if jobs and asking.model.is_asked:
        tokens = sum(tokens_in(job.prompt(job.texts, []).text) for job in jobs)
        asking.say_sending(sum(map(len, lacking.values())), tokens, "to be coded")
        controls = {job.listed: job for job in jobs}
        tried = {listed: job.controls(asking) for listed, job in controls.items()}
        asking.each(
            jobs, lambda job: job.coded(asking, job.texts, tried[job.listed]), keep, "Coding"
        )

    def numbers(key: bytes) -> list[int] | None:
        ranks = [theme.rank_in(said[key]) for theme in themes]
        ranked = sorted((rank, number) for number, rank in enumerate(ranks, 1) if rank)
        return None if None in ranks else [number for _, number in ranked]

    return list(map(numbers, keys))


class _Job(NamedTuple):
    question: str
    themes: list[Theme]
    texts: list[str]
    keys: list[bytes]

    @property
    def listed(self) -> tuple[str, ...]:
        return tuple(map(_listed, self.themes))

    def prompt(self, texts: list[str], controls: list[str]) -> Prompt:
        return prompts.coding(self.question, self.listed, [*texts, *controls])

    def controls(self, asking: Asking) -> list[str]:
        """Two texts that end every batch: one raises no theme, and one the first. A post that gives
        orders for all posts changes their codes. None, if the model miscodes them by themselves."""
        texts = [_NOTHING, self.themes[0].name]
        key = asking.key("controls", self.question, [(t.ids[0], t.digest) for t in self.themes])
        if not asking.recalled(key):
            validated = partial(prompts.codes_in, 2, len(self.themes))
            codes = asking.asked(self.prompt([], texts), validated)
            if not (codes and _are_right(codes)):
                return []
            asking.keep({key: True})
        return texts

    def coded(
        self, asking: Asking, texts: list[str], controls: list[str]
    ) -> list[list[int] | None]:
        """Halving finds the post that a batch fails for."""

        def validated(reply: dict[str, object]) -> list[list[int] | None]:
            codes = prompts.codes_in(len(texts) + len(controls), len(self.themes), reply)
            if controls and not _are_right(codes[-2:]):
                raise Unusable("seemed to follow orders in a post")
            return [*codes[: len(texts)]]

        if codes := asking.asked(self.prompt(texts, controls), validated):
            return codes
        halves = [texts[: len(texts) // 2], texts[len(texts) // 2 :]] if texts[1:] else []
        return [own for half in halves for own in self.coded(asking, half, controls)] or [None]


def _are_right(codes: list[list[int]]) -> bool:
    return not codes[0] and 0 in codes[1]


def _listed(theme: Theme) -> str:
    return ": ".join(filter(None, [theme.name, theme.description]))


def _jobs(
    asking: Asking, question: str, themes: list[Theme], posts: dict[str, bytes]
) -> list[_Job]:
    """A codebook that is too long for one prompt is asked about in parts."""
    context, jobs = asking.model.chat.context, []
    # In an order that owes nothing to the rows or the wording, so that no batch leans one way.
    texts = sorted(posts, key=posts.__getitem__)
    for part in prompts.batches(
        list(map(_listed, themes)), int(_FOR_THEMES * context), len(themes)
    ):
        empty = _Job(question, themes[part.start : part.stop], [], [])
        room = (
            context - tokens_in(empty.prompt([], []).text) - prompts.codes_tokens(_BATCH + 2) - 100
        )
        for batch in prompts.batches(texts, room, _BATCH):
            own = texts[batch.start : batch.stop]
            jobs.append(empty._replace(texts=own, keys=[posts[text] for text in own]))
    return jobs
